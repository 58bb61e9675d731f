"""The four estimators that the paper compares its filter with.

Each takes demodulated pilots of shape (symbols, pilots) and returns phases that broadcast to (symbols, dft_size).
"""

from functools import lru_cache

import numpy as np

from pntrack.estimators.pilots import group_sums, interpolate
from pntrack.link.waveform import Real, Samples
from pntrack.nr.ptrs import PilotPattern


def common_phase(pilots: Samples) -> Real:
    """CPE: one phase for the symbol."""
    return np.angle(pilots.sum(axis=1, keepdims=True))


def constant_interpolation(pilots: Samples, pattern: PilotPattern) -> Real:
    """CI: a group's phase holds from its first pilot on, and the first group's before that."""
    latest = np.searchsorted(pattern.positions[:: pattern.per_group], np.arange(pattern.dft_size), side="right") - 1
    return np.angle(group_sums(pilots, pattern.per_group)).take(np.maximum(latest, 0), axis=1)


def linear_interpolation(pilots: Samples, pattern: PilotPattern) -> Real:
    """LI: straight lines between the centres of the groups."""
    centres = pattern.positions.reshape(-1, pattern.per_group).mean(axis=1)
    return interpolate(np.angle(group_sums(pilots, pattern.per_group)), centres, pattern.dft_size)


def cosine_fit(pilots: Samples, pattern: PilotPattern, terms: int) -> Real:
    """DCT-N: the least-squares fit of `terms` DCT-II functions to the pilots' phases about their common phase."""
    common = common_phase(pilots)
    analysis, basis = _cosines(pattern, terms)
    return common + np.angle(pilots * np.exp(-1j * common)) @ analysis @ basis


@lru_cache(maxsize=16)
def _cosines(pattern: PilotPattern, terms: int) -> tuple[Real, Real]:
    basis = np.cos(np.pi / pattern.dft_size * np.outer(np.arange(terms), np.arange(pattern.dft_size) + 0.5))
    return np.linalg.pinv(basis[:, pattern.positions]), basis
