"""pnt_phase_hold: with grants, a packet without PT-RS takes its terminal's last phase in the place of its angles."""

import numpy as np

from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.grants import OWN, GrantPlan, Packets


def phase_hold(plan: GrantPlan, angle: Words, packets: Packets) -> Words:
    """`angle` to `knot`, from reset on. A packet without PT-RS has a row of `angle` too, which is not looked at."""
    knot = angle.astype(np.int64)
    last_phase = [0] * plan.terminals
    for n, terminal in enumerate(packets.terminal):
        if packets.source[n] != OWN:
            # A grant's channel estimate is new, so nothing of an earlier grant applies.
            forgets = packets.first[n] or packets.pattern[n] == 0
            knot[n] = 0 if forgets else last_phase[terminal]
        last_phase[terminal] = knot[n, -1]
    return knot
