"""The [code] section."""

from typing import Literal

from pydantic import Field

from pntrack.config.section import Section


class Code(Section):
    rate: float = Field(0.7, ge=0.05, le=0.95, description="Target rate of the LDPC code.")
    block_symbols: int = Field(1, ge=1, le=14, description="Symbols that one transport block spans.")
    iterations: int = Field(15, ge=1, le=200, description="Most iterations of the decoder.")
    demapper: Literal["phase-aware", "awgn"] = Field(
        "phase-aware", description="Model the residual phase error by position, or count it as more white noise."
    )
