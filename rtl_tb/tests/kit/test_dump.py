"""+dump: the files of a run that failed say so, and those of an earlier run cannot pass for this run's."""

import shutil

import pytest
from kit_runs import EXAMPLES, TINY, assert_verdict, short_kit
from planted_faults import change

import pntrack


@pytest.fixture(autouse=True)
def icarus(need):
    need("iverilog")


@pytest.fixture
def dumps(kit):
    """Those of an earlier run, which passed."""
    files = {"dump": "output.mem", "dump.signoff": "signoff/output.mem"}
    return [shutil.copy(kit / source, kit.parent / name) for name, source in files.items()]


@pytest.mark.parametrize("language", ["SystemVerilog", "VHDL"])
def test_a_failure_in_a_later_test_sequence_reaches_compare(kit, run, need, language):
    need("ghdl")
    (kit / "tb/parts/peers/steps.txt").write_text("part resets\nopen tb/parts/peers\nreset 1\nsend 1\ndrain\nend\n")
    (kit / "tb/parts/peers/output.mem").write_text("000\n" * 7)
    core = ["--top", "my_tracker", *EXAMPLES.glob("*.vhd")] if language == "VHDL" else []
    result = run(kit, *core, "+dump=dump")
    assert_verdict(result, "First wrong in: resets.", "\nThe failing test sequence is not in the dump")
    (verdict,) = (line for line in result.stdout.splitlines() if line.startswith("FAIL: "))
    for name, right in {"dump": "output.mem", "dump.signoff": "signoff/output.mem"}.items():
        assert (kit.parent / name).read_text() == f"{(kit / right).read_text()}// {verdict}\n"
    assert not pntrack.compare(kit, kit.parent / "dump").passed


def test_a_blocks_failure_after_its_signoff_is_in_its_dump(run, tmp_path):
    kit = short_kit(TINY, tmp_path / "kit", "cordic_arg")
    change(kit / "tb/pnt_cordic_arg_words.sv", ".rst_i, .data_i", ".rst_i(rst_i && $time < 50), .data_i")
    assert_verdict(run(kit, "+dump=dump"), "First wrong in: a reset", "is not in the dump")
    assert (tmp_path / "dump").read_text().startswith((kit / "angle.mem").read_text() + "// FAIL: ")


def test_a_run_that_ends_in_the_set_leaves_no_earlier_signoff(kit, run, dumps):
    change(kit / "hdl/pnt_tracker.sv", "endmodule", "initial #200 $finish; endmodule")
    assert_verdict(run(kit, "+dump=dump"), "without a verdict", "The failure may not be in the dump")
    assert dumps[0].read_text() == "// FAIL: the run ended without a verdict\n" and not dumps[1].exists()


@pytest.mark.parametrize("slip", [["+stal=1"], ["--top", "pnt_tracker", "missing.sv"], ["--top", "no_such", "a.sv"]])
def test_a_run_that_never_starts_leaves_no_earlier_dump(kit, run, dumps, slip):
    (kit.parent / "a.sv").touch()
    assert run(kit, *slip, "+dump=dump").returncode == 2
    assert dumps[0].read_text().startswith("// FAIL: ") and not dumps[1].exists()


def test_a_quick_run_removes_an_earlier_signoff_but_no_other_file(kit, run, dumps):
    assert_verdict(run(kit, "+quick", "+dump=dump"), "PASS")
    assert dumps[0].read_text() == (kit / "output.mem").read_text() and not dumps[1].exists()
    dumps[1].write_text("Signed off by Kim.\n")
    assert_verdict(run(kit, "+quick", "+dump=dump"), "PASS")
    assert dumps[1].read_text() == "Signed off by Kim.\n"


@pytest.mark.parametrize("name", ["no/folder", "tb", "/dev/full", "output.mem", "signoff/input.mem", "hdl/pnt_gain.sv"])
def test_a_dump_that_cannot_be_written_or_would_replace_an_input_is_refused(kit, original, run, name):
    result = run(kit, "+quick", f"+dump={kit / name}", "--top", "pnt_tracker", *sorted(kit.glob("hdl/*")))
    assert (result.returncode, result.stdout) == (2, "") and "dump" in result.stderr
    assert not (original / name).is_file() or (kit / name).read_bytes() == (original / name).read_bytes()
