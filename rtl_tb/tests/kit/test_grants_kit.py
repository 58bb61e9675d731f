"""A kit with grants gets the same sign-off."""

import re

import pytest
from kit_runs import TINY, assert_verdict, change_lines, flip_last_bit, short_kit
from planted_faults import change

from pntrack.config import Config
from pntrack.hardware import user_word
from pntrack.hardware.core import Core

GRANTS = Config().replace(
    {f"fixed.{key}": value for key, value in TINY.to_dict()["fixed"].items() if key != "row_step"}
    | {"grants": [{"prbs": 3, "length": 4}, {"prbs": 1, "groups": 2, "per_group": 2, "length": 4, "time_density": 2}]}
    | {"rtl.lanes": 8, "fixed.taps": 4, "fixed.output_bits": 6, "vectors.symbols": 6, "link.sample_rate_mhz": 245.76}
)
PASSES_ON = """
library ieee; use ieee.std_logic_1164.all; use work.pnt_pkg.all;
entity passes_on is
  port (clk_i, rst_i, s_axis_tlast, s_axis_tvalid, m_axis_tready : in std_logic;
        s_axis_tdata, s_axis_tkeep, s_axis_tuser : in std_logic_vector;
        s_axis_tready, m_axis_tlast, m_axis_tvalid : out std_logic; m_axis_tdata, m_axis_tkeep : out std_logic_vector);
end entity;
architecture wires of passes_on is
begin
  s_axis_tready <= m_axis_tready;
  m_axis_tlast <= s_axis_tlast;
  m_axis_tvalid <= s_axis_tvalid;
  m_axis_tdata <= s_axis_tdata;
  m_axis_tkeep <= s_axis_tkeep;
end architecture;
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    kit = short_kit(GRANTS, tmp_path_factory.mktemp("kit"))
    # The first packets of the sign-off will do here.
    samples = sum(int(size, 16) for size in (kit / "signoff/sizes.mem").read_text().split()[:20])
    for name, lines in {"tuser.mem": 20, "input.mem": samples, "output.mem": samples}.items():
        change_lines(kit / "signoff" / name, lambda old, lines=lines: old[:lines])
    (kit / "signoff/symbols.txt").write_text("20\n")
    return kit


@pytest.mark.slow
def test_our_core_passes_every_part(kit, run, need):
    need("iverilog")
    assert_verdict(run(kit, "icarus", "--full"), "PASS: 144 samples", "framing errors; a whole frame; registers.")


def test_each_kind_of_illegal_word_is_sent(original):
    words = re.findall(r"illegal.*\nsend 1\nrunt \d+ (\w+)", (original / "tb/parts/framing/steps.txt").read_text())
    faults = user_word.faults(Core.of(GRANTS).plan.grants, user_word.unpack([int(word, 16) for word in words])[0])
    assert all(found.any() for found in faults.values())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "old", "new", "part", "reason"),
    [
        ("header", "<= pnt_pkg::MAX_N_ID", "<= pnt_pkg::MAX_N_ID + 1", "framing", "an illegal tuser: N_ID"),
        ("header", "USER_PRBS_LSB+:9]", "USER_PRBS_LSB+:8]", "framing", "an illegal tuser: PRBS"),
        ("header", "USER_TERMINAL_LSB+:pnt_pkg::USER_TERMINAL_BITS]", "USER_TERMINAL_LSB+:4]", "framing", "TERMINAL"),
        ("framer", "if (beat == '0) {user_o", "if (accept) {user_o", "peers", "tuser behind a first beat"),
    ],
)
def test_a_fault_that_only_a_part_shows_fails(kit, run, need, module, old, new, part, reason):
    need("iverilog")
    change(kit / f"hdl/pnt_{module}.sv", old, new)
    assert_verdict(run(kit, "icarus", f"+part={part}"), reason)


def test_the_vhdl_bench_follows_the_sizes_in_tuser(kit, run, need, tmp_path):
    need("ghdl")
    # There is no tracker for grants in VHDL. Wires are right once every output file is its input file.
    (tmp_path / "wires.vhd").write_text(PASSES_ON)
    assert_verdict(run(kit, "--top", "passes_on", "wires.vhd"), "the output is wrong; 144 samples")
    for source in kit.rglob("input.mem"):
        source.with_name("output.mem").write_text(source.read_text())
    assert_verdict(run(kit, "--top", "passes_on", "wires.vhd", "+part=frame"), "PASS: 144 samples", "the part frame")


def test_a_block_that_is_blind_to_packets_is_signed_off_and_another_needs_yours(run, need, tmp_path):
    need("iverilog")
    kit = short_kit(GRANTS, tmp_path / "arg", "cordic_arg")
    assert_verdict(run(kit, "icarus"), "PASS", "pauses, junk and resets.")
    flip_last_bit(kit / "signoff/angle.mem")
    assert_verdict(run(kit, "icarus"), "with 1 mismatches")
    result = run(short_kit(GRANTS, tmp_path / "hold", "phase_hold"), "icarus")
    assert result.returncode == 2 and "give yours with --top" in result.stderr
