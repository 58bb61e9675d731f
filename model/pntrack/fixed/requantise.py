"""Rounding, saturation and wrapping of one word (pnt_round, pnt_saturate), for use inside compiled loops.

Each computes in the type of its word, which must have a bit to spare for rounding.
"""

from pntrack.fixed.formats import Cut
from pntrack.fixed.lanes import add, kernel, mask, shl, shr


@kernel
def rounded(word: int, cut: Cut) -> int:
    word = shl(word, cut.pad)
    return shr(add(add(word, cut.offset), mask(shr(word, cut.drop), cut.to_even)), cut.drop)


@kernel
def saturated(word: int, cut: Cut) -> int:
    return min(max(word, type(word)(cut.low)), type(word)(cut.high))


@kernel
def wrapped(word: int, cut: Cut) -> int:
    """For angles, whose overflow is a whole turn."""
    return add(mask(add(word, -cut.low), cut.high - cut.low), cut.low)
