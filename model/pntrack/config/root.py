"""The whole configuration, the rules that span its sections, and the wording of its errors."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Self

from pydantic import Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from pntrack.config.code import Code
from pntrack.config.fixed import Fixed, Rtl
from pntrack.config.grants import MAX_GRANTS, GrantKeys, no_grants, schedule_of, sized_link, usual_prefix, warn_of_dmrs
from pntrack.config.knots import Knots
from pntrack.config.link import Link, Pilots, usual_fft_size
from pntrack.config.llr import Llr
from pntrack.config.loss import Loss
from pntrack.config.phase_noise import PhaseNoise
from pntrack.config.refine import Refine
from pntrack.config.section import Section
from pntrack.config.tracker import Tracker
from pntrack.config.vectors import Vectors
from pntrack.errors import InputError, suggest
from pntrack.nr import qam
from pntrack.nr.grant import MODULATIONS, PATTERNS, Allocation, pilot_pattern
from pntrack.nr.ptrs import PilotPattern
from pntrack.nr.schedule import Schedule

_pattern = lru_cache(maxsize=64)(Pilots.pattern)
_MOSTLY_UNSTATED = (("link", "window_advance"), ("link", "snr_step_db"), ("rtl", "terminals"))
"""Without grants, `to_dict` has these keys only if they are not at their defaults."""
_UNSTATED = (("link", "level_range_db"), ("tracker", "level"), ("tracker", "output"), ("fixed", "level_bits"))
"""Nor these, with grants or without; nor [llr], unless it is used or changed."""


class Config(Section):
    seed: int = Field(1, ge=0, lt=2**63, description="Seeds all data and noise.")
    link: Link = Link()
    phase_noise: PhaseNoise = PhaseNoise()
    pilots: Pilots = Pilots()
    tracker: Tracker = Tracker()
    refine: Refine = Refine()
    llr: Llr = Llr()
    code: Code = Code()
    fixed: Fixed = Fixed()
    rtl: Rtl = Rtl()
    vectors: Vectors = Vectors()
    loss: Loss = Loss()
    grants: tuple[GrantKeys, ...] = Field((), max_length=MAX_GRANTS)

    @model_validator(mode="before")
    @classmethod
    def _grants_size_the_link(cls, data: Any) -> Any:
        return {**data, "link": sized_link(data)} if isinstance(data, Mapping) and data.get("grants") else data

    @model_validator(mode="after")
    def _core_takes_the_grants(self) -> Self:
        if self.grants and not self.fixed.sum_groups:
            raise ValueError("fixed.sum_groups = false takes no grants, whose Z weighs whole groups; set it to true")
        for number, grant in enumerate(self.schedule.grants if self.grants else ()):
            kind = grant.allocation
            if kind.prbs > (self.rtl.max_prbs or kind.prbs):
                raise ValueError(f"grants.{number}.prbs = {kind.prbs} exceeds rtl.max_prbs; raise that to {kind.prbs}")
            if (name := MODULATIONS[kind.modulation]) not in (self.rtl.modulations or MODULATIONS):
                raise ValueError(f"grants.{number}.modulation = {name} is not among rtl.modulations; add it there")
            if kind.pattern:
                self.tracker.check_pilots(pilot_pattern(kind.prbs, kind.pattern).count)
        return self

    @model_validator(mode="after")
    def _pilots_fit(self) -> Self:
        if self.grants:
            return self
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
        """Of every symbol. A job that asks for it cannot take grants, and so refuses them."""
        if self.grants:
            raise no_grants("this job")
        return _pattern(self.pilots, self.link.dft_size)

    @property
    def schedule(self) -> Schedule:
        """The grants, if there are any. `link.dft_size` is then the largest size that the core takes."""
        return schedule_of(self.grants, self.link, self.pilots, self.rtl.terminals)

    @property
    def modulations(self) -> tuple[int, ...]:
        """With grants: the codes of those that the core takes, rising."""
        stated = map(MODULATIONS.index, self.rtl.modulations or ())
        return tuple(sorted(set(stated) or {kind.modulation for kind in self.schedule.allocations}))

    def alone(self, allocation: Allocation) -> Self:
        """The link without grants on which every symbol is one of this allocation's with PT-RS. Designs start there."""
        link = {"dft_size": allocation.size, "modulation": MODULATIONS[allocation.modulation], "snr_step_db": 0.0}
        link["snr_db"] = self.link.snr_db + self.link.snr_offset_db(allocation.qm)
        groups, per_group = PATTERNS[allocation.pattern]
        pilots = Pilots(groups=groups, per_group=per_group, boost=self.pilots.boost)
        sections = {"link": self.link.model_copy(update=link), "pilots": pilots, "rtl": Rtl(), "grants": ()}
        return self.model_copy(update=sections)

    @property
    def pilot_amplitude(self) -> float:
        return self.boost(self.link.qm)

    def boost(self, qm: int) -> float:
        """The magnitude of the pilots among data of so many bits per sample."""
        return qam.pilot_boost(qm) if self.pilots.boost else 1.0

    @property
    def gives_soft_bits(self) -> bool:
        return self.tracker.output == "llr"

    @property
    def measures_level(self) -> bool:
        """Only passes and soft bits depend on the level."""
        return self.tracker.level == "auto" and (self.tracker.refine > 0 or self.gives_soft_bits)

    def design_snr_db(self, qm: int) -> float:
        """What tables are designed for, among data of so many bits per sample."""
        learned = self.tracker.learned_snr_db if self.tracker.filter == "learned" else None
        return (self.link.snr_db if learned is None else learned) + self.link.snr_offset_db(qm)

    def measured_power(self, qm: int) -> float:
        """Of such data and their noise, at the nominal level."""
        return 1 + 10 ** (-self.design_snr_db(qm) / 10)

    def span_factor(self, qm: int) -> float:
        """A measured level brings data and noise together to unit power, so that a table reaches so much further."""
        return math.sqrt(self.measured_power(qm)) if self.tracker.level == "auto" else 1.0

    def at_nominal_level(self) -> Self:
        """The link that designs and yardsticks are made on."""
        return self.model_copy(update={"link": self.link.model_copy(update={"level_range_db": 0.0})})

    @property
    def summed_pilots(self) -> int:
        """How many pilots are added into one input of the hardware's filter; with grants, at most."""
        return (PATTERNS[-1][1] if self.grants else self.pattern.per_group) if self.fixed.sum_groups else 1

    @property
    def filter_inputs(self) -> int:
        return (math.prod(PATTERNS[-1]) if self.grants else self.pattern.count) // self.summed_pilots

    @property
    def row_coefs(self) -> int:
        return min(self.fixed.taps or self.filter_inputs, self.filter_inputs)

    @property
    def filter_rows(self) -> int:
        """Row j of the hardware's filter gives the phase of sample j * row_step. With grants: see `Knots`."""
        return Knots.of(self.link).rows if self.grants else -(-self.link.dft_size // self.fixed.row_step)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], source: str = "configuration") -> Self:
        """Validates nested keys. Raises InputError that names `source`, the key and the cure.

        It warns of DM-RS symbols that the standard does not have.
        """
        config = cls.validated(data, source)
        if config.grants:
            warn_of_dmrs(config.grants, config.schedule)
        return config

    @classmethod
    def validated(cls, data: Mapping[str, Any], source: str = "configuration") -> Self:
        """`from_dict` without its warning, for keys that the user has given before."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(f"{source}: " + "\n".join(_explain(item) for item in error.errors()[:5])) from None

    def to_dict(self) -> dict[str, Any]:
        """Every key with its value, in types that JSON and TOML hold."""
        data = self.model_dump(mode="json", exclude_none=True, exclude=None if self.grants else {"grants"})
        if not self.gives_soft_bits and self.llr == Llr():
            del data["llr"]
        for section, key in _UNSTATED if self.grants else _UNSTATED + _MOSTLY_UNSTATED:
            if data[section][key] == type(getattr(self, section)).model_fields[key].default:
                del data[section][key]
        return data

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy with dotted keys changed: `config.replace({"link.snr_db": 25, "grants.0.prbs": 80})`."""
        if not isinstance(changes, Mapping) or not all(isinstance(key, str) for key in changes):
            raise InputError(f'changes = {changes!r:.60}; give a mapping of dotted keys, as in {{"link.snr_db": 25}}')
        data, link = self.to_dict(), self.link
        rescheduled = any(key == "rtl.max_prbs" or key.partition(".")[0] == "grants" for key in changes)
        # An IFFT and a prefix that only followed from other keys follow them again; but grants never shrink the IFFT.
        resized = "link.dft_size" in changes and not self.grants and link.fft_size == usual_fft_size(link.dft_size)
        if resized or (rescheduled and link.fft_size == Link().fft_size):
            del data["link"]["fft_size"]
        if (rescheduled or (self.grants and "link.fft_size" in changes)) and link.cp_length == usual_prefix(
            link.fft_size
        ):
            del data["link"]["cp_length"]
        return (self.from_dict if rescheduled else self.validated)(with_changes(data, changes))


def with_changes(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Nested keys with dotted ones laid over them. Choosing one kind of pilot pattern drops the other kind."""
    result = dict(data)
    if isinstance(pilots := result.get("pilots"), Mapping):
        dropped = {"groups", "per_group"} if "pilots.spacing" in changes else set()
        dropped |= {"spacing"} if changes.keys() & {"pilots.groups", "pilots.per_group"} else set()
        result["pilots"] = {key: value for key, value in pilots.items() if key not in dropped}
    grants = None  # Our own copy of the list, made once however many of its keys change.
    for dotted, value in changes.items():
        *parents, key = dotted.split(".")
        if parents[:1] == ["grants"]:
            if grants is None or result["grants"] is not grants:
                grants = result["grants"] = _grant_list(result.get("grants", []), dotted)
            _set_grant_key(grants, dotted, value)
            continue
        table = result
        for parent in parents:
            inner = table.get(parent, {})
            if not isinstance(inner, Mapping):
                raise InputError(f"{dotted}: {parent} is a value, not a section; {suggest(dotted, known_keys())}")
            table[parent] = dict(inner)
            table = table[parent]
        table[key] = value
    return result


def _grant_list(grants: Any, dotted: str) -> list[Any]:
    if not isinstance(grants, list | tuple) or not all(isinstance(grant, Mapping | GrantKeys) for grant in grants):
        raise InputError(f"{dotted}: grants is no list of tables; give each grant its own [[grants]]")
    return list(grants)


def _set_grant_key(grants: list[Any], dotted: str, value: Any) -> None:
    """grants.KEY is that of every grant, and grants.N.KEY that of one. The number after the last adds a grant."""
    _, number, *key = dotted.split(".")
    if not number.isdecimal():
        grants[:] = [with_changes(dict(grant), {".".join([number, *key]): value}) for grant in grants or [{}]]
        return
    if len(number) > 9 or int(number) > len(grants):
        raise InputError(f"{dotted}: there are {len(grants)} grants, counted from 0; grants.{len(grants)} adds one")
    if (place := int(number)) == len(grants):
        grants.append({})
    if key:
        grants[place] = with_changes(dict(grants[place]), {".".join(key): value})
    else:
        grants[place : place + 1] = _grant_list([value], dotted)


def known_keys(section: type[Section] = Config, prefix: str = "") -> list[str]:
    """Every dotted key; those of a grant without its number."""
    keys = []
    for name, field in section.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, Section):
            keys += known_keys(field.annotation, f"{prefix}{name}.")
        elif name == "grants":
            keys += known_keys(GrantKeys, "grants.")
        else:
            keys.append(prefix + name)
    return keys


def unnumbered(key: str) -> str:
    """grants.prbs from grants.3.prbs."""
    return re.sub(r"^grants\.\d+", "grants", key)


def _explain(error: ErrorDetails) -> str:
    key = ".".join(str(part) for part in error["loc"])
    if error["loc"][:1] == ("grants",) and len(error["loc"]) < 3 and error["type"] in ("tuple_type", "model_type"):
        return f"{key} is no table of a list; give each grant its keys under its own [[grants]]"
    if error["type"] == "missing" and key.startswith("grants."):
        return f"{key} is missing; every grant needs it"
    if error["type"] == "extra_forbidden" and key.startswith("grants."):
        name = str(error["loc"][-1])
        elsewhere = [known for known in known_keys() if known.endswith(f".{name}")]
        cure = f"{elsewhere[0]} holds for all grants" if elsewhere else suggest(name, GrantKeys.model_fields)
        return f"unknown key {key}; {cure}"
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
