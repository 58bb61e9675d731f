"""`compare` on waveforms of our own core under Icarus: it passes, and with a fault it names the first tap."""

import subprocess

import pytest

from pntrack.config import Config
from pntrack.vectors.compare.check import compare
from pntrack.vectors.stored import open_set
from pntrack_rtl.kit.write import write_kit

SHAPES = {
    "one lane": {},
    "two lanes, padded": {"rtl.lanes": 2, "rtl.packing": "bytes", "fixed.row_step": 1, "tracker.refine": 1},
    "eight lanes": {"rtl.lanes": 8, "tracker.refine": 2},
}
BENCH = """
module bench;
  localparam int LANES = pnt_pkg::LANES, BITS = pnt_pkg::IN_LANE_BITS, HALF = pnt_pkg::INPUT_BITS;
  localparam int SIZE = pnt_pkg::DFT_SIZE, BEATS = pnt_pkg::BEATS, LSB = pnt_pkg::IN_IM_LSB;
  logic clk_i = 0, rst_i = 1, m_axis_tready = 0;
  always #5 clk_i = !clk_i;
  logic [2*HALF-1:0] words[0:2*SIZE-1];
  int beat = 0;
  wire s_axis_tready;
  wire [LANES*BITS-1:0] data;
  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    wire [2*HALF-1:0] word = words[(beat / BEATS * SIZE + beat % BEATS * LANES + lane) % (2 * SIZE)];
    assign data[lane*BITS+:BITS] = BITS'({LSB'($signed(word[HALF+:HALF])), LSB'($signed(word[0+:HALF]))});
  end
  pnt_tracker u_core (
    .clk_i, .rst_i, .m_axis_tready, .s_axis_tready, .s_axis_tdata(data), .s_axis_tvalid(beat < 2 * BEATS),
    .s_axis_tlast(beat % BEATS == BEATS - 1), .s_axis_tuser('0), .s_axis_tkeep('1),
    .s_axil_awvalid(1'b0), .s_axil_wvalid(1'b0), .s_axil_arvalid(1'b0), .s_axil_bready(1'b0), .s_axil_rready(1'b0)
  );
  always @(posedge clk_i) {beat, m_axis_tready} <= {beat + int'(!rst_i && s_axis_tready), 1'($random)};
  initial begin
    $readmemh("input.mem", words);
    $dumpfile("waves");
    $dumpvars(0, u_core);
    #40 rst_i = 0;
    #(10 * (pnt_pkg::LATENCY + 6 * BEATS + 20)) $finish;
  end
  FAULT
endmodule
"""


@pytest.fixture(scope="module", params=SHAPES)
def kit(request, tmp_path_factory):
    config = Config().replace({"link.dft_size": 60, "vectors.symbols": 2} | SHAPES[request.param])
    write_kit(config, folder := tmp_path_factory.mktemp("kit"))
    return folder


def waves(need, kit, stuck=None, *options):
    """`stuck` is a signal of the datapath that is held at zero."""
    (kit / "bench.sv").write_text(BENCH.replace("FAULT", f"initial force u_core.u_datapath.{stuck} = 0;" * bool(stuck)))
    subprocess.run([need("iverilog"), "-g2012", "-s", "bench", "-f", "files.f", "bench.sv"], cwd=kit, check=True)
    subprocess.run([need("vvp"), "a.out", *options], cwd=kit, check=True, capture_output=True)
    return next(kit.glob("waves*"))


def test_a_right_core_has_every_tap_right(need, kit):
    result = compare(kit, waves(need, kit, None, "-fst"), scope="bench.u_core")
    taps = len(open_set(kit).taps) - 2
    assert result.passed and not result.notes and f"with {taps} inner taps" in result.judged


@pytest.mark.parametrize(
    ("kit", "stuck", "tap", "block"),
    [
        ("one lane", "group_im", "group", "group_sum"),
        ("one lane", "angle", "angle", "cordic_arg"),
        ("two lanes, padded", "estimate", "estimate", "z_filter"),
        ("two lanes, padded", "u_refine.g_pass[1].g_refine.correction", "correction_1", "refine"),
        ("eight lanes", "g_lane[5].rotated", "rotated", "cordic_rotate"),
    ],
    indirect=["kit"],
)
def test_the_first_tap_that_differs_is_named(need, kit, stuck, tap, block):
    result = compare(kit, waves(need, kit, stuck), scope="bench.u_core")
    assert not result.passed and result.first_mismatch.tap == tap and f"look at {block}" in result.causes[0].text
