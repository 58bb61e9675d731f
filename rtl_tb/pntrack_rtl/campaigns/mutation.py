"""Grades kits: plants faults in their HDL, one at a time, and counts those that `sh run.sh` catches."""

import hashlib
import json
import random
import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Annotated, Any

import typer

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.hardware.constants import core_constants
from pntrack_rtl import tools
from pntrack_rtl.campaigns.command import SeedOption, conclude, main, say
from pntrack_rtl.campaigns.configs import as_options, draw, small_presets
from pntrack_rtl.campaigns.grading import NOT_BUILT, Kit
from pntrack_rtl.campaigns.mutants import NARROWED, REGISTER_SIDE, Mutant
from pntrack_rtl.campaigns.slips import SLOT_COUNTER

SURVIVORS = Path(__file__).with_name("survivors.toml")
LARGEST_DFT = 40
SHARES = {
    "operator or constant": 23,
    NARROWED: 10,
    "I for Q, or a lost sign": 4,
    "lost reset or enable": 4,
    "wrong tie": 6,
    "dropped saturation or wrap": 6,
    "wrong quadrant or corner": 5,
    "handshake": 3,
    SLOT_COUNTER: 1,
    REGISTER_SIDE: 2,
}
"""Of each 64 faults."""
_SOFT_CONFIGS = 4
_COUNTS_SLOTS = ("pnt_slot_counter.sv", "pnt_pilot_sequence.sv")


@dataclass(frozen=True)
class Grade:
    kit: Kit
    fault: Mutant
    failure: str
    """Empty if the fault survived."""

    def __str__(self) -> str:
        outcome = f"caught in {self.failure}" if self.failure else f"survived: {argument(self.kit, self.fault) or '?'}"
        return f"{self.kit.name}, {self.fault.kind}, {self.fault}\n    {outcome}"


def survivors() -> list[dict[str, Any]]:
    return list(tomllib.loads(SURVIVORS.read_text(encoding="utf-8")).get("survivor", []))


def argument(kit: Kit, fault: Mutant) -> str:
    """Why the fault can change no port of this kit's core; empty if survivors.toml does not say."""
    facts = {"kit": kit.name} | {name: n for topic in core_constants(kit.core).values() for name, n in topic.items()}
    for entry in survivors():
        holds = all(facts[name] in values for name, values in entry.get("where", {}).items())
        if holds and entry["file"] == fault.file and any(text in f"{fault.after}\n" for text in entry["lines"]):
            return str(entry["reason"])
    return ""


def drawn_faults(kits: Sequence[Kit], seed: int, soft: bool = False) -> Iterator[tuple[Kit, Mutant]]:
    """Each kit in turn gets a fault that it has not had, and each kind gets its share.

    The order follows from the text of each fault, so an edit of the HDL changes few of the draws.
    """

    def rank(fault: Mutant) -> bytes:
        return hashlib.sha256(f"{seed} {fault.file} {' '.join(fault.after.split())}".encode()).digest()

    kinds = [kind for kind, share in SHARES.items() for _ in range(share)]
    random.Random(seed).shuffle(kinds)
    waiting = {kit.name: sorted(kit.soft_faults if soft else kit.faults, key=rank) for kit in kits}
    planted = Counter[Mutant]()
    shortest = min(kits, key=lambda kit: kit.core.plan.taps["input"].length)
    for turn, kind in zip(cycle(kits), cycle(kinds)):
        # The slot counter is the same in every core, and a frame of short symbols is soonest walked.
        kit = shortest if kind == SLOT_COUNTER else turn
        if not any(one.kind in SHARES for one in waiting[kit.name]):
            return
        # What the other kits have had least comes first, so that each slip gets its turn.
        if fault := min((one for one in waiting[kit.name] if one.kind == kind), key=planted.__getitem__, default=None):
            waiting[kit.name].remove(fault)
            planted[fault] += 1
            yield kit, fault


def first_failure(kit: Kit, fault: Mutant | None) -> str:
    """The cheapest way first. Icarus builds at once and knows X; Verilator is far quicker through the rest."""
    full = ["--full"] if not fault or fault.file in _COUNTS_SLOTS else []
    if failure := kit.failure(fault, ["+quick"]):
        return failure
    failure = kit.failure(fault, full, "verilator")
    return kit.failure(fault, full) if failure == NOT_BUILT else failure


