"""pnt_knot_interp: with grants, a straight line from each knot to the next, the short way round, at any size."""

import numpy as np

from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words, rounded, wrapped
from pntrack.fixed.plan.grants import POSITION_FRAC, SEGMENTS, GrantPlan


def knot_interp(plan: Plan, knot: Words) -> Words:
    """`knot` to `phase`, for packets of the plan's size."""
    return wrapped(rounded(fine_line(plan, knot), plan.phase_cut), plan.phase_cut.bits)


def fine_line(plan: Plan, knot: Words) -> Words:
    """The line at every sample, exact: it has `fraction_bits` more low bits than a knot."""
    segment, fraction = knot_places(plan.grant_plan, plan.pattern.dft_size)
    base = knot.astype(np.int64)[:, :-1]
    slope = wrapped(knot[:, 1:] - base, plan.phase_cut.bits)
    return (base[:, segment] << plan.grant_plan.fraction_bits) + slope[:, segment] * fraction


def knot_places(grant_plan: GrantPlan, size: int) -> tuple[Words, Words]:
    """The knot ahead of each sample, and how far the sample is towards the next."""
    sample, index = np.arange(size), list(grant_plan.prb_counts).index(size // 12)
    position = sample * grant_plan.steps[index]
    # Samples from the wrap on came from the prefix, a whole symbol earlier.
    early = sample >= grant_plan.wraps[index]
    segment = (position >> POSITION_FRAC) + grant_plan.knots.lead - np.where(early, SEGMENTS, 0)
    fraction = (position % (1 << POSITION_FRAC)) >> (POSITION_FRAC - grant_plan.fraction_bits)
    return segment, fraction
