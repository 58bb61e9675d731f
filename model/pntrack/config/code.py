"""The [code] section."""

from pydantic import Field

from pntrack.config.section import Section


class Code(Section):
    rate: float = Field(0.7, ge=0.05, le=0.95, description="Target rate of the LDPC code.")
    block_symbols: int = Field(1, ge=1, le=14, description="Symbols that one transport block spans.")
    iterations: int = Field(15, ge=1, le=200, description="Most iterations of the decoder.")