class Journal:
    """The outcomes so far. One holds as long as its kit is the same in every byte."""

    def __init__(self, path: Path) -> None:
        self.path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        self.outcomes = dict(map(json.loads, path.read_text(encoding="utf-8").splitlines()))

    def failure(self, kit: Kit, fault: Mutant | None) -> str:
        if (key := f"{kit.identity} {fault}") not in self.outcomes:
            self.outcomes[key] = first_failure(kit, fault)
            with self.path.open("a", encoding="utf-8") as file:
                file.write(json.dumps([key, self.outcomes[key]]) + "\n")
        return str(self.outcomes[key])


def table(grades: Sequence[Grade]) -> str:
    lines = [
        "| Kind | Planted | Caught by the set | by `signoff/` | by the parts | Argued | Missed |",
        "|---" * 7 + "|",
    ]
    for kind in (*SHARES, "all"):
        own = [grade for grade in grades if kind in ("all", grade.fault.kind)]
        counts = Counter(map(_column, own))
        lines.append(f"| {kind} | {len(own)} | " + " | ".join(str(counts[column]) for column in range(5)) + " |")
    return "\n".join(lines)


def _column(grade: Grade) -> int:
    if grade.failure:
        return {"the set": 0, "the sign-off": 1}.get(grade.failure.partition(":")[0], 2)
    return 3 if argument(grade.kit, grade.fault) else 4


def problems(grades: Sequence[Grade]) -> list[str]:
    """An argument for a fault that was caught is wrong, and may hide another."""
    return [
        f"{'caught in spite of its argument' if grade.failure else 'missed'}: {grade.kit.name}, {grade.fault}"
        for grade in grades
        if bool(grade.failure) == bool(argument(grade.kit, grade.fault))
    ]


def designs(seed: int, configs: int, soft: bool) -> dict[str, Config]:
    """The presets and the random configurations: without a measured level and soft bits, or a few that have both."""
    found = {title: config for title, config in small_presets().items() if config.gives_soft_bits == soft}
    drawn = {number: draw(seed, number, LARGEST_DFT, grants=number % 5 == 0) for number in range(1, configs + 1)}
    if soft:
        drawn = dict([(number, one) for number, one in drawn.items() if one.config.gives_soft_bits][:_SOFT_CONFIGS])
    keys = {"tracker.level": "auto"} if soft else {"tracker.level": "nominal", "tracker.output": "samples"}
    for number, one in drawn.items():
        found[title := f"{'soft' if soft else 'random'} {seed}.{number}"] = one.config.replace(keys)
        say(f"{title} is {as_options(one.keys | keys)}")
    return found


def graded(faults: Iterable[tuple[Kit, Mutant]], count: int, outcomes: Journal) -> list[Grade]:
    grades = list[Grade]()
    for kit, fault in faults:
        if (failure := outcomes.failure(kit, fault)) != NOT_BUILT:
            grades.append(Grade(kit, fault, failure))
            say(f"{len(grades)}: {grades[-1]}")
        if len(grades) == count:
            break
    say(table(grades))
    return grades


def command(
    faults: Annotated[int, typer.Option(min=0, help="How many to plant, of those that compile.")] = 300,
    soft_faults: Annotated[int, typer.Option(min=0, help="How many more in the level and the soft bits.")] = 60,
    configs: Annotated[int, typer.Option(min=0, help="Random configurations, beside the presets.")] = 10,
    seed: SeedOption = 12,
    journal: Annotated[Path | None, typer.Option(help="Keeps the outcomes, so that a later run goes on.")] = None,
) -> None:
    """Fails unless run.sh passes each kit as it is, and catches each fault that survivors.toml does not argue."""
    if not faults + soft_faults:
        raise InputError("--faults and --soft-faults are both 0; raise one")
    tools.require("icarus")
    tools.require("verilator")
    with tempfile.TemporaryDirectory(prefix="pntrack-") as name:
        outcomes, kits, grades = Journal(journal or Path(name, "journal")), list[Kit](), list[Grade]()
        for soft, count in ((False, faults), (True, soft_faults)):
            if count:
                own = [Kit.write(title, one, Path(name, title)) for title, one in designs(seed, configs, soft).items()]
                kits, grades = kits + own, grades + graded(drawn_faults(own, seed, soft), count, outcomes)
        # A kit that was seen to let one fault pass has shown that it can pass at all.
        doubtful = [kit for kit in kits if all(grade.failure for grade in grades if grade.kit is kit)]
        unsound = [
            f"{kit.name} fails with no fault, in {why}" for kit in doubtful if (why := outcomes.failure(kit, None))
        ]
        caught = sum(bool(grade.failure) for grade in grades)
        conclude(f"{caught} of {len(grades)} faults caught, in {len(kits)} kits", unsound + problems(grades))


if __name__ == "__main__":
    main(command)
