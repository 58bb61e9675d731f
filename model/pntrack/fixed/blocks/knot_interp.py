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
    assert plan.grants
    segment, fraction = knot_places(plan.grants, plan.pattern.dft_size)
    base = knot.astype(np.int64)[:, :-1]
    slope = wrapped(knot[:, 1:] - base, plan.phase_cut.bits)
    return (base[:, segment] << plan.grants.fraction_bits) + slope[:, segment] * fraction


def knot_places(plan: GrantPlan, size: int) -> tuple[Words, Words]:
    """The knot ahead of each sample, and how far the sample is towards the next."""
    sample = np.arange(size)
    position = sample * plan.step(size)
    # Samples from the wrap on came from the prefix, a whole symbol earlier.
    early = sample >= plan.wrap(size)
    segment = (position >> POSITION_FRAC) + plan.knots.lead - np.where(early, SEGMENTS, 0)
    fraction = (position >> (POSITION_FRAC - plan.fraction_bits)) & ((1 << plan.fraction_bits) - 1)
    return segment, fraction
