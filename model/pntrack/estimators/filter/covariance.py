"""The covariances behind Z, in closed form.

Sample k turns by alpha_k = sum_p G[k, p] exp(j phi(p)), where G[k, p] is the power of its pulse at tick p. So
R_alpha = G R_e G^T, with the coherence R_e(t) = exp(-D(t) / 2) and D(t) = E (phi(p + t) - phi(p))^2. Interference is
taken as white, with its own power at each position. Then every covariance is real, and so is Z.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from pntrack.config import Config
from pntrack.link.oscillators import Oscillators
from pntrack.link.phase import Spectrum
from pntrack.link.waveform import Real, Waveform
from pntrack.progress import reported

LEAST_NOISE = 1e-9
"""No filter is designed for an SNR above 90 dB, where the pilots' covariance would be singular in double precision."""
_QUIET_PARTS = 4


@dataclass(frozen=True, eq=False)
class Covariances:
    """All that the design of a filter needs to know."""

    pilots: Real
    """E[a a^H] of the demodulated pilots; shape (pilots, pilots)."""
    cross: Real
    """E[alpha a^H]; shape (dft_size, pilots)."""

    def dense(self) -> Real:
        """The paper's Z, which minimises E |Z a - alpha|^2; shape (dft_size, pilots)."""
        return np.ascontiguousarray(np.linalg.solve(self.pilots, self.cross.T).T, dtype=np.float64)

    def summed(self, pilots: int) -> tuple[Real, Real]:
        """`pilots` and `cross` for inputs that each add so many pilots in a row."""
        inputs = len(self.pilots) // pilots
        auto = self.pilots.reshape(inputs, pilots, inputs, pilots).sum(axis=(1, 3))
        return auto, self.cross.reshape(-1, inputs, pilots).sum(axis=2)


@dataclass(frozen=True, eq=False)
class Moments:
    """What phase noise alone does to the pilots at `positions`. It holds for every SNR."""

    positions: NDArray[np.intp]
    cross: Real
    """The pilots' columns of R_alpha."""
    interference: Real
    """E |beta|^2 at each pilot."""

    def noise(self, snr_db: float) -> Real:
        """Interference and white noise at each pilot."""
        return self.interference + max(10 ** (-snr_db / 10), LEAST_NOISE)

    def at(self, snr_db: float, pilot_amplitude: float) -> Covariances:
        return Covariances(self.cross[self.positions] + np.diag(self.noise(snr_db) / pilot_amplitude**2), self.cross)


