"""pnt_energy: the squares of a symbol's data samples, added. They come from a small table, not from multipliers."""

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.level import LevelPlan


def energy(plan: LevelPlan, samples: Words, data_positions: NDArray[np.intp]) -> Words:
    """`input` to `energy`, one word for each symbol."""
    data = samples[..., data_positions].astype(np.int64)
    cell = np.minimum(np.where(data < 0, ~data, data) >> plan.cell_shift, (1 << plan.cell_bits) - 1)

    # Half the square of the cell's middle, but for an eighth.
    square = cell * (cell + 1) >> 1
    return square.sum(axis=(0, 2))[:, None]
