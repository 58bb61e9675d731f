"""pnt_energy: the squares of a symbol's data samples, added."""

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.fast.simd import add, kernel, shr
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.level import LevelPlan


def energy(plan: LevelPlan, samples: Words, data_positions: NDArray[np.intp]) -> Words:
    """`input` to `energy`, one word for each symbol."""
    words, is_data = np.ascontiguousarray(samples, np.int32), np.zeros(samples.shape[2], np.int32)
    is_data[data_positions] = 1
    total = np.zeros((samples.shape[1], 1), np.int64)
    _add_squares(words, is_data, plan.cell_shift, (1 << plan.cell_bits) - 1, total)
    return total


@kernel
def _add_squares(words: Words, is_data: Words, shift: int, last: int, total: Words) -> None:
    for part in range(2):
        for symbol in range(words.shape[1]):
            row, doubled = words[part, symbol], np.int32(0)
            for k in range(row.size):
                cell = min(shr(np.int32(row[k] ^ shr(row[k], 31)), shift), np.int32(last))
                doubled = add(doubled, np.int32(cell * is_data[k]) * add(cell, 1))
            total[symbol, 0] += doubled >> 1
