"""The graded campaign: its faults, its verdict, and that it can fail."""

from collections import Counter
from itertools import islice

import pytest
from kit_runs import TINY, short_kit
from planted_faults import short_signoff

from pntrack.hardware.core import Core
from pntrack.io.configfile import PRESETS
from pntrack_rtl import tools
from pntrack_rtl.campaigns import mutation
from pntrack_rtl.campaigns.configs import small_presets
from pntrack_rtl.campaigns.grading import NOT_BUILT, Kit, graded_mutants
from pntrack_rtl.campaigns.mutants import REGISTER_SIDE, Mutant, mutants_of
from pntrack_rtl.campaigns.slips import SLIPS, Slip


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return Kit("tiny", Core.of(TINY), short_kit(TINY, tmp_path_factory.mktemp("kit")))


@pytest.fixture
def kit(need, written):
    need("iverilog")
    return written


def test_mutants_touch_behaviour_only(tmp_path):
    lines = ["// a + b", "  localparam int N = 1 + 2;", "  logic signed [N-1:0] q;", "  wire d = a && !b; // c + 1"]
    (tmp_path / "m.sv").write_text("\n".join([*lines, "    q <= a;"]))
    assert [(mutant.line, mutant.after) for mutant in mutants_of(tmp_path / "m.sv")] == [
        (4, "  wire d = a || !b; // c + 1"),
        (4, "  wire d = a && b; // c + 1"),
        (5, "    q <= $signed((N-1)'(a));"),
    ]


@pytest.mark.parametrize(
    ("module", "text", "on_register_side"),
    [
        ("output_fifo", "m_axis_tkeep", False),
        ("stream", "s_axis_tkeep", False),
        ("framer", "{valid_o, complete_o", False),
        ("datapath", "has_groups ? {z_estimate", False),
        ("gain", "g_term[TERMS-2]", False),
        ("refine_rotate", ".word_i(turned_im_q), .word_o(refined_re_o)", False),
        ("refine_rotate", "turned_re_q), .word_o(refined_re_o), .saturated_o(saturated_o[1])", True),
        ("framer", "wrong_tkeep_q", True),
        ("framer", "wanted_tkeep =", True),
        ("framer", "lane_tkeep =", True),
        ("z_filter", "saturated_o[", True),
    ],
)
def test_only_what_the_stream_cannot_show_counts_as_the_register_ports(module, text, on_register_side):
    faults = [fault for fault in graded_mutants(tools.HDL_FOLDER / f"pnt_{module}.sv") if text in fault.after]
    assert {fault.kind == REGISTER_SIDE for fault in faults} == {on_register_side}


def test_each_slip_and_each_argument_fits_todays_hdl():
    faults = [slip.mutant(tools.HDL_FOLDER) for slip in SLIPS]
    faults += [mutant for source in tools.hdl_sources() for mutant in mutants_of(source)]
    for entry in mutation.survivors():
        for text in entry["lines"]:
            assert any(fault.file == entry["file"] and text in f"{fault.after}\n" for fault in faults), text


def test_every_preset_has_a_small_form_that_the_core_takes():
    assert [name for name, config in small_presets().items() if Core.of(config).beats < 128] == list(PRESETS)


def test_each_kind_gets_its_share_and_only_in_what_is_built(kit):
    drawn = [fault for _, fault in islice(mutation.drawn_faults([kit], 1), 64)]
    assert Counter(fault.kind for fault in drawn) == mutation.SHARES and len(set(drawn)) == 64
    assert drawn != [fault for _, fault in islice(mutation.drawn_faults([kit], 2), 64)]
    # This core has no passes, and cannot be reloaded.
    assert not [fault for fault in kit.faults if fault.file == "pnt_refine_error.sv" or "staged_q" in fault.after]
    assert [fault for fault in kit.faults if fault.file == "pnt_z_rom.sv" and "base_q + row_q" in fault.after]


def test_a_fault_is_caught_survives_or_does_not_compile(kit):
    def failure(new, kind="handshake"):
        return kit.failure(Slip(kind, "framer", "bad_bank_o      <= accept &&", new).mutant(kit.folder / "hdl"))

    assert failure("bad_bank_o <= 0; valid_o <= 0 &&") == "the set: the output is wrong"
    assert failure("bad_bank_o <= ;") == NOT_BUILT
    assert failure("bad_bank_o <= 0 &&") == ""
    assert failure("bad_bank_o <= 0 &&", REGISTER_SIDE).startswith("the counters: register 20 reads")


def test_a_survivor_needs_an_argument_that_holds_for_its_kit(kit, monkeypatch):
    entries = [{"file": "a.sv", "lines": ["y"], "reason": "no effect", "where": {"BANKS": [3]}}]
    entries += [{"file": "a.sv", "lines": ["z"], "reason": "no effect", "where": {"BANKS": [1]}}]
    monkeypatch.setattr(mutation, "survivors", lambda: entries)
    argued, other = (Mutant("handshake", "a.sv", 1, line) for line in "yz")
    grades = [mutation.Grade(kit, fault, failure) for fault in (argued, other) for failure in ("", "the set: wrong")]
    assert mutation.problems(grades) == ["caught in spite of its argument: tiny, a.sv:1: y", "missed: tiny, a.sv:1: z"]
    assert "| handshake | 4 | 2 | 0 | 0 | 1 | 1 |" in mutation.table(grades)


def test_the_journal_gives_an_outcome_again_without_a_run(kit, tmp_path, monkeypatch):
    fault = Mutant("handshake", "pnt_gain.sv", 1, "no HDL")
    assert mutation.Journal(tmp_path / "journal").failure(kit, fault) == NOT_BUILT
    monkeypatch.setattr(mutation, "first_failure", lambda *_: "run again")
    assert mutation.Journal(tmp_path / "journal").failure(kit, fault) == NOT_BUILT
    assert mutation.Journal(tmp_path / "journal").failure(kit, Mutant("handshake", "pnt_gain.sv", 2, "")) == "run again"


@pytest.mark.slow
def test_a_slice_of_the_campaign(need, monkeypatch, capsys):
    need("iverilog")
    short_signoff(monkeypatch)
    monkeypatch.setattr(mutation, "small_presets", lambda: {"tiny": TINY})
    monkeypatch.setattr(mutation, "SHARES", {"handshake": 1})
    mutation.command(faults=2, soft_faults=0, configs=0)
    assert capsys.readouterr().out.endswith("PASS: 2 of 2 faults caught, in 1 kits\n")
