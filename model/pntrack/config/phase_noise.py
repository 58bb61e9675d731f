"""The [phase_noise] section, and the measured table that may stand in it."""

from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from pntrack.config.section import Section, spelling
from pntrack.errors import suggest

MODELS = (
    "38.803-ue",
    "38.803-bs",
    "38.803-29.55ghz",
    "38.803-45ghz",
    "38.803-70ghz",
    "r1-163984-a",
    "r1-163984-b",
    "lmx2595",
    "off",
)
SIDES = ("tx", "rx")
TABLE_OPTIONS = ("trace", "carrier_ghz", "below", "above", "floor_dbc_hz")
"""The fields of a Table that the section sets as `tx_<option>` and `rx_<option>`."""
MAX_POINTS = 100_000
OFFSET_RANGE_HZ = (1e-6, 1e12)
LEVEL_RANGE_DBC_HZ = (-400.0, 150.0)
CARRIER_RANGE_GHZ = (1e-5, 1e4)

Extension = Literal["hold", "slope"] | float
"""How a table goes on past its end: level, along its own slope, or by so many dB per decade of rising offset."""


def model_named(name: str) -> str | None:
    """The model of this name in any spelling, if there is one."""
    return next((model for model in MODELS if spelling(model) == spelling(name)), None)


def _checked_extension(value: Any) -> Any:
    if isinstance(value, str) and spelling(value) in ("hold", "slope"):
        return value
    if isinstance(value, int | float) and -100 <= value <= 0:
        return value
    raise ValueError("give hold, slope, or a slope from -100 to 0 in dB per decade")


class Table(Section):
    """A measured spectrum with all that is needed to use it, so that a configuration depends on no file."""

    file: str = Field("", description="The name of the file that it came from.")
    trace: str = Field("", description="The trace of that file, if it has several.")
    carrier_ghz: float | None = Field(None, ge=CARRIER_RANGE_GHZ[0], le=CARRIER_RANGE_GHZ[1])
    below: Extension = "hold"
    above: Extension = "hold"
    floor_dbc_hz: float | None = Field(None, ge=LEVEL_RANGE_DBC_HZ[0], le=0)
    offset_hz: tuple[float, ...] = Field(min_length=2, max_length=MAX_POINTS, repr=False)
    dbc_hz: tuple[float, ...] = Field(min_length=2, max_length=MAX_POINTS, repr=False)

    _extensions = field_validator("below", "above", mode="before")(_checked_extension)

    @model_validator(mode="after")
    def _points_make_a_curve(self) -> Self:
        if len(self.offset_hz) != len(self.dbc_hz):
            raise ValueError(f"a noise table has {len(self.offset_hz)} of offset_hz but {len(self.dbc_hz)} of dbc_hz")
        if any(low >= high for low, high in pairwise(self.offset_hz)):
            raise ValueError("the offset_hz of a noise table must rise")
        for key, (low, high) in (("offset_hz", OFFSET_RANGE_HZ), ("dbc_hz", LEVEL_RANGE_DBC_HZ)):
            if min(getattr(self, key)) < low or max(getattr(self, key)) > high:
                raise ValueError(f"the {key} of a noise table must lie between {low:g} and {high:g}")
        if self.floor_dbc_hz is not None and self.above == "hold":
            raise ValueError("a floor ends a falling extension, but `above` is hold; give it a slope or drop the floor")
        return self


class PhaseNoise(Section):
    """Validation moves each side's options into its Table: read them there."""

    tx: str | Table = Field(
        "38.803-ue", description="The transmitter's oscillator: a model's name, a table file, or `off`."
    )
    rx: str | Table = Field("38.803-bs", description="The receiver's oscillator, likewise.")
    tx_trace: str | None = Field(None, description="Name or number of the trace, if the table file has several.")
    tx_carrier_ghz: float | None = Field(None, description="Carrier of the measurement; else what the file states.")
    tx_below: Extension | None = Field(
        None, description="Below the table's first offset: `hold` (if not given), `slope`, or dB per decade."
    )
    tx_above: Extension | None = Field(None, description="Above its last offset, likewise.")
    tx_floor_dbc_hz: float | None = Field(
        None, description="Level, at the measured carrier, at which a falling `tx_above` ends."
    )
    rx_trace: str | None = Field(None, description="As `tx_trace`, for the receiver.")
    rx_carrier_ghz: float | None = Field(None, description="As `tx_carrier_ghz`.")
    rx_below: Extension | None = Field(None, description="As `tx_below`.")
    rx_above: Extension | None = Field(None, description="As `tx_above`.")
    rx_floor_dbc_hz: float | None = Field(None, description="As `tx_floor_dbc_hz`.")

    @model_validator(mode="before")
    @classmethod
    def _options_into_tables(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = dict(data)
        for side in SIDES:
            source = data.get(side)
            given = {name: data.pop(f"{side}_{name}", None) for name in TABLE_OPTIONS}
            if not (options := {name: value for name, value in given.items() if value is not None}):
                continue
            if not isinstance(source, dict | Table):
                if source is None or model_named(str(source)):
                    key = f"phase_noise.{side}_{next(iter(options))}"
                    raise ValueError(f"{key} is for a table file, but phase_noise.{side} is a model; remove it")
                continue
            table = dict(source)
            if options.get("trace", table.get("trace")) != table.get("trace"):
                raise ValueError(f"phase_noise.{side}_trace picks from a file; name the file in phase_noise.{side}")
            if options.get("above") == "hold":
                table.pop("floor_dbc_hz", None)
            data[side] = table | options
        return data

    @field_validator("tx", "rx", mode="before")
    @classmethod
    def _model_or_table(cls, value: Any) -> Any:
        if isinstance(value, dict | Table):
            return Table.model_validate(value)
        if model := model_named(str(value)):
            return model
        raise ValueError(f"no such oscillator; {suggest(str(value), MODELS)}")

    @model_validator(mode="after")
    def _tables_have_carriers(self) -> Self:
        for side in SIDES:
            if isinstance(table := getattr(self, side), Table) and table.carrier_ghz is None:
                raise ValueError(
                    f"{table.file or 'the noise table'} does not state one carrier; "
                    f"set phase_noise.{side}_carrier_ghz to the carrier at which it was measured"
                )
        return self
