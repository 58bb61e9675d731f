"""Two kits in one design, as a user would join them: by their Verilog tops, with all memories in one folder."""

import shutil
import subprocess

import numpy as np
import pytest

import pntrack
from pntrack.hardware.core import Core
from pntrack.hardware.registers import REGISTERS
from pntrack_rtl import tools, write_kit
from pntrack_rtl.campaigns.configs import SMALL

RANDOM = {"vectors.symbols": 4, "vectors.stimulus": "random"}
CONFIGS = {
    "rx": SMALL["groups"].replace(RANDOM | {"rtl.prefix": "rx", "rtl.packing": "bytes", "tracker.refine": 1}),
    "aux_1": SMALL["banks"].replace(RANDOM | {"rtl.prefix": "aux_1", "tracker.refine": 1, "refine.window": 4}),
}
DRIVER = """
module {prefix}_driver (input aclk, aresetn);
  reg [{user}+{in_bits}*9/8:0] beats[0:{beats}-1];
  reg [{out_bits}*9/8:0] expected[0:{beats}-1];
  initial begin $readmemh("{prefix}_in.hex", beats); $readmemh("{prefix}_out.hex", expected); end
  integer sent = 0, taken = 0, equal = 0;
  wire [{user}-1:0] user; wire [{in_bits}-1:0] data; wire [{in_bits}/8-1:0] keep; wire last, ready, valid, answered;
  wire [{out_bits}*9/8:0] got; wire [31:0] symbols;
  assign {{user, last, keep, data}} = beats[sent % {beats}];
  {prefix}_tracker_ip u_core (
    .aclk(aclk), .aresetn(aresetn), .s_axis_tdata(data), .s_axis_tkeep(keep), .s_axis_tuser(user), .s_axis_tlast(last),
    .s_axis_tvalid(sent < {beats}), .s_axis_tready(ready), .m_axis_tdata(got[{out_bits}-1:0]),
    .m_axis_tkeep(got[{out_bits}+:{out_bits}/8]), .m_axis_tlast(got[{out_bits}*9/8]), .m_axis_tvalid(valid),
    .m_axis_tready(1'b1), .s_axil_awvalid(1'b0), .s_axil_wvalid(1'b0), .s_axil_araddr(8'd{register}),
    .s_axil_arprot(3'b101), .s_axil_arvalid(taken == {beats}), .s_axil_rdata(symbols), .s_axil_rvalid(answered),
    .s_axil_rready(1'b0));
  always @(posedge aclk) if (aresetn) begin
    if (ready && sent < {beats}) sent <= sent + 1;
    if (valid) {{taken, equal}} <= {{taken + 32'd1, equal + (got === expected[taken])}};
  end
  initial #4000 $display("{prefix}: %0d of %0d beats equal, %0d symbols", equal, taken, answered ? symbols : 0);
endmodule
"""
DESIGN = """
module both;
  reg aclk = 0, aresetn = 0;
  always #1 aclk = !aclk;
  initial begin #8 aresetn = 1; #4000 $finish; end
  rx_driver u_rx (aclk, aresetn);
  aux_1_driver u_aux (aclk, aresetn);
endmodule
"""


