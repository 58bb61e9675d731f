"""The [tracker] section."""

from pydantic import Field

from pntrack.config.section import Section


class Tracker(Section):
    estimator: str = Field("if", description="`if`; in float also `cpe`, `ci`, `li` and `dct-N`.")
    refine: int = Field(0, ge=0, le=4, description="Decision-directed passes behind the estimator.")

    @property
    def bank_count(self) -> int:
        """How many filters the ROM holds."""
        return 1
