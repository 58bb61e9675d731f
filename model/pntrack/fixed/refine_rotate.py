"""pnt_refine_rotate: a sample times 1 - j correction, which for a small angle turns it back."""

import numpy as np

from pntrack.fixed.formats import Cut, Words
from pntrack.fixed.lanes import kernel
from pntrack.fixed.refine_plan import RefinePlan
from pntrack.fixed.requantise import rounded, saturated


def refine_rotate(plan: RefinePlan, samples: Words, correction: Words) -> tuple[Words, int]:
    """A pass's samples and `correction_N` to the refined samples, and how many I or Q values saturated."""
    refined = np.empty(samples.shape, np.int32)
    real, imag = np.ascontiguousarray(samples, np.int32).reshape(2, -1)
    angle = np.ascontiguousarray(correction, np.int32).reshape(real.shape)
    return refined, _turn(real, imag, angle, plan.correction.frac, plan.cut, *refined.reshape(2, -1))


@kernel
def _turn(real: Words, imag: Words, correction: Words, frac: int, cut: Cut, out_re: Words, out_im: Words) -> int:
    count = 0
    for k in range(correction.size):
        turned_re = rounded((real[k] << frac) + correction[k] * imag[k], cut)
        turned_im = rounded((imag[k] << frac) - correction[k] * real[k], cut)
        kept_re, kept_im = saturated(turned_re, cut), saturated(turned_im, cut)
        out_re[k], out_im[k] = kept_re, kept_im
        count += (kept_re != turned_re) + (kept_im != turned_im)
    return count
