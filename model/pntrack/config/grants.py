"""The [[grants]] tables, and the rules by which NR allows a grant."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from pydantic import Field, field_validator

from pntrack.config.link import Link, Modulation, Pilots, usual_fft_size
from pntrack.config.section import Section
from pntrack.errors import InputError, warn
from pntrack.nr.dmrs import legal_symbols
from pntrack.nr.grant import (
    MAX_PRBS,
    MODULATIONS,
    NO_PTRS,
    PATTERNS,
    PRB_COUNTS,
    SPACINGS_KHZ,
    SUBCARRIERS,
    Allocation,
    Grant,
    least_prbs,
    slots_per_frame,
)
from pntrack.nr.ptrs import MAX_N_ID, SYMBOLS_PER_SLOT
from pntrack.nr.schedule import Schedule

GRANT_KEYS = ("link.snr_step_db", "rtl.max_prbs", "rtl.modulations", "rtl.terminals")
"""Those of other sections that only grants use."""
MAX_GRANTS = 10_000
LEAST_FFT_SIZE = 128
_USUAL_DMRS_SYMBOL = 2


def legal_prbs(prbs: int) -> int:
    if prbs not in PRB_COUNTS:
        below, above = max(n for n in PRB_COUNTS if n < prbs), min(n for n in PRB_COUNTS if n > prbs)
        raise ValueError(f"the DFT takes only products of 2, 3 and 5 (TS 38.211 6.3.1.4); give {below} or {above}")
    return prbs


class GrantKeys(Section):
    """One grant as the user wrote it. `Config.schedule` has them with nothing left open."""

    slot: int | None = Field(
        None, ge=0, description="Slot in the frame. If not given, the one after the previous grant's."
    )
    prbs: int = Field(ge=1, le=MAX_PRBS, description="Resource blocks of 12 samples: a product of 2, 3 and 5.")
    groups: int | None = Field(None, description="Pilot groups, or 0 for no PT-RS. If not given, `pilots.groups`.")
    per_group: int | None = Field(None, description="Pilots per group. If not given, `pilots.per_group`.")
    modulation: Modulation | None = Field(None, description="If not given, `link.modulation`.")
    start_symbol: int = Field(0, ge=0, lt=SYMBOLS_PER_SLOT, description="The first symbol, in the slot.")
    length: int | None = Field(
        None, ge=1, le=SYMBOLS_PER_SLOT, description="Symbols, with DM-RS. If not given, to the slot's end."
    )
    dmrs_symbols: tuple[int, ...] | None = Field(
        None, description="Counted from the slot's start. If not given, symbol 2, or else the grant's first."
    )
    time_density: int = Field(1, ge=1, le=2, description="PT-RS in every symbol, or in every second.")
    n_id: int | None = Field(None, ge=0, le=MAX_N_ID, description="If not given, `pilots.n_id`.")
    rnti: int | None = Field(None, ge=0, le=65535, description="If not given, `pilots.rnti`.")

    _prbs = field_validator("prbs")(legal_prbs)

    @field_validator("dmrs_symbols", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and any(isinstance(symbol, bool) for symbol in value):
            raise ValueError("true and false are not valid here")
        if isinstance(value, str | float):
            raise ValueError("give a list of symbols, as in [2, 11]")
        return [value] if type(value) is int else value

    def resolved(self, name: str, link: Link, pilots: Pilots) -> Grant:
        """Raises ValueError with the reason if the grant is illegal. `name` is its key, as in grants.0."""
        frame = slots_per_frame(khz := spacing_khz(link))
        if self.slot is not None and self.slot >= frame:
            raise ValueError(f"{name}.slot = {self.slot}: at {khz} kHz a frame has {frame} slots, counted from 0")
        length = self.length or SYMBOLS_PER_SLOT - self.start_symbol
        if self.start_symbol + length > SYMBOLS_PER_SLOT:
            raise ValueError(
                f"{name}.length = {length} from start_symbol = {self.start_symbol} runs past the end of the slot; "
                f"give at most {SYMBOLS_PER_SLOT - self.start_symbol}"
            )
        return Grant(
            Allocation(self.prbs, self._pattern(name, pilots), MODULATIONS.index(self.modulation or link.modulation)),
            self.slot,
            self.start_symbol,
            length,
            self._dmrs(name, range(self.start_symbol, self.start_symbol + length)),
            self.time_density,
            pilots.n_id if self.n_id is None else self.n_id,
            pilots.rnti if self.rnti is None else self.rnti,
        )

    def _pattern(self, name: str, pilots: Pilots) -> int:
        groups = pilots.groups if self.groups is None else self.groups
        pair = (groups, pilots.per_group if self.per_group is None else self.per_group) if groups else NO_PTRS
        if pair not in PATTERNS:
            known = ", ".join(map(str, PATTERNS[1:]))
            raise ValueError(
                f"({name}.groups, {name}.per_group) = {pair} is no NR pattern; choose from {known}, or groups = 0"
            )
        pattern = PATTERNS.index(pair)
        if self.prbs < least_prbs(pattern):
            raise ValueError(
                f"{name}.prbs = {self.prbs} is too few for {pair[0]} groups of {pair[1]} pilots; "
                f"give at least {least_prbs(pattern)}, or fewer pilots"
            )
        return pattern

    def _dmrs(self, name: str, span: range) -> tuple[int, ...]:
        usual = _USUAL_DMRS_SYMBOL if _USUAL_DMRS_SYMBOL in span else span[0]
        symbols = tuple(sorted((usual,) if self.dmrs_symbols is None else self.dmrs_symbols))
        for is_illegal, reason in (
            (not set(symbols) <= set(span), f"the grant has only symbols {span[0]} to {span[-1]} of the slot"),
            (len(set(symbols)) < len(symbols), "a symbol is named twice"),
            (len(symbols) == len(span), "no symbol is left for data; lengthen the grant"),
            (any({n + 1, n + 2} <= set(symbols) for n in symbols), "DM-RS is one symbol or two in a row, never three"),
        ):
            if is_illegal:
                raise ValueError(f"{name}.dmrs_symbols = {list(symbols)}: {reason}")
        return symbols


def spacing_khz(link: Link) -> int:
    """The subcarrier spacing. Raises ValueError unless grants can have it."""
    khz = 1e3 * link.sample_rate_mhz / link.fft_size
    if round(khz, 2) not in SPACINGS_KHZ:
        rates = ", ".join(f"{legal * link.fft_size / 1e3:.10g}" for legal in SPACINGS_KHZ)
        raise ValueError(
            f"link.sample_rate_mhz / link.fft_size is a subcarrier spacing of {khz:g} kHz, and grants need one of "
            f"{', '.join(map(str, SPACINGS_KHZ))} kHz; set link.sample_rate_mhz to one of {rates}"
        )
    return round(khz)


@lru_cache(maxsize=32)
def schedule_of(grants: tuple[GrantKeys, ...], link: Link, pilots: Pilots, terminals: int) -> Schedule:
    """Raises ValueError with the reason if NR allows no such grants, or none on this link."""
    if link.waveform != "dft-s-ofdm":
        raise ValueError(f"link.waveform = {link.waveform} takes no grants; set it to dft-s-ofdm")
    if pilots.spacing:
        raise ValueError("pilots.spacing is no NR pattern, so it takes no grants; remove it")
    if link.fft_size < LEAST_FFT_SIZE:
        raise ValueError(f"link.fft_size = {link.fft_size} is too small for grants; give at least {LEAST_FFT_SIZE}")
    resolved = tuple(grant.resolved(f"grants.{number}", link, pilots) for number, grant in enumerate(grants))
    return Schedule(resolved, slots_per_frame(spacing_khz(link)), terminals)


def warn_of_dmrs(grants: tuple[GrantKeys, ...], schedule: Schedule) -> None:
    """Other DM-RS symbols than the standard's are not refused, since saved configurations have them."""
    resolved = enumerate(schedule.grants)
    wrong = [n for n, one in resolved if one.dmrs_symbols not in legal_symbols(one.start_symbol, one.length)]
    if not wrong:
        return
    grant, first = schedule.grants[wrong[0]], schedule.grants[wrong[0]].start_symbol
    legal = sorted(legal_symbols(first, grant.length), key=lambda one: abs(len(one) - len(grant.dmrs_symbols)))
    choices = " or ".join(str(list(symbols)) for symbols in legal[:3] if len(symbols) < grant.length)
    warn(
        f"grants.{wrong[0]}.dmrs_symbols = {list(grant.dmrs_symbols)}"
        f"{', the default,' * (grants[wrong[0]].dmrs_symbols is None)} is not in TS 38.211 6.4.1.1.3 for symbols "
        f"{first} to {first + grant.length - 1} without frequency hopping, so no terminal sends it; "
        + (f"give {choices}" if choices else "lengthen the grant")
        + f". The same holds for {len(wrong) - 1} more of the grants, next grants.{wrong[1 % len(wrong)]}"
        * (len(wrong) > 1)
    )


