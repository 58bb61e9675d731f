"""pnt_refine_error: the phase error that each sample stands for, from a table of one quadrant."""

import numpy as np

from pntrack.fixed.fast.cell import cell, symbol_scales
from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan


def refine_error(plan: RefinePlan, table: Words, samples: Words, scale: Words | None = None) -> Words:
    """A pass's samples and its table (cells, cells) to `error_N`."""
    re, im = np.ascontiguousarray(samples, np.int32)
    address, scales = np.empty(re.shape, np.int32), symbol_scales(plan.scale if scale is None else scale, len(re))
    _address(re, im, scales, plan.scale_shift, plan.cell_bits, address)
    return table.take(address)


@kernel
def _address(re: Words, im: Words, scales: Words, shift: int, cell_bits: int, address: Words) -> None:
    for symbol in range(len(address)):
        scale, row_re, row_im, row = scales[symbol], re[symbol], im[symbol], address[symbol]
        for k in range(row.size):
            cell_re, negative_re = cell(row_re[k], scale, shift, cell_bits)
            cell_im, negative_im = cell(row_im[k], scale, shift, cell_bits)
            # A quarter turn keeps the phase error, and swaps the rails.
            swap = negative_re != negative_im
            row[k] = (cell_im << cell_bits | cell_re) if swap else (cell_re << cell_bits | cell_im)
