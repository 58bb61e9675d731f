"""knot_interp: with grants, each segment and each bit of the fraction, and the lines as in phase_interp."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pntrack.fixed.blocks.knot_interp import knot_places
from pntrack.fixed.catalogue import Context
from pntrack.fixed.plan.formats import Words, wrapped
from pntrack.vectors.signoff.blocks.phase_interp import lines
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Mask, Situation, case, low_bit
from pntrack.vectors.signoff.wires import Signals, Wires


def probe(context: Context, wire: Wires, knot: Words) -> Words:
    plan = context.plan
    assert plan.grants
    segment, fraction = knot_places(plan.grants, plan.pattern.dft_size)
    knot = wire("knot", knot)
    slope = wire("slope", wrapped(wire("difference", np.diff(knot)), plan.phase_cut.bits))
    rise = wire("rise", slope[:, segment] * wire("fraction", np.broadcast_to(fraction, (len(knot), fraction.size))))
    wire("fine", (knot[:, segment] << plan.grants.fraction_bits) + rise)
    return wire.wrap("fine", "phase", plan.phase_cut)


def situations(scope: Scope) -> Iterator[Situation]:
    plan = scope.plan
    assert plan.grants
    segments = knot_places(plan.grants, plan.pattern.dft_size)[0]
    for segment in np.unique(segments).tolist():
        when = partial(_at, segments == segment)
        yield case("segments", f"a place in segment {segment}", "phase", when, scope.angle_step)
    yield from (low_bit("fraction", bit) for bit in range(plan.grants.fraction_bits))
    yield from lines(plan.phase_cut, scope.angle_step)


def _at(samples: Mask, s: Signals) -> Mask:
    return samples
