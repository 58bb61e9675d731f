"""Plants faults in the HDL, one at a time, and counts how many the benches catch."""

import shutil
import subprocess
import tempfile
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from pntrack.engines import build_rom
from pntrack.errors import InputError, ToolError
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.core import Core
from pntrack.vectors.stored import Chunk
from pntrack_rtl import tools
from pntrack_rtl.campaigns.bulk import Failure, compare, random_rom, stimulus, with_rom
from pntrack_rtl.campaigns.command import SeedOption, conclude, main, say
from pntrack_rtl.campaigns.configs import SMALL
from pntrack_rtl.campaigns.mutants import Mutant, shuffled, take_next
from pntrack_rtl.kit.write import write_kit
from pntrack_rtl.simulation.engine import Traffic, open_bench
from pntrack_rtl.simulation.sim import run_benches

SURVIVORS = Path(__file__).with_name("survivors.toml")
GOAL_PERCENT = 95
GOAL_FAULTS = 100
"""A smaller run is held only to explaining its survivors."""
_ENDLESS_S = 120


@dataclass(frozen=True)
class Trial:
    """One small configuration, with its stimulus."""

    name: str
    rom: Rom
    corners: list[Chunk]
    vectors: Path


class Bed:
    """A copy of the HDL, and the tests that a mutant of it must face."""

    def __init__(self, folder: Path, names: Sequence[str]) -> None:
        self.sources = sorted(shutil.copytree(tools.HDL_FOLDER, folder / "hdl").glob("*.sv"))
        self.trials = []
        for name in names:
            config = SMALL[name].replace({"vectors.stimulus": "random"})
            write_kit(config, folder / name, bare=True)
            self.trials.append(Trial(name, build_rom(config), list(stimulus(config, "corners", 16)), folder / name))

    def first_failure(self) -> str:
        """The first test that fails, the cheapest first; empty if all pass. InputError if the HDL does not compile."""
        for trial in self.trials:
            config = SMALL[trial.name]
            with open_bench(Core.of(config), trial.rom, "icarus", self.sources, (), _ENDLESS_S) as bench:
                try:
                    compare(bench, trial.corners, Traffic())
                    compare(*with_rom(bench, random_rom(config), trial.corners), Traffic(20, 60, 20))
                except (Failure, subprocess.TimeoutExpired) as failure:
                    return f"{trial.name}, plain bench: {failure}"
        for trial in self.trials:
            result = run_benches(SMALL[trial.name], "icarus", self.sources, trial.vectors, stop_early=True)
            if not result.passed:
                return f"{trial.name}, {result.problems[0]}"
        return ""

    @contextmanager
    def planted(self, mutant: Mutant) -> Iterator[None]:
        source = self.sources[0].with_name(mutant.file)
        text = source.read_text(encoding="utf-8")
        source.write_text(mutant.planted_in(text), encoding="utf-8")
        try:
            yield
        finally:
            source.write_text(text, encoding="utf-8")


def explanations() -> dict[tuple[str, str], str]:
    """Why no test can catch a mutant, by its file and its line's text."""
    entries = tomllib.loads(SURVIVORS.read_text(encoding="utf-8")).get("survivor", [])
    return {(entry["file"], entry["line"]): entry["reason"] for entry in entries}


def shortfalls(caught: int, survivors: Sequence[Mutant]) -> list[str]:
    """A survivor with an explanation still counts against the goal."""
    known, planted = explanations(), caught + len(survivors)
    problems = [
        f"no explanation for {mutant}" for mutant in survivors if (mutant.file, mutant.after.strip()) not in known
    ]
    if planted >= GOAL_FAULTS and 100 * caught < GOAL_PERCENT * planted:
        problems.append(f"less than {GOAL_PERCENT}% were caught")
    return problems


def command(
    faults: Annotated[int, typer.Option(min=1, help="How many to plant, of those that compile.")] = 120,
    seed: SeedOption = 1,
) -> None:
    """Measures how many planted faults the benches catch, under Icarus."""
    tools.require("icarus")
    caught, uncompiled, survivors = 0, 0, list[Mutant]()
    with tempfile.TemporaryDirectory(prefix="pntrack-") as folder:
        bed = Bed(Path(folder), list(SMALL))
        if failure := bed.first_failure():
            conclude("the core fails with no fault planted", [failure])
        waiting, files = shuffled(bed.sources, seed), set[str]()
        possible = len(waiting)
        while waiting and caught + len(survivors) < faults:
            mutant = take_next(waiting, files)
            try:
                with bed.planted(mutant):
                    failure = bed.first_failure()
            except ToolError:
                raise
            except InputError:
                uncompiled += 1
                continue
            say(f"{mutant}\n    {f'caught by {failure[:110]}' if failure else 'SURVIVED'}")
            caught += bool(failure)
            survivors += [] if failure else [mutant]
            files.add(mutant.file)
    planted = caught + len(survivors)
    summary = (
        f"{caught} of {planted} faults caught ({caught / planted:.1%}), in {len(files)} of {len(bed.sources)} files"
    )
    conclude(f"{summary}; drawn from {possible}, and {uncompiled} more did not compile", shortfalls(caught, survivors))


if __name__ == "__main__":
    main(command)
