"""The user's own flow: VHDL, single blocks, build options, and the files that `sim` writes."""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
import pywellen
from planted_faults import change, only, short_signoff

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack_rtl import tools
from pntrack_rtl.simulation.sim import simulate
from pntrack_rtl.user_core import UserCore

RTL_TB = Path(__file__).parents[2]
KEYS = {"link.dft_size": 10, "pilots.spacing": 2, "vectors.symbols": 4, "tracker.filter": "bank", "tracker.banks": 2}
SMALL = Config().replace(KEYS | {"rtl.lanes": 4, "rtl.packing": "bytes"})
TRACKER, ARG = "my_tracker.vhd", "my_cordic_arg.vhd"


def is_fst(file):
    return pywellen.Waveform(str(file)).file_format == "FST"


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    short_signoff(monkeypatch)


@pytest.fixture
def vhdl(need, tmp_path):
    need("ghdl")
    return {name: Path(shutil.copy(RTL_TB / "examples" / name, tmp_path)) for name in (TRACKER, ARG)}


def test_the_vhdl_core_passes(vhdl):
    result = simulate(SMALL, "ghdl", core=UserCore(list(vhdl.values()), "my_tracker"))
    assert result.passed and len(result.tests) == 6, result.summary()
    assert result.hdl == "yours, my_tracker from my_tracker.vhd, my_cordic_arg.vhd"


