"""`sim` on a core for grants: ours, the user's with a fault, and the blocks that look at a packet's word."""

import pytest
from planted_faults import only, planted, short_signoff

from pntrack.config import Config
from pntrack_rtl.simulation.sim import simulate
from pntrack_rtl.user_core import UserCore

GRANTS = [{"prbs": 4, "length": 4, "time_density": 2}, {"prbs": 1, "groups": 2, "per_group": 2, "length": 4}]
KEYS = {"rtl.lanes": 2, "rtl.terminals": 3, "rtl.modulations": "qpsk 64qam", "vectors.symbols": 6}
SMALL = Config().replace(KEYS | {"link.modulation": "qpsk", "grants": GRANTS})
RICH = SMALL.replace({"rtl.lanes": 8, "tracker.refine": 1, "refine.cell_bits": 3, "refine.window": 8})


@pytest.fixture(autouse=True)
def _icarus(need, monkeypatch):
    need("iverilog")
    short_signoff(monkeypatch)


@pytest.mark.slow
def test_our_core_passes_every_bench():
    result = simulate(RICH.replace({"rtl.reloadable": True}))
    assert result.passed, result.summary()
    assert {"illegal_words", "shortest_packets", "reload_under_traffic", "scale_under_traffic"} <= result.tests.keys()
    assert result.samples == 3 * 48 + 3 * 12


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "right", "wrong", "symptom"),
    [
        ("pnt_header.sv", "< pnt_pkg::TERMINALS", "<= pnt_pkg::TERMINALS", ""),
        ("pnt_registers.sv", ".events_i(bad_grant_i)", ".events_i(1'b0)", "BAD_GRANT is 0"),
    ],
)
def test_a_core_that_takes_or_does_not_count_an_illegal_word_fails(file, right, wrong, symptom, tmp_path, monkeypatch):
    only(monkeypatch, "illegal_words")
    result = simulate(SMALL, "icarus", core=UserCore(planted(tmp_path, file, right, wrong), "pnt_tracker"))
    assert not result.passed and symptom in result.tests["illegal_words"] != "it did not run"


@pytest.mark.parametrize("block", ["pilot_sequence", "pilot_demod", "group_sum", "z_filter", "knot_interp", "refine"])
def test_a_block_passes(block, monkeypatch):
    only(monkeypatch, block)
    result = simulate(RICH, "icarus", block=block)
    assert result.passed, result.summary()


MY_HOLD = """module my_hold import pnt_pkg::*; #(parameter int FORGETS = 1) (
  input logic clk_i, rst_i, angle_valid, tuser_valid,
  input logic [ANGLE_BITS-1:0] angle_data,
  input logic [USER_BITS-1:0] tuser_data,
  output logic angle_ready, tuser_ready, knot_valid,
  output logic [ANGLE_BITS-1:0] knot_data
);
  logic [ANGLE_BITS-1:0] held[0:31];
  int row;
  wire [4:0] terminal = tuser_data[USER_TERMINAL_LSB+:5];
  wire own = tuser_data[USER_SOURCE_LSB+:2] == 0;
  wire fresh = (FORGETS && tuser_data[USER_FIRST_LSB]) || tuser_data[USER_PATTERN_LSB+:3] == 0;
  assign knot_valid = tuser_valid && (angle_valid || !own);
  assign knot_data = own ? angle_data : fresh ? 0 : held[terminal];
  assign {angle_ready, tuser_ready} = {knot_valid && own, knot_valid && row == FILTER_ROWS - 1};
  always @(posedge clk_i) begin
    if (knot_valid) row <= tuser_ready ? 0 : row + 1;
    if (tuser_ready) held[terminal] <= knot_data;
    if (rst_i) row <= 0;
    if (rst_i) for (int k = 0; k < 32; k++) held[k] <= 0;
  end
endmodule
"""


@pytest.mark.slow
def test_phase_hold_of_ours_and_of_the_user(tmp_path):
    (tmp_path / "my_hold.sv").write_text(MY_HOLD)
    right, wrong = (UserCore([tmp_path / "my_hold.sv"], "my_hold", parameters={"FORGETS": n}) for n in (1, 0))
    followed = RICH.replace({"grants.0.prbs": 8})  # From this size on, the fourth power of the data takes part.
    runs = ((followed, None), (SMALL, right), (SMALL, wrong))
    results = [simulate(config, "icarus", block="phase_hold", core=core) for config, core in runs]
    assert [result.passed for result in results] == [True, True, False], [result.summary() for result in results]
