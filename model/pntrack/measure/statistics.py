"""Figures with confidence intervals, by a jackknife over folds: parts of the noise that share nothing."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

TAIL = 0.025
"""On each side of a 95% interval."""

Replicates = NDArray[np.float64]
"""A figure of all folds, followed by the same figure with each fold left out."""


class Estimate(NamedTuple):
    """A value with its 95% confidence interval. What is unknown is NaN, and an open end is infinite."""

    value: float
    low: float
    high: float

    @classmethod
    def of(cls, replicates: Replicates, least_margin: float = 0) -> Self:
        value, folds = float(replicates[0]), len(replicates) - 1
        spread = float(special.stdtrit(folds - 1, 1 - TAIL) * np.sqrt((folds - 1) * replicates[1:].var()))
        margin = max(spread, least_margin)
        return cls(value, value - margin, value + margin)

    def clipped(self, least: float, most: float) -> "Estimate":
        return Estimate(self.value, max(self.low, least), min(self.high, most))


def jackknife(per_fold: NDArray[np.int64] | NDArray[np.floating]) -> Replicates:
    """Of the mean over the first axis. Any smooth function of these, or of several on the same folds, has its own."""
    total, folds = per_fold.sum(axis=0, keepdims=True), len(per_fold)
    return np.concatenate([total / folds, (total - per_fold) / (folds - 1)])
