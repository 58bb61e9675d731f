"""pnt_demap: the soft bits of the data samples, from a table of one quadrant that serves both rails."""

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.fast.cell import cell, symbol_scales
from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.demap import DemapPlan
from pntrack.fixed.plan.formats import Words


def demap(plan: DemapPlan, table: Words, samples: Words, scale: Words | int, data_positions: NDArray[np.intp]) -> Words:
    """`output` to `llr`. A tuple of the rail's bits is a type of its own, so that the loop over them is unrolled."""
    re, im = np.ascontiguousarray(samples, np.int32)
    llr = np.empty((len(re), len(data_positions) * plan.qm), np.int32)
    entries, bits = np.ascontiguousarray(plan.checked(table), np.int32).reshape(-1), tuple(range(plan.qm // 2))
    cells = (plan.scale_shift, plan.cell_bits, plan.cross_bits)
    _look_up(re, im, symbol_scales(scale, len(re)), *cells, entries, bits, data_positions, llr)
    return llr


@kernel
def _look_up(
    re: Words, im: Words, scales: Words, shift: int, cell_bits: int, cross_bits: int,
    entries: Words, bits: tuple[int, ...], data_positions: NDArray[np.intp], llr: Words,
) -> None:  # fmt: skip
    depth, coarser = len(bits), cell_bits - cross_bits
    at_re, at_im = np.empty(re.shape[1], np.uint32), np.empty(re.shape[1], np.uint32)
    for symbol in range(len(llr)):
        scale, row_re, row_im, row = scales[symbol], re[symbol], im[symbol], llr[symbol]
        # Each entry's place, with the rail's sign below it.
        for k in range(row_re.size):
            cell_re, negative_re = cell(row_re[k], scale, shift, cell_bits)
            cell_im, negative_im = cell(row_im[k], scale, shift, cell_bits)
            at_re[k] = (cell_re << cross_bits | cell_im >> coarser) * depth * 2 + negative_re
            at_im[k] = (cell_im << cross_bits | cell_re >> coarser) * depth * 2 + negative_im
        for n in range(data_positions.size):
            place = np.uint64(data_positions[n])
            for part, at in enumerate((at_re[place], at_im[place])):
                first, to = np.uint64(at >> 1), np.uint64(2 * depth * n + part)
                row[to] = entries[first] * (1 - 2 * (at & 1))
                for bit in range(1, depth):
                    row[to + np.uint64(2 * bit)] = entries[first + np.uint64(bit)]
