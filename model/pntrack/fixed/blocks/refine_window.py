"""pnt_refine_window: a triangular mean of the errors within a symbol, from additions alone."""

import numpy as np

from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan


def refine_window(plan: RefinePlan, stages: int, error: Words, gain: int = 8) -> Words:
    """`error_N` to `correction_N`, over 2^stages - 1 samples a side. `gain` is in eighths."""
    words = error.astype(np.int64) * gain  # A correction has three more low bits than an error.
    for stage in range(stages):
        words = widen(1 << stage, words, plan.wrap)
    return words


def widen(reach: int, centre: Words, wrap: int | None = None) -> Words:
    """Weighs by 1/4, 1/2, 1/4 and always rounds half up."""
    left, right = neighbours(reach, centre, wrap)
    sides = (left + right) >> 1
    return (sides + centre + 1) >> 1


def neighbours(reach: int, centre: Words, wrap: int | None) -> tuple[Words, Words]:
    """The centre stands in for a side that lies outside the symbol, or across `wrap`, where the phase jumps."""
    left, right = centre.copy(), centre.copy()
    for part in (slice(0, wrap), slice(wrap, None)) if wrap else (slice(None),):
        left[:, part][:, reach:] = centre[:, part][:, :-reach]  # left[k] = centre[k - reach]
        right[:, part][:, :-reach] = centre[:, part][:, reach:]  # right[k] = centre[k + reach]
    return left, right
