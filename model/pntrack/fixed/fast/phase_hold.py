"""pnt_phase_hold: with grants, a packet without PT-RS starts from its terminal's last phase."""

import numpy as np

from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.formats import Flags, Words
from pntrack.fixed.plan.grants import OWN, GrantPlan, Packets


def phase_hold(plan: GrantPlan, angle: Words, packets: Packets) -> Words:
    """`angle` to `knot`, from reset on."""
    if len(angle) != len(packets) or not set(packets.terminal.tolist()) <= set(range(plan.terminals)):
        raise ValueError(
            f"each of the {len(packets)} packets needs a row of angles, and one of {plan.terminals} terminals"
        )
    knot, forgets = angle.astype(np.int64), (packets.first == 1) | (packets.pattern == 0)
    _hold(
        knot,
        packets.source != OWN,
        forgets,
        packets.terminal.copy(),
        np.zeros(plan.terminals, np.int64),
        plan.angle_bits,
    )
    return knot


@kernel
def _hold(knot: Words, is_held: Flags, forgets: Flags, terminal: Words, last_phase: Words, bits: int) -> None:
    eighth, half = 1 << (bits - 3), 1 << (bits - 1)
    for n in range(len(knot)):
        previous = 0 if forgets[n] else last_phase[terminal[n]]
        for row in range(knot.shape[1] if is_held[n] else 0):
            if knot[n, row]:
                step = (((knot[n, row] >> 2) - previous + eighth) & (2 * eighth - 1)) - eighth
                previous = ((previous + step + half) & (2 * half - 1)) - half
            knot[n, row] = previous
        last_phase[terminal[n]] = knot[n, -1]
