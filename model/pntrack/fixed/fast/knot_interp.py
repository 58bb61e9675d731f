"""pnt_knot_interp: with grants, a straight line from each knot to the next, the short way round, at any size."""

from functools import lru_cache

import numpy as np

from pntrack.fixed.blocks.knot_interp import knot_places
from pntrack.fixed.fast.requantise import Shifts, rounded, shifts, wrapped
from pntrack.fixed.fast.simd import add, kernel, word_type
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.grants import GrantPlan


def knot_interp(plan: Plan, knot: Words) -> Words:
    """`knot` to `phase`, for packets of the plan's size."""
    if knot.shape[1:] != (plan.grant_plan.knots.rows,):
        raise ValueError(f"knots of shape {knot.shape} are not {plan.grant_plan.knots.rows} a packet")
    phase = np.empty((len(knot), plan.pattern.dft_size), np.int32)
    runs, fraction = _runs(plan.grant_plan, plan.pattern.dft_size)
    word = word_type(plan.phase_cut.bits + plan.phase_cut.drop + 1, 32)
    _interpolate(np.ascontiguousarray(knot, np.int32), runs, fraction.astype(word), shifts(plan.phase_cut), phase)
    return phase


@lru_cache(maxsize=128)
def _runs(plan: GrantPlan, size: int) -> tuple[Words, Words]:
    """Each run of samples within one segment, as its segment, start and end; and each sample's fraction."""
    segment, fraction = knot_places(plan, size)
    starts = np.flatnonzero(np.diff(segment, prepend=-1))
    return np.stack([segment[starts], starts, np.append(starts[1:], size)], axis=1), fraction


@kernel
def _interpolate(knot: Words, runs: Words, fraction: Words, cut: Shifts, phase: Words) -> None:
    word = fraction.dtype.type
    for packet in range(len(knot)):
        for segment, start, stop in runs:
            base = word(knot[packet, segment] << cut.drop)
            slope = wrapped(add(knot[packet, segment + 1], -knot[packet, segment]), cut)
            shares, line = fraction[start:stop], phase[packet, start:stop]
            for k in range(line.size):
                line[k] = wrapped(rounded(word(base + slope * shares[k]), cut), cut)
