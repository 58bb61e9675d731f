"""The formats of the refinement passes, and their designed integers."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pntrack.config import Config
from pntrack.config.refine import (
    ERROR_LIMIT_LOG2,
    SIZE_CLASSES,
    STARTS,
    TABLE_OF_START,
    UNIT_GAIN,
    Refine,
)
from pntrack.errors import InputError
from pntrack.fixed.plan.cell import SCALE_BITS, nominal_scale
from pntrack.fixed.plan.formats import Cut, Format

__all__ = ["SCALE_BITS"]

STAGE_COUNT_BITS = 4
GAIN_BITS = UNIT_GAIN.bit_length()
WINDOW_GUARD_BITS = GAIN_BITS - 1
"""An error times its gain fills them."""
TABLES_PER_MODULATION = max(TABLE_OF_START) + 1


@dataclass(frozen=True)
class RefinePlan:
    """Samples keep the output's format from pass to pass."""

    passes: int
    stages: int
    """Of the longest window. A pass may use fewer."""
    cell_bits: int
    scale: int
    """The value of DECISION_SCALE: I or Q lies in cell (word * scale) >> scale_shift."""
    scale_shift: int
    error: Format
    correction: Format
    cut: Cut
    wrap: int | None = None
    """No window reaches from the samples ahead of this one to it or beyond. None: the window starts on time."""
    modulations: int = 0
    """With grants: how many have their tables. 0 where every symbol takes the same table, gain and window."""

    @classmethod
    def of(cls, config: Config, sample: Format, unit: float) -> Self:
        """`unit` is the value of `sample` that stands for magnitude 1."""
        passes = config.tracker.refine
        keys = config.refine if passes else Refine()
        error = Format(keys.error_bits, keys.error_bits - 1 - ERROR_LIMIT_LOG2)
        correction = Format(error.bits + WINDOW_GUARD_BITS, error.frac + WINDOW_GUARD_BITS)
        scale, shift = nominal_scale(config, sample, unit, keys.cell_bits) if passes else (0, 0)
        turned = Format(sample.bits + correction.bits, sample.frac + correction.frac)
        return cls(
            passes=passes,
            stages=keys.stages(config.link.dft_size),
            cell_bits=keys.cell_bits,
            scale=scale,
            scale_shift=shift,
            error=error,
            correction=correction,
            cut=Cut.between(turned, sample, config.fixed.rounding),
            wrap=config.link.wrap(config.link.dft_size) if config.link.window_advance else None,
            modulations=len(config.modulations) if config.grants else 0,
        )

    @property
    def sample_taps(self) -> list[str]:
        """The taps ahead of, between and behind the passes."""
        return [*(f"refined_{n}" if n else "derotated" for n in range(self.passes)), "output"]

    @property
    def table_shape(self) -> tuple[int, ...]:
        """Of a pass's tables: with grants by modulation and by TABLE_OF_START; then by cell of I and of Q."""
        cells = (1 << self.cell_bits,) * 2
        return (self.modulations, TABLES_PER_MODULATION, *cells) if self.modulations else cells

    @property
    def kind_shape(self) -> tuple[int, ...]:
        """Of a pass's gains and stages: with grants by modulation, start and size class."""
        return (self.modulations, STARTS, len(SIZE_CLASSES)) if self.modulations else ()

    @property
    def table_words(self) -> int:
        return math.prod(self.table_shape)

    @property
    def kinds(self) -> int:
        return math.prod(self.kind_shape)

    @property
    def window_bits(self) -> int:
        """Of a word of the windows' memory: the stages, and with grants the gain above them."""
        return STAGE_COUNT_BITS + (GAIN_BITS if self.modulations else 0)


