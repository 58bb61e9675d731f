"""The tables that depend on the SNR, beside the filter: their files, and the one load that replaces them all."""

import zlib
from dataclasses import dataclass
from typing import Self

from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.rom import Rom

TABLE_FILE = "refine_table.mem"
WINDOW_FILE = "refine_window.mem"
LLR_FILE = "llr_table.mem"


def table_shapes(plan: Plan) -> dict[str, tuple[int, int]]:
    """The word's bits and the depth of each table that the core has, by file, in the order of a load."""
    shapes, refinement = {}, plan.refine
    if refinement.passes:
        shapes[TABLE_FILE] = (refinement.passes * refinement.error.bits, refinement.table_words)
        shapes[WINDOW_FILE] = (refinement.window_bits, refinement.passes * refinement.kinds)
    if plan.demap:
        shapes[LLR_FILE] = (plan.demap.word_bits, plan.demap.table_words)
    return shapes


def table_images(plan: Plan, rom: Rom) -> dict[str, list[int]]:
    """The words of each of `table_shapes`."""
    images: dict[str, list[int]] = {}
    if rom.refine:
        images |= {TABLE_FILE: rom.refine.table_words(plan.refine), WINDOW_FILE: rom.refine.window_words()}
    if plan.demap:
        images[LLR_FILE] = plan.demap.image(plan.demap.checked(rom.llr_table))
    return images


@dataclass(frozen=True)
class TableLoad:
    """A row is one word of a table. All rows take as many writes as the widest."""

    plan: Plan
    row_bits: int
    rows: int

    @classmethod
    def of(cls, plan: Plan) -> Self:
        shapes = table_shapes(plan).values()
        return cls(plan, max((bits for bits, _ in shapes), default=1), sum(depth for _, depth in shapes))

    def first_row(self, file: str) -> int:
        shapes = table_shapes(self.plan)
        return sum(depth for _, depth in list(shapes.values())[: [*shapes, file].index(file)])

    def bus_words(self, rom: Rom) -> list[int]:
        """What to write to TABLES_DATA: row after row, lowest word first."""
        rows = (row for image in table_images(self.plan, rom).values() for row in image)
        return [row >> lsb & 0xFFFFFFFF for row in rows for lsb in range(0, self.row_bits, 32)]

    @property
    def layout_id(self) -> int:
        """Equal for two cores whose tables can be exchanged."""
        refinement, grants, demap = self.plan.refine, self.plan.grants, self.plan.demap
        meaning = (refinement.passes, refinement.stages, refinement.cell_bits, grants and grants.modulations)
        soft = demap and (demap.llr.bits, demap.llr.frac, demap.cell_bits)
        return zlib.crc32(repr((*table_shapes(self.plan).items(), *meaning, soft)).encode()) >> 1
