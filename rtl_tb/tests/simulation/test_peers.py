"""A user's core that works with easy peers, but not with every legal one, must fail."""

import re

import pytest
from planted_faults import only, planted, short_signoff

from pntrack.config import Config
from pntrack_rtl import tools
from pntrack_rtl.simulation.sim import simulate
from pntrack_rtl.user_core import UserCore

TINY = Config().replace({"link.dft_size": 8, "pilots.spacing": 2, "vectors.symbols": 4, "fixed.input_bits": 10})
BANKED = TINY.replace({"tracker.filter": "bank", "tracker.banks": 4})
FRAMER, REGISTERS = "pnt_framer.sv", "pnt_registers.sv"
FAULTS = {
    "tvalid waits for tready": (
        ("pnt_output_fifo.sv", "!m_axis_tvalid || m_axis_tready;", "m_axis_tready;"),
        ("sink_waits_for_valid", "tvalid must not wait for tready"),
    ),
    "tuser is read from the last beat": (
        (FRAMER, "if (beat == '0) bank_o", "bank_o"),
        ("back_to_back", "mismatches"),
    ),
    "the padding of tdata is read": (
        (FRAMER, "wire is_null = ", "wire is_null = s_axis_tdata[23] || "),
        ("back_to_back", "mismatches"),
    ),
    "a full FIFO is overrun": (
        ("pnt_scheduler.sv", "room_q > ROOM_BITS", "room_q + 4 > ROOM_BITS"),
        ("long_stall_on_last_beat", ""),
    ),
    "the beat under way is not booked": (
        ("pnt_scheduler.sv", "room_q > ROOM_BITS", "room_q >= ROOM_BITS"),
        ("reset_in_mid_symbol", ""),
    ),
    "tlast is read without tready": (
        (FRAMER, "wire early_tlast = accept", "wire early_tlast = s_axis_tvalid"),
        ("framing_errors", ""),
    ),
    "bvalid waits for bready": (
        (REGISTERS, "wire settled = settle_q", "wire settled = s_axil_bready && settle_q"),
        ("bus_masters", "hung on a write"),
    ),
    "the data are taken with the address": (
        (REGISTERS, "s_axil_awvalid && s_axil_wvalid && !writing", "s_axil_awvalid && !writing"),
        ("bus_masters", "no whole request"),
    ),
    "a held read follows the next address": (
        (REGISTERS, "if (s_axil_arready) begin", "if (s_axil_arvalid) begin"),
        ("bus_masters", "response changed"),
    ),
    "weak estimates are not counted": (
        (REGISTERS, ".events_i(weak_estimate_i)", ".events_i(1'b0)"),
        ("registers_and_counters", "WEAK_ESTIMATE is 0"),
    ),
}


@pytest.fixture(autouse=True)
def _icarus(need, monkeypatch):
    short_signoff(monkeypatch)
    need("iverilog")


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_the_fault_is_found(fault, tmp_path, monkeypatch):
    edit, (test, symptom) = FAULTS[fault]
    only(monkeypatch, test)
    result = simulate(BANKED, "icarus", core=UserCore(planted(tmp_path, *edit), "pnt_tracker"), timeout=300)
    assert not result.passed
    assert result.tests[test] not in ("passed", "it did not run") and symptom in result.tests[test]


@pytest.mark.slow
def test_a_right_core_with_the_register_port_gets_its_tests_and_passes():
    config = BANKED.replace({"rtl.reloadable": True})
    result = simulate(config, "icarus", core=UserCore(tools.hdl_sources(), "pnt_tracker"))
    assert result.passed, result.summary()
    assert {"signoff", "bus_masters", "framing_errors", "reload_under_traffic"} <= result.tests.keys()
    assert result.hdl.startswith("yours, pnt_tracker")


@pytest.mark.slow
def test_a_core_that_needs_a_long_reset_passes_only_when_given_one(tmp_path, monkeypatch):
    only(monkeypatch, "back_to_back", "reset_in_mid_symbol")
    late = "logic was_q;\nalways_ff @(posedge clk_i) was_q <= rst_i;\n"
    late += "pnt_datapath #(.ROM_FILE(ROM_FILE)) u_datapath (.clk_i, .rst_i(rst_i && was_q),"
    text = (tools.HDL_FOLDER / "pnt_tracker.sv").read_text()
    old = re.search(r"pnt_datapath #\(.*?\.rst_i,", text, re.DOTALL)[0]
    core = UserCore(planted(tmp_path, "pnt_tracker.sv", old, late), "pnt_tracker")
    short, long = (simulate(TINY, "icarus", core=core, timeout=300, reset=cycles) for cycles in (1, 2))
    assert short.tests["back_to_back"] == "passed" != short.tests["reset_in_mid_symbol"]
    assert long.passed and "resets of less than 2 cycles" in long.summary()


def test_a_register_port_can_be_left_untested(monkeypatch):
    only(monkeypatch, "back_to_back", "bus_masters")
    result = simulate(TINY, "icarus", core=UserCore(tools.hdl_sources(), "pnt_tracker", {"s_axil": "none"}))
    assert result.passed and list(result.tests) == ["back_to_back"]
    assert "no AXI4-Lite port" in result.summary()


@pytest.mark.slow
def test_the_walk_finds_a_slot_counter_that_never_wraps(tmp_path, monkeypatch):
    only(monkeypatch, "frame_walk")
    sources = planted(tmp_path, "pnt_slot_counter.sv", "pnt_pkg::SLOTS_PER_FRAME - 1", "1023")
    # Three pilots: the signs of the first two repeat every 128 slots, so they could not show it.
    config = TINY.replace({"link.dft_size": 6, "rtl.lanes": 4})
    result = simulate(config, "icarus", core=UserCore(sources, "pnt_tracker"), full=True)
    first_wrong = re.search(r"first at output, symbol (\d+)", result.summary())
    assert first_wrong and int(first_wrong[1]) >= 640 * 14, result.summary()
    assert "--full" not in result.summary()
