"""Rounding, saturation and wrapping of one word (pnt_round, pnt_saturate), for use inside compiled loops."""

import numpy as np
from numba import njit

from pntrack.fixed.formats import Cut

kernel = njit(cache=True, nogil=True, error_model="numpy")
"""Compiles a block. Its innermost loop runs over samples and has no branch, so it becomes vector instructions."""

TILE = 1024
"""A CORDIC takes this many samples through all its iterations at once; they stay in the first-level cache."""


@kernel
def rounded(word: int, cut: Cut) -> int:
    word = word << cut.pad
    return (word + cut.offset + ((word >> cut.drop) & cut.to_even)) >> cut.drop


@kernel
def saturated(word: int, cut: Cut) -> int:
    return min(max(word, cut.low), cut.high)


@kernel
def wrapped(word: int, cut: Cut) -> int:
    """For angles, whose overflow is a whole turn."""
    return ((word - cut.low) & (cut.high - cut.low)) + cut.low


@kernel
def negated_if(word: int, mask: int) -> np.int32:
    """-word where `mask` is all ones, word where it is zero."""
    return np.int32((word ^ mask) - mask)
