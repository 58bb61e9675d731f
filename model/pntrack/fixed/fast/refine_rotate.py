"""pnt_refine_rotate: a sample times 1 - j correction, which for a small angle turns it back."""

import numpy as np

from pntrack.fixed.fast.requantise import Shifts, rounded, saturated, shifts
from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan


def refine_rotate(plan: RefinePlan, samples: Words, correction: Words) -> tuple[Words, int]:
    """A pass's samples and `correction_N` to the refined samples, and how many I or Q values saturated."""
    refined = np.empty(samples.shape, np.int32)
    re, im = np.ascontiguousarray(samples, np.int32).reshape(2, -1)
    angle = np.ascontiguousarray(correction, np.int32).reshape(re.shape)
    return refined, _turn(re, im, angle, plan.correction.frac, shifts(plan.cut), *refined.reshape(2, -1))


@kernel
def _turn(re: Words, im: Words, correction: Words, frac: int, cut: Shifts, out_re: Words, out_im: Words) -> int:
    count = 0
    for k in range(correction.size):
        turned_re = rounded((re[k] << frac) + correction[k] * im[k], cut)
        turned_im = rounded((im[k] << frac) - correction[k] * re[k], cut)
        kept_re, kept_im = saturated(turned_re, cut), saturated(turned_im, cut)
        out_re[k], out_im[k] = kept_re, kept_im
        count += (kept_re != turned_re) + (kept_im != turned_im)
    return count
