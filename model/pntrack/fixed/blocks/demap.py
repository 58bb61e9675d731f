"""pnt_demap: the soft bits of the data samples, from a table of one quadrant that serves both rails."""

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.blocks.cell import cell
from pntrack.fixed.plan.demap import DemapPlan
from pntrack.fixed.plan.formats import Words


def demap(plan: DemapPlan, table: Words, samples: Words, scale: Words | int, data_positions: NDArray[np.intp]) -> Words:
    """`output` to `llr`. The table is [a rail's own cell, the other rail's coarse cell, the rail's bit]."""
    own, negative = cell(samples[..., data_positions], scale, plan.scale_shift, plan.cell_bits)
    cross = own[::-1] >> plan.cell_bits - plan.cross_bits
    rail = table[own, cross]

    # A rail's first bit is its sign, and the others depend on its magnitude alone (TS 38.211 5.1).
    rail[..., 0] = np.where(negative, -rail[..., 0], rail[..., 0])

    # A sample's bits are those of I and of Q in turn.
    return np.stack([rail[0], rail[1]], axis=-1).reshape(samples.shape[1], -1)
