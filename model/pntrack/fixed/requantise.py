"""Rounding, saturation and wrapping of one word (pnt_round, pnt_saturate), for use inside compiled loops."""

from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic

from pntrack.fixed.formats import Cut, Words

kernel = njit(cache=True, nogil=True, error_model="numpy")
"""Compiles a block. Its innermost loop runs over samples and has no branch, so it becomes vector instructions."""

TILE = 1024
"""A CORDIC takes this many samples through all its iterations at once; they stay in the first-level cache."""


def _shift(instruction: str) -> Any:
    """Numba widens every integer result to 64 bits, which halves the lanes of a vector. LLVM narrows sums and masks
    again by itself, but not shifts by a variable count. These take a word of 32 bits and a count from 0 to 31."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args)

    return intrinsic(lambda _, word, count: (types.int32(types.int32, types.int32), build))


shl, shr = _shift("shl"), _shift("ashr")


@kernel
def register() -> Words:
    """Room for a tile of words. It starts on a cache line, so that no vector straddles two."""
    room = np.empty(TILE + 16, np.int32)
    return room[-np.int64(room.ctypes.data) % 64 // 4 :]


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
