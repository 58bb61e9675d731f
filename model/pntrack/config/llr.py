"""The [llr] section. `tracker.output = "llr"` turns the demapper on; without it these keys wait unused."""

from typing import Self

from pydantic import Field, model_validator

from pntrack.config.refine import FINEST_CELL_BITS
from pntrack.config.section import Section
from pntrack.nr.packets import OWN, Shape

TABLES_PER_MODULATION = 2
"""With grants: one for symbols with PT-RS, and one for those without."""
_INTEGER_BITS = 5


class Llr(Section):
    bits: int = Field(6, ge=2, le=8, description="Width of a soft bit.")
    fraction_bits: int | None = Field(
        None, ge=-2, le=6, description="Of a soft bit in natural-log units. If not given: `bits` - 5, and at least -1."
    )
    cell_bits: int = Field(
        6, ge=2, le=FINEST_CELL_BITS, description="Bits of a rail's own magnitude that address the demapper's table."
    )
    cross_bits: int = Field(
        4, ge=0, le=FINEST_CELL_BITS, description="Bits of the other rail's. With 0, each rail is demapped alone."
    )

    @model_validator(mode="after")
    def _cross_is_coarser(self) -> Self:
        if self.cross_bits > self.cell_bits:
            raise ValueError(f"llr.cross_bits = {self.cross_bits} exceeds llr.cell_bits; give at most {self.cell_bits}")
        return self

    @property
    def frac(self) -> int:
        return max(self.bits - _INTEGER_BITS, -1) if self.fraction_bits is None else self.fraction_bits


def table_of(shape: Shape) -> int:
    return int(shape.source != OWN)
