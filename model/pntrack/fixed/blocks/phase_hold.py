"""pnt_phase_hold: with grants, a packet without PT-RS starts from its terminal's last phase."""

from typing import Any

import numpy as np

from pntrack.fixed.plan.formats import Words, wrapped
from pntrack.fixed.plan.grants import OWN, GrantPlan, Packets


def phase_hold(plan: GrantPlan, angle: Words, packets: Packets) -> Words:
    """`angle` to `knot`, from reset on. A packet without PT-RS has its `power_angle` there, or else zeros."""
    knot = angle.astype(np.int64)
    last_phase = [0] * plan.terminals
    for n, terminal in enumerate(packets.terminal):
        if packets.source[n] != OWN:
            # A grant's channel estimate is new, so nothing of an earlier grant applies.
            forgets = packets.first[n] or packets.pattern[n] == 0
            previous = 0 if forgets else last_phase[terminal]
            for row in range(knot.shape[1]):
                previous = knot[n, row] = unwrapped(plan, previous, knot[n, row])
        last_phase[terminal] = knot[n, -1]
    return knot


def unwrapped(plan: GrantPlan, previous: Any, angle: Any) -> Any:
    """Of the four phases whose fourth power has this angle, the nearest. An angle of 0 says nothing."""
    step = wrapped((angle >> 2) - previous, plan.angle_bits - 2)
    return wrapped(previous + step, plan.angle_bits) if angle else previous
