"""Follows a symbol without PT-RS from its terminal's last phase on; see config/fourth_power.py."""

from functools import lru_cache

import numpy as np

from pntrack.config import Config
from pntrack.config.fourth_power import LIMIT, SUMS, sum_ends
from pntrack.config.link import Link
from pntrack.config.refine import DESIGN_PRBS
from pntrack.estimators.filter.banded import BandedFilter
from pntrack.estimators.filter.covariance import coherence
from pntrack.estimators.filter.knot_fit import fit_knots, knot_terms
from pntrack.estimators.filter.learn import Learned
from pntrack.estimators.pilots import filtered_phase
from pntrack.link.waveform import Real, Samples, Waveform
from pntrack.nr import qam
from pntrack.nr.grant import MODULATIONS, SUBCARRIERS, Allocation

_LEAST_DRIFT = 0.01
"""In rad^2. The passes pull in a smaller error of the held phase by themselves."""
_LEAST_SHARE = 0.4
"""Of the fourth power's turn, the rows must explain so much. With less, the unwrapping slips more than it helps."""


def fourth_power(samples: Samples) -> Samples:
    """With the sign that makes its mean positive."""
    squared = samples * samples
    return -squared * squared / np.maximum(squared.real**2 + squared.imag**2, LIMIT**4)


def quadrupled_knots(config: Config, received: Samples, size_class: int) -> Real:
    """Four times the phase at each row of Z, to within whole turns; NaN where the rows say nothing."""
    size = received.shape[1]
    powers = fourth_power(received) * (np.arange(size) < config.link.wrap(size))
    sums = np.add.reduceat(powers, np.append(0, sum_ends(size)[:-1]), axis=1)
    z = design_rows(config, size_class, SUMS).matrix(SUMS)
    return np.where(z.any() & sums.any(axis=1, keepdims=True), filtered_phase(sums, z), np.nan)


def unwrapped(quadrupled: Real, start: Real) -> Real:
    """The knots that move least, from each symbol's `start` on. Without any, `start` holds."""
    turns = np.unwrap(np.concatenate([4 * start[..., None], quadrupled], axis=-1))[..., 1:] / 4
    return np.where(np.isnan(turns), start[..., None], turns)


def design_rows(config: Config, size_class: int, row_coefs: int) -> BandedFilter:
    """For `link.modulation`, and for all others too. They are zeros where holding the phase is better."""
    prbs = min(DESIGN_PRBS[size_class], config.link.fft_size // SUBCARRIERS)
    alone = config.alone(Allocation(prbs, 1, MODULATIONS.index(config.link.modulation)))
    return _rows(alone, row_coefs)


@lru_cache(maxsize=64)
def _rows(config: Config, row_coefs: int) -> BandedFilter:
    """As for pilots: the sums are exp(4 j phi) in white noise. Its coherence is the 16th power of the carrier's."""
    link, waveform, learned = (
        config.link,
        Waveform.of(config),
        config.tracker.filter == "learned" and Learned.of(config),
    )
    lags, snr_db = (learned.coherence(waveform), learned.snr_db) if learned else (coherence(config), link.snr_db)
    sample = np.arange(link.dft_size)
    members = (np.searchsorted(sum_ends(link.dft_size), sample, "right")[:, None] == np.arange(SUMS)).astype(float)
    members[link.wrap(link.dft_size) :] = 0
    ticks = waveform.peaks(sample).astype(np.intp)
    cross = (lags**16)[np.abs(ticks[:, None] - ticks)] @ members
    auto = members.T @ cross + np.diag(_noise_ratio(link, snr_db) * members.sum(axis=0) + 1e-6)
    centres = sum_ends(link.dft_size).astype(float) - link.dft_size / (2 * SUMS)
    rows = fit_knots(link, [knot_terms(link, auto, cross)], centres, row_coefs)

    share, drift = np.mean(cross * np.linalg.solve(auto, cross.T).T) * SUMS, -2 * np.log(lags + 1e-300).mean()
    return rows if share > _LEAST_SHARE and drift > _LEAST_DRIFT else BandedFilter(rows.starts, 0 * rows.coefs)


def _noise_ratio(link: Link, snr_db: float) -> float:
    """Of one sample's fourth power: twice its variance across its mean, over that mean squared."""
    nodes, weights = np.polynomial.hermite.hermgauss(12)
    noise, weight = np.add.outer(nodes, 1j * nodes).ravel() * 10 ** (-snr_db / 20), np.outer(weights, weights).ravel()
    powers = fourth_power(np.add.outer(qam.constellation(link.qm), noise))
    mean, across = (np.average(x.mean(axis=0), weights=weight) for x in (powers.real, powers.imag**2))
    return float(2 * across / max(mean, 1e-6) ** 2)
