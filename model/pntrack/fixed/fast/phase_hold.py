"""pnt_phase_hold: with grants, a packet without PT-RS takes its terminal's last phase in the place of its angles."""

import numpy as np

from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.grants import OWN, GrantPlan, Packets


def phase_hold(plan: GrantPlan, angle: Words, packets: Packets) -> Words:
    """`angle` to `knot`, from reset on."""
    latest = packets.last_with_ptrs()
    return np.where((packets.source == OWN)[:, None], angle, np.where(latest < 0, 0, angle[latest, -1])[:, None])
