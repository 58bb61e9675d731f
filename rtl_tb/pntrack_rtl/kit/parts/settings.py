"""The scale, the filter and the tables, changed at run time. Under traffic, a change may reach any whole symbol."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pntrack.fixed.plan.refine import SCALE_BITS
from pntrack.fixed.plan.rom import Rom, RomLayout
from pntrack.hardware.tables import TableLoad
from pntrack.nr.packets import OWN
from pntrack_rtl.any_rom import any_rom
from pntrack_rtl.kit.parts.bus import SETTLE, expect, write
from pntrack_rtl.kit.parts.script import Script
from pntrack_rtl.kit.parts.tape import Symbols

_SAMPLES = 256
"""So many meet each scale and each load of tables. Some then lie on the edge of a cell."""


def change_settings(script: Script) -> None:
    core = script.core
    script.step("host", 0, 0, 0)
    if "DECISION_SCALE" not in core.absent_registers:
        _scales(script)
    # Each load but the first goes where the one ahead of it has made room.
    for beat in (None, *_beats(script)):
        if core.reloadable:
            _reload_filter(script, core.plan.banks - 1 if beat is None else 0, beat)
        if core.reloads_tables:
            _reload_tables(script, beat)


def _beats(script: Script) -> tuple[int, int]:
    """Behind one of them, a write may by chance fall between two symbols."""
    return 0, script.core.beats // 2


def _symbols_sent(script: Script) -> int:
    return sum(len(symbols.banks) for symbols in script.tape.recorded)


def _within_tables(script: Script, count: int, **fields: int) -> Symbols:
    """Most words of the whole range lie beyond the last cell."""
    symbols = script.tape.noise(count, source=OWN, **fields)
    symbols.samples[:] >>= script.tape.below(4, symbols.samples.shape[1]).astype(np.int32)
    return symbols


def _show_cells(script: Script) -> None:
    script.send(_within_tables(script, -(-_SAMPLES // (script.fewest_beats * script.core.lanes))))
    script.step("drain")


def _under_traffic(script: Script, register: str, value: int, follow: Callable[[], None], beat: int) -> None:
    """Writes behind this beat of the output, with symbols all along the core. None may see both settings."""
    core, tape = script.core, script.tape
    largest = {"prbs": core.plan.grants.prb_counts[-1]} if core.plan.grants else {}
    symbols = _within_tables(script, -(-(core.latency + SETTLE) // core.beats) + 1, **largest).with_banks(0)
    old = tape.output(symbols)
    follow()
    new = tape.output(symbols)
    tape.record(symbols, compared=False)
    ends = np.cumsum([0, *symbols.sizes])
    right = [zlib.crc32(old[:end].tobytes() + new[end:].tobytes()) for end in ends]

    script.step("crc", 1)
    script.step("send", len(symbols.banks))
    script.step("take", 1 + beat)
    script.step("take", -1)
    write(script, register, value)
    script.step("answered")
    script.step("signature", _symbols_sent(script), len(right), *(f"{crc:08x}" for crc in right))
    script.step("crc", 0)


def _scales(script: Script) -> None:
    """Only with a power of two do products fall on the edges of cells."""
    tape, usual = script.tape, script.core.plan.scale

    def follow(scale: int) -> None:
        tape.plan = replace(tape.plan, scale=scale, refine=replace(tape.plan.refine, scale=scale))

    script.part("DECISION_SCALE")
    for scale in ((1 << SCALE_BITS) - 1, 0, 1 << usual.bit_length() - 1, usual * 2 // 3):
        write(script, "DECISION_SCALE", scale)
        expect(script, DECISION_SCALE=scale)
        follow(scale)
        _show_cells(script)

    script.part("DECISION_SCALE, written under traffic")
    for scale, beat in zip((usual // 2, usual), _beats(script), strict=True):
        _under_traffic(script, "DECISION_SCALE", scale, partial(follow, scale), beat)


def _reload_filter(script: Script, bank: int, beat: int | None) -> None:
    plan, tape = script.core.plan, script.tape
    layout = RomLayout.of(plan)
    rom = replace(tape.rom, starts=tape.rom.starts.copy(), coefs=tape.rom.coefs.copy())
    rom.starts[bank] = tape.below(tape.rom.starts.max(axis=0) + 1, layout.rows)
    rom.coefs[bank] = tape.random(plan.coef, layout.rows, layout.columns)

    script.part(f"a new filter for bank {bank}, loaded under traffic")
    _load(script, "FILTER", rom.bus_words(layout, bank), bank)
    write(script, "FILTER_COMMIT", plan.banks, taken=False)
    _commit(script, "FILTER", bank, rom, beat)


def _reload_tables(script: Script, beat: int | None) -> None:
    plan, tape = script.core.plan, script.tape
    drawn = any_rom(plan, np.random.default_rng(tape.below(1 << 32, 1)))
    rom = replace(drawn, starts=tape.rom.starts, coefs=tape.rom.coefs)

    script.part("new tables, loaded under traffic")
    _load(script, "TABLES", TableLoad.of(plan).bus_words(rom), 0)
    _commit(script, "TABLES", 0, rom, beat)
    _show_cells(script)


def _load(script: Script, name: str, words: Sequence[int], bank: int) -> None:
    """It must not reach the symbols that pass meanwhile."""
    script.send(_within_tables(script, 2).with_banks(bank))
    write(script, f"{name}_DATA", 1)
    write(script, f"{name}_BEGIN", 0)
    for word in words[:-1]:
        write(script, f"{name}_DATA", word)
    write(script, f"{name}_COMMIT", bank, taken=False)
    write(script, f"{name}_DATA", words[-1])
    write(script, f"{name}_DATA", 0, taken=False)
    script.step("answered")
    script.send(_within_tables(script, 1).with_banks(bank))
    script.step("drain")


def _commit(script: Script, name: str, value: int, rom: Rom, beat: int | None) -> None:
    """Without a beat, the core is empty. Only then is it known which symbol is the first to see the change."""
    banks, tape = script.core.plan.banks, script.tape
    known = {f"{name}_SYMBOL": _symbols_sent(script)} if beat is None else {}
    if beat is None:
        write(script, f"{name}_COMMIT", value)
        expect(script, **known)
        tape.rom = rom
    else:
        script.part(f"{name}_COMMIT, written under traffic")
        _under_traffic(script, f"{name}_COMMIT", value, partial(setattr, tape, "rom", rom), beat)
    write(script, f"{name}_COMMIT", value, taken=False)
    script.send(tape.noise(banks, source=OWN).with_banks(np.arange(banks)))
    script.step("drain")
    expect(script, **known)
