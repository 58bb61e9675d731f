"""pnt_cordic_rotate: a sample times exp(-j 2 pi phase), times the CORDIC's gain of about 1.1644."""

import numpy as np

from pntrack.fixed.plan.cordic import RotatePlan
from pntrack.fixed.plan.formats import Words, wrapped


def cordic_rotate(plan: RotatePlan, samples: Words, phase: Words) -> Words:
    """`input` and `phase` to `rotated`. Nothing overflows; z has `guard_bits` more low bits than the phase."""
    x, y, z = turn_by_quadrant(plan, samples.astype(np.int64), phase.astype(np.int64))
    for i in range(len(plan.atan)):
        x, y, z = turn_back(plan, i, x, y, z)
    return np.stack([x, y])


def turn_by_quadrant(plan: RotatePlan, samples: Words, phase: Words) -> tuple[Words, Words, Words]:
    """The nearest quarter turn is a swap and a change of sign. At most an eighth of a turn is left in z."""
    sample_re, sample_im = samples
    eighth = phase >> (plan.angle.bits - 3)
    quadrant = ((eighth + 1) >> 1) & 3
    swap = (quadrant == 1) | (quadrant == 3)
    negate_x = (quadrant == 2) | (quadrant == 3)
    negate_y = (quadrant == 1) | (quadrant == 2)

    x = np.where(swap, sample_im, sample_re)
    y = np.where(swap, sample_re, sample_im)
    pad_bits = plan.rotated.frac - plan.source.frac
    z = wrapped(phase, plan.angle.bits - 2) << plan.guard_bits
    return np.where(negate_x, -x, x) << pad_bits, np.where(negate_y, -y, y) << pad_bits, z


def turn_back(plan: RotatePlan, i: int, x: Words, y: Words, z: Words) -> tuple[Words, Words, Words]:
    """Iteration i turns towards z = 0 by atan[i], which is atan(2^-(i+1)) in the unit of z.

    The shifts always round half up, ahead of the change of sign. In hardware that is the adder's carry input.
    """
    below = z < 0
    dx = (y + (1 << i)) >> (i + 1)
    dy = (x + (1 << i)) >> (i + 1)
    return (
        np.where(below, x - dx, x + dx),
        np.where(below, y + dy, y - dy),
        np.where(below, z + plan.atan[i], z - plan.atan[i]),
    )
