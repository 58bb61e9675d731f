"""How a sample's word becomes a cell of a table (pnt_cell), for the passes and for the demapper."""

import math

from pntrack.config import Config
from pntrack.config.refine import GRANT_SPAN, table_span
from pntrack.errors import InputError
from pntrack.fixed.plan.formats import Format

SCALE_BITS = 12
"""A scale is unsigned. At the nominal level it is 512 to 1024, which leaves room for a signal four times weaker."""


def nominal_scale(config: Config, sample: Format, unit: float, cell_bits: int) -> tuple[int, int]:
    """The scale and the shift with which I or Q lies in cell (word * scale) >> shift. Only the shift follows the cells.

    `unit` is the value of `sample` that stands for magnitude 1.
    """
    span = GRANT_SPAN if config.grants else table_span(config.link.qm)
    cells_per_lsb = sample.lsb / unit * (1 << cell_bits) / span
    if (shift := SCALE_BITS - 2 - math.frexp(cells_per_lsb)[1]) < 0:
        user = "tracker.refine" if config.tracker.refine else "the demapper"
        raise InputError(
            f"with fixed.output_bits = {sample.bits} and fixed.backoff_db = {config.fixed.backoff_db:g} the signal "
            f"lies far below one LSB, and {user} has nothing to decide on; lower fixed.backoff_db"
        )
    return round(math.ldexp(cells_per_lsb, shift)), shift
