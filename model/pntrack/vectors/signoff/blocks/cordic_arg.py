"""cordic_arg: each octant and axis, each normalising shift, each step in both directions, and the inner words."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from pntrack.fixed.blocks.cordic_arg import fold, normalise, turn_to_axis
from pntrack.fixed.catalogue import Context
from pntrack.fixed.plan.cordic import ArgPlan
from pntrack.fixed.plan.formats import Words, rounded, wrapped
from pntrack.vectors.signoff.arg_bounds import stays_within
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Mask, Situation, When, case, clamped_angle, equals, ties, top_bits
from pntrack.vectors.signoff.wires import PARTS, Signals, Wires, pair

_MOST_STEPS = 16
"""Up to so many steps, every choice of their directions is tried in an argument."""
_PLACES: dict[str, When] = {
    "in the left half-plane": lambda s: s["estimate I"] < 0,
    "in the right half-plane": lambda s: s["estimate I"] > 0,
    "in the lower half-plane": lambda s: s["estimate Q"] < 0,
    "in the upper half-plane": lambda s: s["estimate Q"] > 0,
    "in the first quadrant": lambda s: (s["estimate I"] > 0) & (s["estimate Q"] > 0),
    "in the second quadrant": lambda s: (s["estimate I"] < 0) & (s["estimate Q"] >= 0),
    "in the third quadrant": lambda s: (s["estimate I"] < 0) & (s["estimate Q"] < 0),
    "in the fourth quadrant": lambda s: (s["estimate I"] >= 0) & (s["estimate Q"] < 0),
    "of (0, 0)": lambda s: (s["estimate I"] == 0) & (s["estimate Q"] == 0),
}
_RAYS = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))


def probe(context: Context, wire: Wires, estimate: Words) -> Words:
    """`x i`, `y i` and `z i` are the words ahead of step i."""
    return _angle(context.plan.arg, wire, estimate)


def _angle(plan: ArgPlan, wire: Wires, estimate: Words) -> Words:
    x, y = wire.pair("estimate", estimate)
    for step in reversed(range(plan.normalise_steps)):
        shifted_x, shifted_y = normalise(plan, 1 << step, x, y)
        shift = (wire(f"spare {step}", (shifted_x != x) | (shifted_y != y)) & 1) << step
        x, y = wrapped(x << shift, plan.source.bits), wrapped(y << shift, plan.source.bits)
        x, y = wire(f"x normal {step}", x), wire(f"y normal {step}", y)
    is_zero = wire("is zero", (x == 0) & (y == 0))
    x, y, z = fold(plan, x, y)
    for i in range(len(plan.atan)):
        x, y, z = turn_to_axis(plan, i, wire(f"x {i}", x), wire(f"y {i}", y), wire(f"z {i}", z))
    z = wire(f"z {len(plan.atan)}", z)
    wire("z", wrapped(np.where(is_zero, 0, z), plan.angle.bits + plan.guard_bits))
    return wire.wrap("z", "angle", plan.cut)


def domain(scope: Scope) -> dict[str, Words] | None:
    format = scope.plan.arg.source
    size = 1 << format.bits
    return {"estimate": np.indices((size, size)).reshape(2, 1, -1) + format.low} if format.bits <= 8 else None


def situations(scope: Scope) -> Iterator[Situation]:
    plan, step = scope.plan.arg, scope.angle_step
    for place, when in _PLACES.items():
        yield case("octants", f"an estimate {place}", "angle", when, step)
    for octant, ray in enumerate(_RAYS):
        yield case("octants", f"an estimate at {45 * octant} degrees", "angle", partial(_on_ray, ray), step)
        label = f"an estimate between {45 * octant} and {45 * octant + 45} degrees"
        yield case("octants", label, "angle", partial(_in_octant, octant), step)
    yield from _sizes(scope)
    yield from _steps(scope)
    sums = _sums(plan)
    yield from ties("z", "angle", plan.cut, sums, "no sum of the steps' angles ties")
    carries = len(plan.atan) > _MOST_STEPS or (rounded(sums, plan.cut) > plan.cut.high).any()
    never = "no sum of the steps' angles rounds up to half a turn" * (not carries or not plan.cut.drop)
    yield clamped_angle("angle", plan.cut, "upwards", "nothing rounds up" if plan.cut.rounding == "floor" else never)


def _on_ray(ray: tuple[int, int], s: Signals) -> Mask:
    re, im = pair(s, "estimate")
    return np.asarray((re * ray[1] == im * ray[0]) & (re * ray[0] + im * ray[1] > 0))


def _in_octant(octant: int, s: Signals) -> Mask:
    (re, im), first, last = pair(s, "estimate"), _RAYS[octant], _RAYS[(octant + 1) % 8]
    return np.asarray((im * first[0] > re * first[1]) & (im * last[0] < re * last[1]))


def _sizes(scope: Scope) -> Iterator[Situation]:
    plan, step, cut = scope.plan.arg, scope.angle_step, scope.plan.estimate_cut
    bits, pad = plan.source.bits, 0 if scope.alone else cut.pad
    zeros = "the low bits of the estimate are zeros"
    for shift in range(bits):
        label, when = f"an estimate with {shift} sign bits to spare", partial(_spares, bits, shift)
        yield case("normalising shifts", label, "angle", when, step, zeros * (bits - 1 - shift < pad))
    for n, part in enumerate(PARTS):
        reached = scope.alone or rounded(scope.accumulator_range[0][n].min(), cut) <= cut.low
        never = "" if reached else "the bounds of the filter's inputs keep the estimate above it"
        lowest = equals(f"estimate {part}", plan.source.low)
        yield case("most negative words", f"the most negative estimate {part}", "angle", lowest, step, never)
    for stage in range(plan.normalise_steps):
        limit = 1 << bits - 1 - (1 << stage)
        first = stage + 1 == plan.normalise_steps
        sources = ("estimate I", "estimate Q") if first else (f"x normal {stage + 1}", f"y normal {stage + 1}")
        for order, word in product((sources, sources[::-1]), (limit, limit - 1, -limit, -limit - 1)):
            label, never = f"{order[0]} = {word} ahead of the shift by {1 << stage}", zeros * bool(word % (1 << pad))
            wrong = partial(_other_choice, f"spare {stage}", order, word, limit)
            yield Situation("normalising shifts", label, f"spare {stage}", wrong, never)


def _other_choice(spare: str, sources: tuple[str, ...], word: int, limit: int, s: Signals) -> Words:
    """Where one part is `word`, and the other leaves the choice to it."""
    return s[spare] ^ ((s[sources[0]] == word) & (-limit <= s[sources[1]]) & (s[sources[1]] < limit))


def _spares(bits: int, shift: int, s: Signals) -> Mask:
    re, im = pair(s, "estimate")
    size = (re ^ re >> 63) | (im ^ im >> 63)
    return np.asarray((size >> bits - 1 - shift == 0) & (size >= (1 << bits - 1 - shift) >> 1) & (re | im != 0))


def _steps(scope: Scope) -> Iterator[Situation]:
    plan = scope.plan.arg
    peak = 1 << plan.source.bits - 1 + plan.guard_bits
    x_high, y_low, y_high, length = peak - 1, -peak, peak - 1, math.isqrt(2 * peak**2) + 1
    for i, atan in enumerate(plan.atan):
        idle = "the step's angle is 0" * (not atan)
        for sign, side in ((1, "below"), (-1, "above")):
            wrong = partial(_other_direction, i, sign * 2 * atan)
            yield Situation("steps", f"y {side} the axis in step {i}", f"z {i + 1}", wrong, idle)
            label, wrong = f"the angle of step {i}, off by {sign}", partial(_other_atan, i, sign)
            yield Situation("table of angles", label, f"z {i + 1}", wrong, partial(_atan_unseen, plan, i, sign))
        if any(plan.atan[i:]):
            yield from top_bits(f"y {i}", plan.y_bits[i], y_low, y_high, partial(stays_within, plan, "y", i))
            never = partial(_zero_unseen, plan, i)
            yield Situation("steps", f"y = 0 in step {i}", f"y {i}", partial(_zero_is_below, i), never)
        if any(plan.atan[i + 1 :]) and x_high >> i:
            yield from top_bits(f"x {i}", plan.x_bits + 1, 0, x_high, partial(stays_within, plan, "x", i))
        # The bounds of ArgPlan.of, except that the first step is exact.
        length = math.isqrt(length**2 + (length**2 >> 2 * i) + 1) + 3
        y_low, y_high = -(x_high >> i) - i, (x_high >> i) + i - (i == 0)
        x_high = length if i else 2 * x_high


def _other_direction(i: int, error: int, s: Signals) -> Words:
    return s[f"z {i + 1}"] + error * ((s[f"y {i}"] < 0) == (error > 0))


def _other_atan(i: int, error: int, s: Signals) -> Words:
    return s[f"z {i + 1}"] + np.where(s[f"y {i}"] < 0, -error, error)


def _zero_is_below(i: int, s: Signals) -> Words:
    return s[f"y {i}"] - ((s[f"y {i}"] == 0) & (s["is zero"] == 0))


def _zero_unseen(plan: ArgPlan, i: int) -> str:
    """In the first two steps, y is 0 only beside the axis of I or a diagonal. All such words can be tried."""
    if i > 1 or plan.source.bits > _MOST_STEPS:
        return ""
    re = np.arange(plan.source.low, plan.source.high + 1)
    im = np.array([slope * re + near for slope in (-i, i) for near in (-1, 0, 1)]).clip(re[0], re[-1])
    words = np.stack([np.broadcast_to(re, im.shape), im])
    right, wrong = (_angle(plan, Wires(fault), words) for fault in ({}, {f"y {i}": partial(_zero_is_below, i)}))
    return "every word that has it gives the same angle in either direction" * np.array_equal(right, wrong)


def _sums(plan: ArgPlan) -> Words:
    """Every z that the steps can end with. Of too many steps, only that z keeps its parity is known."""
    if len(plan.atan) > _MOST_STEPS:
        return np.arange(-4 << plan.guard_bits, 4 << plan.guard_bits, 2) + sum(plan.atan) % 2
    bits = plan.angle.bits + plan.guard_bits
    sums = np.array([0, 1 << bits - 1])
    for atan in plan.atan:
        sums = np.concatenate([sums + atan, sums - atan])
    return wrapped(sums, bits)


def _atan_unseen(plan: ArgPlan, i: int, error: int) -> str:
    if len(plan.atan) > _MOST_STEPS:
        return ""
    sums = _sums(plan)
    errors = np.where(np.arange(sums.size) >> i + 1 & 1, -error, error)
    same = np.array_equal(rounded(sums, plan.cut), rounded(sums + errors, plan.cut))
    return "with any directions of the steps, the rounding hides it" * same
