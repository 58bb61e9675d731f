"""pnt_gain: undoes the CORDIC's gain, then rounds and saturates to the output format."""

import numpy as np

from pntrack.fixed.cordic_plan import GainPlan
from pntrack.fixed.formats import Cut, Words
from pntrack.fixed.requantise import kernel, rounded, saturated


def gain(plan: GainPlan, rotated: Words) -> tuple[Words, int]:
    """`rotated` to `output`, and how many I or Q values saturated."""
    output = np.empty(rotated.shape, np.int32)
    words = np.ascontiguousarray(rotated, np.int32).reshape(-1)
    return output, _scale(words, np.int32(plan.constant), plan.cut, output.reshape(-1))


@kernel
def _scale(rotated: Words, constant: int, cut: Cut, output: Words) -> int:
    count = 0
    for k in range(rotated.size):
        word = rounded(rotated[k] * constant, cut)
        kept = saturated(word, cut)
        output[k] = kept
        count += kept != word
    return count
