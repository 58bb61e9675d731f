"""The [fixed] and [rtl] sections."""

import re
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from pntrack.config.grants import legal_prbs
from pntrack.config.link import Modulation
from pntrack.config.section import Section, spelling
from pntrack.nr.grant import MAX_PRBS

Rounding = Literal["floor", "half-up", "half-even"]
Packing = Literal["tight", "bytes"]
DEFAULT_PREFIX = "pnt"
MAX_WORD_BITS = 30
"""The model computes CORDIC words in 32-bit integers, with room for a rounding bit and a carry."""


class Fixed(Section):
    input_bits: int = Field(12, ge=3, le=24, description="Width of I and of Q at the input.")
    backoff_db: float = Field(9, ge=-20, le=60, description="Full scale of one rail over the rms magnitude of data.")
    sum_groups: bool = Field(True, description="Add the pilots of each group first, so that one weight serves a group.")
    taps: int = Field(
        8, ge=0, le=4096, description="Coefficients in a row of Z. With 0, or more than it has inputs: dense."
    )
    row_step: Literal[1, 2, 4, 8, 16, 32] = Field(
        4, description="Samples per row of Z; the phase is interpolated between rows."
    )
    coef_bits: int = Field(10, ge=2, le=24, description="Width of a coefficient of Z.")
    estimate_bits: int = Field(12, ge=3, le=28, description="Width of I and of Q of Z a.")
    arg_iterations: int = Field(11, ge=1, le=28, description="Micro-rotations of the arg CORDIC.")
    arg_guard_bits: int = Field(2, ge=0, le=12, description="Extra low bits of x, y and z in the arg CORDIC.")
    angle_bits: int = Field(12, ge=4, le=28, description="Width of an angle, which spans one turn.")
    rotate_iterations: int = Field(10, ge=1, le=28, description="Micro-rotations of the derotation CORDIC.")
    rotate_guard_bits: int = Field(2, ge=0, le=12, description="Extra low bits of x, y and z in that CORDIC.")
    gain_bits: int = Field(8, ge=2, le=28, description="Fraction bits of the constant that undoes the CORDIC's gain.")
    output_bits: int = Field(12, ge=3, le=24, description="Width of I and of Q at the output; same full scale.")
    level_bits: int = Field(6, ge=2, le=8, description="Bits of |I| and of |Q| that are squared for the level.")
    rounding: Rounding = Field("half-up", description="How every word is shortened between blocks.")

    @model_validator(mode="after")
    def _exact_in_the_model(self) -> Self:
        for word, guard, growth in (
            ("estimate_bits", "arg_guard_bits", 2),
            ("angle_bits", "arg_guard_bits", 0),
            ("angle_bits", "rotate_guard_bits", 0),
            ("input_bits", "rotate_guard_bits", 1),
            ("output_bits", "rotate_guard_bits", 1),
        ):
            if (bits := getattr(self, word) + getattr(self, guard) + growth) > MAX_WORD_BITS:
                raise ValueError(
                    f"fixed.{word} and fixed.{guard} make a {bits}-bit CORDIC word, too wide to compute exactly; "
                    f"lower them by {bits - MAX_WORD_BITS} in all"
                )
        return self


class Rtl(Section):
    lanes: Literal[1, 2, 4, 8, 16] = Field(1, description="Samples per clock. It changes no output bit.")
    reloadable: bool = Field(False, description="Hold Z in RAM that AXI4-Lite can reload while traffic runs.")
    packing: Packing = Field(
        "tight", description="In tdata, Q lies right above I, or each is padded to whole bytes as in AMD's DFT cores."
    )
    prefix: str = Field(
        DEFAULT_PREFIX, description="Takes the place of pnt in a kit's names, so that several cores fit in one design."
    )
    max_prbs: int | None = Field(
        None, ge=1, le=MAX_PRBS, description="With grants: the largest that the core takes. If not given, of these."
    )
    modulations: tuple[Modulation, ...] | None = Field(
        None, min_length=1, description="With grants: those that the core takes. If not given, those of the grants."
    )
    terminals: int = Field(4, ge=1, le=16, description="With grants: how many terminals' packets may interleave.")

    @field_validator("max_prbs")
    @classmethod
    def _legal_prbs(cls, prbs: int | None) -> int | None:
        return prbs and legal_prbs(prbs)

    @field_validator("modulations", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        names = re.findall(r"[^,; ]+", value) if isinstance(value, str) else value
        return [spelling(str(name)) for name in names] if isinstance(names, list | tuple) else names

    @field_validator("prefix")
    @classmethod
    def _starts_a_name_in_every_language(cls, prefix: str) -> str:
        if len(prefix) > 32 or not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", prefix):
            raise ValueError(
                "it must be a name in Verilog, VHDL and C; give up to 32 letters and digits, a letter first, "
                "with single underscores only between them, such as rx0"
            )
        if prefix.endswith("_refine"):
            raise ValueError(
                f"its modules would clash with those of {prefix.removesuffix('_refine')}; end it otherwise"
            )
        return prefix
