"""With no option, the SystemVerilog bench passes every right core and fails every wrong one."""

import shutil

import pytest
from kit_runs import EXAMPLES, TINY, assert_verdict, short_kit
from planted_faults import change

from pntrack.hardware.core import Core

WRAPPER = """
module mine (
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
  wire last, valid, ready, in_ready;
  logic was_reset = 0;
  int beat = 0, after = 0, cycle = 0, waited = 0;
  always @(posedge clk_i) begin
    cycle <= cycle + 1;
    was_reset <= rst_i;
    if (!rst_i && valid && ready) beat <= beat + 1;
    if (beat == 3 * pnt_pkg::BEATS) after <= after + 1;
    waited <= rst_i || !valid || ready ? 0 : waited + 1;
    if ({finish}) $finish;
  end
  pnt_tracker u_core (.clk_i, .rst_i({reset}), .s_axis_tdata({in_data}), .s_axis_tkeep, .s_axis_tuser,
    .s_axis_tlast, .s_axis_tvalid({in_valid}), .s_axis_tready(in_ready),
    .m_axis_tdata(data), .m_axis_tkeep(keep), .m_axis_tlast(last), .m_axis_tvalid(valid), .m_axis_tready(ready),
    .s_axil_awvalid(1'b0), .s_axil_wvalid(1'b0), .s_axil_arvalid(1'b0));
  assign {{m_axis_tdata, m_axis_tkeep}} = {{{data}, {keep}}};
  assign m_axis_tlast = {last};
  assign m_axis_tvalid = {valid};
  assign ready = {ready};
  assign s_axis_tready = {in_ready};
endmodule
"""
SOUND = {name: name for name in ("data", "keep", "last", "valid", "in_ready")}
SOUND |= {"ready": "m_axis_tready", "finish": "0", "reset": "rst_i"}
SOUND |= {"in_data": "s_axis_tdata", "in_valid": "s_axis_tvalid"}


@pytest.fixture(autouse=True)
def icarus(need):
    need("iverilog")


def run_wrapped(run, kit, changes, *options):
    (kit.parent / "my core.sv").write_text(WRAPPER.format(**SOUND | changes))
    return run(kit, "icarus", "--top", "mine", "my core.sv", *sorted(kit.glob("hdl/*")), *options)


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param(
            {"valid": "valid && (beat > 0 || waited > 90)", "ready": "m_axis_tready && m_axis_tvalid"}, id="late"
        ),
        pytest.param(
            {"valid": "valid && waited >= beat % 3", "ready": "m_axis_tready && m_axis_tvalid"}
            | {"in_valid": "s_axis_tvalid && cycle % 7 > 2", "in_ready": "in_ready && s_axis_tvalid && cycle % 7 > 2"},
            id="pauses of its own",
        ),
    ],
)
def test_a_right_core_passes_whatever_its_timing(kit, run, changes):
    result = run_wrapped(run, kit, changes)
    assert_verdict(result, "PASS", "Not checked: latency and rate", "registers (the core has", "HDL: yours, mine from")


@pytest.mark.slow
def test_a_core_that_needs_a_longer_reset_says_so(kit, run):
    slow = {"reset": "rst_i && was_reset"}
    assert_verdict(run_wrapped(run, kit, slow), "First wrong in: a reset")
    assert_verdict(run_wrapped(run, kit, slow, "+reset=2"), "PASS", "resets of less than 2 cycles")


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"rtl.lanes": 1, "rtl.reloadable": True},
        {"rtl.lanes": 4, "rtl.packing": "bytes", "rtl.prefix": "rx0", "tracker.refine": 1, "refine.window": 2},
        {"rtl.lanes": 8, "link.dft_size": 13, "pilots.spacing": 4},
    ],
)
def test_our_core_passes_at_each_lane_count(run, tmp_path, keys):
    assert_verdict(run(short_kit(TINY.replace(keys), tmp_path / "kit"), "icarus"), "PASS", "registers.", "as written")


