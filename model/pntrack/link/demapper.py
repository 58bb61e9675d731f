"""Soft bits from derotated samples that still carry some phase error.

A tracker's output is modelled as r = g s exp(j theta) + w. The noise w, thermal and interference, is Gaussian with
power N. The residual theta is von Mises with a concentration kappa that depends on the position in the symbol, being
low far from a pilot. Integrating theta out leaves, up to terms that hardly depend on s,

    -log p(r | s) = |g s|^2 / N - |kappa + 2 r conj(g s) / N|

so an outer point tolerates more error along its circle than an inner one. The LLRs are max-log over all points.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pntrack.compiled import compiled
from pntrack.nr import qam

MIN_NOISE = 1e-4
MIN_PHASE_SHARE = 1e-3
"""The least phase variance, as a share of the noise. These floors keep the metric within the precision of float32."""
SMOOTHING = 4
"""Positions on each side that share in the estimate of a position's phase variance."""


@dataclass(frozen=True, eq=False)
class Demapper:
    qm: int
    gain: float
    noise: float
    phase_variance: NDArray[np.float64]
    """In rad^2, for each data sample of a symbol, or one for all."""

    def llr(self, data: NDArray[np.complexfloating]) -> NDArray[np.float32]:
        """(symbols, data samples) to log(P(0) / P(1)) of their bits, (symbols, data samples * qm)."""
        if self.phase_variance.shape not in (data.shape[1:], (1,)):
            raise ValueError(f"expected (symbols, {len(self.phase_variance)}) data samples, not {data.shape}")
        noise = max(self.noise, MIN_NOISE)
        points = self.gain * qam.constellation(self.qm)
        kappa = np.ones(data.shape[1]) / np.maximum(self.phase_variance, MIN_PHASE_SHARE * noise)
        result = np.empty((*data.shape, self.qm), dtype=np.float32)
        _max_log(
            np.ascontiguousarray(data, dtype=np.complex64),
            (2 * points / noise).astype(np.complex64),
            (np.abs(points) ** 2 / noise).astype(np.float32),
            kappa.astype(np.float32),
            result,
        )
        return result.reshape(len(data), -1)


def fit(data: NDArray[np.complexfloating], sent: NDArray[np.complexfloating], qm: int) -> Demapper:
    """The model's parameters by moments, from tracked data samples and the known ones; both (symbols, data samples)."""
    power, sent_power = data.real**2 + data.imag**2, sent.real**2 + sent.imag**2
    mean_power, mean_sent = float(power.mean(dtype=np.float64)), float(sent_power.mean(dtype=np.float64))
    # |r|^2 - |g s|^2 does not depend on theta. Its mean is N, and its variance 2 |g s|^2 N + N^2.
    squared_gain, noise = 1.0, 0.0
    for _ in range(4):
        signal = squared_gain * mean_sent
        noise = np.sqrt(signal**2 + (power - squared_gain * sent_power).var(dtype=np.float64)) - signal
        squared_gain = max((mean_power - noise) / mean_sent, 0.01)
    # Im(r conj(s)) has the power g^2 |s|^4 sin^2(theta) + |s|^2 N / 2.
    across = data.imag * sent.real - data.real * sent.imag
    excess = (across**2 - sent_power * noise / 2).mean(axis=0, dtype=np.float64)
    weight = squared_gain * (sent_power**2).mean(axis=0, dtype=np.float64)
    window = np.bartlett(2 * SMOOTHING + 3)[1:-1]
    excess, weight = (np.convolve(x, window)[SMOOTHING:-SMOOTHING] for x in (excess, weight))
    return Demapper(qm, float(np.sqrt(squared_gain)), float(noise), np.maximum(excess / weight, 0))


def fit_white(data: NDArray[np.complexfloating], sent: NDArray[np.complexfloating], qm: int) -> Demapper:
    """The conventional demapper, to which all error is white noise. The arguments are those of `fit`."""
    return Demapper(qm, 1.0, float(np.mean(np.abs(data - sent) ** 2)), np.zeros(data.shape[1]))


@compiled(fastmath=True)
def _max_log(
    data: NDArray[np.complex64], points: NDArray[np.complex64], energies: NDArray[np.float32],
    kappa: NDArray[np.float32], llr: NDArray[np.float32],
) -> None:  # fmt: skip
    symbols, samples, qm = llr.shape
    side = 1 << qm // 2
    # A label's even bits pick the level of I and its odd bits that of Q, so the best metric of each level is enough.
    levels = np.zeros((2, len(points)), dtype=np.int64)
    for bit in range(qm):
        levels[bit % 2] = 2 * levels[bit % 2] + (np.arange(len(points)) >> (qm - 1 - bit) & 1)
    best, by_value = np.empty((2, side, samples), dtype=np.float32), np.empty((2, samples), dtype=np.float32)
    re, im = np.empty(samples, dtype=np.float32), np.empty(samples, dtype=np.float32)
    for symbol in range(symbols):
        for k in range(samples):
            re[k], im[k] = data[symbol, k].real, data[symbol, k].imag
        best[:] = 1e30
        for label in range(len(points)):
            c, s, energy = points[label].real, points[label].imag, energies[label]
            of_re, of_im = best[0, levels[0, label]], best[1, levels[1, label]]
            for k in range(samples):
                along, across = kappa[k] + re[k] * c + im[k] * s, im[k] * c - re[k] * s
                metric = energy - np.sqrt(along * along + across * across)
                of_re[k] = metric if metric < of_re[k] else of_re[k]
                of_im[k] = metric if metric < of_im[k] else of_im[k]
        for bit in range(qm):
            by_value[:] = 1e30
            for level in range(side):
                metrics, least = best[bit % 2, level], by_value[level >> (qm // 2 - 1 - bit // 2) & 1]
                for k in range(samples):
                    least[k] = metrics[k] if metrics[k] < least[k] else least[k]
            for k in range(samples):
                llr[symbol, k, bit] = by_value[1, k] - by_value[0, k]
