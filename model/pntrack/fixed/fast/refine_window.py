"""pnt_refine_window: a triangular mean of the errors within a symbol, from additions alone."""

import numpy as np

from pntrack.config.refine import UNIT_GAIN
from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan


def refine_window(plan: RefinePlan, stages: int, error: Words, gain: int = UNIT_GAIN) -> Words:
    """`error_N` to `correction_N`, over 2**stages samples a side."""
    correction, size = np.multiply(error, gain, dtype=np.int32, order="C"), error.shape[1]
    wrap = min(plan.wrap or size, size)
    _smooth(correction, stages, 0, wrap)
    _smooth(correction, stages, wrap, size)
    return correction


@kernel
def _smooth(words: Words, stages: int, start: int, stop: int) -> None:
    """Each stage weighs by 1/4, 1/2, 1/4 and rounds half up. The centre stands in for a side outside start .. stop."""
    size = stop - start
    left, right = np.empty(size, np.int32), np.empty(size, np.int32)
    for symbol in range(len(words) if size else 0):
        centre = words[symbol, start:stop]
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
