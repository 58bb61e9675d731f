"""tuser with grants: the word on a packet's first beat that says what the packet is."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pntrack.config import Config
from pntrack.config.arguments import check_job
from pntrack.errors import InputError, whole_number
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Banks, Flags
from pntrack.fixed.plan.grants import GrantPlan
from pntrack.hardware.registers import Field
from pntrack.nr.grant import MODULATIONS, PATTERNS, least_prbs
from pntrack.nr.packets import OWN, STALE, Packets
from pntrack.nr.ptrs import MAX_N_ID, SYMBOLS_PER_SLOT

_PATTERNS = ", ".join(f"{code} ({groups},{size})" for code, (groups, size) in enumerate(PATTERNS) if code)
USER_FIELDS = (
    Field("PRBS", 0, 9, "resource blocks; the packet has 12 samples for each"),
    Field("PATTERN", 9, 3, f"the grant's PT-RS: 0 none, {_PATTERNS}"),
    Field("MODULATION", 12, 2, ", ".join(f"{code} {name}" for code, name in enumerate(MODULATIONS))),
    Field(
        "SOURCE", 14, 2, "0 if this symbol has PT-RS; else 1, or 2 right behind DM-RS that follows PT-RS of the grant"
    ),
    Field("SLOT", 16, 10, "slot in the frame"),
    Field("PTRS_SYMBOL", 26, 4, "the first symbol of the grant that has PT-RS, in the slot; 0 if none has"),
    Field("RNTI", 30, 2, "the two low bits of the RNTI"),
    Field("N_ID", 32, 10, "n_id, 0 to 1007"),
    Field("FIRST", 42, 1, "1 in a grant's first packet"),
    Field("TERMINAL", 43, 5, "tells grants apart whose packets interleave; below `rtl.terminals`"),
    Field("BANK", 48, 4, "the filter bank"),
)
USER_BITS = USER_FIELDS[-1].lsb + USER_FIELDS[-1].bits


def pack(packets: Packets, banks: ArrayLike = 0) -> NDArray[np.int64]:
    """Each packet's word. Values must fit their fields, but need not be legal."""
    values = packets.columns() | {"bank": np.asarray(banks, np.int64)}
    return sum((values[field.name.lower()] << field.lsb for field in USER_FIELDS), np.zeros(len(packets), np.int64))


def user_fields(word: Any) -> dict[str, Any]:
    """The value of each field, by its name in lower case, of one word or of an array of words."""
    return {field.name.lower(): word >> field.lsb & (1 << field.bits) - 1 for field in USER_FIELDS}


def unpack(words: ArrayLike) -> tuple[Packets, Banks]:
    """The inverse of `pack`."""
    values = user_fields(np.asarray(words, np.int64))
    banks = values.pop("bank")
    return Packets(**values), banks


def describe_user(word: int) -> str:
    """The word in hex and its fields, as every message gives them."""
    values = (f"{name} {value}" for name, value in user_fields(word).items())
    return f"tuser 0x{word:0{-(-USER_BITS // 4)}x} ({', '.join(values)})"


def faults(plan: GrantPlan, packets: Packets) -> dict[str, Flags]:
    """Each way in which a word can be illegal, with the packets that are so. The core drops and counts them."""
    least = np.array([least_prbs(code) if code < len(PATTERNS) else 0 for code in range(8)])
    return {
        f"PRBS is no product of 2, 3 and 5 up to {plan.prb_counts[-1]}": ~np.isin(packets.prbs, plan.prb_counts),
        "PATTERN names none": packets.pattern >= len(PATTERNS),
        "PATTERN does not fit in PRBS": packets.prbs < least[packets.pattern],
        "MODULATION is not among rtl.modulations": ~np.isin(packets.modulation, plan.modulations),
        "SOURCE names none": packets.source > STALE,
        "SOURCE says PT-RS, and PATTERN none": (packets.source == OWN) & (packets.pattern == 0),
        f"SLOT is not below {plan.slots_per_frame}": packets.slot >= plan.slots_per_frame,
        "PTRS_SYMBOL lies outside the slot": packets.ptrs_symbol >= SYMBOLS_PER_SLOT,
        f"N_ID exceeds {MAX_N_ID}": packets.n_id > MAX_N_ID,
        f"TERMINAL is not below rtl.terminals = {plan.terminals}": packets.terminal >= plan.terminals,
    }


def is_legal(plan: GrantPlan, packets: Packets) -> Flags:
    return ~np.any(list(faults(plan, packets).values()), axis=0)


def grant_words(config: Config, grant: Mapping[str, Any], terminal: int = 0, bank: int = 0) -> list[int]:
    """tuser for each packet of a grant, for the core of `config`. The C header's `pnt_grant_words` gives the same.

    `grant` has the keys of [[grants]]; without a slot it lies in slot 0. Raises InputError if the core cannot take it.
    """
    check_job(config)
    if not (plan := Plan.of(config)).grants:
        raise InputError("the configuration has no [[grants]], so its core takes only the filter bank in tuser")
    for name, value, count in (("terminal", terminal, plan.grants.terminals), ("bank", bank, plan.banks)):
        if whole_number(name, value) >= count:
            raise InputError(f"{name} = {value}; this core has {count}, counted from 0")
    data, names = config.to_dict(), [MODULATIONS[code] for code in plan.grants.modulations]
    data["rtl"] |= {"max_prbs": plan.grants.prb_counts[-1], "modulations": names}
    (checked,) = Config.from_dict(data | {"grants": [grant]}, "grant").schedule.grants
    return list(pack(Packets.of(checked, checked.slot or 0, terminal), bank).tolist())
