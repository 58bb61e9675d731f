"""The words at which fixed-point arithmetic goes wrong, for any format. The most telling come first."""

import math
from itertools import product

import numpy as np

from pntrack.fixed.plan.cell import SCALE_BITS
from pntrack.fixed.plan.formats import Cut, Format, Words

Pair = tuple[int, int]
TIE_HALVES = (-13, 13, -11, 11, -1, 1, -3, 3)
"""Ties, in halves of the kept LSB. The first is -832 >> 7; the first four tell all rounding rules apart."""


def random_words(format: Format, shape: tuple[int, ...], key: tuple[int, ...]) -> Words:
    """Uniform. NumPy promises the raw stream of a bit generator for all its releases, but no distribution."""
    raw = np.random.PCG64(np.array(key, "<u8").view("<u4")).random_raw(math.prod(shape)).reshape(shape)
    return (raw.view(np.int64) >> 64 - format.bits).astype(np.int64 if format.bits > 32 else np.int32)


def scaled(format: Format, word: int) -> int:
    """A 16-bit word at the same fraction of full scale."""
    return word << format.bits >> 16


def named_pairs(format: Format) -> list[Pair]:
    """Where CORDICs are known to fail: the second quadrant, the lowest code, the corners, and just off an axis."""
    low, high = format.low, format.high
    literal = (scaled(format, -26325), scaled(format, 17177))
    return [literal, (low, 0), (0, low), (-1, scaled(format, 10923)), *product((low, high), (low, high))]


def corner_pairs(format: Format) -> list[Pair]:
    low, high = format.low, format.high
    pairs = [*named_pairs(format), *product((0, -1, 1), (0, -1, 1))]
    pairs += [polar(high, degrees) for degrees in (179, -179)]
    pairs += [(scaled(format, -832), scaled(format, 832))]
    edges = (low, high, low + 1, high - 1, -1, 0, 1)
    pairs += product(edges, edges)
    for bit in range(format.bits - 2, 0, -1):
        # Both sides of each step of a normaliser, and each carry chain.
        size = 1 << bit
        pairs += [(size, size - 1), (-size, size), (-size - 1, -1), (size - 1, -size), (0, -size - 1)]
    return list(dict.fromkeys(pairs))


def polar(magnitude: int, degrees: float) -> Pair:
    # Rounding twice hides the last bit of this machine's cosine, as at 60 degrees.
    re, im = (round(round(magnitude * part(math.radians(degrees)), 4)) for part in (math.cos, math.sin))
    return re, im


def corner_angles(format: Format) -> list[int]:
    """A sequence: the steps between neighbours matter too."""
    turn, low, high = 1 << format.bits, format.low, format.high
    near_half = round(turn * 179 / 360)
    words = [near_half, -near_half, near_half, high, low, high, 0, low, 0, high, -1, low]
    for halves in TIE_HALVES:
        words += [halves // 2, halves // 2 + 1]
    words += [eighth * turn // 8 + step for eighth in range(-4, 4) for step in (-1, 0, 1)]
    words += [sign << bit for bit in range(format.bits - 1) for sign in (1, -1)]
    return [(word - low) % turn + low for word in words]


def corner_scales(nominal: int) -> list[int]:
    """The nominal one, 6 dB either way, the ends of the range, and each bit alone. A measured scale is never 0."""
    return [nominal, (1 << SCALE_BITS) - 1, nominal // 2, 2 * nominal, *(1 << bit for bit in range(SCALE_BITS))]


def tie_factors(format: Format, constant: int, cut: Cut) -> list[int]:
    """The words whose product with `constant` is a tie of `cut`, or lies at the edge of its saturation."""
    words = []
    if (zeros := cut.drop - (constant & -constant).bit_length()) >= 0:
        words += [halves << zeros for halves in TIE_HALVES]
    for edge in (2 * cut.high + 1, 2 * cut.low - 1, 2 * cut.high + 2, 2 * cut.low):
        nearest = (edge << cut.drop) // (2 * constant << cut.pad)
        words += [nearest - 1, nearest, nearest + 1]
    return [word for word in words if format.low <= word <= format.high]
