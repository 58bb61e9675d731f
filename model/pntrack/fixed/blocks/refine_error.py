"""pnt_refine_error: the phase error that each sample stands for, from a table of one quadrant."""

import numpy as np

from pntrack.fixed.blocks.cell import cell
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan


def refine_error(plan: RefinePlan, table: Words, samples: Words, scale: Words | None = None) -> Words:
    """A pass's table [cell of I, cell of Q] and its samples to `error_N`."""
    return table[table_cell(plan, samples, scale)]


def table_cell(plan: RefinePlan, samples: Words, scale: Words | None = None) -> tuple[Words, Words]:
    """The address of each sample in the table. Without a measured `scale`, the register DECISION_SCALE gives it."""
    factor = plan.scale if scale is None else scale
    (cell_re, cell_im), negative = cell(samples, factor, plan.scale_shift, plan.cell_bits)

    # A quarter turn keeps the phase error, and swaps the rails.
    swap = negative[0] != negative[1]
    return np.where(swap, cell_im, cell_re), np.where(swap, cell_re, cell_im)
