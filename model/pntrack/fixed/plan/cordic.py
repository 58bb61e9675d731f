"""The tables and the proven word widths of the two CORDICs."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Self

from pntrack.config.fixed import Rounding
from pntrack.fixed.plan.formats import Cut, Format, signed_bits

_EXACT_BITS = 96


@cache
def _atan_of_inverse(n: int) -> int:
    """atan(1 / n) * 2**96 by its series. Integers make the tables the same on every machine."""
    return sum((-1) ** k * ((1 << _EXACT_BITS) // ((2 * k + 1) * n ** (2 * k + 1))) for k in range(_EXACT_BITS // 2))


def atan_turns(shift: int, frac: int) -> int:
    """atan(2**-shift) in turns, rounded to `frac` fraction bits."""
    eighth_turn = _atan_of_inverse(2) + _atan_of_inverse(3)
    angle = _atan_of_inverse(1 << shift) if shift else eighth_turn
    return ((angle << frac) + 4 * eighth_turn) // (8 * eighth_turn)


@dataclass(frozen=True)
class ArgPlan:
    """Vectoring: normalise, fold into the right half-plane, then micro-rotations by 2**0 .. 2**-(n-1)."""

    source: Format
    angle: Format
    guard_bits: int
    normalise_steps: int
    x_bits: int
    y_bits: tuple[int, ...]
    """The width of y ahead of each iteration. Each one halves the largest y."""
    atan: tuple[int, ...]
    cut: Cut

    @classmethod
    def of(cls, source: Format, angle: Format, iterations: int, guard_bits: int, rounding: Rounding) -> Self:
        z = Format(angle.bits + guard_bits, angle.frac + guard_bits)
        x_peak = y_peak = 1 << (source.bits - 1 + guard_bits)
        length = math.isqrt(2 * x_peak**2) + 1
        y_bits = [source.bits + guard_bits]
        for i in range(iterations - 1):
            # The vector grows by sqrt(1 + 4**-i), and by under 2 from the two truncations.
            length = math.isqrt(length**2 + (length**2 >> 2 * i) + 1) + 3
            # Since x never falls, |y| <= 2 (x >> i) + i ahead of iteration i gives |y| <= (x >> i) + i behind it.
            y_peak = (x_peak >> i) + i
            x_peak = length
            y_bits.append(signed_bits(y_peak))
        atan = tuple(atan_turns(i, z.frac) for i in range(iterations))
        steps = (source.bits - 1).bit_length()
        cut = Cut.between(z, angle, rounding)
        return cls(source, angle, guard_bits, steps, max(x_peak.bit_length(), *y_bits), tuple(y_bits), atan, cut)

    @property
    def latency(self) -> int:
        return self.normalise_steps + 1 + len(self.atan) + 1


@dataclass(frozen=True)
class RotatePlan:
    """Rotation: the nearest quarter turn exactly, then micro-rotations by 2**-1 .. 2**-n."""

    source: Format
    angle: Format
    rotated: Format
    guard_bits: int
    z_bits: tuple[int, ...]
    """The width of the angle that is left ahead of each iteration."""
    atan: tuple[int, ...]

    @classmethod
    def of(cls, source: Format, angle: Format, frac: int, iterations: int, guard_bits: int) -> Self:
        """`frac` is the precision to keep; the guard bits come on top."""
        frac += guard_bits
        atan = tuple(atan_turns(i + 1, angle.frac + guard_bits) for i in range(iterations))
        z_peak = 1 << (angle.frac + guard_bits - 3)
        length = math.isqrt(2 << 2 * (source.bits - 1 + frac - source.frac)) + 1
        z_bits = []
        for i, step in enumerate(atan, start=1):
            # z lies in -z_peak .. z_peak - 1.
            z_bits.append(signed_bits(z_peak - 1))
            z_peak = max(z_peak - step, step)
            length = math.isqrt(length**2 + (length**2 >> 2 * i) + 1) + 2
        return cls(source, angle, Format(signed_bits(length), frac), guard_bits, tuple(z_bits), atan)

    @property
    def latency(self) -> int:
        return 1 + len(self.atan)

    def inverse_gain(self, frac: int) -> int:
        """1 / prod sqrt(1 + 4**-i), rounded to `frac` fraction bits."""
        powers = [4**i for i in range(1, len(self.atan) + 1)]
        return (math.isqrt((math.prod(powers) << 2 * frac + 2) // math.prod(p + 1 for p in powers)) + 1) >> 1


@dataclass(frozen=True)
class GainPlan:
    """The exact product with a constant, then rounding and saturation."""

    constant: int
    product: Format
    cut: Cut

    @classmethod
    def of(cls, rotate: RotatePlan, gain_bits: int, output: Format, rounding: Rounding) -> Self:
        product = Format(rotate.rotated.bits + gain_bits, rotate.rotated.frac + gain_bits)
        return cls(rotate.inverse_gain(gain_bits), product, Cut.between(product, output, rounding))

    @property
    def terms(self) -> list[tuple[int, bool]]:
        """The constant's canonical signed digits, highest first, as (shift, is negative): one adder each."""
        found, rest, shift = [], self.constant, 0
        while rest:
            if rest & 1:
                found.append((shift, bool(rest & 2)))
                rest += 1 if rest & 2 else -1
            rest, shift = rest >> 1, shift + 1
        return found[::-1]

    @property
    def latency(self) -> int:
        return len(self.terms) - 1 + 2
