"""What the optimiser found."""

from dataclasses import dataclass
from typing import Any

from pntrack.config import Config
from pntrack.measure.record import Record
from pntrack.measure.reference import Penalty
from pntrack.widths.cost import Resources
from pntrack.widths.descent import efficient


@dataclass(frozen=True)
class Design(Record):
    config: Config
    keys: dict[str, Any]
    """Those that were searched."""
    resources: Resources
    penalty: Penalty
    """On the search's noise. Of several targets and kinds of grant: the largest."""

    def to_dict(self) -> dict[str, Any]:
        return self.resources.to_dict() | self.penalty.to_dict() | {"keys": self.keys}


@dataclass(frozen=True)
class Optimum(Record):
    max_loss_db: float
    best: Design
    """The winner, or if the budget is not met, the design with the least loss."""
    confirmation: Penalty | None
    """The winner on fresh noise."""
    rejected_on_fresh_noise: int
    """Cheaper designs that had passed in the search."""
    start: Design
    designs: list[Design]
    """All that were judged by the loss itself."""
    screened: int
    config_file: str | None = None
    """Where the winner was written."""

    @property
    def met(self) -> bool:
        return self.confirmation is not None

    @property
    def winner(self) -> Design | None:
        return self.best if self.met else None

    @property
    def least_loss(self) -> Design | None:
        return None if self.met else self.best

    @property
    def bounded(self) -> list[Design]:
        return [design for design in self.designs if design.penalty.status != "missed"]

    @property
    def trade_off(self) -> list[Design]:
        """The designs that no other beats in both cost and loss; the cheapest first."""
        designs = self.bounded
        entries = ((design.resources.cost, design.penalty.total.value, (n,)) for n, design in enumerate(designs))
        return [designs[n] for *_, (n,) in efficient(entries)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "max_loss_db": self.max_loss_db,
            "met": self.met,
            "loss_db": (self.confirmation or self.best.penalty).total.value,
            "winner": self.winner and self.winner.to_dict(),
            "least_loss": self.least_loss and self.least_loss.to_dict(),
            "confirmation": self.confirmation and self.confirmation.to_dict(),
            "rejected_on_fresh_noise": self.rejected_on_fresh_noise,
            "start": self.start.to_dict(),
            "screened": self.screened,
            "measured": len(self.designs),
            "trade_off": [design.to_dict() for design in self.trade_off],
            "config_file": self.config_file,
        }
