"""pnt_refine_error: the phase error that each sample stands for, from a table of one quadrant."""

import numpy as np

from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan


def refine_error(plan: RefinePlan, table: Words, samples: Words) -> Words:
    """A pass's table [cell of I, cell of Q] and its samples to `error_N`."""
    return table[table_cell(plan, samples)]


def table_cell(plan: RefinePlan, samples: Words) -> tuple[Words, Words]:
    """The address of each sample in the table. `scale` is the register DECISION_SCALE."""
    product = samples.astype(np.int64) * plan.scale

    # Inverting the bits mirrors a cell: -1 becomes 0.
    negative = product < 0
    scaled = np.where(negative, ~product, product) >> plan.scale_shift
    cell_re, cell_im = np.minimum(scaled, (1 << plan.cell_bits) - 1)

    # A quarter turn keeps the phase error, and swaps the rails.
    swap = negative[0] != negative[1]
    return np.where(swap, cell_im, cell_re), np.where(swap, cell_re, cell_im)
