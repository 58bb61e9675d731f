"""The SNR at which an error rate meets a target: the search for it, its interpolation, and two curves' distance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from pntrack.measure.statistics import Estimate, Replicates, jackknife
from pntrack.measure.tally import Tally, rates

Status = Literal["reached", "not reached", "below the range", "too few symbols"]
_LEAST_DROP = 1e-6
"""Where leaving out one fold flattens a curve, this keeps the interval finite, and very wide."""


def last_miss(misses: Callable[[int], bool], start: int, lowest: int, highest: int) -> int:
    """The point of a grid that misses a target while the next meets it: gallops from `start`, then bisects.

    It is `highest` if none meets the target. `lowest` is taken to miss it.
    """
    miss, meet = lowest, highest + 1
    index, stride = min(max(start, lowest + 1), highest), 1
    while meet - miss > 1:
        if misses(index):
            miss, index = index, min(index + stride, highest)
        else:
            meet, index = index, index - stride
        stride *= 2
        if not miss < index < meet:
            index, stride = (miss + meet) // 2, meet - miss
    return miss


def interpolate(snr_db: Sequence[float], before: ArrayLike, after: ArrayLike, target: float) -> NDArray[np.float64]:
    """Where a rate that is `before` and `after` at two SNRs meets the target.

    The line is straight in the log-odds. That is the logarithm for a small rate, and also suits a TBLER near 1.
    """
    start, end = special.logit(before), special.logit(after)
    return snr_db[0] + (snr_db[1] - snr_db[0]) * (start - special.logit(target)) / np.maximum(start - end, _LEAST_DROP)


def rate_replicates(errors: NDArray[np.int64] | NDArray[np.floating], trials_per_fold: float) -> Replicates:
    """From the errors of each fold. None counts as half an error, and all as half an error short of all."""
    half = 0.5 / len(errors)
    return np.clip(jackknife(errors), half, trials_per_fold - half) / trials_per_fold


@dataclass(frozen=True, eq=False)
class Crossing:
    status: Status
    snr_db: Estimate
    """Its value is NaN unless the target was reached; the limits then tell what is known."""
    replicates: Replicates | None = None
    """Of the SNR, if the errors on both sides of it are enough to give them."""


def crossing(snr_db: Sequence[float], tallies: Sequence[Tally], target: float) -> Crossing:
    """Where a given curve falls to `target` for the last time. The limits are where its confidence band does."""
    # Past the first point without errors, the points are too short to add anything.
    used = max((i + 2 for i, tally in enumerate(tallies) if tally.errors), default=1)
    snr, tallies = list(snr_db[:used]), tallies[:used]
    _, lows, highs = np.array(rates(tallies)).T
    low = _falls_to(snr, lows, target)
    # A short point whose few errors fit the target does not undo a long one before it that is surely below.
    surely = np.flatnonzero((highs <= target) & (np.array(snr) >= low))
    end = surely[0] + 1 if len(surely) else len(snr)
    high = _falls_to(snr[:end], highs[:end], target)
    curve = np.array([rate_replicates(tally.folds, tally.trials / len(tally.folds)) for tally in tallies[:end]])
    last = _last_above(curve[:, 0], target)
    if not 0 <= last < end - 1:
        status: Status = "below the range" if last < 0 else "not reached" if tallies[-1].errors else "too few symbols"
        return Crossing(status, Estimate(math.nan, min(low, snr[-1]), max(high, snr[0])))
    before, after = curve[last : last + 2]
    replicates = interpolate(snr[last : last + 2], before, after, target)
    value, firm = float(replicates[0]), (before > after).all() and tallies[last].errors and tallies[last + 1].errors
    return Crossing("reached", Estimate(value, min(low, value), max(high, value)), replicates if firm else None)


def penalty_db(curve: Crossing, reference: Crossing) -> Estimate:
    """How much more SNR `curve` needs. Both saw the same noise, so the interval is a jackknife of the difference."""
    if curve.replicates is not None and reference.replicates is not None:
        return Estimate.of(curve.replicates - reference.replicates)
    ours, theirs = curve.snr_db, reference.snr_db
    return Estimate(ours.value - theirs.value, ours.low - theirs.high, ours.high - theirs.low)


def _last_above(rate: NDArray[np.float64], target: float) -> int:
    return int(np.flatnonzero(rate > target).max(initial=-1))


def _falls_to(snr: list[float], limit: NDArray[np.float64], target: float) -> float:
    """For a limit of the rate, which may be 0 or 1."""
    last = _last_above(limit, target)
    if not 0 <= last < len(snr) - 1:
        return -math.inf if last < 0 else math.inf
    before, after = limit[last : last + 2]
    return snr[last + 1] if before == 1 else float(interpolate(snr[last : last + 2], before, after, target))
