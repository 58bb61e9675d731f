"""Proves that an inner word of cordic_arg stays within a range, by interval arithmetic on ever smaller boxes."""

import numpy as np

from pntrack.fixed.plan.cordic import ArgPlan
from pntrack.fixed.plan.formats import Words

_MOST_BOXES = 1 << 13


def stays_within(plan: ArgPlan, name: str, step: int, low: int, high: int) -> bool:
    """Whether `x` or `y` ahead of `step` lies in low .. high for every folded word. False if that is not proven."""
    peak = 1 << plan.source.bits - 1 + plan.guard_bits
    x, y, size = np.array([0, 0]), np.array([-peak, 0]), peak
    while x.size <= _MOST_BOXES:
        x_low, x_high, y_low, y_high = _propagate(step, x, x + size - 1, y, y + size - 1)
        doubtful = (x_low < low) | (x_high > high) if name == "x" else (y_low < low) | (y_high > high)
        if not doubtful.any() or size == 1:
            return not doubtful.any()
        size //= 2
        x, y = (
            (side[doubtful, None] + size * np.array(at)).ravel() for side, at in ((x, (0, 0, 1, 1)), (y, (0, 1, 0, 1)))
        )
    return False


def _propagate(steps: int, x_low: Words, x_high: Words, y_low: Words, y_high: Words) -> tuple[Words, ...]:
    """The steps of `turn_to_axis`. A box across the axis takes both directions."""
    for i in range(steps):
        dy_low, dy_high, below, above = x_low >> i, x_high >> i, y_low < 0, y_high >= 0
        x_low = x_low + (np.maximum(0, np.maximum(y_low, ~y_high)) >> i)
        x_high = x_high + (np.maximum(y_high, ~y_low) >> i)
        up = (y_low + dy_low, np.minimum(y_high, -1) + dy_high)
        down = (np.maximum(y_low, 0) - dy_high, y_high - dy_low)
        y_low = np.minimum(np.where(below, up[0], down[0]), np.where(above, down[0], up[0]))
        y_high = np.maximum(np.where(below, up[1], down[1]), np.where(above, down[1], up[1]))
    return x_low, x_high, y_low, y_high
