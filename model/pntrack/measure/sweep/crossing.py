"""The SNR at which a measured curve meets a target error rate, and the distance between two curves there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from pntrack.measure.sweep.tally import CLUSTERS, STUDENT, Estimate, Tally
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

Status = Literal["reached", "not reached", "below the range", "too few symbols"]


@dataclass(frozen=True, eq=False)
class Crossing:
    status: Status
    snr_db: Estimate
    """Its value is NaN unless the target was reached; the limits then tell what is known."""
    replicas_db: NDArray[np.float64] | None = None
    """The SNR with each fold left out in turn."""


def rates(tallies: Sequence[Tally]) -> list[Estimate]:
    """The rates along a curve.

    A point without errors assumes bursts like those of the last point that had some, or else of a whole symbol.
    """
    estimates, burst = [], max(1.0, tallies[0].trials_per_cluster / SYMBOLS_PER_SLOT)
    for tally in tallies:
        estimates.append(tally.rate(burst))
        burst = tally.burst if tally.errors else burst
    return estimates


def crossing(snr_db: Sequence[float], tallies: Sequence[Tally], target: float) -> Crossing:
    """Where the curve falls to `target` for the last time. The limits are where its confidence band does."""
    # Past the first point without errors, the points are too short to add anything.
    used = max((i + 2 for i, tally in enumerate(tallies) if tally.errors), default=1)
    snr, tallies = np.array(snr_db[:used]), tallies[:used]
    errors, trials = np.array([[tally.errors, tally.trials] for tally in tallies]).T
    _, lows, highs = np.array(rates(tallies)).T
    low, finite = _falls_to(snr, lows, target), _finite_rate(errors, trials)
    # A short point whose few errors fit the target does not undo a long one before it that is surely below.
    surely = np.flatnonzero((highs <= target) & (snr >= low))
    end = surely[0] + 1 if len(surely) else len(snr)
    high = _falls_to(snr[:end], highs[:end], target)
    value = _falls_to(snr[:end], finite[:end], target)
    limits = Estimate(math.nan, min(low, snr[-1]), max(high, snr[0]))
    if value == -math.inf:
        return Crossing("below the range", limits)
    if value == math.inf:
        return Crossing("not reached" if errors[-1] else "too few symbols", limits)

    right = max(1, int(np.searchsorted(snr, value)))
    pair = slice(right - 1, right + 1)
    folds = np.array([tally.folds for tally in tallies[pair]]).T
    left_out = special.ndtri(_finite_rate(errors[pair] - folds, trials[pair] * (1 - 1 / CLUSTERS)))
    drop = left_out[:, 0] - left_out[:, 1]
    replicas = None
    if (drop > 0).all() and errors[pair].all():
        replicas = snr[right - 1] + (snr[right] - snr[right - 1]) * (left_out[:, 0] - special.ndtri(target)) / drop
    return Crossing("reached", Estimate(value, min(low, value), max(high, value)), replicas)


def penalty_db(curve: Crossing, reference: Crossing) -> Estimate:
    """How much more SNR `curve` needs. Both saw the same noise, so the interval is a jackknife of the difference."""
    ours, theirs = curve.snr_db, reference.snr_db
    value = ours.value - theirs.value
    if curve.replicas_db is None or reference.replicas_db is None:
        return Estimate(value, ours.low - theirs.high, ours.high - theirs.low)
    margin = STUDENT * math.sqrt((CLUSTERS - 1) * np.var(curve.replicas_db - reference.replicas_db))
    return Estimate(value, value - margin, value + margin)


def _finite_rate(errors: ArrayLike, trials: NDArray[np.float64]) -> NDArray[np.float64]:
    """None counts as half an error, and all as half an error short of all."""
    return np.clip(errors, 0.5, trials - 0.5) / trials


def _falls_to(snr: NDArray[np.float64], rate: NDArray[np.float64], target: float) -> float:
    """Interpolates on the scale of the normal quantile, on which waterfalls are nearly straight."""
    above = np.flatnonzero(rate > target)
    if not len(above):
        return -math.inf
    if (last := above[-1]) == len(snr) - 1:
        return math.inf
    before, after, wanted = special.ndtri([rate[last], rate[last + 1], target])
    share = 1.0 if before == math.inf else (before - wanted) / (before - after)
    return float(snr[last] + share * (snr[last + 1] - snr[last]))