@dataclass(frozen=True, eq=False)
class RefineRom:
    """Pass p looks its errors up in tables[p], and smooths them with stages[p] stages. The plan has their shapes."""

    tables: NDArray[np.int32]
    stages: NDArray[np.int32]
    gains: NDArray[np.int32] | None = None
    """In eighths, with the shape of `stages`. Without grants there are none."""

    @classmethod
    def quantise(
        cls, plan: RefinePlan, tables_rad: NDArray[np.floating], stages: ArrayLike, gains: ArrayLike | None = None
    ) -> Self:
        """Rounds to nearest. Both signs end at the same size, so a table stays antisymmetric.

        A window that was designed for larger grants than the core takes loses its last stages. They would reach
        beyond every symbol, and so change nothing.
        """
        words = np.rint(np.round(tables_rad / plan.error.lsb, 6)).clip(-plan.error.high, plan.error.high)
        eighths = None if gains is None else np.array(gains, np.int32)
        return cls(words.astype(np.int32), np.minimum(stages, plan.stages).astype(np.int32), eighths).checked(plan)

    def checked(self, plan: RefinePlan) -> Self:
        """Refuses tables of another shape or format. The compiled passes rely on this for their bounds."""
        shape, gains = (plan.passes, *plan.table_shape), self.eighths
        if self.tables.shape != shape or not self.stages.shape == gains.shape == (plan.passes, *plan.kind_shape):
            raise InputError(f"the refinement's tables have shape {self.tables.shape}, not {shape}; design them again")
        if self.tables.min() < plan.error.low or self.tables.max() > plan.error.high:
            raise InputError(f"an entry of the refinement's tables exceeds refine.error_bits = {plan.error.bits}")
        if self.stages.min() < 0 or self.stages.max() > plan.stages:
            raise InputError(f"a window of the refinement exceeds refine.window = {1 << plan.stages}")
        if gains.min() < 0 or gains.max() > UNIT_GAIN:
            raise InputError(f"a gain of the refinement exceeds {UNIT_GAIN} eighths")
        return self

    @property
    def eighths(self) -> NDArray[np.int32]:
        return np.full_like(self.stages, UNIT_GAIN) if self.gains is None else self.gains

    def of_kind(self, modulation: int, start: int, size_class: int) -> Self:
        """With grants: what one kind of packet gets. `modulation` counts among those of the core."""
        tables, kind = self.tables[:, modulation, TABLE_OF_START[start]], (slice(None), modulation, start, size_class)
        return type(self)(tables, self.stages[kind], self.eighths[kind])

    def table_words(self, plan: RefinePlan) -> list[int]:
        """The memory image, in the order of the plan's `table_shape`. A word holds all passes, the first lowest."""
        fields = self.tables.reshape(plan.passes, -1).astype(np.int64) % (1 << plan.error.bits)
        return list((fields << plan.error.bits * np.arange(plan.passes)[:, None]).sum(axis=0).tolist())

    def window_words(self) -> list[int]:
        """The image of the windows' memory, pass after pass."""
        return list(
            (self.stages if self.gains is None else self.gains << STAGE_COUNT_BITS | self.stages).ravel().tolist()
        )

    @classmethod
    def from_words(cls, plan: RefinePlan, table: list[int], windows: list[int]) -> Self:
        """The inverse of `table_words` and `window_words`."""
        bits, count = plan.error.bits, plan.passes * plan.kinds
        if len(table) != plan.table_words or not all(0 <= word < 1 << plan.passes * bits for word in table):
            raise InputError(f"the refinement's table is not {plan.table_words} words of {plan.passes * bits} bits")
        if len(windows) != count or not all(0 <= word < 1 << plan.window_bits for word in windows):
            raise InputError(f"a window of the refinement is missing, or exceeds refine.window = {1 << plan.stages}")
        fields = np.array(table, np.int64) >> bits * np.arange(plan.passes)[:, None]
        tables = ((fields - plan.error.low) % (1 << bits) + plan.error.low).astype(np.int32)
        gains, stages = np.divmod(np.array(windows, np.int32).reshape(-1, *plan.kind_shape), 1 << STAGE_COUNT_BITS)
        return cls(tables.reshape(-1, *plan.table_shape), stages, gains if plan.modulations else None).checked(plan)
