"""pnt_z_rom: the filter banks as integers, and their image in memory."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pntrack.config.fourth_power import row_set, set_inputs
from pntrack.config.llr import table_of
from pntrack.config.refine import pass_kind
from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words, index_bits
from pntrack.fixed.plan.refine import RefinePlan, RefineRom
from pntrack.nr.packets import Shape

ROW_MULTIPLE = 8


@dataclass(frozen=True)
class RomLayout:
    """The word of one row, from the top: start // columns, start % columns, then the columns, column 0 lowest.

    The core keeps input u of the filter in column u % columns, and a row lists its coefficients by column. A window can
    so start anywhere without a barrel shifter.
    """

    columns: int
    coef_bits: int
    column_bits: int
    line_bits: int
    rows: int
    bank_rows: int
    """Rows per bank with the zero rows that pad it, so that one image serves every lane count."""

    @classmethod
    def of(cls, plan: Plan) -> Self:
        columns, rows = plan.row_coefs, plan.rom_rows
        lines = -(-plan.taps["group"].length // columns)
        return cls(columns, plan.coef.bits, index_bits(columns), index_bits(lines), rows, rows + -rows % ROW_MULTIPLE)

    @property
    def word_bits(self) -> int:
        return self.line_bits + self.column_bits + self.columns * self.coef_bits

    @property
    def bus_words(self) -> int:
        """32-bit writes per row."""
        return -(-self.word_bits // 32)


@dataclass(frozen=True, eq=False)
class Rom:
    """Row j of bank b weighs the filter's inputs from starts[b, j] on with coefs[b, j]."""

    starts: NDArray[np.int32]
    coefs: NDArray[np.int32]
    refine: RefineRom | None = None
    """The tables of the refinement, if there is one. They have memories of their own."""
    llr_table: Words | None = None
    """The demapper's, in the plan's `table_shape`."""

    @classmethod
    def quantise(cls, plan: Plan, starts: NDArray[np.integer], coefs: NDArray[np.floating]) -> Self:
        """Scales the magnitudes of each row to a sum of 1, which changes no angle, and rounds to nearest."""
        from fxpmath import Fxp

        total = np.abs(coefs).sum(axis=-1, keepdims=True)
        # Nine decimals hide the last bits in which two machines' linear algebra differs, as at an exact tie.
        scaled = np.round(coefs / np.where(total > 0, total, 1), 9)
        words = Fxp(scaled, True, plan.coef.bits, plan.coef.frac, rounding="around", overflow="saturate")
        return cls(starts.astype(np.int32), words.val.astype(np.int32)).checked(plan)

    def checked(self, plan: Plan) -> Self:
        """Refuses a ROM of another shape or format. The compiled filter relies on this for its bounds."""
        shape = (plan.banks, plan.rom_rows, plan.row_coefs)
        if self.coefs.shape != shape or self.starts.shape != shape[:2]:
            raise InputError(
                f"the ROM has {self.coefs.shape} (banks, rows, coefficients), but the configuration needs {shape}"
            )
        first_start, last_start, lowest, highest = self._extremes
        if first_start < 0 or last_start + plan.row_coefs > plan.taps["group"].length or self._overhangs(plan):
            raise InputError("a window of the ROM lies outside the pilots; design the ROM again")
        if lowest < plan.coef.low or highest > plan.coef.high:
            raise InputError(f"a coefficient of the ROM exceeds fixed.coef_bits = {plan.coef.bits}")
        return self

    def _overhangs(self, plan: Plan) -> bool:
        """With grants a pattern may have fewer groups than a row has coefficients. Its windows then start at 0."""
        if plan.rom_rows == plan.taps["estimate"].length:
            return False
        room = [max(inputs - plan.row_coefs, 0) for inputs in set_inputs(plan.refine.passes)]
        return bool((self.starts > np.repeat(room, plan.taps["estimate"].length)).any())

    def of_shape(self, plan: Plan, shape: Shape) -> "Rom":
        """With grants: the part that packets of this shape use, to go with `plan.of_shape(shape)`."""
        if shape not in self._shapes:
            assert plan.grants
            one, modulation = plan.of_shape(shape), plan.grants.modulations.index(shape.allocation.modulation)
            part = self._rows(row_set(shape) if one.rom_rows else 0, one)
            refine, table = self.refine and self.refine.of_kind(modulation, *pass_kind(shape)), self.llr_table
            if table is not None:
                table = np.ascontiguousarray(table[modulation, table_of(shape), ..., : shape.allocation.qm // 2])
            self._shapes[shape] = replace(part, refine=refine, llr_table=table)
        return self._shapes[shape]

    def of_sums(self, plan: Plan, shape: Shape) -> "Rom":
        """The rows for the fourth power of packets of this shape, to go with `plan.of_sums`."""
        return self._rows(row_set(shape), plan.of_sums)

    def _rows(self, row_set: int, plan: Plan) -> "Rom":
        rows = slice(row_set * plan.rom_rows, (row_set + 1) * plan.rom_rows)
        return Rom(
            np.ascontiguousarray(self.starts[:, rows]), np.ascontiguousarray(self.coefs[:, rows, : plan.row_coefs])
        )

    @cached_property
    def _shapes(self) -> dict[Shape, "Rom"]:
        return {}

    @cached_property
    def _extremes(self) -> tuple[int, int, int, int]:
        """Found once, since the compiled filter checks the ROM at every call."""
        return int(self.starts.min()), int(self.starts.max()), int(self.coefs.min()), int(self.coefs.max())

    @property
    def passes(self) -> list[tuple[Words, int]]:
        """The table and the stages of each refinement pass."""
        return list(zip(self.refine.tables, self.refine.stages.tolist(), strict=True)) if self.refine else []

    @property
    def gains(self) -> list[int]:
        """Of each refinement pass, in eighths."""
        return list(self.refine.eighths.tolist()) if self.refine else []

    def checked_passes(self, plan: RefinePlan) -> list[tuple[Words, int]]:
        """Refuses a ROM that was made for other passes."""
        if self.refine:
            self.refine.checked(plan)
        elif plan.passes:
            raise InputError(f"tracker.refine = {plan.passes}, but the ROM has no tables for it; design the ROM again")
        return self.passes

    def words(self, layout: RomLayout) -> list[int]:
        """The memory image, bank after bank."""
        image = []
        for starts, rows in zip(self.starts.tolist(), self.coefs.tolist(), strict=True):
            for start, row in zip(starts, rows, strict=True):
                line, column = divmod(start, layout.columns)
                word = (line << layout.column_bits | column) << layout.columns * layout.coef_bits
                for k, coef in enumerate(row):
                    word |= coef % (1 << layout.coef_bits) << (start + k) % layout.columns * layout.coef_bits
                image.append(word)
            image += [0] * (layout.bank_rows - layout.rows)
        return image

    @classmethod
    def from_words(cls, plan: Plan, image: list[int]) -> Self:
        """The inverse of `words`."""
        layout = RomLayout.of(plan)
        if len(image) != plan.banks * layout.bank_rows:
            raise InputError(f"the ROM has {len(image)} rows, not {plan.banks * layout.bank_rows}; write it again")
        starts, coefs = [], []
        for word in (word for row, word in enumerate(image) if row % layout.bank_rows < layout.rows):
            line, column = divmod(word >> layout.columns * layout.coef_bits, 1 << layout.column_bits)
            starts.append(line * layout.columns + column)
            fields = (word >> (column + k) % layout.columns * layout.coef_bits for k in range(layout.columns))
            coefs.append([(field - plan.coef.low) % (1 << layout.coef_bits) + plan.coef.low for field in fields])
        shape = (plan.banks, layout.rows)
        rom = cls(np.array(starts, np.int32).reshape(shape), np.array(coefs, np.int32).reshape(*shape, -1))
        return rom.checked(plan)

    def bus_words(self, layout: RomLayout, bank: int) -> list[int]:
        """What to write to FILTER_DATA to load one bank: row after row, lowest word first."""
        rows = self.words(layout)[bank * layout.bank_rows : (bank + 1) * layout.bank_rows]
        return [row >> 32 * k & 0xFFFFFFFF for row in rows for k in range(layout.bus_words)]
