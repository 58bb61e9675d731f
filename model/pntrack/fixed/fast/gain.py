"""pnt_gain: undoes the CORDIC's gain, then rounds and saturates to the output format."""

import numpy as np

from pntrack.fixed.fast.requantise import Shifts, rounded, saturated, shifts
from pntrack.fixed.fast.simd import add, kernel, word_type
from pntrack.fixed.plan.cordic import GainPlan
from pntrack.fixed.plan.formats import Words


def gain(plan: GainPlan, rotated: Words) -> tuple[Words, int]:
    """`rotated` to `output`, and how many I or Q values saturated."""
    output = np.empty(rotated.shape, np.int32)
    words = np.ascontiguousarray(rotated, np.int32).reshape(-1)
    constant = word_type(plan.product.bits + plan.cut.pad + 1, 32)(plan.constant)
    return output, _scale(words, constant, shifts(plan.cut), output.reshape(-1))


@kernel
def _scale(rotated: Words, constant: int, cut: Shifts, output: Words) -> int:
    count = np.int32(0)
    for k in range(rotated.size):
        word = rounded(type(constant)(rotated[k] * constant), cut)
        kept = saturated(word, cut)
        output[k] = kept
        count = add(count, kept != word)
    return int(count)
