"""pnt_gain: undoes the CORDIC's gain for I and for Q, then rounds and saturates to the output format."""

import numpy as np

from pntrack.fixed.plan.cordic import GainPlan
from pntrack.fixed.plan.formats import Words, rounded, saturated


def gain(plan: GainPlan, rotated: Words) -> tuple[Words, int]:
    """`rotated` to `output`, or to `derotated` if passes follow; and how many I or Q values saturated."""
    product = rotated.astype(np.int64) * plan.constant
    return saturated(rounded(product, plan.cut), plan.cut.bits)
