"""pnt_weak_estimate: pilots of the wrong sequence cancel in Z a, and a ROM of zeros leaves nothing of them."""

import numpy as np

from pntrack.fixed.plan.formats import Flags, Words, rounded
from pntrack.fixed.plan.weak_estimate import WeakPlan


def weak_estimate(plan: WeakPlan, pilot: Words, estimate: Words) -> Flags:
    """For each symbol, whether `estimate` is too weak for `pilot`. A symbol of zeros has no estimate, and is weak."""
    level = magnitude_sum(pilot)
    limit = rounded(level * plan.factor, plan.cut)
    strength = magnitude_sum(estimate)
    return strength <= limit


def magnitude_sum(words: Words) -> Words:
    """pnt_magnitude_sum, over each symbol. The larger part and half the smaller are within 12% of a magnitude."""
    size_re, size_im = np.abs(words.astype(np.int64))
    larger, smaller = np.maximum(size_re, size_im), np.minimum(size_re, size_im)
    magnitude = larger + (smaller >> 1)
    return magnitude.sum(axis=-1)
