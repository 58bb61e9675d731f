"""pnt_fourth_power: with grants and passes, what stands in for the pilots' groups in a symbol without PT-RS."""

import numpy as np

from pntrack.fixed.plan.formats import Words, rounded
from pntrack.fixed.plan.fourth_power import FourthPlan


def fourth_power(plan: FourthPlan, samples: Words) -> Words:
    """`input` to `power_sum`: the fourth powers of each eighth of the symbol, added."""
    negative = samples < 0
    cell_re, cell_im = np.minimum(np.where(negative, ~samples, samples) >> plan.cell_shift, 15)

    # A quarter turn keeps the fourth power, and swaps the rails.
    swap = negative[0] != negative[1]
    power = np.array(plan.table)[:, np.where(swap, 16 * cell_im + cell_re, 16 * cell_re + cell_im)]
    power[..., plan.wrap :] = 0

    total = np.add.reduceat(power, (0, *plan.ends[:-1]), axis=-1)  # total[u] += power[k], up to k = ends[u] - 1
    return rounded(total << plan.class_shift, plan.cut)
