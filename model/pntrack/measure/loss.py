"""What the fixed-point tracker loses against the dense float filter, in dB of SNR, on the same noise.

All three trackers keep the Z that is designed for `link.snr_db`, at whatever SNR they are run: that is the ROM that
gets built. All have the configuration's `tracker.filter` and refinement.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from pntrack.config import Config
from pntrack.engines import fixed_tracker
from pntrack.errors import warn, whole_number
from pntrack.estimators.pilots import Tracker
from pntrack.estimators.track import banded_tracker
from pntrack.measure.arguments import check_job
from pntrack.measure.blame import Blame
from pntrack.measure.record import Record
from pntrack.measure.reference import Reference
from pntrack.measure.split import TRACKERS, Split, split
from pntrack.measure.verdict import Verdict
from pntrack.progress import Progress, listening, silent

_CURVE_STEPS_DB = (-8, -6, -4, -2, 0, 2, 4, 7, 10)


@dataclass(frozen=True)
class Curves:
    """Bit errors of each tracker among `bits` at each SNR."""

    snr_db: list[float]
    bits: int
    errors: dict[str, list[int]]


@dataclass(frozen=True)
class Loss(Record):
    ber: Split
    tbler: Split | None
    judged: Verdict
    design_snr_db: float
    """The SNR that the filters are designed for, and at which the next three are taken."""
    evm_percent: dict[str, float]
    signal_to_error_loss_db: float
    saturations: dict[str, int]
    """By tap: the I or Q values that saturated in `samples` samples."""
    samples: int
    curves: Curves

    @property
    def passed(self) -> bool:
        return self.judged.grade != "over"

    @property
    def costliest(self) -> Blame | None:
        return self.judged.blame

    def to_dict(self) -> dict[str, Any]:
        return self.ber.to_dict() | {
            "tbler": self.tbler and self.tbler.to_dict(),
            "passed": self.passed,
            "verdict": self.judged.grade,
            "budget_db": self.judged.budget_db,
            "costliest": self.costliest and self.costliest.to_dict(),
            "optimize_command": self.judged.command,
            "design_snr_db": self.design_snr_db,
            "evm_percent": self.evm_percent,
            "signal_to_error_db": {name: -20 * float(np.log10(evm / 100)) for name, evm in self.evm_percent.items()},
            "signal_to_error_loss_db": self.signal_to_error_loss_db,
            "saturations": self.saturations,
            "samples": self.samples,
            "curves": asdict(self.curves),
        }


def measure_loss(config: Config, progress: Progress = silent, *, stream: int = 0, source: Sequence[str] = ()) -> Loss:
    """The fixed model against dense float IF. It warns of a high loss that no budget covers.

    Another `stream` is fresh noise. `source` are the words that give `config` to `pntrack optimize`, for the advice.
    """
    check_job(config, progress)
    with listening(progress):
        return _measure(config, whole_number("stream", stream), source, progress)


def _measure(config: Config, stream: int, source: Sequence[str], progress: Progress) -> Loss:
    fixed = fixed_tracker(config)
    trackers: dict[str, Tracker] = {"banded": banded_tracker(config), "fixed": fixed}
    reference, snr_db = Reference(config, stream=stream), config.link.snr_db
    references = [reference, Reference(config, coded=True, stream=stream)] if config.loss.target_tbler else [reference]
    trials, energies = reference.trials, {}
    for done, name in enumerate(TRACKERS):
        progress("error vectors", done, len(TRACKERS))
        energies[name] = reference.energies if name == "dense" else trials.energies(trackers[name], snr_db)
    progress("error vectors", len(TRACKERS), len(TRACKERS))
    saturations = dict(fixed.saturations)
    ratios_db = {name: reference.error_ratio_db(energies[name]) for name in TRACKERS}
    splits = {one.trials.metric: split(one, trackers, ratios_db, progress) for one in references}
    curves = _curves(reference, trackers, progress)
    verdict = Verdict.of(list(zip(references, splits.values(), strict=True)), source, progress)
    if verdict.grade in ("high", "unsure"):
        warn("\n".join(verdict.sentences()))
    return Loss(
        ber=splits["ber"],
        tbler=splits.get("tbler"),
        judged=verdict,
        design_snr_db=snr_db,
        evm_percent={
            name: 100 * float(np.sqrt(sums[:, 0].sum() / sums[:, 2].sum())) for name, sums in energies.items()
        },
        signal_to_error_loss_db=float(ratios_db["fixed"][0]),
        saturations=saturations,
        samples=trials.runs * trials.load.samples,
        curves=curves,
    )


def _curves(reference: Reference, trackers: dict[str, Tracker], progress: Progress) -> Curves:
    """Curves for the eye, on a part of the runs, around the SNR that matters."""
    trials, runs = reference.trials, reference.trials.scout_runs
    grid = [float(round(reference.working_snr_db) + step_db) for step_db in _CURVE_STEPS_DB]
    errors: dict[str, list[int]] = {}
    for name, tracker in ({"dense": reference.curve.tracker} | trackers).items():
        progress("BER curves", len(errors), len(TRACKERS))
        errors[name] = [int(trials.errors(tracker, snr_db, range(runs)).sum()) for snr_db in grid]
    progress("BER curves", len(TRACKERS), len(TRACKERS))
    return Curves(grid, runs * trials.per_run, errors)
