"""The AXI4-Lite register map. The HDL constants, the C header and the manual's table all come from here."""

from dataclasses import dataclass
from typing import Literal

from pntrack.fixed.plan.refine import SCALE_BITS
from pntrack.nr.ptrs import SLOTS_PER_FRAME, SYMBOLS_PER_SLOT

ADDRESS_BITS = 8


@dataclass(frozen=True)
class Field:
    name: str
    lsb: int
    bits: int
    meaning: str


@dataclass(frozen=True)
class Register:
    """32 bits. `access` is r, w or rw; any other access, or a write of fewer bytes, is answered with SLVERR."""

    address: int
    access: Literal["r", "w", "rw"]
    meaning: str
    fields: tuple[Field, ...] = ()

    def pack(self, **values: int) -> int:
        return sum(values[field.name.lower()] << field.lsb for field in self.fields)


REGISTERS = {
    "LAYOUT": Register(0x00, "r", "A checksum of the formats and sizes. Compare it with LAYOUT_ID before a reload."),
    "SEQUENCE": Register(
        0x04,
        "rw",
        "Only without grants. The pilot sequence of the next symbol to begin; the core counts on from there. A read "
        "gives what was last written. A value out of range is refused.",
        (
            Field("SLOT", 0, 10, "slot in the frame, 0 to 639"),
            Field("SYMBOL", 12, 4, "symbol in the slot, 0 to 13"),
            Field("N_ID", 16, 10, "n_id, 0 to 1007"),
            Field("RNTI", 28, 2, "the two low bits of the RNTI, which are all that the cover uses"),
        ),
    ),
    "CLEAR": Register(0x08, "w", "Any write sets the counters to zero."),
    "DECISION_SCALE": Register(
        0x0C,
        "rw",
        "Only with passes or soft bits, if the level is not measured. For a signal at g times its nominal amplitude, "
        "write DECISION_SCALE_RESET / g; 0 turns the passes off. It changes between two symbols. A value out of range "
        "is refused.",
        (Field("VALUE", 0, SCALE_BITS, "the factor from a sample to its cell of the table"),),
    ),
    "SYMBOLS": Register(0x10, "r", "Counts whole symbols received."),
    "EARLY_TLAST": Register(0x14, "r", "Counts packets that ended early, and were dropped."),
    "MISSING_TLAST": Register(0x18, "r", "Counts symbols whose last beat had no tlast."),
    "BAD_TKEEP": Register(0x1C, "r", "Counts beats whose tkeep was not that of their place in the symbol."),
    "BAD_BANK": Register(0x20, "r", "Counts packets whose tuser named no bank; they use bank 0."),
    "SAT_ESTIMATE": Register(0x24, "r", "Counts I or Q values of the estimate that saturated."),
    "SAT_OUTPUT": Register(0x28, "r", "Counts I or Q values that saturated at the output, or ahead of a pass."),
    "WEAK_ESTIMATE": Register(
        0x2C,
        "r",
        "Counts symbols that were not tracked: the estimate was too weak for the pilots' level, as with a wrong pilot "
        "sequence, an empty ROM or no signal.",
    ),
    "BAD_GRANT": Register(0x30, "r", "Only with grants. Counts packets whose tuser was illegal; they are dropped."),
    "FILTER_BEGIN": Register(0x40, "w", "Any write starts a new load of the spare bank."),
    "FILTER_DATA": Register(0x44, "w", "The next word of the load. A word too many is refused."),
    "FILTER_COMMIT": Register(
        0x48,
        "w",
        "The loaded filter becomes the bank with this number, between two symbols; the response comes after that. "
        "Refused if the load is not complete or the bank does not exist.",
    ),
    "FILTER_SYMBOL": Register(0x4C, "r", "The first symbol that used the last commit, in whole symbols since reset."),
    "TABLES_LAYOUT": Register(
        0x50,
        "r",
        "Only in a reloadable core that has passes or soft bits, like the next four. A checksum of their tables' "
        "shapes. Compare it with TABLES_LAYOUT_ID before a reload.",
    ),
    "TABLES_BEGIN": Register(0x54, "w", "Any write starts a new load of the spare tables."),
    "TABLES_DATA": Register(0x58, "w", "The next word of the load. A word too many is refused."),
    "TABLES_COMMIT": Register(
        0x5C,
        "w",
        "Any write puts all loaded tables in use, between two symbols; the response comes after that. Refused if the "
        "load is not complete.",
    ),
    "TABLES_SYMBOL": Register(0x60, "r", "The first symbol that used the last commit, in whole symbols since reset."),
}
TABLE_REGISTERS = tuple(name for name in REGISTERS if name.startswith("TABLES_"))


def sequence_word(symbol_index: int, n_id: int, rnti: int) -> int:
    """The value of SEQUENCE that makes the next symbol number `symbol_index` of a run."""
    slot, symbol = divmod(symbol_index, SYMBOLS_PER_SLOT)
    return REGISTERS["SEQUENCE"].pack(slot=slot % SLOTS_PER_FRAME, symbol=symbol, n_id=n_id, rnti=rnti % 4)
