"""What a core for grants takes, and the integers that it looks up by a packet's size."""

from dataclasses import dataclass
from typing import Self

from pntrack.config import Config
from pntrack.config.grants import spacing_khz
from pntrack.config.knots import SEGMENTS, Knots
from pntrack.nr.grant import PRB_COUNTS, SUBCARRIERS, slots_per_frame
from pntrack.nr.packets import OWN, Packets

__all__ = ["OWN", "POSITION_FRAC", "SEGMENTS", "GrantPlan", "Packets"]

POSITION_FRAC = 20
"""Fraction bits of a position in segments. With so many, the last of 3240 samples is still within the last segment."""


@dataclass(frozen=True)
class GrantPlan:
    prb_counts: tuple[int, ...]
    modulations: tuple[int, ...]
    """Their codes, rising. The tables of the passes lie in this order."""
    terminals: int
    slots_per_frame: int
    knots: Knots
    angle_bits: int
    fraction_bits: int
    """Of the position, those that weigh two knots."""
    steps: tuple[int, ...]
    """For each of `prb_counts`: from sample to sample, in segments. Rounded up, so that none lies ahead of knot 0."""
    wraps: tuple[int, ...]
    """For each of `prb_counts`: the sample that arrives first, from the prefix."""

    @classmethod
    def of(cls, config: Config) -> Self:
        link = config.link
        counts = tuple(count for count in PRB_COUNTS if SUBCARRIERS * count <= link.dft_size)
        return cls(
            prb_counts=counts,
            modulations=config.modulations,
            terminals=config.rtl.terminals,
            slots_per_frame=slots_per_frame(spacing_khz(link)),
            knots=Knots.of(link),
            angle_bits=config.fixed.angle_bits,
            # The phase moves by about a hundredth of a turn in a segment, so that one step is near one LSB.
            fraction_bits=min(max(config.fixed.angle_bits - 6, 2), 8),
            steps=tuple(-(-(SEGMENTS << POSITION_FRAC) // (SUBCARRIERS * count)) for count in counts),
            wraps=tuple(link.wrap(SUBCARRIERS * count) for count in counts),
        )

    def wrap(self, size: int) -> int:
        return self.wraps[self.prb_counts.index(size // SUBCARRIERS)]
