"""Turns what a simulation left behind into PASS or FAIL. Only positive evidence from every planned test passes."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from pntrack_rtl.simulation.schedule import SIGNOFF_TEST, Schedule

PASSED = "passed"


@dataclass(frozen=True)
class SimResult:
    simulator: str
    block: str
    passed: bool
    samples: int
    """Words of the vector set that were compared. The further tests compare more."""
    mismatches: int
    """In the test that had the most."""
    tests: dict[str, str]
    """For each test that applies, "passed" or what went wrong."""
    problems: tuple[str, ...]
    latency: int | None
    """Measured, from a symbol's first beat in to its first beat out."""
    hdl: str = ""
    """Whose HDL ran."""
    signoff_samples: int = 0
    coverage: str = ""
    """Which situations the sign-off reaches, and which not."""
    not_reached: tuple[str, ...] = ()
    """What else this run did not check."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def summary(self) -> str:
        good = sum(outcome == PASSED for outcome in self.tests.values())
        line = (
            f"{'PASS' if self.passed else 'FAIL'}: {self.block} under {self.simulator}, {self.samples} samples, "
            f"{self.mismatches} mismatches, {good} of {len(self.tests)} tests"
        )
        line += "" if self.latency is None else f", latency {self.latency} cycles"
        scope = [f"HDL: {self.hdl}."] * bool(self.hdl)
        scope += [f"Sign-off: {self.signoff_samples} more samples. {self.coverage}"] * bool(self.coverage)
        scope += [f"Not checked: {'; '.join(self.not_reached)}."] * bool(self.not_reached)
        return "\n  ".join([line, *self.problems, *scope])


def passed_in(results_xml: Path) -> set[str]:
    """The tests that cocotb itself counts as passed."""
    try:
        cases = ElementTree.parse(results_xml).iter("testcase")
    except (OSError, ElementTree.ParseError):
        return set()
    return {case.get("name", "") for case in cases if not {part.tag for part in case} & {"failure", "error", "skipped"}}


def judge(
    planned: Schedule,
    notes: Sequence[Mapping[str, Any]],
    cocotb_passed: set[str],
    process_problem: str,
    **labels: str,
) -> SimResult:
    """`labels` are the result's `simulator`, `block`, `hdl` and `coverage`."""
    records = {note["test"]: note for note in notes if "test" in note}
    tests = {
        name: _outcome(records.get(name), name in cocotb_passed, planned.samples.get(name))
        for name in planned.tests
        if not (name in planned.skippable and records.get(name, {}).get("skipped"))
    }
    problems = [process_problem] * bool(process_problem) + ["no test ran"] * (not tests)
    problems += [f"{name}: {outcome}" for name, outcome in tests.items() if outcome != PASSED]
    first = records.get(planned.tests[0], {}) if tests else {}
    mismatches = max((record["mismatches"] for record in records.values()), default=0)
    gaps = [*planned.not_reached, *(gap for record in records.values() for gap in record["not_reached"])]
    return SimResult(
        passed=not problems and not mismatches,
        samples=first.get("samples", 0),
        mismatches=mismatches,
        tests=tests,
        problems=tuple(problems),
        latency=first.get("latency"),
        signoff_samples=records.get(SIGNOFF_TEST, {}).get("samples", 0),
        not_reached=tuple(dict.fromkeys(gaps)),
        **labels,
    )


def _outcome(record: Mapping[str, Any] | None, cocotb_agrees: bool, samples: int | None) -> str:
    if record is None or record["skipped"]:
        return "it did not run"
    if record["problem"]:
        return str(record["problem"])
    if not record["samples"] or samples not in (None, record["samples"]):
        return f"{record['samples']} of {samples or 'its'} samples were compared"
    return PASSED if cocotb_agrees else "cocotb failed it"
