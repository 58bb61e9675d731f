"""The fixed model's loss at one target, split into the cost of the ROM's structure and that of quantisation."""

from dataclasses import dataclass
from typing import Any, Literal

from pntrack.measure.reference import Penalty, Reference, Status, fields_of, stand_in
from pntrack.measure.statistics import Estimate
from pntrack.measure.trials import ErrorCurve
from pntrack.progress import Progress

TRACKERS = ("dense", "banded", "fixed")
"""Float with the paper's Z; float with the ROM's structure; the bit-true model."""


@dataclass(frozen=True)
class Split(Penalty):
    """`total` is the sum of `structure` and `quantisation`."""

    kind: str | None
    """Of grant; None for the whole link."""
    rate: Literal["ber", "tbler"]
    target: float
    stand_in: str
    symbols: int
    structure: Estimate
    quantisation: Estimate
    floor: Estimate
    """Dense float's error rate without white noise."""
    required_snr_db: dict[str, Estimate | None]

    @property
    def goal(self) -> str:
        return f"{self.rate.upper()} {self.target:g}"

    def to_dict(self) -> dict[str, Any]:
        result: dict[str, Any] = {
            "status": self.status,
            "metric": f"snr at target {self.rate}" if self.status == "reached" else self.stand_in,
            f"target_{self.rate}": self.target,
            "symbols": self.symbols,
        }
        figures: dict[str, Estimate | None] = {
            "loss_db": self.total,
            "structure_db": self.structure,
            "quantisation_db": self.quantisation,
            f"floor_{self.rate}": self.floor,
        }
        for name, figure in (figures | {f"{name}_snr_db": snr for name, snr in self.required_snr_db.items()}).items():
            result |= fields_of(name, figure)
        return result


def split(reference: Reference, kind: str | None, curves: dict[str, ErrorCurve], progress: Progress) -> Split:
    """Of the `banded` and the `fixed` curve. Their losses in `stand_in` serve if one misses the target."""
    trials, others = reference.trials, TRACKERS[1:]
    step = f"SNR at the target {trials.metric.upper()}" + (f" for {kind}" if kind else "")
    progress(step, 0, len(TRACKERS))
    required = {"dense": reference.snr_db}
    for name in others:
        progress(step, len(required), len(TRACKERS))
        required[name] = reference.required_snr_db(curves[name])
    progress(step, len(TRACKERS), len(TRACKERS))
    met = {name: snr_db for name, snr_db in required.items() if snr_db is not None}
    status: Status = "reached" if len(met) == len(TRACKERS) else "missed" if met else "floor"
    dense, least_db = (met["dense"], reference.resolution_db) if status == "reached" else (0, 0)
    banded, fixed = (
        met[name] if status == "reached" else reference.stand_in_db(curves[name].tracker) for name in others
    )
    return Split(
        status=status,
        total=Estimate.of(fixed - dense, least_db),
        kind=kind,
        rate=trials.metric,
        target=trials.target,
        stand_in=stand_in(reference.config),
        symbols=trials.symbols,
        structure=Estimate.of(banded - dense, least_db),
        quantisation=Estimate.of(fixed - banded, least_db),
        floor=reference.floor,
        required_snr_db={name: Estimate.of(met[name]) if name in met else None for name in TRACKERS},
    )
