"""pnt_refine_rotate: a sample times 1 - j correction, which for a small angle turns it back."""

import numpy as np

from pntrack.fixed.plan.formats import Words, rounded, saturated
from pntrack.fixed.plan.refine import RefinePlan


def refine_rotate(plan: RefinePlan, samples: Words, correction: Words) -> tuple[Words, int]:
    """A pass's samples and `correction_N` to the refined samples, and how many I or Q values saturated."""
    return saturated(rounded(turned(plan, samples, correction), plan.cut), plan.cut.bits)


def turned(plan: RefinePlan, samples: Words, correction: Words) -> Words:
    """The exact product."""
    sample_re, sample_im = samples.astype(np.int64)
    turned_re = (sample_re << plan.correction.frac) + sample_im * correction
    turned_im = (sample_im << plan.correction.frac) - sample_re * correction
    return np.stack([turned_re, turned_im])
