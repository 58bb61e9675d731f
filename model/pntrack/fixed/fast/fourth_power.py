"""pnt_fourth_power: with grants and passes, what stands in for the pilots' groups in a symbol without PT-RS."""

import numpy as np

from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.formats import Words, rounded
from pntrack.fixed.plan.fourth_power import FourthPlan


def fourth_power(plan: FourthPlan, samples: Words) -> Words:
    """`input` to `power_sum`."""
    if samples.shape[::2] != (2, plan.ends[-1]):
        raise ValueError(f"samples of shape {samples.shape} are not {plan.ends[-1]} a packet")
    total = np.empty((2, samples.shape[1], len(plan.ends)), np.int64)
    edges = np.minimum((0, *plan.ends), plan.wrap)
    _add(np.ascontiguousarray(samples, np.int32), np.array(plan.table, np.int32), plan.cell_shift, edges, total)
    return rounded(total << plan.class_shift, plan.cut)


@kernel
def _add(samples: Words, table: Words, shift: int, edges: Words, total: Words) -> None:
    for packet in range(samples.shape[1]):
        for eighth in range(len(edges) - 1):
            sum_re = sum_im = 0
            for k in range(edges[eighth], edges[eighth + 1]):
                re, im = samples[0, packet, k], samples[1, packet, k]
                cell_re, cell_im = min((re ^ (re >> 31)) >> shift, 15), min((im ^ (im >> 31)) >> shift, 15)
                address = np.uint64(16 * cell_im + cell_re if (re ^ im) < 0 else 16 * cell_re + cell_im)
                sum_re, sum_im = sum_re + table[0, address], sum_im + table[1, address]
            total[0, packet, eighth], total[1, packet, eighth] = sum_re, sum_im
