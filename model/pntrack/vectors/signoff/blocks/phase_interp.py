"""phase_interp: slopes and lines that wrap either way, the steepest slopes, ties, and the last row."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pntrack.fixed.catalogue import Context
from pntrack.fixed.plan.formats import Cut, Words, wrapped
from pntrack.vectors.signoff.scope import ONLY_PILOTS, Scope
from pntrack.vectors.signoff.situation import (
    Mask,
    Situation,
    case,
    clamped_angle,
    low_bit,
    tie_multiples,
    ties,
    top_bits,
)
from pntrack.vectors.signoff.wires import Signals, Wires


def probe(context: Context, wire: Wires, angle: Words) -> Words:
    plan = context.plan
    angle = wire("angle", angle)
    next_angle = wire("next angle", np.concatenate([angle[:, 1:], angle[:, -1:]], axis=1))
    slope = wire("slope", wrapped(wire("difference", next_angle - angle), plan.phase_cut.bits))
    base = wire("base", angle * plan.row_step)
    row, offset = np.divmod(np.arange(plan.pattern.dft_size), plan.row_step)
    rise = wire("rise", slope[:, row] * wire("offset", np.broadcast_to(offset, (len(angle), offset.size))))
    wire("fine", base[:, row] + rise)
    return wire.wrap("fine", "phase", plan.phase_cut)


def situations(scope: Scope) -> Iterator[Situation]:
    plan, cut, step = scope.plan, scope.plan.phase_cut, scope.angle_step
    size, rows = plan.pattern.dft_size, plan.taps["angle"].length

    def unseen(samples: slice | int) -> str:
        return ONLY_PILOTS * bool(scope.unseen[samples].all())

    for label, sample in (("the first sample of a symbol", 0), ("the last sample of a symbol", size - 1)):
        yield case("symbol edges", label, "phase", partial(_at, sample, size), step, unseen(sample))
    if plan.row_step == 1:
        return
    for offset in range(min(plan.row_step, size)):
        when, never = partial(_at, offset, plan.row_step), unseen(np.s_[offset :: plan.row_step])
        yield case("offsets", f"the offset {offset} in its row", "phase", when, step, never)
    flat = "the filter has one row, so every slope is 0" * (rows == 1)
    yield from (replace(situation, never=flat or situation.never) for situation in lines(cut, step))
    never = flat or "the last row has one sample" * (size % plan.row_step == 1)
    never = never or unseen(np.s_[(rows - 1) * plan.row_step + 1 :])
    yield Situation("symbol edges", "a place in the last row, which holds", "next angle", _runs_on, never)


def _at(place: int, period: int, s: Signals) -> Mask:
    return np.arange(s["phase"].shape[1]) % period == place


def _runs_on(s: Signals) -> Words:
    return np.roll(s["angle"], -1, axis=1)


def _no_carry(cut: Cut, s: Signals) -> Words:
    return np.where(wrapped(s["fine"] >> cut.drop, cut.bits) == cut.high, cut.high, s["phase"])


def lines(cut: Cut, step: int) -> Iterator[Situation]:
    """Of the signals `difference`, `slope`, `fine` and `phase`."""

    def long_way(kind: str, label: str, signal: str, low: int, high: int) -> Situation:
        def wrong(s: Signals) -> Words:
            inside = (low <= s[signal]) & (s[signal] <= high)
            return s["slope"] - np.where(s["slope"] < 0, -1, 1) * (inside << cut.bits)

        return Situation(kind, label, "slope", wrong)

    turn = 1 << cut.bits
    yield long_way("wraps", "a line that passes 180 degrees downwards", "difference", cut.high + 1, turn)
    yield long_way("wraps", "a line that passes 180 degrees upwards", "difference", -turn, cut.low - 1)
    yield long_way("steepest slopes", "a difference of +180 degrees", "difference", -cut.low, -cut.low)
    yield long_way("steepest slopes", "a difference of -180 degrees", "difference", cut.low, cut.low)
    yield long_way("steepest slopes", "a slope just under 180 degrees", "slope", cut.high + 1 - step, cut.high)
    yield long_way("steepest slopes", "a slope just over -180 degrees", "slope", cut.low + 1, cut.low + step)
    yield from top_bits("slope", cut.bits, cut.low, cut.high)
    yield low_bit("slope")
    yield from (clamped_angle("phase", cut, side) for side in ("upwards", "downwards"))
    never = "nothing rounds up" * (cut.rounding == "floor")
    yield Situation("wraps", "a phase that rounds up to 180 degrees", "phase", partial(_no_carry, cut), never)
    yield from ties("fine", "phase", cut, tie_multiples(cut, 1, -2 << cut.drop, 2 << cut.drop), "")
