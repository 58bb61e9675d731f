"""Learns the phase noise and the SNR from received samples, with no model of the oscillator.

The spectrum of exp(j phi) is taken as a carrier plus broadened lines an octave apart, each flat up to its corner and
falling by 40 dB a decade beyond. The covariance of the known samples is linear in the powers of those lines and of the
white noise, so the most likely powers follow from a few small least-squares fits. A dozen numbers need far fewer
symbols than a sample covariance does, they say what happens between the pilots, and they fit in a configuration.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.estimators.filter.covariance import Covariances, moments
from pntrack.link.waveform import Real, Samples, Waveform

Chunk = tuple[NDArray[np.complexfloating], NDArray[np.complexfloating] | None]
"""Received symbols, and the sent ones if they are known; both of shape (symbols, dft_size)."""

_MOST_POSITIONS = 256
_FITS = 6
_LEAST_NOISE = 1e-7
_MAGNITUDE_TRUST = 0.03
"""The noise that the magnitudes show is trusted to this fraction at best: |alpha| is not quite constant."""
_OCTAVE_STEP = 1.0
"""The prior's standard deviation of the natural logarithm of the ratio of two neighbouring lines."""
_LEAST_COHERENCE = 0.4


@dataclass(frozen=True)
class Learned:
    lines: tuple[tuple[float, float], ...]
    """The corner in Hz and the power in dBc of each line. The carrier has the rest."""
    snr_db: float

    @classmethod
    def of(cls, config: Config) -> "Learned":
        assert config.tracker.learned_lines is not None and config.tracker.learned_snr_db is not None
        return cls(config.tracker.learned_lines, config.tracker.learned_snr_db)

    def applied(self, config: Config) -> Config:
        """`config` with this as the source of its Z. It then needs no capture."""
        keys = {"filter": "learned", "learned_lines": self.lines, "learned_snr_db": self.snr_db}
        tracker = config.tracker.model_dump(exclude={"banks"}) | keys
        return Config.validated(config.to_dict() | {"tracker": tracker})

    def coherence(self, waveform: Waveform) -> Real:
        lags = np.full(waveform.span, max(0.0, 1 - sum(10 ** (dbc / 10) for _, dbc in self.lines)))
        for corner_hz, dbc in self.lines:
            lags += 10 ** (dbc / 10) * _line(waveform, corner_hz)
        return lags

    def covariances(self, config: Config) -> Covariances:
        waveform = Waveform.of(config)
        found = moments(waveform, self.coherence(waveform), config.pattern.positions)
        return found.at(self.snr_db, config.pilot_amplitude)


@dataclass(frozen=True)
class _Observed:
    """Means over the symbols, for a = r / s at `positions`."""

    positions: NDArray[np.intp]
    symbols: int
    covariance: Real
    noise_gain: Real
    """E 1 / |s|^2."""
    magnitude_noise: float
    """Noise and interference as the magnitudes alone show them, since no phase changes |r|."""


def learn(config: Config, chunks: Iterable[Chunk], first_symbol: int = 0) -> Learned:
    """Learns from consecutive chunks of a run, in constant memory. Of `config` it reads the waveform and the pilots."""
    return _fit(Waveform.of(config), _observe(config, chunks, first_symbol))


def train(config: Config, chunks: Iterable[Chunk], first_symbol: int = 0, source: str = "the capture") -> Config:
    """`config` with Z learned from a user's capture. Raises InputError if the capture is not of this link."""
    seen = _observe(config, chunks, first_symbol, source)
    if len(seen.positions) > 1:
        coherence = seen.covariance.diagonal(1).mean() / seen.covariance.diagonal().mean()
        if coherence < _LEAST_COHERENCE:
            raise InputError(
                f"{source}: neighbouring known samples hardly agree in phase (coherence {coherence:.2f}); check "
                "[pilots] and link.dft_size, the index of the first symbol, and that any sent samples belong to it"
            )
    return _fit(Waveform.of(config), seen).applied(config)


def _line(waveform: Waveform, corner_hz: float) -> Real:
    """The autocorrelation of the spectrum 1 / (1 + (f / corner)^2)^2."""
    decay = np.arange(waveform.span) * (2 * np.pi * corner_hz / waveform.rate_hz)
    return (1 + decay) * np.exp(-decay)


