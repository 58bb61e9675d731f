"""pnt_refine_error: the phase error that each sample stands for, from a table of one quadrant."""

import numpy as np

from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan


def refine_error(plan: RefinePlan, table: Words, samples: Words) -> Words:
    """A pass's samples and its table (cells, cells) to `error_N`."""
    re, im = np.ascontiguousarray(samples, np.int32).reshape(2, -1)
    address = np.empty(re.shape, np.int32)
    _address(re, im, plan.scale, plan.scale_shift, plan.cell_bits, address)
    return table.take(address).reshape(samples.shape[1:])


@kernel
def _address(re: Words, im: Words, scale: int, shift: int, cell_bits: int, address: Words) -> None:
    last = (1 << cell_bits) - 1
    for k in range(address.size):
        scaled_re, scaled_im = re[k] * scale >> shift, im[k] * scale >> shift
        # Inverting the bits mirrors a cell: -1 becomes 0.
        cell_re, cell_im = min(scaled_re ^ (scaled_re >> 63), last), min(scaled_im ^ (scaled_im >> 63), last)
        # A quarter turn keeps the phase error, and swaps the rails.
        swap = (scaled_re ^ scaled_im) < 0
        address[k] = (cell_im << cell_bits | cell_re) if swap else (cell_re << cell_bits | cell_im)
