"""The [vectors] section."""

from typing import Literal

from pydantic import Field

from pntrack.config.section import Section


class Vectors(Section):
    symbols: int = Field(16, ge=1, le=1_000_000, description="Symbols in a set; more than 14 cross a slot boundary.")
    stimulus: Literal["link", "corners", "random"] = Field("link", description="The class of stimulus.")
