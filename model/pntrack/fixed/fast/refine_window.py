"""pnt_refine_window: a triangular mean of the errors within a symbol, from additions alone."""

import numpy as np

from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan


def refine_window(plan: RefinePlan, stages: int, error: Words) -> Words:
    """`error_N` to `correction_N`, over 2**stages samples a side."""
    correction = np.left_shift(error, plan.correction.frac - plan.error.frac, dtype=np.int32, order="C")
    _smooth(correction, stages)
    return correction


@kernel
def _smooth(words: Words, stages: int) -> None:
    """Each stage weighs by 1/4, 1/2, 1/4 and rounds half up. The centre stands in for a side outside the symbol."""
    size = words.shape[1]
    left, right = np.empty(size, np.int32), np.empty(size, np.int32)
    for symbol in range(len(words)):
        centre = words[symbol]
        for stage in range(stages):
            reach = min(1 << stage, size)
            for k in range(size):
                left[k] = right[k] = centre[k]
            later, inner_left = centre[reach:], left[reach:]
            for k in range(size - reach):
                inner_left[k], right[k] = centre[k], later[k]
            for k in range(size):
                sides = np.int32(left[k] + right[k]) >> 1
                centre[k] = np.int32(sides + centre[k] + 1) >> 1
