"""The formats of the refinement passes, and their designed integers."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.refine import ERROR_LIMIT_LOG2, Refine, table_span
from pntrack.errors import InputError
from pntrack.fixed.plan.formats import Cut, Format

SCALE_BITS = 12
"""DECISION_SCALE is unsigned. It starts at 512 to 1024, which leaves room for a signal four times weaker."""
STAGE_COUNT_BITS = 4
WINDOW_GUARD_BITS = 3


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

    @classmethod
    def of(cls, config: Config, sample: Format, unit: float) -> Self:
        """`unit` is the value of `sample` that stands for magnitude 1."""
        passes = config.tracker.refine
        keys = config.refine if passes else Refine()
        error = Format(keys.error_bits, keys.error_bits - 1 - ERROR_LIMIT_LOG2)
        correction = Format(error.bits + WINDOW_GUARD_BITS, error.frac + WINDOW_GUARD_BITS)
        cells_per_lsb = sample.lsb / unit * (1 << keys.cell_bits) / table_span(config.link.qm)
        shift = SCALE_BITS - 2 - math.frexp(cells_per_lsb)[1] if passes else 0
        if shift < 0:
            raise InputError(
                f"with fixed.output_bits = {sample.bits} and fixed.backoff_db = {config.fixed.backoff_db:g} the signal "
                "lies far below one LSB, and tracker.refine has nothing to decide on; lower fixed.backoff_db"
            )
        turned = Format(sample.bits + correction.bits, sample.frac + correction.frac)
        return cls(
            passes=passes,
            stages=keys.stages(config.link.dft_size),
            cell_bits=keys.cell_bits,
            scale=round(math.ldexp(cells_per_lsb, shift)) if passes else 0,
            scale_shift=shift,
            error=error,
            correction=correction,
            cut=Cut.between(turned, sample, config.fixed.rounding),
        )

    @property
    def sample_taps(self) -> list[str]:
        """The taps ahead of, between and behind the passes."""
        return [*(f"refined_{n}" if n else "derotated" for n in range(self.passes)), "output"]

    @property
    def table_words(self) -> int:
        return 1 << 2 * self.cell_bits


@dataclass(frozen=True, eq=False)
class RefineRom:
    """Pass p looks its errors up in tables[p, cell of I, cell of Q], and smooths them with stages[p] stages."""

    tables: NDArray[np.int32]
    stages: NDArray[np.int32]

    @classmethod
    def quantise(cls, plan: RefinePlan, tables_rad: NDArray[np.floating], stages: list[int]) -> Self:
        """Rounds to nearest. Both signs end at the same size, so a table stays antisymmetric."""
        words = np.rint(np.round(tables_rad / plan.error.lsb, 6)).clip(-plan.error.high, plan.error.high)
        return cls(words.astype(np.int32), np.array(stages, np.int32)).checked(plan)

    def checked(self, plan: RefinePlan) -> Self:
        """Refuses tables of another shape or format. The compiled passes rely on this for their bounds."""
        shape = (plan.passes, 1 << plan.cell_bits, 1 << plan.cell_bits)
        if self.tables.shape != shape or self.stages.shape != shape[:1]:
            raise InputError(f"the refinement's tables have shape {self.tables.shape}, not {shape}; design them again")
        if self.tables.min() < plan.error.low or self.tables.max() > plan.error.high:
            raise InputError(f"an entry of the refinement's tables exceeds refine.error_bits = {plan.error.bits}")
        if self.stages.min() < 0 or self.stages.max() > plan.stages:
            raise InputError(f"a window of the refinement exceeds refine.window = {1 << plan.stages}")
        return self

    def table_words(self, plan: RefinePlan) -> list[int]:
        """The memory image. The address is {cell of I, cell of Q}; a word holds all passes, the first lowest."""
        fields = self.tables.reshape(plan.passes, -1).astype(np.int64) % (1 << plan.error.bits)
        return list((fields << plan.error.bits * np.arange(plan.passes)[:, None]).sum(axis=0).tolist())

    @classmethod
    def from_words(cls, plan: RefinePlan, table: list[int], stages: list[int]) -> Self:
        """The inverse of `table_words`."""
        bits, cells = plan.error.bits, 1 << plan.cell_bits
        if len(table) != plan.table_words or not all(0 <= word < 1 << plan.passes * bits for word in table):
            raise InputError(f"the refinement's table is not {plan.table_words} words of {plan.passes * bits} bits")
        fields = np.array(table, np.int64) >> bits * np.arange(plan.passes)[:, None]
        tables = (fields - plan.error.low) % (1 << bits) + plan.error.low
        counts = np.array([count if 0 <= count <= plan.stages else -1 for count in stages], np.int32)
        return cls(tables.astype(np.int32).reshape(-1, cells, cells), counts).checked(plan)
