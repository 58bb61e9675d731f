"""cordic_rotate: each octant with each extreme sample, each step in both directions, and the inner words."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import product

import numpy as np

from pntrack.fixed.blocks.cordic_rotate import turn_back, turn_by_quadrant
from pntrack.fixed.catalogue import Context
from pntrack.fixed.plan.cordic import RotatePlan
from pntrack.fixed.plan.formats import Words, wrapped
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Mask, Situation, case, equals, low_bit, top_bits
from pntrack.vectors.signoff.wires import PARTS, Signals, Wires

_MOST_ANGLE_BITS = 16
"""Up to this width, every phase is tried in an argument."""


def probe(context: Context, wire: Wires, samples: Words, phase: Words) -> Words:
    """`x i`, `y i` and `z i` are the words ahead of step i."""
    return _turn(context.plan.rotate, wire, samples, phase)


def _turn(plan: RotatePlan, wire: Wires, samples: Words, phase: Words) -> Words:
    x, y, z = turn_by_quadrant(plan, wire.pair("sample", samples), wire("phase", phase))
    for i in range(len(plan.atan)):
        x, y, z = turn_back(plan, i, wire(f"x {i}", x), wire(f"y {i}", y), wire(f"z {i}", z))
    return wire.pair("rotated", np.stack([wire(f"x {len(plan.atan)}", x), wire(f"y {len(plan.atan)}", y)]))


def peaks(plan: RotatePlan) -> list[int]:
    """A bound on |x| and |y| ahead of each step, and behind the last."""
    bounds = [1 << plan.source.bits - 1 + plan.rotated.frac - plan.source.frac]
    length = math.isqrt(2 * bounds[0] ** 2) + 1
    for shift in range(1, len(plan.atan) + 1):
        length = math.isqrt(length**2 + (length**2 >> 2 * shift) + 1) + 2
        bounds.append(min(length, bounds[-1] + (bounds[-1] >> shift) + 1))
    return bounds


def situations(scope: Scope) -> Iterator[Situation]:
    plan = scope.plan.rotate
    step = 1 if scope.alone else 2 << plan.rotated.frac - scope.plan.taps["output"].format.frac
    eighth, ends = 1 << plan.angle.bits - 3, (plan.source.low, plan.source.high)
    for quadrant in range(4):
        label, when = f"a phase within 45 degrees of {90 * quadrant}", partial(_within, plan, 2 * quadrant - 1, 2, ())
        yield case("octants", label, "rotated I", when, step)
    for octant in range(8):
        place = f"a phase between {45 * octant} and {45 * octant + 45} degrees"
        yield case("octants", place, "rotated I", partial(_within, plan, octant, 1, ()), step)
        for sample in product(ends, ends):
            when = partial(_within, plan, octant, 1, sample)
            yield case("extreme samples", f"the sample {sample} and {place}", "rotated I", when, -1)
        for edge in (wrapped(np.array(octant * eighth - below), plan.angle.bits) for below in (0, 1)):
            yield case("edges of octants", f"the phase {edge}", "rotated I", equals("phase", int(edge)), step)
    yield low_bit("phase")
    yield from (low_bit(f"{name} {part}") for name in ("sample", "rotated") for part in PARTS)
    for i, peak in enumerate(peaks(plan)):
        for name in "xy":
            yield from top_bits(f"{name} {i}", plan.rotated.bits, -peak, peak)
        if i < len(plan.atan):
            yield from _step(plan, i, peak)


def _within(plan: RotatePlan, first: int, octants: int, sample: tuple[int, ...], s: Signals) -> Mask:
    inside = ((s["phase"] >> plan.angle.bits - 3) - first & 7) < octants
    return np.asarray(inside & (s["sample I"] == sample[0]) & (s["sample Q"] == sample[1]) if sample else inside)


def _step(plan: RotatePlan, i: int, peak: int) -> Iterator[Situation]:
    idle = "the step shifts out all of the word" * (peak < 1 << i)
    zeros = plan.rotated.frac - plan.source.frac - i * (i + 1) // 2
    exact = idle or "the bits that the step shifts out are zeros" * (zeros > i)
    for below, (name, other) in product((False, True), (("x", "y"), ("y", "x"))):
        side, signal = f"z {'below' if below else 'above'} 0 in step {i}", f"{name} {i + 1}"
        never = partial(_never_goes, plan, i, below)
        yield Situation("steps", f"{side}, for {name}", signal, partial(_stays, name, i, below), idle or never)
        for negative in (False, True):
            label = f"a {'negative' if negative else 'positive'} tie in the shift of {other}, with {side}"
            wrong = partial(_tie_down, name, other, i, below, negative)
            yield Situation("ties", label, signal, wrong, exact or never)
    of_z = [*top_bits(f"z {i}", plan.z_bits[i], -1 << plan.z_bits[i] - 1, ~(-1 << plan.z_bits[i] - 1))]
    of_z.append(Situation("steps", f"z = 0 in step {i}", f"z {i}", lambda s: s[f"z {i}"] - (s[f"z {i}"] == 0)))
    for error in (1, -1) if i else ():
        label = f"the angle of step {i - 1}, off by {error}"
        of_z.append(Situation("table of angles", label, f"z {i}", partial(_other_atan, i, error)))
    yield from (replace(one, never=idle or partial(_turns_alike, plan, one)) for one in of_z)


def _stays(name: str, i: int, below: bool, s: Signals) -> Words:
    return np.where((s[f"z {i}"] < 0) == below, s[f"{name} {i}"], s[f"{name} {i + 1}"])


def _tie_down(name: str, other: str, i: int, below: bool, negative: bool, s: Signals) -> Words:
    word = s[f"{other} {i}"]
    tied = (word & (2 << i) - 1 == 1 << i) & ((word < 0) == negative) & ((s[f"z {i}"] < 0) == below)
    return s[f"{name} {i + 1}"] + tied * (1 if below == (name == "x") else -1)


def _other_atan(i: int, error: int, s: Signals) -> Words:
    return s[f"z {i}"] + np.where(s[f"z {i - 1}"] < 0, error, -error)


@lru_cache(maxsize=2)
def _directions(plan: RotatePlan, situation: Situation | None = None) -> Mask:
    """Whether z is below 0, as [step, phase], for every phase of a quadrant."""
    phase = np.arange(1 << plan.angle.bits - 2)
    wire = Wires({situation.signal: situation.wrong} if situation else {})
    _turn(plan, wire, np.zeros((2, phase.size), np.int64), phase)
    return np.stack([wire[f"z {i}"] < 0 for i in range(len(plan.atan))])


def _never_goes(plan: RotatePlan, i: int, below: bool) -> str:
    known = plan.angle.bits <= _MOST_ANGLE_BITS
    return "no phase gives the step that direction" * (known and below not in _directions(plan)[i])


def _turns_alike(plan: RotatePlan, situation: Situation) -> str:
    known = plan.angle.bits <= _MOST_ANGLE_BITS
    same = known and np.array_equal(_directions(plan), _directions(plan, situation))
    return "with no phase does it change the direction of a step" * same
