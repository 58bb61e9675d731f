"""Two's-complement formats, and the one rule for moving a word from one format to another."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pntrack.config.fixed import Rounding

if TYPE_CHECKING:
    from fxpmath import Fxp

Words = NDArray[np.signedinteger]
"""Raw integers. Complex words are stacked as (2, symbols, n): I, then Q."""

ROUNDING_CODES: dict[Rounding, int] = {"floor": 0, "half-up": 1, "half-even": 2}


def index_bits(count: int) -> int:
    """The width of an index that tells `count` things apart; at least 1."""
    return max(1, levels(count))


def levels(count: int) -> int:
    """ceil(log2(count)): the depth of an adder tree, and the growth of its sum."""
    return (count - 1).bit_length()


def signed_bits(magnitude: int) -> int:
    """The width that holds -magnitude .. +magnitude."""
    return magnitude.bit_length() + 1


@dataclass(frozen=True)
class Format:
    """A signed word of `bits` bits, whose value is raw / 2**frac."""

    bits: int
    frac: int

    @property
    def low(self) -> int:
        return -(1 << (self.bits - 1))

    @property
    def high(self) -> int:
        return (1 << (self.bits - 1)) - 1

    @property
    def lsb(self) -> float:
        return 2.0**-self.frac

    def view(self, raw: Words) -> "Fxp":
        """Raw words as an fxpmath array, to read as values, binary or hex."""
        from fxpmath import Fxp

        return Fxp(np.asarray(raw, dtype=np.int64), signed=True, n_word=self.bits, n_frac=self.frac, raw=True)


class Cut(NamedTuple):
    """How a word changes format: ((x << pad) + offset + tie) >> drop, then a clamp to low .. high.

    `tie` is the lowest kept bit where `to_even` is 1. The fields are plain integers, for the compiled kernels.
    """

    pad: int
    drop: int
    offset: int
    to_even: int
    low: int
    high: int

    @classmethod
    def between(cls, source: Format, target: Format, rounding: Rounding) -> "Cut":
        shift = source.frac - target.frac
        rounds = shift > 0 and rounding != "floor"
        to_even = int(rounds and rounding == "half-even")
        offset = (1 << (shift - 1)) - to_even if rounds else 0
        return cls(max(-shift, 0), max(shift, 0), offset, to_even, target.low, target.high)
