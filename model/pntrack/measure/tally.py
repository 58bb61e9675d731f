"""Error counts in constant memory, and confidence intervals that respect bursts.

Phase noise makes errors come together, so bits and blocks are not independent trials. The unit of the statistics is a
cluster of consecutive symbols, much longer than a burst, and the spread between clusters sets the interval.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import special

from pntrack.measure.statistics import TAIL, Estimate
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

CLUSTERS = 16
"""Clusters in a chunk. Cluster i of every chunk adds to fold i, and the folds are the samples of a jackknife."""
FEW_BURSTS = 4
"""The largest of k bursts understates the next when k is small, so it is raised by FEW_BURSTS / k."""


@dataclass
class Tally:
    trials_per_cluster: int
    clusters: int = 0
    folds: NDArray[np.int64] = field(default_factory=lambda: np.zeros(CLUSTERS, dtype=np.int64))
    squares: int = 0
    largest: int = 0

    def add(self, errors: Sequence[int]) -> None:
        """One chunk: the errors of each of its clusters."""
        self.clusters += CLUSTERS
        self.folds += errors
        self.squares += sum(count * count for count in errors)
        self.largest = max(self.largest, *errors)

    @property
    def errors(self) -> int:
        return int(self.folds.sum())

    @property
    def trials(self) -> int:
        return self.clusters * self.trials_per_cluster

    @property
    def burst(self) -> float:
        """By how many errors the worst cluster stands out from the mean."""
        return max(1.0, self.largest - self.errors / self.clusters)

    def rate(self, burst: float = 1) -> Estimate:
        """Clopper and Pearson's interval, with the counts divided by the variance that bursts add.

        The upper limit allows for one more burst like the largest seen, or of `burst` errors if none was.
        """
        errors, trials = self.errors, self.trials
        variance = (self.squares - errors**2 / self.clusters) * self.clusters / (self.clusters - 1)
        variance *= (special.stdtrit(self.clusters - 1, TAIL) / special.ndtri(TAIL)) ** 2

        def effective(count: float, spread: float) -> tuple[float, float]:
            binomial = count * (1 - errors / trials)
            inflation = max(1.0, spread / binomial) if binomial else 1.0
            return count / inflation, (trials - errors) / inflation

        low, high = 0.0, 1.0
        if errors:
            wrong, right = effective(errors, variance)
            low = float(special.betaincinv(wrong, right + 1, TAIL))
        if errors < trials:
            extra = 1 + (self.burst - 1) * (1 + FEW_BURSTS * self.squares / errors**2) if errors else burst
            high = float(special.betaincinv(*effective(errors + extra, variance + extra**2), 1 - TAIL))
        return Estimate(errors / trials, low, high)


def rates(tallies: Sequence[Tally]) -> list[Estimate]:
    """The rates along a curve.

    A point without errors assumes bursts like those of the last point that had some, or else of a whole symbol.
    """
    estimates, burst = [], max(1.0, tallies[0].trials_per_cluster / SYMBOLS_PER_SLOT)
    for tally in tallies:
        estimates.append(tally.rate(burst))
        burst = tally.burst if tally.errors else burst
    return estimates