def test_the_example_passes_with_padded_bytes(run, tmp_path):
    kit = short_kit(TINY.replace({"rtl.lanes": 1, "rtl.packing": "bytes"}), tmp_path / "kit")
    assert_verdict(run(kit, "icarus", "--top", "my_tracker_axis", *EXAMPLES.glob("my_tracker*.sv")), "PASS")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "options", "reason"),
    [
        ({"data": "data ^ (beat == 9)"}, [], "with 1 mismatches"),
        ({"data": "data ^ (beat == 9 ? 1'bx : 1'b0)"}, [], "with 1 mismatches"),
        ({"data": "data | 32'h8000"}, [], "the output is wrong"),
        ({"data": "data ^ !m_axis_tready"}, [], "changed during a stall"),
        ({"last": "last && beat < 9"}, [], "tlast is 0"),
        ({"keep": "keep | ~keep"}, [], "tkeep is"),
        ({"valid": "beat == 9 ? 1'bz : valid"}, [], "X or Z"),
        ({"valid": "valid && beat < 11"}, [], "hangs"),
        ({"valid": "valid || after == 60"}, [], "a beat too many"),
        ({"valid": "valid && m_axis_tready"}, [], "tvalid must not wait for tready"),
        ({"ready": "m_axis_tready || last && waited == 15"}, [], "changed during a stall"),
        ({"ready": "m_axis_tready || waited == 1023"}, [], "a stall that fills every buffer"),
        ({"in_ready": "!rst_i"}, [], "First wrong in: a "),
        ({"in_data": "s_axis_tdata ^ s_axis_tdata[15] << 4"}, [], "First wrong in: junk"),
        ({"reset": "rst_i && (cycle < 9 || !valid)"}, [], "First wrong in: a reset"),
        ({"finish": "beat == 30"}, [], "without a verdict"),
        ({}, ["+latency=7"], "not 7"),
        ({}, ["+nocheck"], "without a verdict"),
    ],
)
def test_a_wrong_core_fails(kit, run, changes, options, reason):
    assert_verdict(run_wrapped(run, kit, changes, *options), reason)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "old", "new", "reason"),
    [
        ("framer", "if (beat == '0) bank_o <=", "if (accept) bank_o <=", "in tuser behind a first beat"),
        (
            "scheduler",
            "<= ROOM_BITS'(pnt_pkg::FIFO_DEPTH)",
            "<= ROOM_BITS'(pnt_pkg::FIFO_DEPTH + 1)",
            "First wrong in: a ",
        ),
        ("framer", "(early_tlast && !overlong_q)", "early_tlast", "packets that are too long"),
        ("tracker", "early_tlast || missing_tlast", "early_tlast", "framing_error_o was high for"),
        ("registers", "(s_axil_bvalid && !s_axil_bready)", "1'b0", "a write changed during a stall"),
        ("registers", "s_axil_awvalid && s_axil_wvalid &&", "s_axil_awvalid &&", "gives the address first"),
        ("registers", "s_axil_rdata <= bad_bank", "s_axil_rdata <= bad_tkeep", "register 20 reads"),
    ],
)
def test_a_fault_behind_any_port_of_your_core_fails(kit, run, module, old, new, reason):
    change(kit / f"hdl/pnt_{module}.sv", old, new)
    assert_verdict(run(kit, "icarus", "--top", "pnt_tracker", *sorted(kit.glob("hdl/*"))), reason)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("new", "slots"),
    [("slot_o == 40 ? slot_o", "32 to 47"), ("slot_o == 79 ? '0", "80 to 95"), ("1'b0 ? '0", "640 to 655")],
)
def test_the_walk_finds_a_slot_counter_that_sticks_wraps_early_or_never(kit, run, new, slots):
    change(kit / "hdl/pnt_slot_counter.sv", "slot_o == SLOT_BITS'(pnt_pkg::SLOTS_PER_FRAME - 1) ? '0", new)
    assert_verdict(run(kit, "icarus", "--full", "+bus=0"), "CRC-32", f"First wrong in: slots {slots}")


@pytest.fixture(scope="module")
def longer(tmp_path_factory):
    """With symbols so long that no sweep covers every beat."""
    config = TINY.replace({"link.dft_size": 60, "rtl.lanes": 1, "pilots.spacing": 4})
    return short_kit(config, tmp_path_factory.mktemp("longer"))


@pytest.mark.parametrize(
    ("part", "module", "old", "new"),
    [
        ("peers", "scheduler", "valid_o ? room_q > ", "valid_o ? room_q >= "),
        ("peers", "output_fifo", ", freed_o} <= '0;", "} <= '0; freed_o <= read === 1'b1;"),
        ("framing", "framer", "early_tlast = accept &&", "early_tlast = s_axis_tvalid &&"),
        ("framing", "framer", "if (complete || early_tlast) overlong_q <= ", "if (accept) overlong_q <= complete && "),
        ("framing", "sample_buffer", "page_start_q <= next_address", "page_start_q <= write_address_q + 1'b1"),
        ("registers", "tracker", ".packet_end_i(complete || early_tlast)", ".packet_end_i(complete)"),
        ("registers", "slot_counter", "<= !rst_i && in_packet_d", "<= in_packet_d === 1'b1"),
    ],
)
def test_a_fault_that_needs_two_things_at_once_fails(longer, run, tmp_path, part, module, old, new):
    kit = shutil.copytree(longer, tmp_path / "kit")
    change(kit / f"hdl/pnt_{module}.sv", old, new)
    result = run(kit, "icarus", f"+part={part}")
    assert_verdict(result, "FAIL")
    assert "First wrong in: the set" not in result.stdout


