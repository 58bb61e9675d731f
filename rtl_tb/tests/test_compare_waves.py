"""`compare` on waveforms of our own core under Icarus: it passes, and with a fault it names the first tap."""

import subprocess

import pytest

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.hardware.core import Core
from pntrack.vectors.compare.check import compare
from pntrack.vectors.stimulus.generate import generate
from pntrack.vectors.stored import open_set
from pntrack.vectors.writer import write_set
from pntrack_rtl.tools import hdl_sources

GRANTS = [
    {"prbs": 8, "groups": 4, "per_group": 2, "modulation": "qpsk", "length": 4, "dmrs_symbols": [0], "time_density": 2},
    {"prbs": 3, "groups": 2, "per_group": 4, "modulation": "qpsk", "length": 4, "dmrs_symbols": [2]},
]
SHAPES = {
    "one lane": {},
    "two lanes, padded": {"rtl.lanes": 2, "rtl.packing": "bytes", "fixed.row_step": 1, "tracker.refine": 1},
    "eight lanes": {"rtl.lanes": 8, "tracker.refine": 2},
    "grants": {"grants": GRANTS, "rtl.lanes": 8, "vectors.symbols": 5, "tracker.refine": 1, "refine.cell_bits": 4},
}
SHAPES["soft bits"] = SHAPES["grants"] | {"tracker.level": "auto", "tracker.output": "llr", "rtl.lanes": 2}
SHAPES["soft bits"] |= {"llr.cell_bits": 4, "llr.cross_bits": 2, "rtl.modulations": ["qpsk", "16qam"]}
BENCH = """
`include "sizes.svh"
module bench;
  localparam int DATA = pnt_pkg::LANES * pnt_pkg::IN_LANE_BITS;
  logic clk_i = 0, rst_i = 1, m_axis_tready = 0;
  always #5 clk_i = !clk_i;
  logic [DATA+64:0] beats[0:`BEATS-1];
  int beat = 0;
  wire s_axis_tready;
  wire [DATA+64:0] now = beats[beat % `BEATS];
  pnt_tracker u_core (
    .clk_i, .rst_i, .m_axis_tready, .s_axis_tready, .s_axis_tvalid(beat < `BEATS), .s_axis_tkeep('1),
    .s_axis_tlast(now[0]), .s_axis_tdata(now[1+:DATA]), .s_axis_tuser(now[1+DATA+:`USER]),
    .s_axil_awvalid(1'b0), .s_axil_wvalid(1'b0), .s_axil_arvalid(1'b0), .s_axil_bready(1'b0), .s_axil_rready(1'b0)
  );
  always @(posedge clk_i) {beat, m_axis_tready} <= {beat + int'(!rst_i && s_axis_tready), 1'($random)};
  initial begin
    $readmemh("beats.mem", beats);
    $dumpfile("waves.dump");
    $dumpvars(0, u_core);
    #40 rst_i = 0;
    #(10 * (pnt_pkg::LATENCY + 3 * `BEATS + 100)) $finish;
  end
  FAULT
endmodule
"""


@pytest.fixture(scope="module", params=SHAPES)
def kit(request, tmp_path_factory):
    config = Config().replace({"link.dft_size": 60, "vectors.symbols": 2} | SHAPES[request.param])
    folder = tmp_path_factory.mktemp("set")
    write_set(folder, config, "top", build_rom(config), generate(config, "top"), bare=True)
    stored, core, beats = open_set(folder), Core.of(config), []
    chunk, lane = next(stored.chunks()), core.lane("input")
    words = iter(lane.pack(*chunk.taps["input"].reshape(2, -1).astype("i8")).tolist())
    for user, size in zip(chunk.tuser.tolist(), stored.layout("input").lengths.tolist(), strict=True):
        for left in range(size, 0, -core.lanes):
            data = sum(next(words) << k * lane.bits for k in range(min(left, core.lanes)))
            beats.append((user << core.lanes * lane.bits | data) << 1 | (left <= core.lanes))
    (folder / "beats.mem").write_text("".join(f"{beat:x}\n" for beat in beats))
    (folder / "sizes.svh").write_text(f"`define BEATS {len(beats)}\n`define USER {core.user_bits}\n")
    return folder


def waves(need, kit, stuck=None, *options):
    """`stuck` is a signal of the datapath that is held at zero."""
    (kit / "bench.sv").write_text(BENCH.replace("FAULT", f"initial force u_core.u_datapath.{stuck} = 0;" * bool(stuck)))
    subprocess.run(
        [need("iverilog"), "-g2012", "-s", "bench", "pnt_pkg.sv", *hdl_sources(), "bench.sv"], cwd=kit, check=True
    )
    subprocess.run([need("vvp"), "a.out", *options], cwd=kit, check=True, capture_output=True)
    return kit / "waves.dump"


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
        ("grants", "g_knots.knot", "knot", "phase_hold"),
        ("soft bits", "g_level.measured", "scale", "level"),
        ("soft bits", "g_soft_bits.llr", "llr", "demap"),
    ],
    indirect=["kit"],
)
def test_the_first_tap_that_differs_is_named(need, kit, stuck, tap, block):
    result = compare(kit, waves(need, kit, stuck), scope="bench.u_core")
    assert not result.passed and result.first_mismatch.tap == tap and f"look at {block}" in result.causes[0].text
