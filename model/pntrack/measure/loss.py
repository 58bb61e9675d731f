"""What the fixed-point tracker loses against the dense float filter, in dB of SNR, on the same noise.

All three trackers keep the Z that is designed for `link.snr_db`, at whatever SNR they are run: that is the ROM that
gets built. All have the configuration's `tracker.filter` and refinement.
"""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.engines import fixed_tracker
from pntrack.estimators.pilots import Tracker
from pntrack.estimators.track import banded_tracker, float_tracker
from pntrack.measure.search import ErrorCurve, Estimate, jackknife
from pntrack.measure.trials import Trials
from pntrack.progress import Progress, silent

TRACKERS = ("dense", "banded", "fixed")
"""Float with the paper's Z; float with the ROM's structure; the bit-true model."""
Status = Literal["reached", "floor", "missed"]
"""`floor`: the target is not clearly above float's error floor. `missed`: float meets it, but the tracker never does.
In both cases the loss is one of signal-to-error ratio."""

_CURVE_STEPS_DB = (-8, -6, -4, -2, 0, 2, 4, 7, 10)


@dataclass(frozen=True)
class Penalty:
    """One tracker against dense float."""

    status: Status
    loss_db: Estimate

    def within(self, budget_db: float) -> bool:
        """Whether the whole interval is within the budget. A target that only float meets never is."""
        return self.status != "missed" and self.loss_db.high <= budget_db

    def to_dict(self) -> dict[str, Any]:
        loss = self.loss_db
        return {"status": self.status, "loss_db": loss.value, "loss_db_interval": [loss.low, loss.high]}


@dataclass(frozen=True)
class Split(Penalty):
    """The fixed model's loss at one target, which is the sum of `structure_db` and `quantisation_db`."""

    rate: Literal["ber", "tbler"]
    target: float
    symbols: int
    structure_db: Estimate
    quantisation_db: Estimate
    floor: Estimate
    """Dense float's error rate without white noise."""
    required_snr_db: dict[str, Estimate | None]

    def to_dict(self) -> dict[str, Any]:
        result: dict[str, Any] = {
            "status": self.status,
            "metric": f"snr at target {self.rate}" if self.status == "reached" else "signal-to-error ratio",
            f"target_{self.rate}": self.target,
            "symbols": self.symbols,
        }
        figures: dict[str, Estimate | None] = {
            "loss_db": self.loss_db,
            "structure_db": self.structure_db,
            "quantisation_db": self.quantisation_db,
            f"floor_{self.rate}": self.floor,
        }
        for key, figure in (figures | {f"{name}_snr_db": snr for name, snr in self.required_snr_db.items()}).items():
            result[key] = figure and figure.value
            result[f"{key}_interval"] = figure and [figure.low, figure.high]
        return result


@dataclass(frozen=True)
class Curves:
    """Bit errors of each tracker among `bits` at each SNR."""

    snr_db: tuple[float, ...]
    bits: int
    errors: dict[str, tuple[int, ...]]


@dataclass(frozen=True)
class Loss:
    ber: Split
    tbler: Split | None
    design_snr_db: float
    """The SNR that the filters are designed for, and at which the next three are taken."""
    evm_percent: dict[str, float]
    signal_to_error_loss_db: Estimate
    saturations: dict[str, int]
    """By tap: the I or Q values that saturated in `samples` samples."""
    samples: int
    curves: Curves

    @property
    def loss_db(self) -> float:
        return self.ber.loss_db.value

    def to_dict(self) -> dict[str, Any]:
        return self.ber.to_dict() | {
            "tbler": self.tbler and self.tbler.to_dict(),
            "design_snr_db": self.design_snr_db,
            "evm_percent": self.evm_percent,
            "signal_to_error_db": {name: -20 * float(np.log10(evm / 100)) for name, evm in self.evm_percent.items()},
            "signal_to_error_loss_db": self.signal_to_error_loss_db.value,
            "saturations": self.saturations,
            "samples": self.samples,
            "curves": asdict(self.curves),
        }


