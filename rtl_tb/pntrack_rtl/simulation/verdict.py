"""Turns what a simulation left behind into PASS or FAIL. Only positive evidence from every planned test passes."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree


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
    """For each planned test, "passed" or what went wrong."""
    problems: tuple[str, ...]
    latency: int | None
    """Measured, from a symbol's first beat in to its first beat out."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def summary(self) -> str:
        good = sum(outcome == "passed" for outcome in self.tests.values())
        line = (
            f"{'PASS' if self.passed else 'FAIL'}: {self.block} under {self.simulator}, {self.samples} samples, "
            f"{self.mismatches} mismatches, {good} of {len(self.tests)} tests"
        )
        line += "" if self.latency is None else f", latency {self.latency} cycles"
        return "\n  ".join([line, *self.problems])


def passed_in(results_xml: Path) -> set[str]:
    """The tests that cocotb itself counts as passed."""
    try:
        cases = ElementTree.parse(results_xml).iter("testcase")
    except (OSError, ElementTree.ParseError):
        return set()
    return {case.get("name", "") for case in cases if not {part.tag for part in case} & {"failure", "error", "skipped"}}


def judge(
    simulator: str,
    block: str,
    planned: Sequence[str],
    expected_samples: int,
    notes: Sequence[Mapping[str, Any]],
    cocotb_passed: set[str],
    process_problem: str,
) -> SimResult:
    """The first planned test must have compared exactly `expected_samples`."""
    records = {note["test"]: note for note in notes if "test" in note}
    tests = {}
    for name in planned:
        if name not in records:
            tests[name] = "it did not run"
        else:
            tests[name] = records[name]["problem"] or ("passed" if name in cocotb_passed else "cocotb failed it")
    problems = [f"{name}: {outcome}" for name, outcome in tests.items() if outcome != "passed"]
    first = records.get(planned[0], {}) if planned else {}
    samples = first.get("samples", 0)
    if not problems and (samples != expected_samples or not samples):
        problems.append(f"{samples} of the set's {expected_samples} samples were compared")
    if process_problem:
        problems.insert(0, process_problem)
    mismatches = max((record["mismatches"] for record in records.values()), default=0)
    passed = not problems and not mismatches
    return SimResult(simulator, block, passed, samples, mismatches, tests, tuple(problems), first.get("latency"))
