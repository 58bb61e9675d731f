"""`compare` on waveforms of our own core under Icarus, with and without a fault, and on those that GHDL writes."""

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


RECORD_TESTBENCH = """
library ieee;
use ieee.std_logic_1164.all;
entity tb is
  generic (heeds_tready : boolean);
end;
architecture sim of tb is
  type axis_t is record
    tdata : std_logic_vector(23 downto 0);
    tvalid, tready, tlast : std_logic;
  end record;
  type words_t is array (0 to 59) of std_logic_vector(23 downto 0);
  constant words : words_t := (WORDS);
  signal m_axis : axis_t;
  signal clk_i : std_logic := '0';
  signal cycle, beat : natural;
begin
  clk_i <= not clk_i after 5 ns when cycle < 99;
  m_axis.tready <= '0' when cycle mod 5 = 2 else '1';
  m_axis.tvalid <= '1' when beat < 60 else '0';
  m_axis.tlast <= '1' when beat = 59 else '0';
  m_axis.tdata <= words(beat mod 60);
  cycle <= cycle + 1 when rising_edge(clk_i);
  beat <= beat + 1 when rising_edge(clk_i) and beat < 60 and (m_axis.tready = '1' or not heeds_tready);
end;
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


@pytest.mark.slow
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


@pytest.mark.parametrize("right", [True, False])
def test_a_record_in_a_ghw_file(need, tmp_path, right):
    config = Config().replace({"link.dft_size": 60, "vectors.symbols": 1, "fixed.output_bits": 12})
    write_set(tmp_path, config, "top", build_rom(config), generate(config, "top"), bare=True)
    words = ", ".join(f'x"{word}"' for word in (tmp_path / "output.mem").read_text().split())
    (tmp_path / "tb.vhd").write_text(RECORD_TESTBENCH.replace("WORDS", words))
    run = ["--elab-run", "--std=08", "tb", "--wave=waves.ghw", f"-gheeds_tready={right}"]
    for arguments in (["-a", "--std=08", "tb.vhd"], run):
        subprocess.run([need("ghdl"), *arguments], cwd=tmp_path, check=True, capture_output=True)
    result = compare(tmp_path, tmp_path / "waves.ghw")
    assert (result.passed, result.dumped) == (right, 60 if right else 48)
