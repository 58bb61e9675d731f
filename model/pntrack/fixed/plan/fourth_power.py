"""The table and the formats of pnt_fourth_power."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from pntrack.config.fourth_power import LIMIT, sum_ends
from pntrack.config.refine import SIZE_CLASSES, size_class
from pntrack.fixed.plan.formats import Cut, Format
from pntrack.nr.grant import SUBCARRIERS

CELL_BITS = 4
PART_BITS = 6
SUM_BITS = 16
"""With its class's shift, the largest sum takes under half of this range. So its estimate cannot saturate."""
_ANY_LEVEL_LIMIT = 2.4
"""The corners of 16QAM, 5 dB too strong."""


@dataclass(frozen=True)
class FourthPlan:
    cell_shift: int
    """I or Q lies in the cell word >> cell_shift."""
    table: tuple[tuple[int, ...], tuple[int, ...]]
    """I and Q of the fourth power, by 16 times the cell of I plus the cell of Q."""
    cut: Cut
    """From a sum to the format of a group."""
    ends: tuple[int, ...] = ()
    """In the plan of one shape: where each sum stops."""
    wrap: int = 0
    """Samples from here on came first in time, and are left out."""
    class_shift: int = 0

    @classmethod
    def of(cls, sample: Format, group: Format, unit: float, any_level: bool) -> Self:
        """Exact fractions make the table the same on every machine.

        The level is not yet known here. For `any_level` the cells reach twice as far, and a sample weighs only by its
        square, so that a weak signal's entries do not round to zero.
        """
        nominal, cells = Fraction(unit) * 2**sample.frac, 1 << CELL_BITS
        shift = (math.ceil(Fraction(LIMIT) * nominal * (1 + any_level) / cells) - 1).bit_length()
        limit = 2 * Fraction(_ANY_LEVEL_LIMIT if any_level else LIMIT) * nominal / 2**shift
        peak, parts = Format(PART_BITS, 0).high, []
        for re, im in ((2 * a + 1, 2 * b + 1) for a in range(cells) for b in range(cells)):
            square_re, square_im = re * re - im * im, 2 * re * im
            power = Fraction(re * re + im * im)
            limited = max(power, limit**2)
            scale = -peak / (limited * (power if any_level else limited))
            parts.append((round(scale * (square_re**2 - square_im**2)), round(scale * 2 * square_re * square_im)))
        table_re, table_im = zip(*parts, strict=True)
        return cls(
            shift,
            (table_re, table_im),
            Cut.between(Format(SUM_BITS, SUM_BITS), Format(group.bits, group.bits), "floor"),
        )

    def of_size(self, size: int, wrap: int) -> Self:
        """Each class is about four times as large as the one before."""
        shift = 2 * (len(SIZE_CLASSES) - 1 - size_class(size // SUBCARRIERS))
        return type(self)(self.cell_shift, self.table, self.cut, tuple(sum_ends(size).tolist()), wrap, shift)