class Reference:
    """Dense float IF on stored noise. Keep one to judge many trackers of the same link quickly.

    With `coded` the target is `loss.target_tbler`. Another `stream` is fresh noise.
    """

    def __init__(self, config: Config, *, coded: bool = False, stream: int = 0) -> None:
        self.config, self.trials = config, Trials(config, coded, stream)
        self.curve = ErrorCurve(self.trials, float_tracker(config))

    @cached_property
    def floor(self) -> Estimate:
        return self.curve.floor()

    @cached_property
    def snr_db(self) -> NDArray[np.float64] | None:
        """Replicates of the SNR that meets the target; None if the target is not clearly above the floor."""
        return None if self.floor.high >= self.trials.target else self.curve.required_snr_db(self.config.link.snr_db)

    @cached_property
    def energies(self) -> NDArray[np.float64]:
        return self.trials.energies(self.curve.tracker, self.config.link.snr_db)

    def penalty(self, tracker: Tracker) -> Penalty:
        snr_db = self.required_snr_db(ErrorCurve(self.trials, tracker))
        if self.snr_db is not None and snr_db is not None:
            return Penalty("reached", Estimate.of(snr_db - self.snr_db))
        loss_db = self.error_ratio_db(self.trials.energies(tracker, self.config.link.snr_db))
        return Penalty("floor" if self.snr_db is None else "missed", Estimate.of(loss_db))

    def required_snr_db(self, curve: ErrorCurve) -> NDArray[np.float64] | None:
        return None if self.snr_db is None else curve.required_snr_db(self.snr_db[0])

    def error_ratio_db(self, energies: NDArray[np.float64]) -> NDArray[np.float64]:
        """Replicates of the loss in signal-to-error ratio of a tracker with these `Trials.energies`.

        An output that is a little too small has less error power and no fewer bit errors. So such an output is scaled
        up to float's power, and the gain's own error is then counted in full.
        """
        (error, along, signal), (least, dense_along, _) = jackknife(energies).T, jackknife(self.energies).T
        gain = np.sqrt(np.clip((signal + 2 * along + error) / (signal + 2 * dense_along + least), 0.01, 1))
        scaled = (error + 2 * (1 - gain) * along + (1 - gain) ** 2 * signal) / gain**2
        return 10 * np.log10((scaled + (1 - gain) ** 2 * signal) / least)


def measure_loss(config: Config, progress: Progress = silent, *, stream: int = 0) -> Loss:
    """The fixed model against dense float IF. Another `stream` is fresh noise."""
    fixed = fixed_tracker(config)
    trackers: dict[str, Tracker] = {"banded": banded_tracker(config), "fixed": fixed}
    coded = Reference(config, coded=True, stream=stream) if config.loss.target_tbler else None
    reference, snr_db = Reference(config, stream=stream), config.link.snr_db
    trials, energies = reference.trials, {}
    for done, name in enumerate(TRACKERS):
        progress("error vectors", done, len(TRACKERS))
        energies[name] = reference.energies if name == "dense" else trials.energies(trackers[name], snr_db)
    progress("error vectors", len(TRACKERS), len(TRACKERS))
    saturations = dict(fixed.saturations)
    ratios_db = {name: reference.error_ratio_db(energies[name]) for name in TRACKERS}
    ber = _split(reference, trackers, ratios_db, progress)
    curves = _curves(reference, trackers, progress)
    return Loss(
        ber=ber,
        tbler=_split(coded, trackers, ratios_db, progress) if coded else None,
        design_snr_db=snr_db,
        evm_percent={
            name: 100 * float(np.sqrt(sums[:, 0].sum() / sums[:, 2].sum())) for name, sums in energies.items()
        },
        signal_to_error_loss_db=Estimate.of(ratios_db["fixed"]),
        saturations=saturations,
        samples=trials.symbols * config.link.dft_size,
        curves=curves,
    )


def _split(
    reference: Reference, trackers: dict[str, Tracker], ratios_db: dict[str, NDArray[np.float64]], progress: Progress
) -> Split:
    trials = reference.trials
    step = "SNR at the target " + ("TBLER" if trials.coded else "BER")
    progress(step, 0, len(TRACKERS))
    required = {"dense": reference.snr_db}
    for name, tracker in trackers.items():
        progress(step, len(required), len(TRACKERS))
        required[name] = reference.required_snr_db(ErrorCurve(trials, tracker))
    progress(step, len(TRACKERS), len(TRACKERS))
    met = {name: snr_db for name, snr_db in required.items() if snr_db is not None}
    status: Status = "reached" if len(met) == len(TRACKERS) else "missed" if met else "floor"
    dense, banded, fixed = ((met if status == "reached" else ratios_db)[name] for name in TRACKERS)
    return Split(
        status=status,
        loss_db=Estimate.of(fixed - dense),
        rate="tbler" if trials.coded else "ber",
        target=trials.target,
        symbols=trials.symbols,
        structure_db=Estimate.of(banded - dense),
        quantisation_db=Estimate.of(fixed - banded),
        floor=reference.floor,
        required_snr_db={name: Estimate.of(met[name]) if name in met else None for name in TRACKERS},
    )


def _curves(reference: Reference, trackers: dict[str, Tracker], progress: Progress) -> Curves:
    """Curves for the eye, on a part of the runs, around the SNR that matters."""
    trials, runs = reference.trials, reference.curve.scout_runs
    centre_db = round(reference.config.link.snr_db if reference.snr_db is None else reference.snr_db[0])
    grid = tuple(float(centre_db + step_db) for step_db in _CURVE_STEPS_DB)
    errors: dict[str, tuple[int, ...]] = {}
    for name, tracker in ({"dense": reference.curve.tracker} | trackers).items():
        progress("BER curves", len(errors), len(TRACKERS))
        errors[name] = tuple(int(trials.errors(tracker, snr_db, range(runs)).sum()) for snr_db in grid)
    progress("BER curves", len(TRACKERS), len(TRACKERS))
    return Curves(grid, runs * trials.per_run, errors)
