"""The [refine] section. `tracker.refine` sets the number of passes; with 0 these keys wait unused."""

from typing import Literal

from pydantic import Field

from pntrack.config.section import Section
from pntrack.nr import qam

FINEST_CELL_BITS = 7
"""The detector's table in floating point. The hardware's tables are averages of it."""
ERROR_LIMIT_LOG2 = 1
"""A table's entries lie within +-2 radians."""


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