def usual_prefix(fft_size: int) -> int:
    """NR's normal prefix."""
    return fft_size * 144 // 2048


def sized_link(data: Mapping[str, Any]) -> Any:
    """The [link] of a configuration with grants, before validation: sized for the largest, and with NR's prefix."""
    link, grants = data.get("link", {}), data["grants"]
    if not isinstance(link, Mapping | Link) or not isinstance(grants, list | tuple):
        return link
    counts = [_number(data.get("rtl"), "max_prbs"), *(_number(grant, "prbs") for grant in grants)]
    prbs = max((count for count in counts if count in PRB_COUNTS), default=1)
    fft_size = _number(link, "fft_size") or usual_fft_size(SUBCARRIERS * prbs)
    if SUBCARRIERS * prbs > fft_size:
        raise ValueError(f"link.fft_size = {fft_size} does not hold {prbs} PRB; give at least {SUBCARRIERS * prbs}")
    return {"fft_size": fft_size, "cp_length": usual_prefix(fft_size), **dict(link), "dft_size": SUBCARRIERS * prbs}


def _number(table: Any, key: str) -> int:
    """0 if there is none. Validation says what is wrong with it."""
    with suppress(TypeError, ValueError, OverflowError):
        return int(float(dict(table).get(key)))  # type: ignore[arg-type]
    return 0


def no_grants(job: str) -> InputError:
    return InputError(f"{job} needs one DFT size and cannot take [[grants]]; remove them, and set link.dft_size")
