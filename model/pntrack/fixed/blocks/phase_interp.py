"""pnt_phase_interp: a straight line from each row's angle to the next, the short way round; the last row holds."""

import numpy as np

from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words, rounded, wrapped


def phase_interp(plan: Plan, angle: Words) -> Words:
    """`angle` to `phase`. Row j has the angle of sample j * row_step."""
    return wrapped(rounded(fine_phase(plan, angle), plan.phase_cut), plan.phase_cut.bits)


def fine_phase(plan: Plan, angle: Words) -> Words:
    """The line at every sample, exact: it has log2(row_step) more low bits than an angle."""
    angle = angle.astype(np.int64)
    next_angle = np.concatenate([angle[:, 1:], angle[:, -1:]], axis=1)
    base = angle * plan.row_step
    slope = wrapped(next_angle - angle, plan.phase_cut.bits)

    row, offset = np.divmod(np.arange(plan.pattern.dft_size), plan.row_step)
    return base[:, row] + slope[:, row] * offset
