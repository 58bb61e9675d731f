"""The kit's bench, run as its user runs it: from a folder with an awkward name, with no Python on PATH."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from pntrack.config import Config
from pntrack.fixed.catalogue import BLOCKS
from pntrack_rtl import tools
from pntrack_rtl.kit.write import write_kit

SMALL = {"link.dft_size": 30, "pilots.spacing": 5, "vectors.symbols": 3, "vectors.stimulus": "corners"}
CONFIG = Config().replace(SMALL | {"rtl.lanes": 4, "tracker.filter": "bank"})

PORTS = [
    "clk_i",
    "rst_i",
    "s_axis_tdata",
    "s_axis_tkeep",
    "s_axis_tuser",
    "s_axis_tlast",
    "s_axis_tvalid",
    "s_axis_tready",
]
FAULTY = """
module faulty (
  input logic clk_i, rst_i, s_axis_tlast, s_axis_tvalid, m_axis_tready,
  input logic [pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS-1:0] s_axis_tdata,
  input logic [pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS/8-1:0] s_axis_tkeep,
  input logic [pnt_pkg::BANK_BITS-1:0] s_axis_tuser,
  output logic s_axis_tready, m_axis_tlast, m_axis_tvalid,
  output logic [pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS-1:0] m_axis_tdata,
  output logic [pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS/8-1:0] m_axis_tkeep
);
  wire [pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS-1:0] data;
  wire [pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS/8-1:0] keep;
  wire last, valid, ready;
  int beat = 0, after = 0;
  always @(posedge clk_i) if (!rst_i && valid && ready) beat <= beat + 1;
  always @(posedge clk_i) if (beat == 3 * pnt_pkg::BEATS) after <= after + 1;
  always @(posedge clk_i) if ({finish}) $finish;
  pnt_tracker u_core ({ports}, .m_axis_tdata(data), .m_axis_tkeep(keep), .m_axis_tlast(last), .m_axis_tvalid(valid),
    .m_axis_tready(ready), .s_axil_awvalid(1'b0), .s_axil_wvalid(1'b0), .s_axil_arvalid(1'b0));
  assign {{m_axis_tdata, m_axis_tkeep}} = {{{data}, {keep}}};
  assign m_axis_tlast = {last};
  assign m_axis_tvalid = {valid};
  assign ready = {ready};
endmodule
"""
SOUND = {"data": "data", "keep": "keep", "last": "last", "valid": "valid", "ready": "m_axis_tready", "finish": "0"}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kit")
    write_kit(CONFIG, folder)
    return folder


@pytest.fixture
def kit(original, tmp_path):
    return shutil.copytree(original, tmp_path / "it's a $(kit) <b>")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    programs = tmp_path_factory.mktemp("bin")
    for folder in filter(Path.is_dir, map(Path, os.environ["PATH"].split(os.pathsep))):
        for program in folder.iterdir():
            if not program.name.startswith(("py", "verilator")) and not os.path.lexists(programs / program.name):
                (programs / program.name).symlink_to(program)

    def script(kit, *args, **env):
        command = ["sh", kit / "run.sh", *args]
        return subprocess.run(
            command, cwd=kit.parent, env={"PATH": str(programs)} | env, capture_output=True, text=True
        )

    return script


def test_it_passes_under_icarus_and_dumps_the_output(kit, run, need):
    need("iverilog")
    result = run(kit, "icarus", "+dump=my 'dump'.txt")
    assert result.returncode == 0 and result.stdout.startswith("PASS: 90 samples, 0 mismatches")
    assert (kit.parent / "my 'dump'.txt").read_text() == (kit / "output.mem").read_text()
    assert run(kit, "icarus", "+idle=40", "+stall=70", "+burst=9", "+seed=5").returncode == 0


def test_it_passes_under_verilator(kit, run):
    program, env = tools.verilator()
    result = run(kit, "verilator", VERILATOR=program, **env)
    assert result.returncode == 0 and "PASS: 90 samples, 0 mismatches" in result.stdout, result.stderr


def lines(change):
    return lambda file: file.write_text("".join(change(file.read_text().splitlines(keepends=True))))


@pytest.mark.parametrize(
    ("name", "damage", "reason"),
    [
        ("output.mem", lines(lambda old: [*old[:-1], f"{int(old[-1], 16) ^ 1:06x}\n"]), "1 mismatches"),
        ("output.mem", lines(lambda old: old[:-1]), "output.mem ends early"),
        ("output.mem", lines(lambda old: old + old[:1]), "output.mem goes on"),
        ("output.mem", lines(lambda old: ["xxxxxx\n", *old[1:]]), "does not fit"),
        ("input.mem", Path.unlink, "input.mem cannot be opened"),
        ("rom.mem", Path.unlink, "rom.mem cannot be opened"),
        ("rom.mem", lines(lambda old: old[:-1]), "rom.mem ends early"),
        ("symbols.txt", lines(lambda old: ["0\n"]), "holds no count"),
        ("symbols.txt", lines(lambda old: ["2\n"]), "goes on"),
    ],
)
def test_a_damaged_file_fails(kit, run, need, name, damage, reason):
    need("iverilog")
    damage(kit / name)
    result = run(kit, "icarus")
    assert result.returncode == 1 and reason in result.stdout and "PASS" not in result.stdout


@pytest.mark.parametrize(
    ("fault", "options", "reason"),
    [
        ({}, [], None),
        ({"data": "data ^ (beat == 9)"}, [], "with 1 mismatches"),
        ({"data": "data ^ (beat == 9 ? 1'bx : 1'b0)"}, [], "with 1 mismatches"),
        ({"data": "data ^ !m_axis_tready"}, ["+stall=50"], "changed during a stall"),
        ({"last": "last && beat < 9"}, [], "tlast is 0"),
        ({"keep": "keep | ~keep"}, [], "tkeep is"),
        ({"valid": "beat == 9 ? 1'bz : valid"}, [], "X or Z"),
        ({"valid": "valid && beat < 23"}, [], "hangs"),
        ({"valid": "1'b0"}, [], "hangs"),
        ({"valid": "valid || after == 60"}, [], "a beat too many"),
        ({"finish": "beat == 9"}, [], "without a verdict"),
        ({}, ["+latency=7"], "not 7"),
        ({}, ["+nocheck"], "without a verdict"),
    ],
)
def test_a_planted_fault_fails(kit, run, need, fault, options, reason):
    need("iverilog")
    source = kit.parent / "my core.sv"
    source.write_text(FAULTY.format(ports=", ".join(f".{port}" for port in PORTS), **SOUND | fault))
    result = run(kit, "icarus", "--top", "faulty", source.name, *sorted(kit.glob("hdl/*")), *options)
    assert result.returncode == (1 if reason else 0), result.stderr
    assert (reason or "PASS") in result.stdout


@pytest.mark.parametrize("args", [["+stal=5"], ["+stall=half"], ["--top", "x"], ["--top", "a;b", "f"], ["modelsim"]])
def test_a_slip_in_the_arguments_is_refused(kit, run, args):
    result = run(kit, *args)
    assert result.returncode == 2 and result.stderr.startswith("run.sh: ")


@pytest.mark.parametrize("block", ["top", *BLOCKS])
def test_each_block_has_a_bench_that_can_fail(block, run, need, tmp_path):
    need("iverilog")
    grouped = CONFIG.replace({"link.dft_size": 62, "pilots.groups": 4, "pilots.per_group": 2, "tracker.refine": 1})
    manifest = write_kit(grouped, tmp_path / "kit", block)
    result = run(tmp_path / "kit", "icarus")
    assert result.returncode == 0, result.stdout + result.stderr
    lines(lambda old: [*old[:-1], f"{int(old[-1], 16) ^ 1:x}\n"])(tmp_path / "kit" / f"{manifest.outputs[-1]}.mem")
    result = run(tmp_path / "kit", "icarus")
    assert result.returncode == 1 and "with 1 mismatches" in result.stdout