VHDL_FAULTS = {
    "half-plane": (ARG, "stage.z(z_t'high) := '1';", "", "signoff"),
    "saturation": (TRACKER, "if word > HIGHEST then", "if false then", "signoff"),
    "wrap": (TRACKER, "- angles(ROW), ANGLE_BITS)", "- angles(ROW), ANGLE_BITS + 1)", "signoff"),
    "ties": (TRACKER, "ROUNDING = ROUND_HALF_EVEN and wide", "wide", "signoff"),
    "reset": (TRACKER, "        symbol        := 0;\n", "", "signoff"),
    "late tuser": (TRACKER, "if beat = 0 then\n          bank", "if true then\n          bank", "back_to_back"),
    "padding": (TRACKER, "resize(RESULT, OUT_IM_LSB)", "resize(unsigned(RESULT), OUT_IM_LSB)", "back_to_back"),
    "handshake": (TRACKER, "(m_axis_tvalid = '0' or m_axis_tready", "(m_axis_tready", "sink_waits_for_valid"),
    "undriven": (TRACKER, "m_axis_tlast  <= '1' when beat = 0 else '0';", "", "back_to_back"),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", VHDL_FAULTS)
def test_a_fault_in_the_vhdl_core_fails(fault, vhdl, monkeypatch):
    file, old, new, test = VHDL_FAULTS[fault]
    change(vhdl[file], old, new)
    only(monkeypatch, test)
    result = simulate(SMALL, "ghdl", core=UserCore(list(vhdl.values()), "my_tracker"), timeout=300)
    assert not result.passed and result.tests[test] not in ("passed", "it did not run", "it was cut short")


@pytest.mark.slow
def test_the_vhdl_block_passes_at_any_latency_and_fails_with_a_fault(vhdl, cli, tmp_path):
    junit, waves = tmp_path / "results.xml", tmp_path / "w.fst"
    command = ["sim", RTL_TB / "examples/my_tracker.toml", "--simulator", "ghdl", "--block", "cordic_arg"]
    command += ["--source", vhdl[ARG], "--top", "my_cordic_arg", "-G", "OUTPUT_STAGES=7", "--junit", junit, "--json"]
    report = json.loads(cli(*command, "--waves", waves).stdout)
    assert report["passed"] and report["latency"] == 11 + 1 + 7
    assert is_fst(waves)
    suite = ElementTree.parse(junit).find("testsuite")
    assert [case.get("name") for case in suite.iter("testcase")] == ["cordic_arg", "signoff"]
    assert (suite.get("tests"), suite.get("failures")) == ("2", "0")

    change(vhdl[ARG], "stage.is_zero := x = 0 and y = 0;", "stage.is_zero := false;")
    assert cli(*command).returncode == 1
    assert "mismatches" in ElementTree.parse(junit).find(".//testcase[@name='signoff']/failure").get("message")

    change(vhdl[ARG], "estimate_ready <= '1';", "estimate_ready <= nothing;")
    result = cli(*command)
    assert result.returncode == 2 and 'no declaration for "nothing"' in result.stderr
    assert "nothing" in ElementTree.parse(junit).find(".//error").text


@pytest.mark.slow
@pytest.mark.parametrize("block", ["pilot_demod", "group_sum", "z_filter", "phase_interp", "cordic_rotate"])
def test_a_block_behind_word_streams_passes(block, need):
    need("iverilog")
    adapter = RTL_TB / f"pntrack_rtl/tb/blocks/pnt_{block}_words.sv"
    result = simulate(SMALL, "icarus", block=block, core=UserCore([adapter, *tools.hdl_sources()], adapter.stem))
    assert result.passed, result.summary()


LATE_GAIN = """`include "drop.svh"
module late_gain #(parameter int STAGES = 1, parameter MODE = "floor") (
  input logic clock, input logic signed [pnt_pkg::ROTATED_BITS-1:0] a, output logic [15:0] y
);
  localparam longint HIGH = 2 ** (pnt_pkg::OUTPUT_BITS - 1) - 1, HALF = MODE == "round" ? 1 << `DROP - 1 : 0;
  wire signed [63:0] word = (a * longint'(pnt_pkg::GAIN) + HALF) >>> `DROP;
  logic [16*STAGES-1:0] line;
  always @(posedge clock) line <= {line, 16'(word > HIGH ? HIGH : word < -HIGH - `LOWER ? -HIGH - `LOWER : word)};
  assign y = line[16*STAGES-1-:16];
endmodule
"""


@pytest.fixture
def late_gain(need, tmp_path):
    """A block without a handshake, as a file list. Its header lies in another folder."""
    need("iverilog")
    (tmp_path / "my headers").mkdir()
    (tmp_path / "my headers/drop.svh").write_text("`define DROP (pnt_pkg::GAIN_PRODUCT_FRAC - pnt_pkg::OUTPUT_FRAC)\n")
    (tmp_path / "late_gain.sv").write_text(LATE_GAIN)
    (tmp_path / "gain.f").write_text('+incdir+"my headers"\n+define+LOWER=1\nlate_gain.sv\n')
    ports = {"clk_i": "clock", "rotated_i": "a", "output_data": "y"}
    return lambda source="gain.f", **options: UserCore([tmp_path / source], "late_gain", ports, **options)


@pytest.mark.slow
@pytest.mark.parametrize("simulator", tools.SIMULATORS)
def test_build_options_reach_the_compiler(simulator, late_gain):
    result = simulate(SMALL, simulator, block="gain", core=late_gain(parameters={"STAGES": 9, "MODE": "round"}))
    assert result.passed and result.latency == 9, result.summary()


def test_a_define_overrides_the_list_and_a_wrong_rail_fails(late_gain, tmp_path):
    core = late_gain(parameters={"MODE": "round"}, defines={"LOWER": 0})
    result = simulate(SMALL, "icarus", block="gain", core=core, waves=tmp_path / "w.fst")
    assert not result.passed and result.tests["gain"] == "passed"
    assert is_fst(tmp_path / "w.fst")


@pytest.mark.parametrize("simulator", tools.SIMULATORS)
def test_a_failed_build_starts_with_the_first_error(simulator, late_gain):
    with pytest.raises(InputError, match=r"could not build the design:\n.*late_gain.sv:\d.*drop.svh"):
        simulate(SMALL, simulator, block="gain", core=late_gain("late_gain.sv"))
    with pytest.raises(InputError, match="STAGE"):
        simulate(SMALL, simulator, block="gain", core=late_gain(parameters={"STAGE": 2}))


def test_what_cannot_work_is_refused_with_its_cure(vhdl, late_gain, tmp_path):
    block = UserCore([vhdl[ARG]], "my_cordic_arg", parameters={"STAGES": 2})
    refusals = {
        "add --simulator ghdl": {"simulator": "icarus", "core": block},
        "takes only VHDL": {"simulator": "ghdl"},
        "generic 'stages'": {"simulator": "ghdl", "core": block, "block": "cordic_arg"},
        "no such port of cordic_arg": {"simulator": "icarus", "core": late_gain(), "block": "cordic_arg"},
        "name a .vcd or a .fst": {"simulator": "icarus", "waves": tmp_path / "w.wlf"},
        "does not count them": {"simulator": "icarus", "block": "gain", "full": True},
    }
    for cure, options in refusals.items():
        with pytest.raises(InputError, match=cure):
            simulate(SMALL, **options)
    with pytest.raises(InputError, match="one language at a time"):
        UserCore([vhdl[ARG], tmp_path / "late_gain.sv"], "top")
