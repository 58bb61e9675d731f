"""Two's-complement formats, and how a word is rounded, saturated and wrapped (pnt_round, pnt_saturate)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from pntrack.config.fixed import Rounding

if TYPE_CHECKING:
    from fxpmath import Fxp

Words = NDArray[np.signedinteger]
"""Raw integers. Complex words are stacked as (2, symbols, n): I, then Q."""
Banks = NDArray[np.integer]
"""The filter bank of each symbol."""
Flags = NDArray[np.bool_]
"""One for each symbol."""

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


@dataclass(frozen=True)
class Cut:
    """A change of format: `pad` zeros are appended, or `drop` low bits are rounded away; then `bits` bits remain."""

    pad: int
    drop: int
    rounding: Rounding
    bits: int

    @classmethod
    def between(cls, source: Format, target: Format, rounding: Rounding) -> Self:
        shift = source.frac - target.frac
        return cls(max(-shift, 0), max(shift, 0), rounding, target.bits)

    @property
    def low(self) -> int:
        return Format(self.bits, 0).low

    @property
    def high(self) -> int:
        return Format(self.bits, 0).high


def rounded(word: Words, cut: Cut) -> Words:
    """Appends `pad` zeros, or drops `drop` low bits by the rule `rounding`. The result may need one more top bit."""
    if cut.drop == 0:
        return word << cut.pad
    kept = word >> cut.drop
    dropped = word & ((1 << cut.drop) - 1)
    half = 1 << (cut.drop - 1)
    tie_stays = (cut.rounding == "half-even") & (dropped == half) & ((kept & 1) == 0)
    up = (cut.rounding != "floor") & (dropped >= half) & ~tie_stays
    return kept + up


def saturated(word: Words, bits: int) -> tuple[Words, int]:
    """The words clamped to `bits` signed bits, and how many of them that changed."""
    kept = np.clip(word, -(1 << (bits - 1)), (1 << (bits - 1)) - 1)
    return kept, int(np.count_nonzero(kept != word))


def wrapped(word: Words, bits: int) -> Words:
    """The lowest `bits` bits, as a signed word. An angle so loses whole turns."""
    sign_bit = 1 << (bits - 1)
    return ((word + sign_bit) & (2 * sign_bit - 1)) - sign_bit
