"""pnt_refine_window: a triangular mean of the errors within a symbol, from additions alone."""

import numpy as np

from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan


def refine_window(plan: RefinePlan, stages: int, error: Words) -> Words:
    """`error_N` to `correction_N`, over 2^stages samples a side."""
    words = error.astype(np.int64) << (plan.correction.frac - plan.error.frac)
    for stage in range(stages):
        words = widen(1 << stage, words)
    return words


def widen(reach: int, centre: Words) -> Words:
    """Weighs by 1/4, 1/2, 1/4 and always rounds half up. The centre stands in for a side outside the symbol."""
    left, right = centre.copy(), centre.copy()
    left[:, reach:] = centre[:, :-reach]
    right[:, :-reach] = centre[:, reach:]
    sides = (left + right) >> 1
    return (sides + centre + 1) >> 1
