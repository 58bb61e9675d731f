"""The [tracker] section."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from pntrack.config.section import Section

Line = tuple[Annotated[float, Field(ge=1e-3, le=1e13)], Annotated[float, Field(ge=-300, le=0)]]
"""A broadened line of the received carrier: its corner in Hz and its power in dBc."""
DEFAULT_BANKS = 4


class Tracker(Section):
    estimator: str = Field("if", description="`if`; in float also `cpe`, `ci`, `li` and `dct-N` with N terms.")
    refine: int = Field(0, ge=0, le=4, description="Decision-directed passes behind the estimator.")
    level: Literal["nominal", "auto"] = Field(
        "nominal", description="The level that passes and soft bits take the signal to have: as stated, or as measured."
    )
    output: Literal["samples", "llr"] = Field(
        "samples", description="What the tracker gives: the derotated samples, or the soft bits of the data."
    )
    filter: Literal["matched", "trained", "online", "robust", "bank", "learned"] = Field(
        "matched", description="How IF gets its Z, in float and in the ROM; see filters.md."
    )
    training_symbols: int = Field(2240, ge=1, le=1_000_000, description="Symbols that `trained` and `online` see.")
    noise_range_db: float = Field(
        10, ge=0, le=40, description="`robust` and `bank` cover phase noise this far above and below the nominal."
    )
    snr_range_db: float = Field(6, ge=0, le=40, description="And an SNR this far above and below `link.snr_db`.")
    banks: int = Field(DEFAULT_BANKS, ge=2, le=16, description="Filters in a `bank`.")
    learned_lines: tuple[Line, ...] | None = Field(
        None, max_length=64, description="For `learned`: pairs of corner in Hz and power in dBc, as `train` writes."
    )
    learned_snr_db: float | None = Field(None, ge=-60, le=200, description="For `learned`: the SNR that `train` found.")

    @field_validator("estimator")
    @classmethod
    def _known_estimator(cls, name: str) -> str:
        if not re.fullmatch(r"if|cpe|ci|li|dct-[1-9][0-9]{0,5}", name.lower()):
            raise ValueError("choose from if, cpe, ci, li and dct-N, where N counts the terms, as in dct-6")
        return name.lower()

    @model_validator(mode="after")
    def _filter_has_its_keys(self) -> Self:
        if self.filter == "learned" and (self.learned_lines is None or self.learned_snr_db is None):
            raise ValueError(
                "tracker.filter = learned needs tracker.learned_lines and tracker.learned_snr_db; "
                "`pntrack train` writes a configuration that has them"
            )
        if sum(10 ** (dbc / 10) for _, dbc in self.learned_lines or ()) > 1.01:
            raise ValueError("tracker.learned_lines hold more power than the carrier has; lower them, or train again")
        if self.banks != DEFAULT_BANKS and self.filter != "bank":
            raise ValueError(f"tracker.banks = {self.banks} has no effect alone; set tracker.filter = bank too")
        return self

    @property
    def dct_terms(self) -> int:
        """The N of `dct-N`; 0 for the other estimators."""
        return int(self.estimator.partition("-")[2] or 0)

    @property
    def bank_count(self) -> int:
        """How many filters the ROM holds."""
        return self.banks if self.filter == "bank" else 1

    def check_pilots(self, count: int) -> None:
        """Raises ValueError if a symbol's `count` pilots are too few for this tracker."""
        if self.dct_terms > count:
            raise ValueError(
                f"tracker.estimator = {self.estimator} fits {self.dct_terms} terms to {count} pilots, which has no "
                f"unique solution; choose dct-{count} or lower, or more pilots"
            )
