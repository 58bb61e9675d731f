"""How often `compare` names the right block, for faults that it knows nothing of."""

import random
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from pntrack.config import Config
from pntrack.fixed.plan.datapath import Plan
from pntrack.io.configfile import load_config
from pntrack.vectors.compare.causes import Cause, Window, find_causes
from pntrack.vectors.compare.dump import Dumped
from pntrack.vectors.stored import VectorSet, open_set
from pntrack_rtl.campaigns.command import SeedOption, conclude, main, say
from pntrack_rtl.campaigns.model_faults import ModelFault, model_faults
from pntrack_rtl.kit.write import write_kit

LEAST_RIGHT, MOST_WRONG = 0.8, 0.05
PARTS, BOTH = ("set", "sign-off"), "two together"


@dataclass(frozen=True)
class Outcome:
    fault: ModelFault
    causes: dict[str, list[Cause]]
    """For each of PARTS in which the fault shows."""

    def grade(self, part: str) -> str:
        """For BOTH, as `compare` answers when it has the two dumps."""
        causes = (cause for name in PARTS[::-1] if part in (name, BOTH) for cause in self.causes.get(name, []))
        named = next((cause.block for cause in causes if cause.block), None)
        return "right" if named == self.fault.block else "wrong" if named else "none"


def outcomes(config: Config, seed: int, folder: Path) -> Iterator[Outcome]:
    """Faults in an order that gives each block its turn while it has any."""
    write_kit(config, folder)
    stored, rng = open_set(folder), random.Random(seed)
    sets = dict(zip(PARTS, (stored, open_set(folder / "signoff")), strict=True))
    port = stored.manifest.outputs[-1]
    windows = {part: Window.of(one, port, list(one.chunks()), Dumped.blank(2, 0)) for part, one in sets.items()}
    faults, turns = list(model_faults(Plan.of(config), stored.rom)), Counter[str]()
    rng.shuffle(faults)
    ranked = [(turns.update([fault.block]) or turns[fault.block], n) for n, fault in enumerate(faults)]
    for fault in (faults[n] for _, n in sorted(ranked)):
        words = {part: fault.output(one.chunk).reshape(one.flat(port).shape) for part, one in windows.items()}
        shown = [part for part in PARTS if not np.array_equal(words[part], windows[part].flat(port))]
        yield Outcome(fault, {part: _causes(sets[part], windows[part], words[part]) for part in shown})


def _causes(stored: VectorSet, window: Window, words: np.ndarray) -> list[Cause]:
    clear = np.zeros(words.shape[1], np.bool_)
    return find_causes(Window(stored, window.name, window.chunk, Dumped(words.astype(np.int64), clear, clear)))


def command(
    source: Annotated[str, typer.Argument(metavar="CONFIG")] = "paper-140ghz",
    overrides: Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE")] = None,
    faults: Annotated[int, typer.Option(min=1, help="How many, of those that change a word.")] = 100,
    seed: SeedOption = 0,
) -> None:
    """Plants faults in the reference's source, and grades the block that `compare` names from the output alone."""
    grades, shown = {part: Counter[str]() for part in (*PARTS, BOTH)}, 0
    with tempfile.TemporaryDirectory() as scratch:
        for outcome in outcomes(load_config(source, overrides or []), seed, Path(scratch) / "kit"):
            if "sign-off" not in outcome.causes:
                say(f"{'MISSED by the sign-off' if outcome.causes else 'changes no word'}: {outcome.fault.text}")
            for part, causes in outcome.causes.items():
                grades[part][grade := outcome.grade(part)] += 1
                if grade != "right":
                    say(f"{grade} from the {part}: {outcome.fault.text}: {' '.join(cause.text for cause in causes)}")
            grades[BOTH].update([outcome.grade(BOTH)] * bool(outcome.causes))
            if (shown := shown + bool(outcome.causes)) == faults:
                break
    problems = [
        f"from the {part}, under {LEAST_RIGHT:.0%} are right or {MOST_WRONG:.0%} are wrong"
        for part, count in grades.items()
        if count["right"] < LEAST_RIGHT * count.total() or count["wrong"] >= MOST_WRONG * max(1, count.total())
    ]
    counts = (f"{part}: {n['right']} right, {n['wrong']} wrong, {n['none']} not named" for part, n in grades.items())
    conclude("; ".join(counts), problems)


if __name__ == "__main__":
    main(command)
