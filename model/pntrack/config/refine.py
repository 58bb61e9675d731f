"""The [refine] section. `tracker.refine` sets the number of passes; with 0 these keys wait unused."""

from typing import Literal

from pydantic import Field

from pntrack.config.section import Section
from pntrack.nr import qam
from pntrack.nr.grant import MAX_PRBS, PATTERNS
from pntrack.nr.packets import OWN, Shape

FINEST_CELL_BITS = 7
"""The detector's table in floating point. The hardware's tables are averages of it."""
ERROR_LIMIT_LOG2 = 1
"""A table's entries lie within +-2 radians."""
UNIT_GAIN = 8
"""With grants, each kind of packet scales its table's entries by so many eighths."""
SIZE_CLASSES = (6, 20, 72, MAX_PRBS)
"""The most PRBs of each class. The best window grows with the root of the size, so by about a stage a class."""
DESIGN_PRBS = (4, 12, 45, 135)
"""Stands for each class."""
STARTS = len(PATTERNS) + 2
"""What a pass starts from: no PT-RS in the grant, each pattern's own estimate, a held phase, and a stale one."""
TABLE_OF_START = (0, 0, 0, 0, 0, 0, 1, 1)
"""The starts that leave much the same error share a table."""


class Refine(Section):
    window: Literal[2, 4, 8, 16, 32, 64, 128, 256] = Field(
        64,
        description="Samples a side of the longest window that the design of a pass may choose. It sets the latency.",
    )
    cell_bits: int = Field(6, ge=2, le=FINEST_CELL_BITS, description="Bits of |I| and of |Q| that address a table.")
    error_bits: int = Field(8, ge=3, le=14, description="Width of a table's entries, which span +-2 radians.")

    def stages(self, dft_size: int) -> int:
        """Each stage doubles the window. None reaches further than the symbol does."""
        return (min(self.window, dft_size) - 1).bit_length()


def table_span(qm: int) -> float:
    """A table covers |I| and |Q| up to one spacing beyond the outermost points."""
    return (2 ** (qm // 2) + 1) * qam.half_spacing(qm)


GRANT_SPAN = table_span(6)
"""With grants all tables have one span, so that one scale serves every modulation."""


def pass_kind(shape: Shape) -> tuple[int, int]:
    """The start and the size class of a packet. With its modulation they choose a pass's table, gain and window."""
    kind = shape.allocation
    start = kind.pattern if shape.source == OWN or not kind.pattern else len(PATTERNS) - 1 + shape.source
    return start, size_class(kind.prbs)


def size_class(prbs: int) -> int:
    return sum(prbs > most for most in SIZE_CLASSES)
