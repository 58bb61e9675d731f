"""Whether a capture holds the pilots that the configuration says.

A symbol's fit is the correlation of each demodulated pilot with the next. No scale or common phase changes it. It is
near 1 on a quiet link, and near 0 on average with any other sequence or place. Its shortfall from 1 is a sum of squared
steps, and is taken as gamma-distributed. Nothing here knows where pilots lie: one `Tally` serves one kind of symbol.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainccinv

from pntrack.captures.stored import Samples

_FALSE_ALARM = 1e-7
_LEAST_SHARE = 0.4
"""Of the predicted fit. A link configured for a high SNR may have one near 0 dB before its pilots count as wrong."""
_BINS = 400


def steps(pilots: Samples) -> Samples:
    """Each pilot times the conjugate of the one before, along the last axis, over the mean power of such pairs."""
    power = pilots.real**2 + pilots.imag**2
    pairs = power.sum(axis=-1, keepdims=True) - (power[..., :1] + power[..., -1:]) / 2
    return pilots[..., 1:] * pilots[..., :-1].conj() * (1 / np.where(pairs > 1e-30, pairs, np.inf))


def symbol_fits(pilots: Samples) -> NDArray[np.floating]:
    """The real part of the sum of `steps`, for rows of demodulated pilots; 0 for a row of zeros."""
    parts = np.ascontiguousarray(pilots, np.complex128).view(np.float64)
    later, earlier = parts[:, 2:], parts[:, :-2]
    pairs = (np.vecdot(later, later) + np.vecdot(earlier, earlier)) / 2
    return np.vecdot(later, earlier) / np.where(pairs > 0, pairs, np.inf)


@dataclass(frozen=True)
class Prediction:
    fit: float
    shape: float
    """Of the gamma distribution of one symbol's shortfall."""

    @classmethod
    def of(cls, covariance: NDArray[np.float64]) -> "Prediction":
        """From E[a a^H] of the pilots. Each step counts as one real Gaussian, which errs on the wide side."""
        power = (covariance.diagonal()[1:] + covariance.diagonal()[:-1]) / 2
        shortfalls = np.maximum(power - covariance.diagonal(1), 1e-12)
        return cls(1 - float(shortfalls.sum() / power.sum()), float(shortfalls.sum() ** 2 / (shortfalls**2).sum() / 2))

    def least(self, symbols: int) -> float:
        """The mean fit that chance does not take so many symbols below."""
        return 1 - (1 - self.fit) * _quantile(symbols * self.shape, _FALSE_ALARM)

    def limit(self, symbols: int) -> float:
        """Below this mean, the pilots are not these."""
        return min(self.least(symbols), _LEAST_SHARE * self.fit)


def _quantile(shape: float, above: float) -> float:
    """What a gamma variable of mean 1 exceeds with this probability."""
    return float(gammainccinv(shape, above)) / shape


class Tally:
    """The fits of any number of symbols, in constant memory."""

    def __init__(self) -> None:
        self.symbols, self._total = 0, 0.0
        self._counts, self._firsts = np.zeros(_BINS, np.int64), np.full(_BINS, np.iinfo(np.int64).max)

    def add(self, fits: NDArray[np.floating]) -> None:
        bins = ((fits + 1) * (_BINS / 2)).astype(np.intp).clip(0, _BINS - 1)
        self._counts += np.bincount(bins, minlength=_BINS)
        np.minimum.at(self._firsts, bins, self.symbols + np.arange(len(fits)))
        self.symbols, self._total = self.symbols + len(fits), self._total + float(fits.sum())

    @property
    def mean(self) -> float:
        return self._total / self.symbols

    def strays(self, prediction: Prediction) -> tuple[int, int]:
        """How many symbols fit far worse than both the prediction and the capture's best quarter; and the first."""
        tops = np.linspace(-1, 1, _BINS + 1)[1:]
        quartile = tops[np.searchsorted(self._counts.cumsum(), 0.75 * self.symbols)]
        usual = min(prediction.fit, 1 - (1 - quartile) / _quantile(prediction.shape, 0.75))
        below = tops <= Prediction(usual, prediction.shape).limit(1)
        return int(self._counts[below].sum()), int(self._firsts[below].min(initial=self.symbols))
