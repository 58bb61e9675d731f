"""pnt_cell: where I or Q lies in a table that holds one quadrant."""

import numpy as np

from pntrack.fixed.plan.formats import Flags, Words


def cell(samples: Words, scale: Words | int, shift: int, bits: int) -> tuple[Words, Flags]:
    """The cell of each word, and its sign. `scale` is the register DECISION_SCALE, or each symbol's tap `scale`."""
    product = samples.astype(np.int64) * scale

    # Inverting the bits mirrors a cell: -1 becomes 0.
    negative = product < 0
    scaled = np.where(negative, ~product, product) >> shift
    return np.minimum(scaled, (1 << bits) - 1), negative
