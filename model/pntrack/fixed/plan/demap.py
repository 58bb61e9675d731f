"""The formats of pnt_demap, and its table as integers."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.llr import TABLES_PER_MODULATION
from pntrack.errors import InputError
from pntrack.fixed.plan.cell import nominal_scale
from pntrack.fixed.plan.formats import Format, Words


@dataclass(frozen=True)
class DemapPlan:
    llr: Format
    """In natural-log units. The lowest word is never used, so that an entry can be negated."""
    cell_bits: int
    cross_bits: int
    scale_shift: int
    """I or Q lies in cell (word * scale) >> scale_shift."""
    qm: int
    """Soft bits for each data sample; with grants, at most. In the plan of one shape, its own."""
    modulations: int = 0
    """With grants: how many have their tables. 0 where every symbol takes the same."""

    @classmethod
    def of(cls, config: Config, sample: Format, unit: float) -> Self:
        keys = config.llr
        return cls(
            llr=Format(keys.bits, keys.frac),
            cell_bits=keys.cell_bits,
            cross_bits=keys.cross_bits,
            scale_shift=nominal_scale(config, sample, unit, keys.cell_bits)[1],
            qm=2 * (config.modulations[-1] + 1) if config.grants else config.link.qm,
            modulations=len(config.modulations) if config.grants else 0,
        )

    @property
    def table_shape(self) -> tuple[int, ...]:
        """With grants by modulation and by `table_of`; then by a rail's own cell, the other's, and the rail's bit."""
        entries = (1 << self.cell_bits, 1 << self.cross_bits, self.qm // 2)
        return (self.modulations, TABLES_PER_MODULATION, *entries) if self.modulations else entries

    @property
    def table_words(self) -> int:
        return math.prod(self.table_shape[:-1])

    @property
    def word_bits(self) -> int:
        return self.qm // 2 * self.llr.bits

    def quantise(self, table: NDArray[np.floating]) -> Words:
        """Rounds to nearest, and saturates."""
        words = np.rint(np.round(table / self.llr.lsb, 6)).clip(-self.llr.high, self.llr.high)
        return self.checked(words.astype(np.int32))

    def checked(self, table: Words | None) -> Words:
        """Refuses a table of another shape or format. The compiled demapper relies on this for its bounds."""
        if table is None or table.shape != self.table_shape:
            raise InputError(f"the ROM has no demapper's table of shape {self.table_shape}; design the ROM again")
        if table.min() < -self.llr.high or table.max() > self.llr.high:
            raise InputError(f"an entry of the demapper's table is beyond +-{self.llr.high}, the limit of llr.bits")
        return table

    def image(self, table: Words) -> list[int]:
        """The memory's words, in the order of `table_shape`. Each holds a rail's soft bits, the first lowest."""
        fields = table.reshape(-1, self.qm // 2).astype(np.int64) % (1 << self.llr.bits)
        return list((fields << self.llr.bits * np.arange(self.qm // 2)).sum(axis=1).tolist())

    def from_image(self, image: list[int]) -> Words:
        """The inverse of `image`."""
        if len(image) != self.table_words or not all(0 <= word < 1 << self.word_bits for word in image):
            raise InputError(f"the demapper's table is not {self.table_words} words of {self.word_bits} bits")
        fields = np.array(image, np.int64)[:, None] >> self.llr.bits * np.arange(self.qm // 2)
        table = (fields - self.llr.low) % (1 << self.llr.bits) + self.llr.low
        return self.checked(table.astype(np.int32).reshape(self.table_shape))