@lru_cache(maxsize=32)
def structure_function(spectrum: Spectrum, rate_hz: float, lags: int) -> Real:
    """D(t) = 4 * integral of L(f) (1 - cos(2 pi f t)) up to rate / 2, for t = 0 .. lags - 1 ticks."""
    bins = 64 * lags
    cycles = np.geomspace(min(1e-2 / rate_hz, 1e-3 / bins), 0.5, 1 << 15)
    # Where L(f) is steep, 1 - cos grows as f^2; so each bin is given the integral of f^2 L(f) over its width.
    weighted = spectrum(cycles * rate_hz) * rate_hz * cycles**2
    integral = np.concatenate([[0], np.cumsum(np.diff(cycles) * (weighted[1:] + weighted[:-1]) / 2)])
    moments = np.diff(np.interp((np.arange(bins // 2 + 1) + 0.5) / bins, cycles, integral), prepend=0)
    powers = np.concatenate([[0], moments[1:] / (np.arange(1, bins // 2 + 1) / bins) ** 2])
    cosines = fft.rfft(powers, bins).real[:lags]
    return 4 * (cosines[0] - cosines) + 2 * moments[0] * (2 * np.pi * np.arange(lags)) ** 2


def coherence(config: Config) -> Real:
    """R_e of the configuration's oscillators at each lag within a symbol."""
    waveform = Waveform.of(config)
    return np.exp(-structure_function(Oscillators.of(config), waveform.rate_hz, waveform.span) / 2)


def _pulses(waveform: Waveform, positions: NDArray[np.intp]) -> Iterator[Real]:
    """g_k(p) of DFT-s-OFDM with the ticks p in the order of time, a few rows at once to bound the memory."""
    parts = np.array_split(positions, -(-len(positions) // 64))
    for part in reported("covariances of the pilots", parts) if len(parts) > _QUIET_PARTS else parts:
        yield waveform.dirichlet(np.arange(waveform.span) - waveform.peaks(part)[:, None])


def _toeplitz_product(rows: Real, lags: Real) -> Real:
    """`rows` times the symmetric Toeplitz matrix whose first row is `lags`."""
    eigenvalues = fft.rfft(np.concatenate([lags, [0], lags[:0:-1]])).real
    return fft.irfft(fft.rfft(rows, 2 * len(lags)) * eigenvalues)[:, : len(lags)]


def _line_powers(lags: Real) -> Real:
    """E |J_d|^2, where J is the DFT of exp(j phi) over one symbol: the power that moves by d subcarriers."""
    span = len(lags)
    return (2 * fft.fft(lags * (span - np.arange(span))).real - span * lags[0]) / span**2


def rotation_covariance(waveform: Waveform, lags: Real, positions: NDArray[np.intp]) -> Real:
    """Columns `positions` of R_alpha, given the coherence at each lag. It is linear in `lags`."""
    if waveform.kind == "single-carrier":
        return lags[np.abs(np.arange(waveform.size)[:, None] - positions)]
    if waveform.kind == "ofdm":
        return np.full((waveform.size, len(positions)), _line_powers(lags)[0])
    spread = (waveform.in_symbol_order(_toeplitz_product(pulse**2, lags)) for pulse in _pulses(waveform, positions))
    columns = [waveform.rotation(rows).real for rows in spread]
    return np.ascontiguousarray(np.concatenate(columns).T)


def received_power(waveform: Waveform, lags: Real, positions: NDArray[np.intp]) -> Real:
    """E |alpha_k|^2 + E |beta_k|^2 at `positions`, for sent samples of unit power. It is linear in `lags`."""
    if waveform.kind == "single-carrier":
        return np.full(len(positions), lags[0])
    if waveform.kind == "ofdm":
        return _line_powers(lags)[positions[:, None] - np.arange(waveform.size)].sum(axis=1)
    signal = waveform.dirichlet(np.arange(waveform.span)) * np.sqrt(waveform.size / waveform.span)
    parts = [(_toeplitz_product(pulse, lags * signal) * pulse).sum(axis=1) for pulse in _pulses(waveform, positions)]
    return np.concatenate(parts)


def moments(waveform: Waveform, lags: Real, positions: NDArray[np.intp]) -> Moments:
    """The moments at `positions` of phase noise whose coherence is `lags`."""
    cross = rotation_covariance(waveform, lags, positions)
    own = cross[positions, np.arange(len(positions))]
    return Moments(positions, cross, np.maximum(received_power(waveform, lags, positions) - own, 0))


@lru_cache(maxsize=24)
def _oscillator_moments(
    oscillators: Oscillators, waveform: Waveform, indices: tuple[int, ...], noise_db: float
) -> Moments:
    structure = structure_function(oscillators, waveform.rate_hz, waveform.span) * 10 ** (noise_db / 10)
    return moments(waveform, np.exp(-structure / 2), np.array(indices, dtype=np.intp))


def pilot_moments(config: Config, noise_db: float = 0.0) -> Moments:
    """The moments at the configuration's pilots, with its phase noise raised by `noise_db`."""
    return _oscillator_moments(Oscillators.of(config), Waveform.of(config), config.pattern.indices, noise_db)


def closed_form(config: Config) -> Covariances:
    """The covariances of the configuration's own oscillators and SNR."""
    return pilot_moments(config).at(config.link.snr_db, config.pilot_amplitude)
