"""Where the rows of Z lie with grants: at sixteenths of the symbol, whose duration no allocation changes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pntrack.config.link import Link

SEGMENTS = 16
"""Every NR pattern has its groups at sixteenths of the symbol, and between two groups Z is nearly straight."""


@dataclass(frozen=True)
class Knots:
    """Knot j lies (j - lead) / 16 of a symbol behind sample 0, in the order of time. The phase is straight between.

    Samples that come from the prefix lie ahead of sample 0, so an early window needs one knot more.
    """

    lead: int

    @classmethod
    def of(cls, link: Link) -> Self:
        return cls(-(-SEGMENTS * link.window_advance // link.fft_size))

    @property
    def count(self) -> int:
        return SEGMENTS + 1 + (self.lead > 0)

    @property
    def rows(self) -> int:
        """Of Z for one pattern: the knots, and then the symbol's last phase."""
        return self.count + 1

    def places(self, size: int, wrap: int) -> NDArray[np.float64]:
        """Where each sample lies among the knots."""
        sample = np.arange(size)
        return np.where(sample < wrap, sample, sample - size) * SEGMENTS / size + self.lead
