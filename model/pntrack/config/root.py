"""The whole configuration, the rules that span its sections, and the wording of its errors."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Self

from pydantic import Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from pntrack.config.code import Code
from pntrack.config.fixed import Fixed, Rtl
from pntrack.config.link import Link, Pilots
from pntrack.config.loss import Loss
from pntrack.config.phase_noise import PhaseNoise
from pntrack.config.refine import Refine
from pntrack.config.section import Section
from pntrack.config.tracker import Tracker
from pntrack.config.vectors import Vectors
from pntrack.errors import InputError, suggest
from pntrack.nr import qam
from pntrack.nr.ptrs import PilotPattern

_pattern = lru_cache(maxsize=64)(Pilots.pattern)


class Config(Section):
    seed: int = Field(1, ge=0, lt=2**63, description="Seeds all data and noise.")
    link: Link = Link()
    phase_noise: PhaseNoise = PhaseNoise()
    pilots: Pilots = Pilots()
    tracker: Tracker = Tracker()
    refine: Refine = Refine()
    code: Code = Code()
    fixed: Fixed = Fixed()
    rtl: Rtl = Rtl()
    vectors: Vectors = Vectors()
    loss: Loss = Loss()

    @model_validator(mode="after")
    def _pilots_fit(self) -> Self:
        cure = "raise link.dft_size or choose fewer pilots"
        try:
            count = self.pattern.count
        except ValueError as error:
            raise ValueError(f"{error}; {cure}") from None
        if count == self.link.dft_size:
            raise ValueError(f"the {count} pilots leave no room for data; {cure}")
        self.tracker.check_pilots(count)
        return self

    @property
    def pattern(self) -> PilotPattern:
        return _pattern(self.pilots, self.link.dft_size)

    @property
    def pilot_amplitude(self) -> float:
        return qam.pilot_boost(self.link.qm) if self.pilots.boost else 1.0

    @property
    def summed_pilots(self) -> int:
        """How many pilots are added into one input of the hardware's filter."""
        return self.pattern.per_group if self.fixed.sum_groups else 1

    @property
    def filter_inputs(self) -> int:
        return self.pattern.count // self.summed_pilots

    @property
    def row_coefs(self) -> int:
        return min(self.fixed.taps or self.filter_inputs, self.filter_inputs)

    @property
    def filter_rows(self) -> int:
        """Row j of the hardware's filter gives the phase of sample j * row_step."""
        return -(-self.link.dft_size // self.fixed.row_step)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], source: str = "configuration") -> Self:
        """Validates nested keys. Raises InputError that names `source`, the key and the cure."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(f"{source}: " + "\n".join(_explain(item) for item in error.errors()[:5])) from None

    def to_dict(self) -> dict[str, Any]:
        """Every key with its value, in types that JSON and TOML hold. An advance of 0 is left out."""
        data = self.model_dump(mode="json", exclude_none=True)
        if not self.link.window_advance:
            del data["link"]["window_advance"]
        return data

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy with dotted keys changed: `config.replace({"link.snr_db": 25})`."""
        data = self.to_dict()
        if "link.dft_size" in changes and "fft_size" not in _set_apart(self.link):
            del data["link"]["fft_size"]
        return self.from_dict(with_changes(data, changes))


def _set_apart(link: Link) -> set[str]:
    """The keys whose values do not follow from the DFT size and the defaults."""
    usual = Link(dft_size=link.dft_size)
    return {key for key in Link.model_fields if getattr(link, key) != getattr(usual, key)}


def with_changes(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Nested keys with dotted ones laid over them. Choosing one kind of pilot pattern drops the other kind."""
    result = dict(data)
    if isinstance(pilots := result.get("pilots"), Mapping):
        dropped = {"groups", "per_group"} if "pilots.spacing" in changes else set()
        dropped |= {"spacing"} if changes.keys() & {"pilots.groups", "pilots.per_group"} else set()
        result["pilots"] = {key: value for key, value in pilots.items() if key not in dropped}
    for dotted, value in changes.items():
        *parents, key = dotted.split(".")
        table = result
        for parent in parents:
            inner = table.get(parent, {})
            if not isinstance(inner, Mapping):
                raise InputError(f"{dotted}: {parent} is a value, not a section; {suggest(dotted, known_keys())}")
            table[parent] = dict(inner)
            table = table[parent]
        table[key] = value
    return result


def known_keys(section: type[Section] = Config, prefix: str = "") -> list[str]:
    """Every dotted key."""
    keys = []
    for name, field in section.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, Section):
            keys += known_keys(field.annotation, f"{prefix}{name}.")
        else:
            keys.append(prefix + name)
    return keys


def _explain(error: ErrorDetails) -> str:
    key = ".".join(str(part) for part in error["loc"])
    if error["type"] == "extra_forbidden":
        parent, _, name = key.rpartition(".")
        elsewhere = [known for known in known_keys() if known.endswith(f".{name}")]
        beside = [known for known in known_keys() if known.startswith(f"{parent}.")] or Config.model_fields
        return f"unknown key {key}; " + (f"did you mean {elsewhere[0]}?" if elsewhere else suggest(key, beside))
    if error["type"] == "model_type":
        return f"{key} is a section; give its keys under [{key}]"
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if isinstance(error["input"], Mapping):
        return message
    return f"{key} = {str(error['input'])[:60]}: {message}"
