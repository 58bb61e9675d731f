"""The SNR at which a tracker meets a target error rate, and figures with jackknife intervals over independent runs."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pntrack.estimators.pilots import Tracker
from pntrack.measure.trials import Trials

LOWEST_SNR_DB, FLOOR_SNR_DB = -30.0, 60.0
"""The error floor is the rate at the highest SNR that is searched."""
CONFIDENCE = 0.95
_SCOUT_SHARE = 8


@dataclass(frozen=True)
class Estimate:
    """A figure and its 95% confidence interval."""

    value: float
    low: float
    high: float

    @classmethod
    def of(cls, replicates: NDArray[np.float64]) -> Self:
        """From a figure of all runs, followed by the same figure with each run left out."""
        from scipy.special import stdtrit

        value, runs = float(replicates[0]), len(replicates) - 1
        margin = float(stdtrit(runs - 1, (1 + CONFIDENCE) / 2) * np.sqrt((runs - 1) * replicates[1:].var()))
        return cls(value, value - margin, value + margin)


def jackknife(per_run: NDArray[np.int64] | NDArray[np.float64]) -> NDArray[np.float64]:
    """The mean over all runs, then the mean with each run left out. Any smooth function of it feeds `Estimate.of`."""
    total, runs = per_run.sum(axis=0, keepdims=True), len(per_run)
    return np.concatenate([total / runs, (total - per_run) / (runs - 1)])


class ErrorCurve:
    """One tracker's errors on `trials`, counted at the SNRs that are asked for and remembered."""

    def __init__(self, trials: Trials, tracker: Tracker) -> None:
        self.trials, self.tracker = trials, tracker
        self.scout_runs = -(-trials.runs // _SCOUT_SHARE)
        self._step_db = 0.25 if trials.coded else 0.5
        self._counts: dict[float, NDArray[np.int64]] = {}

    def errors(self, snr_db: float, runs: int) -> NDArray[np.int64]:
        """The errors of each of the first `runs` runs."""
        known = self._counts.get(snr_db, np.zeros(0, np.int64))
        if len(known) < runs:
            more = self.trials.errors(self.tracker, snr_db, range(len(known), runs))
            known = self._counts[snr_db] = np.concatenate([known, more])
        return known[:runs]

    def floor(self) -> Estimate:
        rate = Estimate.of(jackknife(self.errors(FLOOR_SNR_DB, self.trials.runs)) / self.trials.per_run)
        return Estimate(rate.value, max(rate.low, 0), min(rate.high, 1))

    def required_snr_db(self, guess_db: float) -> NDArray[np.float64] | None:
        """Jackknife replicates of the SNR that meets the target; None if no SNR does.

        The logarithm of the rate is interpolated between the two points of a fixed grid that enclose the target.
        """
        trials = self.trials
        index = self._last_miss(round(guess_db / self._step_db), self.scout_runs)
        below_db = self._last_miss(index, trials.runs) * self._step_db
        if below_db >= FLOOR_SNR_DB:
            return None
        below, above = (
            np.log(np.maximum(jackknife(self.errors(snr_db, trials.runs)), 0.5 / trials.runs))
            for snr_db in (below_db, below_db + self._step_db)
        )
        # Where leaving out one run flattens the curve, the least slope keeps the interval finite, and very wide.
        slope = np.maximum(below - above, 1e-6)
        return below_db + self._step_db * (below - np.log(trials.target * trials.per_run)) / slope

    def _last_miss(self, start: int, runs: int) -> int:
        """The grid point that misses the target while the next meets it: gallops from `start`, then bisects."""
        lowest, highest = round(LOWEST_SNR_DB / self._step_db), round(FLOOR_SNR_DB / self._step_db)
        miss, meet = lowest, highest + 1
        index, stride = min(max(start, lowest + 1), highest), 1
        while meet - miss > 1:
            if self.errors(index * self._step_db, runs).mean() > self.trials.target * self.trials.per_run:
                miss, index = index, min(index + stride, highest)
            else:
                meet, index = index, index - stride
            stride *= 2
            if not miss < index < meet:
                index, stride = (miss + meet) // 2, meet - miss
        return miss
