"""The limit at which an estimate is too weak for its symbol's pilots."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from pntrack.fixed.plan.formats import Cut, levels

WEAK_SHARE = Fraction(2, 3)
"""Of what the estimate would be if all pilots had one phase. docs/studies/hardware.md measures both sides of it."""
FACTOR_BITS = 6


@dataclass(frozen=True)
class WeakPlan:
    """The limit of the estimates' summed magnitudes is that of the pilots, times `factor`, and then `cut`."""

    factor: int
    cut: Cut

    @classmethod
    def of(cls, full_strength: Fraction, sum_bits: int) -> Self:
        """`full_strength` is the ratio of those two sums, as raw words, if all pilots have one phase."""
        ratio, shift = WEAK_SHARE * full_strength, 0
        while ratio >= 1 << FACTOR_BITS:
            ratio, shift = ratio / 2, shift - 1
        while ratio < 1 << (FACTOR_BITS - 1):
            ratio, shift = ratio * 2, shift + 1
        return cls(int(ratio), Cut(pad=max(-shift, 0), drop=max(shift, 0), rounding="floor", bits=sum_bits))

    def times(self, power_of_two: int) -> Self:
        """With so many times fewer groups, a row of Z takes so many times more of the pilots' sum."""
        shift = self.cut.drop - self.cut.pad - levels(power_of_two)
        return replace(self, cut=replace(self.cut, pad=max(-shift, 0), drop=max(shift, 0)))