@pytest.fixture(scope="module")
def kits(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kits")
    for prefix, config in CONFIGS.items():
        write_kit(config, folder / prefix)
    return {prefix: folder / prefix for prefix in CONFIGS}


def beats(core, chunk, tap):
    """Each beat as {tuser, tlast, tkeep, tdata}. Only the input has a tuser, and junk in its padding."""
    lane, rng = core.lane(tap), np.random.default_rng(1)
    words = lane.pack(*chunk.taps[tap].astype(np.int64))
    if tap == "input":
        words = words & lane.data_mask | rng.integers(1 << lane.bits, size=words.shape) & ~lane.data_mask
    for bank, symbol in zip(chunk.banks.tolist(), words.tolist(), strict=True):
        for beat in range(core.beats):
            lanes, bits = symbol[beat * core.lanes :][: core.lanes], core.lanes * lane.bits
            data = sum(word << k * lane.bits for k, word in enumerate(lanes))
            control = (bank if tap == "input" else 0) << 1 | (beat == core.beats - 1)
            yield data | (1 << len(lanes) * lane.bits // 8) - 1 << bits | control << bits * 9 // 8


@pytest.mark.slow
def test_both_cores_match_their_vectors_in_one_simulation(kits, need, tmp_path):
    design, sources = DESIGN, []
    for prefix, kit in kits.items():
        stored = pntrack.open_set(kit)
        core, (chunk,) = Core.of(stored.config), stored.chunks()
        for tap, side in (("input", "in"), ("output", "out")):
            (tmp_path / f"{prefix}_{side}.hex").write_text("".join(f"{word:x}\n" for word in beats(core, chunk, tap)))
        design += DRIVER.format(
            prefix=prefix,
            user=max(1, (core.plan.banks - 1).bit_length()),
            in_bits=core.lanes * core.lane("input").bits,
            out_bits=core.lanes * core.lane("output").bits,
            beats=4 * core.beats,
            register=REGISTERS["SYMBOLS"].address,
        )
        sources += [kit / name for name in (*(kit / "files.f").read_text().split(), f"vendor/{prefix}_tracker_ip.v")]
        for memory in kit.glob(f"{prefix}_*.mem"):
            shutil.copy(memory, tmp_path)
    (tmp_path / "both.sv").write_text(design)
    built = tools.run([need("iverilog"), "-g2012", "-s", "both", "-o", "both", *sources, "both.sv"], tmp_path)
    assert built.returncode == 0, built.stdout

    def run():
        return tools.run([need("vvp"), "-n", "both"], tmp_path).stdout.splitlines()

    good = {"rx: 24 of 24 beats equal, 4 symbols", "aux_1: 28 of 28 beats equal, 4 symbols"}
    assert good <= set(run())
    (tmp_path / "rx_rom.mem").unlink()
    assert good & set(run()) == {"aux_1: 28 of 28 beats equal, 4 symbols"}


def test_no_name_of_a_kit_keeps_pnt(kits):
    for file in filter(lambda file: file.is_file() and file.suffix != ".md", kits["rx"].rglob("*")):
        text = f"{file.name}\n{file.read_text()}".lower()
        assert "pnt_" not in text and "pnt.h" not in text, file


def test_a_prefixed_kit_passes_its_own_bench(kits, need):
    need("iverilog")
    result = tools.run(["sh", kits["aux_1"] / "run.sh", "icarus", "+quick"])
    assert result.returncode == 0 and "PASS" in result.stdout, result.stdout


def test_both_headers_serve_one_c_program(kits, need, tmp_path):
    (tmp_path / "both.c").write_text(
        '#include <stdio.h>\n#include "rx.h"\n#include "aux_1.h"\n'
        'int main(void) { printf("%d %d %d %d", RX_DFT_SIZE, AUX_1_DFT_SIZE, RX_IN_IM_LSB, AUX_1_IN_IM_LSB); }\n'
    )
    includes = [f"-I{kit}" for kit in kits.values()]
    subprocess.run([need("gcc"), "-Wall", "-Werror", *includes, "both.c", "-o", "both"], cwd=tmp_path, check=True)
    assert tools.run([tmp_path / "both"]).stdout == "45 27 16 7"


@pytest.mark.parametrize("standard", ["93", "08"])
def test_both_components_serve_one_vhdl_design(standard, kits, need, tmp_path):
    instance = """u_{0} : {0}_tracker port map (clk_i => '0', rst_i => '0', s_axis_tdata => {0}_data,
      s_axis_tkeep => (others => '1'), s_axis_tlast => '0', s_axis_tvalid => '0', m_axis_tready => '1');"""
    (tmp_path / "both.vhd").write_text(
        "library ieee; use ieee.std_logic_1164.all; use work.rx_pkg.rx_tracker; use work.aux_1_pkg.aux_1_tracker;\n"
        "entity both is end;\narchitecture a of both is\n"
        "signal rx_data : std_logic_vector(8 * 32 - 1 downto 0);\n"
        "signal aux_1_data : std_logic_vector(4 * 16 - 1 downto 0);\n"
        f"begin\n{instance.format('rx')}\n{instance.format('aux_1')}\nend;\n"
    )
    packages = [kit / f"{prefix}_pkg.vhd" for prefix, kit in kits.items()]
    result = tools.run([need("ghdl"), "-a", f"--std={standard}", *packages, "both.vhd"], tmp_path)
    assert (result.returncode, result.stdout) == (0, "")
