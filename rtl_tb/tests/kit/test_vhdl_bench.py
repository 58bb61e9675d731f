"""The VHDL bench passes a right core, and fails on each kind of fault."""

import shutil
from pathlib import Path

import pytest
from kit_runs import AWKWARD, EXAMPLES, TINY, assert_verdict, flip_last_bit, short_kit
from planted_faults import change

SOURCES = ("my_tracker.vhd", "my_cordic_arg.vhd")
FRAMER = """      elsif state = filling and s_axis_tvalid = '1' and s_axis_tlast = '1' and beat < BEATS - 1 then
        symbol := symbol + 1 - tail;
        beat := 0;
        tail := 0;
      elsif state = filling and s_axis_tvalid = '1' then
        if beat = BEATS - 1 then
          tail := 1 when s_axis_tlast = '0' else 0;
        end if;
"""


@pytest.fixture
def mine(need, tmp_path):
    """Copies of the sources, in the folder from which a kit is run."""
    need("ghdl")
    for source in (*(EXAMPLES / name for name in SOURCES), Path(__file__).with_name("with_registers.vhd")):
        shutil.copy(source, tmp_path)
    return tmp_path


def test_the_example_passes_and_dumps_both_outputs(kit, run, mine):
    sources = [shutil.copy(mine / name, kit / f"{AWKWARD}{name}") for name in SOURCES]
    result = run(kit, "--top", "my_tracker", *sources, "+dump=my dump", "+stall=20", TMPDIR=str(kit))
    assert_verdict(result, "PASS: 21 samples, 0 mismatches, latency", "junk and resets.", "under ghdl")
    assert (mine / "my dump").read_text() == (kit / "output.mem").read_text()
    assert (mine / "my dump.signoff").read_text() == (kit / "signoff/output.mem").read_text()


def test_it_passes_with_padded_bytes_and_a_prefix(run, mine):
    kit = short_kit(TINY.replace({"rtl.packing": "bytes", "rtl.prefix": "rx0"}), mine / "kit")
    for name in SOURCES:
        change(mine / name, "work.pnt_pkg", "work.rx0_pkg")
    assert_verdict(run(kit, "ghdl", "--top", "my_tracker", *SOURCES), "PASS", "as written")


@pytest.mark.parametrize(
    ("old", "new", "options", "reason"),
    [
        ("to QUADRANT mod 4 loop", "to QUADRANT mod 2 loop", [], "the output is wrong"),
        ("if word > HIGHEST then", "if false then", [], "the output is wrong"),
        ("m_axis_tdata <= (others => '0');", "m_axis_tdata <= (others => 'U');", [], "the output is wrong"),
        ("'1' when beat = 0 else '0'", "'1' when beat = 1 else '0'", [], "tlast is 1"),
        ("m_axis_tkeep <= (others => '0');", "m_axis_tkeep <= (others => '1');", [], "tkeep is"),
        ("(m_axis_tvalid = '0' or m_axis_tready = '1')", "m_axis_tready = '1'", [], "must not wait for tready"),
        ("      if m_axis_tready = '1' then", "      if m_axis_tready or m_axis_tlast then", [], "during a stall"),
        ("        if beat = 0 then\n          bank", "        if true then\n          bank", [], "tuser behind"),
        ("not rst_i when state = filling else '0'", "not rst_i", [], "First wrong in: the set"),
        ("        beat          := 0;\n", "", [], "First wrong in: a reset"),
        ("SYMBOLS_PER_SLOT * SLOTS_PER_FRAME", "SYMBOLS_PER_SLOT * 80", ["--full"], "slots 80 to 95"),
    ],
)
def test_a_wrong_core_fails(kit, run, mine, old, new, options, reason):
    change(mine / "my_tracker.vhd", old, new)
    assert_verdict(run(kit, "ghdl", "--top", "my_tracker", *SOURCES, *options), reason)


@pytest.mark.parametrize(
    ("damage", "options", "reason"),
    [
        (lambda kit: None, ["+latency=5"], "not 5"),
        (lambda kit: flip_last_bit(kit / "signoff/output.mem"), [], "First wrong in: the sign-off"),
        (lambda kit: (kit / "input.mem").unlink(), [], "input.mem cannot be opened"),
        (lambda kit: (kit / "output.mem").write_text("fff\n"), [], "does not fit"),
        (lambda kit: (kit / "symbols.txt").write_text("2\n"), [], "goes on"),
        (lambda kit: (kit / "symbols.txt").write_text("4\n"), [], "ends early"),
    ],
)
def test_another_latency_or_a_damaged_file_fails(kit, run, mine, damage, options, reason):
    damage(kit)
    assert_verdict(run(kit, "ghdl", "--top", "my_tracker", *SOURCES, *options), reason)


def test_framing_errors_pass_only_with_a_framer(kit, run, mine):
    assert_verdict(run(kit, "ghdl", "--top", "my_tracker", *SOURCES, "+framing=1"), "First wrong in: short packets")
    change(mine / "my_tracker.vhd", "      elsif state = filling and s_axis_tvalid = '1' then\n", FRAMER)
    change(mine / "my_tracker.vhd", "variable beat, asked,", "variable tail, beat, asked,")
    change(mine / "my_tracker.vhd", "symbol        := 0;", "symbol := 0; tail := 0;")
    assert_verdict(run(kit, "ghdl", "--top", "my_tracker", *SOURCES, "+framing=1"), "PASS", "; framing errors.")


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("end entity;", "end;", "PASS"),
        ("s_axil_bvalid <= not s_axil_bready", "s_axil_bvalid <= '0'", "a write changed during a stall"),
        ("elsif has_address and has_data", "elsif has_address", "bvalid is high"),
        ("s_axil_rvalid <= answering", "s_axil_rvalid <= answering and s_axil_rready", "gets no answer"),
        ("sequence_word <= data", "sequence_word <= unsigned(s_axil_wdata)", "register 04 reads"),
    ],
)
def test_the_register_port_meets_every_master(kit, run, mine, old, new, reason):
    # This port is not wired to the tracker, so the steps stop ahead of any traffic.
    steps = kit / "tb/parts/registers/steps.txt"
    steps.write_text(steps.read_text().partition("part the counters")[0] + "end\n")
    (kit / "tb/parts/peers/steps.txt").write_text("end\n")
    change(mine / "with_registers.vhd", old, new)
    result = run(kit, "ghdl", "--top", "with_registers", "with_registers.vhd", *SOURCES, "+registers")
    assert reason in result.stdout and result.returncode == (reason != "PASS"), result.stdout + result.stderr
    assert "register 0 = " in result.stdout


def test_a_block_passes_and_fails(run, mine):
    kit, block = short_kit(TINY, mine / "kit", "cordic_arg"), ("--top", "my_cordic_arg", "my_cordic_arg.vhd")
    assert_verdict(run(kit, "ghdl", *block), "PASS: 6 words, 0 mismatches", "pauses, junk and resets.")
    flip_last_bit(kit / "signoff/angle.mem")
    assert_verdict(run(kit, "ghdl", *block), "with 1 mismatches", "First wrong in: the sign-off")


def test_a_failed_build_shows_the_error(kit, run, mine):
    change(mine / "my_tracker.vhd", "    s_axis_tlast  : in  std_logic;\n", "")
    result = run(kit, "ghdl", "--top", "my_tracker", *SOURCES)
    assert result.returncode == 2 and "s_axis_tlast" in result.stderr
