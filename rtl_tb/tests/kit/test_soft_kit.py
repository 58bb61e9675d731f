"""A kit with a measured level and soft bits gets the same sign-off."""

import re

import pytest
from kit_runs import TINY, assert_verdict, flip_last_bit, short_kit
from planted_faults import change

SOFT = TINY.replace(
    {"tracker.level": "auto", "tracker.output": "llr", "llr.cell_bits": 3, "llr.cross_bits": 1, "llr.bits": 4}
    | {"link.modulation": "16qam", "link.carrier_ghz": 300, "fixed.output_bits": 6, "rtl.reloadable": True}
)
PLAYS_BACK = """
library ieee; use ieee.std_logic_1164.all; use std.textio.all; use work.pnt_pkg.all;
entity plays_back is
  port (clk_i, rst_i, s_axis_tlast, s_axis_tvalid, m_axis_tready : in std_logic;
        s_axis_tdata, s_axis_tkeep, s_axis_tuser : in std_logic_vector;
        s_axis_tready, m_axis_tlast, m_axis_tvalid : out std_logic; m_axis_tdata, m_axis_tkeep : out std_logic_vector);
end entity;
architecture from_file of plays_back is
begin
  s_axis_tready <= m_axis_tready;
  m_axis_tlast <= s_axis_tlast;
  m_axis_tvalid <= s_axis_tvalid;
  process
    file lanes_file : text open read_mode is "llr_lanes.mem";
    variable row : line;
    variable word : std_logic_vector(9 * DEMAP_QM - 1 downto 0);
  begin
    while not endfile(lanes_file) loop
      for beat in 0 to BEATS - 1 loop
        for lane in 0 to LANES - 1 loop
          word := (others => '0');
          if beat * LANES + lane < DFT_SIZE then
            readline(lanes_file, row);
            hread(row, word);
          end if;
          m_axis_tdata(8 * DEMAP_QM * (lane + 1) - 1 downto 8 * DEMAP_QM * lane) <= word(8 * DEMAP_QM - 1 downto 0);
          m_axis_tkeep(DEMAP_QM * (lane + 1) - 1 downto DEMAP_QM * lane) <= word(word'high downto 8 * DEMAP_QM);
        end loop;
        wait until rising_edge(clk_i) and s_axis_tvalid = '1' and m_axis_tready = '1';
      end loop;
    end loop;
    wait;
  end process;
end architecture;
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return short_kit(SOFT, tmp_path_factory.mktemp("kit"))


@pytest.fixture(autouse=True)
def icarus(need):
    need("iverilog")


def test_our_core_passes_and_the_dump_holds_the_soft_bits(kit, run):
    assert_verdict(run(kit, "icarus", "+dump=dump"), "PASS: 21 samples", "framing errors; registers.")
    assert (kit.parent / "dump").read_text() == (kit / "llr.mem").read_text()
    assert (kit.parent / "dump.signoff").read_text() == (kit / "signoff/llr.mem").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "module", "old", "new", "reason"),
    [
        ("peers", "data_lanes", "~(has_pilots ? is_pilot : '0)", "'1", "First wrong in: the set"),
        ("framing", "slot_counter", "(first_o && !complete_i)", "1'b0", "in: a short packet behind each"),
        ("registers", "slot_counter", "first_o  <= 1'b1;", "if (rst_i) first_o <= 1'b1;", "in: SEQUENCE, written"),
        ("registers", "demap", "{half_i, RANKS", "{1'b0, RANKS", "in: new tables"),
    ],
)
def test_a_wrong_core_fails(kit, run, part, module, old, new, reason):
    change(kit / f"hdl/pnt_{module}.sv", old, new)
    assert_verdict(run(kit, "icarus", f"+part={part}"), reason)


def test_a_short_table_fails(kit, run):
    (kit / "llr_table.mem").write_text("0\n")
    assert_verdict(run(kit, "icarus"), "llr_table.mem ends early")


@pytest.mark.slow
@pytest.mark.parametrize("lanes", [2, 16])
def test_the_vhdl_bench_takes_soft_bits(run, need, tmp_path, lanes):
    need("ghdl")
    # There is no demapper in VHDL. This core reads the right answers from the kit.
    kit = short_kit(SOFT.replace({"rtl.lanes": lanes, "link.dft_size": 19, "pilots.spacing": 8}), tmp_path / "kit")

    def verdict(source):
        (tmp_path / "mine.vhd").write_text(source)
        return run(kit, "--top", "plays_back", "mine.vhd", "+quick", "+dump=dump")

    assert_verdict(verdict(PLAYS_BACK), "PASS: 57 samples")
    assert (tmp_path / "dump").read_text() == (kit / "llr.mem").read_text()
    for wrong in ("word(7) := '0';", "word(word'high) := '1';"):
        assert_verdict(verdict(re.sub(r"(hread.*)", rf"\1 {wrong}", PLAYS_BACK)), "the output is wrong")


@pytest.mark.parametrize(
    ("block", "level", "tap"),
    [("level", "auto", "scale"), ("demap", "auto", "llr"), ("demap", "nominal", "llr"), ("refine", "auto", "output")],
)
def test_each_block_is_signed_off_and_can_fail(run, tmp_path, block, level, tap):
    keys = {"tracker.level": level, "tracker.refine": 1, "refine.window": 4, "refine.cell_bits": 3}
    kit = short_kit(
        SOFT.replace(keys | {"link.modulation": "qpsk"} if block == "refine" else keys), tmp_path / "kit", block
    )
    assert_verdict(run(kit, "icarus"), "PASS", "pauses, junk and resets.")
    flip_last_bit(kit / f"signoff/{tap}.mem")
    assert_verdict(run(kit, "icarus"), "with 1 mismatches", "First wrong in: the sign-off")