def _spread(positions: NDArray[np.intp]) -> NDArray[np.intp]:
    """At most _MOST_POSITIONS of them, in runs of four, so that both short and long lags remain."""
    return positions[np.arange(len(positions)) // 4 % -(-len(positions) // _MOST_POSITIONS) == 0]


def _observe(config: Config, chunks: Iterable[Chunk], first_symbol: int, source: str = "the link") -> _Observed:
    pattern, symbols = config.pattern, 0
    products: Real | float = 0.0
    powers: Real | float = 0.0
    for received, sent in chunks:
        if received.shape[1:] != (pattern.dft_size,) or (sent is not None and sent.shape != received.shape):
            raise InputError(f"{source}: received and sent samples must both have shape (symbols, {pattern.dft_size})")
        positions = _spread(pattern.positions if sent is None else np.arange(pattern.dft_size))
        if sent is None:
            pilots = pattern.values(first_symbol + symbols, len(received)) * config.pilot_amplitude
            known: Samples = pilots[:, np.searchsorted(pattern.positions, positions)]
        else:
            known = sent[:, positions].astype(np.complex128)
        heard = received[:, positions].astype(np.complex128)
        if not (np.isfinite(heard).all() and np.isfinite(known).all() and known.all()):
            raise InputError(f"{source}: samples must be finite, and sent ones not zero")
        ratio, power, sent_power = heard / known, np.abs(heard) ** 2, np.abs(known) ** 2
        products = products + (ratio.T @ ratio.conj()).real
        powers = powers + np.stack([power, power**2, sent_power, sent_power**2, 1 / sent_power]).sum(axis=1)
        symbols += len(received)
    if not symbols or not np.any(products):
        raise InputError(f"{source} holds no signal to learn from")
    means = np.asarray(powers) / symbols
    m2, m4, sent2, sent4 = means[:4].mean(axis=1)
    # E |r|^2 = S E |s|^2 + N and E |r|^4 = S^2 E |s|^4 + 4 S N E |s|^2 + 2 N^2, which Gaussian data do not settle.
    kurtosis = 2 * sent2**2 - sent4
    signal = np.sqrt(max((2 * m2**2 - m4) / kurtosis, 0)) if kurtosis > 0.2 * sent2**2 else np.nan
    # The sent samples may come at any scale; an SNR refers to their mean power.
    unit_power = 1.0 if sent is None else sent2
    noise_gain, noise = means[4] * unit_power, (m2 - signal * sent2) / unit_power
    return _Observed(positions, symbols, np.asarray(products) / symbols, noise_gain, float(noise))


@lru_cache(maxsize=4)
def _basis(waveform: Waveform, indices: tuple[int, ...]) -> tuple[Real, Real, Real]:
    """The corners; and R_alpha and the interference at `indices`, for the carrier and then for each line."""
    positions = np.array(indices, dtype=np.intp)
    corners_hz = waveform.rate_hz / (2 * np.pi) / 2.0 ** np.arange(-2, np.ceil(np.log2(waveform.span)) + 2)
    shapes = [np.ones(waveform.span), *(_line(waveform, corner_hz) for corner_hz in corners_hz)]
    parts = [moments(waveform, lags, positions) for lags in shapes]
    rotation = np.stack([part.cross[positions] for part in parts])
    return corners_hz, rotation, np.stack([part.interference for part in parts])


def _smooth_powers(system: Real, start: Real) -> Real:
    """Positive x with system[:, :-1] x near system[:, -1], whose errors have unit variance.

    Sparse pilots leave some octaves unseen. A prior on the steps from line to line fills those from their neighbours.
    """
    from scipy.optimize import least_squares

    prior = np.diff(np.eye(len(start))[1:-1], axis=0) / _OCTAVE_STEP
    fit = least_squares(
        lambda logs: np.concatenate([system[:, :-1] @ np.exp(logs) - system[:, -1], prior @ logs]),
        np.log(start).clip(-29, 2),
        lambda logs: np.vstack([system[:, :-1] * np.exp(logs), prior]),
        bounds=(-30, 3),
        ftol=1e-6,
        max_nfev=60,
    )
    return np.exp(fit.x)


def _fit(waveform: Waveform, seen: _Observed) -> Learned:
    """Fisher scoring: each fit whitens the covariance by the model of the fit before."""
    corners_hz, rotation, interference = _basis(waveform, tuple(seen.positions.tolist()))
    count, unit = len(seen.positions), seen.covariance.diagonal().mean()
    noises = np.vstack([interference, np.ones(count)])
    terms = np.concatenate([rotation, np.zeros((1, count, count))])
    terms[:, np.arange(count), np.arange(count)] += noises * seen.noise_gain
    covariance, noise = seen.covariance / unit, max(seen.magnitude_noise / unit, _LEAST_NOISE)
    noise_error = noise * np.hypot(_MAGNITUDE_TRUST, np.sqrt(2 / (seen.symbols * count)))

    model = covariance + np.eye(count) * (0.01 if np.isnan(noise) else noise)
    powers = np.concatenate([[0.5], np.geomspace(1e-3, 0.1, len(corners_hz)), [0.01]])
    for _ in range(_FITS):
        white = np.linalg.inv(np.linalg.cholesky(model + _LEAST_NOISE * np.eye(count)))
        rows = np.sqrt(seen.symbols) * (white @ np.concatenate([terms, [covariance]]) @ white.T).reshape(-1, count**2).T
        if not np.isnan(noise):
            rows = np.vstack([rows, np.append(noises.mean(axis=1), noise) / noise_error])
        powers = _smooth_powers(np.asarray(np.linalg.qr(rows, mode="r")), powers)
        model = 0.25 * model + 0.75 * np.tensordot(powers, terms, 1)

    powers = powers / max(powers[:-1].sum(), 1e-6)
    lines = [(hz, power) for hz, power in zip(corners_hz, powers[1:-1], strict=True) if power > 1e-12]
    return Learned(
        tuple((float(f"{hz:.5g}"), round(float(10 * np.log10(power)), 3)) for hz, power in reversed(lines)),
        round(float(-10 * np.log10(np.clip(powers[-1], _LEAST_NOISE, 1e6))), 3),
    )
