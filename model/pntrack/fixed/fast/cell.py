"""pnt_cell: where I or Q lies in a table that holds one quadrant, for use inside compiled loops."""

import numpy as np

from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.formats import Words


def symbol_scales(scale: Words | int, symbols: int) -> Words:
    """One for each symbol, from the tap `scale` or from one for all."""
    scales = np.empty((symbols, 1), np.int32)
    scales[:] = scale
    return scales.reshape(-1)


@kernel
def cell(word: int, scale: int, shift: int, bits: int) -> tuple[int, bool]:
    """The cell and the sign. Inverting the bits mirrors a cell: -1 becomes 0."""
    scaled = word * scale >> shift
    return min(scaled ^ (scaled >> 63), (1 << bits) - 1), scaled < 0