@pytest.mark.parametrize(
    ("part", "module", "old", "new", "reason"),
    [
        (
            "framing",
            "framer",
            "if (complete || early_tlast) overlong_q",
            "overlong_q",
            "First wrong in: short packets.",
        ),
        ("registers", "loader", "if (swap) load_symbol_o", "load_symbol_o", "register 4c reads"),
    ],
)
def test_a_lost_enable_fails_with_symbols_of_two_beats(run, tmp_path, part, module, old, new, reason):
    kit = short_kit(TINY.replace({"rtl.lanes": 4, "rtl.reloadable": True}), tmp_path / "kit")
    assert_verdict(run(kit, "icarus", f"+part={part}"), "PASS")
    change(kit / f"hdl/pnt_{module}.sv", old, new)
    assert_verdict(run(kit, "icarus", f"+part={part}"), reason)


@pytest.mark.slow
def test_our_core_passes_with_longer_symbols(longer, run):
    assert_verdict(run(longer, "icarus"), "PASS", "framing errors; registers.")


@pytest.fixture(scope="module")
def adjustable(tmp_path_factory):
    keys = {"tracker.refine": 1, "refine.window": 4, "refine.cell_bits": 3, "fixed.output_bits": 8}
    keys |= {"link.carrier_ghz": 300, "link.modulation": "qpsk", "rtl.reloadable": True}
    return short_kit(TINY.replace(keys), tmp_path_factory.mktemp("adjustable"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "old", "new", "reason"),
    [
        ("refine", "if (!valid_i || last) scale", "scale", "in: DECISION_SCALE, written under traffic"),
        ("cell", "(product ^ {PRODUCT_BITS{negative}})", "(negative ? -product : product)", "DECISION_SCALE"),
        ("loader", " && (!valid_i || last_i)", "", "_COMMIT, written under traffic"),
        ("table", "< FIRST_ROW + DEPTH", "< FIRST_ROW + DEPTH - 1", "in: new tables"),
        (
            "framer",
            "lane_tkeep != wanted_tkeep",
            "|((lane_tkeep ^ wanted_tkeep) << (lane == LANES - 1))",
            "register 1c reads",
        ),
        ("framer", "lane_tkeep != wanted_tkeep", "|(~lane_tkeep & wanted_tkeep)", "register 1c reads"),
    ],
)
def test_a_fault_that_only_the_registers_bring_out_fails(adjustable, run, tmp_path, module, old, new, reason):
    kit = shutil.copytree(adjustable, tmp_path / "kit")
    change(kit / f"hdl/pnt_{module}.sv", old, new)
    assert_verdict(run(kit, "icarus", "+part=registers"), reason)


def test_a_core_with_delays_in_its_own_time_unit_passes(kit, run):
    source = "`timescale 1ps/1ps\n" + WRAPPER.format(**SOUND).replace("assign m_axis", "assign #100 m_axis")
    (kit.parent / "mine.sv").write_text(source)
    assert_verdict(run(kit, "icarus", "--top", "mine", *sorted(kit.glob("hdl/*")), "mine.sv", "+quick"), "PASS")


@pytest.mark.slow
def test_a_core_may_take_long_to_wake_from_a_reset(kit, run):
    slow = {"in_valid": "s_axis_tvalid && cycle > 4096", "in_ready": "in_ready && cycle > 4096"}
    assert_verdict(run_wrapped(run, kit, slow, "+quick"), "PASS")
    assert_verdict(run_wrapped(run, kit, slow, "+quick", "+timeout=4000"), "+timeout=N waits longer")


@pytest.mark.slow
@pytest.mark.parametrize(("depth", "filled"), [(256, True), (1 << 14, False)])
def test_the_verdict_says_if_the_buffers_were_never_full(kit, run, depth, filled):
    change(kit / "pnt_pkg.sv", f"FIFO_DEPTH = {Core.of(TINY).fifo_depth};", f"FIFO_DEPTH = {depth};")
    result = run(kit, "icarus", "+part=peers")
    assert_verdict(result, "PASS")
    assert ("full buffers" not in result.stdout) == filled
