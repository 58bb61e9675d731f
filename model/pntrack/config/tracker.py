"""The [tracker] section."""

import re

from pydantic import Field, field_validator

from pntrack.config.section import Section


class Tracker(Section):
    estimator: str = Field("if", description="`if`; in float also `cpe`, `ci`, `li` and `dct-N` with N terms.")
    refine: int = Field(0, ge=0, le=4, description="Decision-directed passes behind the estimator.")

    @field_validator("estimator")
    @classmethod
    def _known_estimator(cls, name: str) -> str:
        if not re.fullmatch(r"if|cpe|ci|li|dct-[1-9][0-9]{0,5}", name.lower()):
            raise ValueError("choose from if, cpe, ci, li and dct-N, where N counts the terms, as in dct-6")
        return name.lower()

    @property
    def dct_terms(self) -> int:
        """The N of `dct-N`; 0 for the other estimators."""
        return int(self.estimator.partition("-")[2] or 0)

    @property
    def bank_count(self) -> int:
        """How many filters the ROM holds."""
        return 1

    def check_pilots(self, count: int) -> None:
        """Raises ValueError if a symbol's `count` pilots are too few for this tracker."""
        if self.dct_terms > count:
            raise ValueError(
                f"tracker.estimator = {self.estimator} fits {self.dct_terms} terms to {count} pilots, which has no "
                f"unique solution; choose dct-{count} or lower, or more pilots"
            )
