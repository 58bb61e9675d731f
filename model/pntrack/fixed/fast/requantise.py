"""Rounding, saturation and wrapping of one word (pnt_round, pnt_saturate), for use inside compiled loops.

Each computes in the type of its word, which must have a bit to spare for rounding.
"""

from functools import lru_cache
from typing import NamedTuple

from pntrack.fixed.fast.simd import add, kernel, mask, shl, shr
from pntrack.fixed.plan.formats import Cut


class Shifts(NamedTuple):
    """A Cut in plain integers: ((x << pad) + offset + tie) >> drop. With `to_even`, `tie` is the lowest kept bit."""

    pad: int
    drop: int
    offset: int
    to_even: int
    low: int
    high: int


@lru_cache
def shifts(cut: Cut) -> Shifts:
    rounds = cut.drop > 0 and cut.rounding != "floor"
    to_even = int(rounds and cut.rounding == "half-even")
    offset = (1 << (cut.drop - 1)) - to_even if rounds else 0
    return Shifts(cut.pad, cut.drop, offset, to_even, cut.low, cut.high)


@kernel
def rounded(word: int, cut: Shifts) -> int:
    word = shl(word, cut.pad)
    return shr(add(add(word, cut.offset), mask(shr(word, cut.drop), cut.to_even)), cut.drop)


@kernel
def saturated(word: int, cut: Shifts) -> int:
    return min(max(word, type(word)(cut.low)), type(word)(cut.high))


@kernel
def wrapped(word: int, cut: Shifts) -> int:
    """For angles, whose overflow is a whole turn."""
    return add(mask(add(word, -cut.low), cut.high - cut.low), cut.low)
