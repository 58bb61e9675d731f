"""Words in given cells of a table, or on their edges, under each symbol's scale."""

import numpy as np

from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.vectors.signoff.level.probe import scales
from pntrack.vectors.signoff.situation import Mask


def lowest_words(cells: Words, scale: Words | int, shift: int) -> Words:
    """The lowest word whose product reaches each cell. Cells below 0 count on through the negative words."""
    return -(-(cells << shift) // scale)


def on_edges(words: Words, scale: Words | int, shift: int) -> Words:
    """Each word moved to the nearer end of its cell, where an error of 1 can change the soft bits."""
    cell = words.astype(np.int64) * scale >> shift
    low, high = lowest_words(cell, scale, shift), lowest_words(cell + 1, scale, shift) - 1
    return np.where(words - low <= high - words, low, high)


def possible_scales(plan: Plan, alone: bool) -> Words:
    """In rising order. A block alone takes any."""
    if not plan.level:
        return np.array([plan.scale])
    return np.arange(1, 1 << plan.level.scale_bits) if alone else scales(plan.level)


def possible_cells(plan: Plan, alone: bool, shift: int, bits: int) -> Mask:
    """[scale, cell]: whether some word of either sign lies in the cell."""
    ends, scale = np.arange((1 << bits) + 1), possible_scales(plan, alone)[:, None]
    format = plan.taps["output"].format
    positive = np.minimum(lowest_words(ends, scale, shift), format.high + 1)
    negative = np.maximum(lowest_words(-ends, scale, shift), format.low)
    positive[:, -1], negative[:, -1] = format.high + 1, format.low
    return np.asarray((np.diff(positive) > 0) | (np.diff(negative) < 0))
