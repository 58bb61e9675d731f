"""With grants and passes, a symbol without PT-RS is followed by the fourth power of its own data.

That power turns with four times the phase, whatever the square QAM. Its sums over eighths of the symbol take the place
of the pilots' groups. They leave the quadrant open, so the knots are unwrapped from the terminal's last phase on.
"""

import numpy as np
from numpy.typing import NDArray

from pntrack.config.refine import SIZE_CLASSES, size_class
from pntrack.nr.grant import PATTERNS
from pntrack.nr.packets import OWN, Shape

SUMS = 8
LIMIT = 1.4
"""No sample counts as larger than this, which is near the corners of every modulation."""
FOLLOWED_CLASSES = tuple(range(1, len(SIZE_CLASSES)))
"""Each has its own rows of Z, behind those of the patterns. In the smallest class, an eighth says too little."""


def sum_ends(size: int) -> NDArray[np.intp]:
    """Where each sum stops: at an eighth, rounded down to a multiple of 4."""
    return np.arange(1, SUMS + 1) * size // SUMS // 4 * 4


def is_followed(shape: Shape) -> bool:
    """Whether a tracker with passes takes the fourth power of these packets."""
    kind = shape.allocation
    return shape.source != OWN and kind.pattern != 0 and size_class(kind.prbs) in FOLLOWED_CLASSES


def row_set(shape: Shape) -> int:
    """Which of the sets of rows in Z these packets take, if they have PT-RS or are followed."""
    kind = shape.allocation
    return (
        kind.pattern - 1 if shape.source == OWN else len(PATTERNS) - 1 + FOLLOWED_CLASSES.index(size_class(kind.prbs))
    )


def set_inputs(passes: int) -> list[int]:
    """How many inputs each set of rows has."""
    return [groups for groups, _ in PATTERNS[1:]] + ([SUMS] * len(FOLLOWED_CLASSES) if passes else [])
