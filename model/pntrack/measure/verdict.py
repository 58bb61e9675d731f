"""Whether a loss is acceptable, and if not, what to do about it."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

from pntrack.measure.blame import DESIGN_SNR, Blame, blame
from pntrack.measure.designs import as_text
from pntrack.measure.reference import Penalty, Reference
from pntrack.measure.split import Split
from pntrack.progress import Progress

USUAL_BUDGET_DB = 0.1
"""Without `loss.budget_db`, a loss above this gets a warning."""
Grade = Literal["good", "unsure", "high", "over"]
"""`unsure`: within the budget, but its interval is not. `high`: above the usual budget, with none given."""


@dataclass(frozen=True)
class Verdict:
    grade: Grade
    budget_db: float | None
    worst: Split
    """Of the targets and the kinds of grant, the one that decides."""
    blame: Blame | None = None
    command: str | None = None
    """The `optimize` command to run."""

    @classmethod
    def of(cls, splits: Sequence[Split], reference: Reference, source: Sequence[str], progress: Progress) -> Self:
        """`reference` is that of the worst split. `source` names the configuration on a command line, if it can."""
        worst = max(splits, key=lambda split: split.severity)
        budget_db = reference.config.loss.budget_db
        limit_db = USUAL_BUDGET_DB if budget_db is None else budget_db
        if worst.exceeds(limit_db):
            culprit = blame(reference, worst, progress)
            snr_db = culprit.changes.get(DESIGN_SNR) if culprit else None
            moved = [] if snr_db is None else ["--set", f"{DESIGN_SNR}={as_text(snr_db)}"]
            words = ["pntrack", "optimize", *source, *moved, "--max-loss-db", as_text(limit_db)]
            command = shlex.join(words) if source else None
            return cls("high" if budget_db is None else "over", budget_db, worst, culprit, command)
        widest = max(splits, key=lambda split: split.total.high)
        if budget_db is None or widest.within(budget_db):
            return cls("good", budget_db, worst)
        return cls("unsure", budget_db, widest)

    def sentences(self) -> list[str]:
        """The verdict, then the advice. There is nothing to say of a small loss without a budget."""
        worst = self.worst
        measure = f"of {worst.stand_in}" if worst.status == "floor" else f"at {worst.goal}"
        loss = f"The loss {measure}{f' for grants of {worst.kind}' if worst.kind else ''} is {_amount(worst)}"
        if self.budget_db is None:
            if self.grade == "good":
                return []
            return [f"{loss}, above {USUAL_BUDGET_DB:g} dB; set loss.budget_db to what you accept.", *self._advice()]
        budget = f"loss.budget_db = {as_text(self.budget_db)}"
        if self.grade == "over":
            return [f"{loss}, over {budget}.", *self._advice()]
        if self.grade == "unsure":
            return [f"{loss}, within {budget}, but may be {worst.total.high:.3f} dB; raise loss.symbols to be sure."]
        return [f"{loss}, within {budget}."]

    def _advice(self) -> list[str]:
        limit = as_text(USUAL_BUDGET_DB if self.budget_db is None else self.budget_db)
        cause = "No key alone lowers it."
        if found := self.blame:
            changes = " and ".join(f"{key} = {as_text(value)}" for key, value in found.changes.items())
            cause = f"{found.key} = {as_text(found.value)} costs most: with {changes} it is {_amount(found.penalty)}."
            if found.key == DESIGN_SNR and (needed := self.worst.required_snr_db["dense"]):
                cause += (
                    f" The core is designed for {as_text(found.value)} dB, but the link works at {needed.value:.1f} dB."
                )
        search = f"run: {self.command}" if self.command else f"call pntrack.optimise(config, {limit})."
        return [cause, f"For formats within {limit} dB, {search}"]


def _amount(penalty: Penalty) -> str:
    return "unbounded" if penalty.status == "missed" else f"{round(penalty.total.value, 3) + 0.0:.3f} dB"
