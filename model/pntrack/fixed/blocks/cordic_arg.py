"""pnt_cordic_arg: the angle of a complex word, in turns. The angle of (0, 0) is 0."""

import numpy as np

from pntrack.fixed.plan.cordic import ArgPlan
from pntrack.fixed.plan.formats import Words, rounded, wrapped


def cordic_arg(plan: ArgPlan, estimate: Words) -> Words:
    """`estimate` to `angle`. x, y and z never overflow; z has `guard_bits` more low bits than the angle."""
    x, y = estimate.astype(np.int64)
    for step in reversed(range(plan.normalise_steps)):
        x, y = normalise(plan, 1 << step, x, y)
    is_zero = (x == 0) & (y == 0)

    x, y, z = fold(plan, x, y)
    for i in range(len(plan.atan)):
        x, y, z = turn_to_axis(plan, i, x, y, z)

    return wrapped(rounded(np.where(is_zero, 0, z), plan.cut), plan.cut.bits)


def normalise(plan: ArgPlan, shift: int, x: Words, y: Words) -> tuple[Words, Words]:
    """Shifts out sign bits if both parts can spare them. That makes the precision independent of the level."""
    limit = 1 << (plan.source.bits - 1 - shift)
    spare = (-limit <= x) & (x < limit) & (-limit <= y) & (y < limit)
    return np.where(spare, x << shift, x), np.where(spare, y << shift, y)


def fold(plan: ArgPlan, x: Words, y: Words) -> tuple[Words, Words, Words]:
    """The left half-plane turns by half a turn. Inverting the bits errs by one guard bit and needs no adder."""
    left = x < 0
    x, y = x << plan.guard_bits, y << plan.guard_bits
    half_turn = 1 << (plan.angle.bits + plan.guard_bits - 1)
    return np.where(left, ~x, x), np.where(left, ~y, y), np.where(left, half_turn, 0)


def turn_to_axis(plan: ArgPlan, i: int, x: Words, y: Words, z: Words) -> tuple[Words, Words, Words]:
    """Iteration i turns towards y = 0 by atan[i], which is atan(2^-i) in the unit of z. The shifts truncate."""
    below = y < 0
    dx = np.where(below, ~y, y) >> i
    dy = x >> i
    return x + dx, np.where(below, y + dy, y - dy), np.where(below, z - plan.atan[i], z + plan.atan[i])
