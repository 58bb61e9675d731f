"""The register port, under every legal master. Settings change where any core must agree on the symbol they reach."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pntrack.fixed.plan.refine import SCALE_BITS
from pntrack.fixed.plan.rom import Rom, RomLayout
from pntrack.hardware.constants import layout_id
from pntrack.hardware.core import Core
from pntrack.hardware.registers import ADDRESS_BITS, REGISTERS, sequence_word
from pntrack.nr.packets import OWN
from pntrack.nr.ptrs import MAX_N_ID, SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack_rtl.kit.parts.framing import illegal_words
from pntrack_rtl.kit.parts.script import Script

_OKAY, _EITHER, _SLVERR = 0, 1, 2
_OPTIONAL = ("WEAK_ESTIMATE",)
"""The first register map had none of these, so a right core may refuse them."""
COUNTERS = [name for name, register in REGISTERS.items() if register.meaning.startswith("Counts")]
_MASTERS = {
    "that never waits": (0, 0, 0),
    "that gives the address first": (0, 6, 0),
    "that gives the data first": (6, 0, 0),
    "that waits for an answer before it is ready": (0, 0, 1),
    "that stalls each answer, with the next access on offer": (0, 0, 12),
    "that is slow on every channel": (3, 1, 4),
}
"""The numbers of the step `host`."""
_SETTLE = 32
"""Cycles for an event to reach its counter, and for a beat to get from the port to the core's own framing."""


def registers_part(core: Core, rom: Rom, seed: int) -> dict[str, str]:
    script = Script("registers", "the registers behind a reset in mid-symbol", core, rom, seed)
    script.step("host", 0, 0, 0)
    script.step("send", 1)
    script.step("give", 1)
    script.step("wait", _SETTLE)
    script.step("reset", 1)
    script.step("give", -1)
    script.step("open", script.tape.folder)
    _expect_reset_values(script)
    _refusals(script)
    _masters(script)
    _counters(script)
    if not core.plan.grants:
        _sequences(script)
    if core.plan.refine.passes:
        _scales(script)
    if core.reloadable:
        _reload(script)

    script.part("a reset while answers are stalled")
    script.step("host", 0, 0, 1000)
    _write(script, *_setting(core, 1))
    _read(script, "LAYOUT", layout_id(core.plan))
    script.step("wait", _SETTLE)
    script.step("reset", 1)
    script.step("host", 0, 0, 0)
    _expect_reset_values(script)
    script.tape.plan, script.tape.symbol = core.plan, 0
    script.send_noise(1)
    script.step("drain")
    return script.files()


def absent_registers(core: Core) -> list[str]:
    return list(core.absent_registers)


def _setting(core: Core, number: int) -> tuple[str, int]:
    """A register that takes a write, and one of many legal values. A core of grants may have none that keeps it."""
    if not core.plan.grants:
        return "SEQUENCE", sequence_word(601 * number, 149 * number % MAX_N_ID, number)
    return "DECISION_SCALE" if core.plan.refine.passes else "CLEAR", 601 * number % (1 << SCALE_BITS)


def _address(register: str | int) -> str:
    return f"{REGISTERS[register].address if isinstance(register, str) else register:02x}"


def _write(script: Script, register: str | int, value: int, taken: bool = True, strobes: int = 0xF) -> None:
    script.step("write", _address(register), f"{value:08x}", f"{strobes:x}", _OKAY if taken else _SLVERR)


def _read(script: Script, register: str | int, value: int = 0) -> None:
    """It expects a refusal where the core has nothing to read."""
    readable = (
        register in REGISTERS and "r" in REGISTERS[register].access and register not in absent_registers(script.core)
    )
    answer = _SLVERR if not readable else _EITHER if register in _OPTIONAL else _OKAY
    script.step("read", _address(register), f"{value:08x}", answer)


def _expect(script: Script, **values: int) -> None:
    """AXI4-Lite keeps no order between reads and writes, so these wait for all that is open, and are waited for."""
    script.step("answered")
    script.step("wait", _SETTLE)
    for name, value in values.items():
        _read(script, name, value)
    script.step("answered")


def _expect_reset_values(script: Script) -> None:
    plan = script.core.plan
    sequence = 0 if plan.grants else sequence_word(0, plan.pattern.n_id, plan.pattern.rnti)
    zeros = dict.fromkeys([*COUNTERS, "FILTER_SYMBOL"], 0)
    _expect(script, LAYOUT=layout_id(plan), SEQUENCE=sequence, DECISION_SCALE=plan.refine.scale, **zeros)


def _refusals(script: Script) -> None:
    absent = absent_registers(script.core)
    access = {register.address: register.access for name, register in REGISTERS.items() if name not in absent}
    script.part("accesses that must be refused")
    for address in range(0, 1 << ADDRESS_BITS, 4):
        if "r" not in access.get(address, ""):
            _read(script, address)
        if "w" not in access.get(address, ""):
            _write(script, address, 1, taken=False)
    legal = {"slot": 1, "symbol": 1, "n_id": 1, "rnti": 1}
    for field in ({"slot": SLOTS_PER_FRAME}, {"symbol": SYMBOLS_PER_SLOT}, {"n_id": MAX_N_ID + 1}):
        _write(script, "SEQUENCE", REGISTERS["SEQUENCE"].pack(**legal | field), taken=False)
    for strobes in (0x0, 0x7, 0xB, 0xD, 0xE):
        _write(script, *_setting(script.core, 1), taken=False, strobes=strobes)
    for bit in (SCALE_BITS, 31):
        _write(script, "DECISION_SCALE", 1 << bit, taken=False)
    _expect_reset_values(script)


def _masters(script: Script) -> None:
    """Neighbours in each burst have different answers, so an address that meets the wrong data shows."""
    for number, (title, waits) in enumerate(_MASTERS.items(), start=1):
        script.part(f"a master {title}")
        script.step("host", *waits)
        for name, value in (_setting(script.core, 3 * number + k) for k in range(3)):
            _write(script, name, value)
            _read(script, "LAYOUT", layout_id(script.core.plan))
            _write(script, name, 0xFFFFFFFF, taken=False, strobes=0x7 if name == "CLEAR" else 0xF)
            _read(script, "CLEAR")
            _write(script, "LAYOUT", 0, taken=False)
            _read(script, "SYMBOLS", 0)
        _expect(script, **{name: value})
    script.step("reset", 4)


def _set_sequence(script: Script, symbol: int, n_id: int, rnti: int) -> None:
    _write(script, "SEQUENCE", sequence_word(symbol, n_id, rnti))
    _expect(script, SEQUENCE=sequence_word(symbol, n_id, rnti))
    script.tape.set_sequence(symbol, n_id, rnti)


def _counters(script: Script) -> None:
    plan, tape = script.core.plan, script.tape
    script.part("the counters")
    # Zeros give the weakest estimate. With all its pilots in the lowest corner, a symbol has the largest.
    symbols = tape.noise(3, source=OWN)
    symbols.samples[:, -symbols.sizes[2] :] = 0
    if not plan.grants:
        _set_sequence(script, 3 * SYMBOLS_PER_SLOT, 99, 1)
        symbols.samples[:, plan.pattern.positions] = (tape.plan.pattern.signs(tape.symbol, 1)[:, 0] < 0) * plan.taps[
            "input"
        ].format.low
    script.send(symbols)
    for _ in range(4):
        script.send_runt(1)
    illegal = [word for _, word in illegal_words(tape)][:3] if plan.grants else []
    for word in illegal:
        script.send_runt(2, tuser=word)
    flawed = script.send_flawed(no_tlast=True, bad_tkeep=True, bank=script.highest_bank)
    script.send_flawed(no_tlast=True)
    script.send_noise(1)
    script.step("drain")

    saturations = sum((trace.saturations for trace in tape.traces), Counter[str]())
    counts = {"SYMBOLS": 6, "EARLY_TLAST": 4, "MISSING_TLAST": 2, "BAD_TKEEP": script.beats(flawed)}
    counts |= {"BAD_BANK": int(script.highest_bank >= plan.banks), "BAD_GRANT": len(illegal)}
    counts |= {"SAT_ESTIMATE": saturations["estimate"], "SAT_OUTPUT": saturations["output"]}
    counts |= {"WEAK_ESTIMATE": sum(int(trace.weak.sum()) for trace in tape.traces)}
    _write(script, "CLEAR", 0, taken=False, strobes=0x3)
    _expect(script, **{name: counts[name] for name in COUNTERS})
    _write(script, "CLEAR", 0)
    _expect(script, **dict.fromkeys(COUNTERS, 0))


def _sequences(script: Script) -> None:
    """The last symbol of the frame, and of two slots that end with a carry. Each write falls within a symbol."""
    for slot, n_id, rnti in ((SLOTS_PER_FRAME - 1, MAX_N_ID, 3), (511, 341, 2), (79, 682, 1)):
        script.part(f"SEQUENCE, written in mid-symbol with the end of slot {slot}")
        script.send_noise(1)
        script.step("give", 1)
        script.step("wait", _SETTLE)
        _set_sequence(script, (slot + 1) * SYMBOLS_PER_SLOT - 1, n_id, rnti)
        script.step("give", -1)
        script.send_noise(2)
        script.step("drain")

    script.part("SEQUENCE, written behind a short packet")
    script.send_runt(script.core.beats - 1)
    script.step("drain")
    script.step("wait", _SETTLE)
    _set_sequence(script, 5 * SYMBOLS_PER_SLOT, 500, 0)
    script.send_noise(1)
    script.step("drain")


def _scales(script: Script) -> None:
    tape = script.tape
    script.part("DECISION_SCALE")
    for scale in ((1 << SCALE_BITS) - 1, 0, script.core.plan.refine.scale * 2 // 3):
        _write(script, "DECISION_SCALE", scale)
        _expect(script, DECISION_SCALE=scale)
        tape.plan = replace(tape.plan, refine=replace(tape.plan.refine, scale=scale))
        symbols = tape.noise(1, source=OWN)
        symbols.samples[:] >>= tape.below(4, symbols.samples.shape[1]).astype(np.int32)
        script.send(symbols)
        script.step("drain")


def _reload(script: Script) -> None:
    """Twice, because the second load goes to the bank that the first one retired."""
    plan, tape = script.core.plan, script.tape
    layout, latest_starts = RomLayout.of(plan), tape.rom.starts.max(axis=0)
    script.step("host", 0, 0, 0)
    for bank in (plan.banks - 1, 0):
        script.part(f"a new filter for bank {bank}, loaded under traffic")
        rom = replace(tape.rom, starts=tape.rom.starts.copy(), coefs=tape.rom.coefs.copy())
        rom.starts[bank] = tape.below(latest_starts + 1, layout.rows)
        rom.coefs[bank] = tape.random(plan.coef, layout.rows, layout.columns)
        *words, last = rom.bus_words(layout, bank)

        script.send(tape.noise(2, source=OWN).with_banks(bank))
        _write(script, "FILTER_DATA", 1)
        _write(script, "FILTER_BEGIN", 0)
        for word in words:
            _write(script, "FILTER_DATA", word)
        _write(script, "FILTER_COMMIT", bank, taken=False)
        _write(script, "FILTER_DATA", last)
        _write(script, "FILTER_DATA", 0, taken=False)
        _write(script, "FILTER_COMMIT", plan.banks, taken=False)
        script.step("answered")
        script.send(tape.noise(1, source=OWN).with_banks(bank))
        script.step("drain")

        _write(script, "FILTER_COMMIT", bank)
        first_symbol = sum(len(symbols.banks) for symbols in tape.recorded)
        _expect(script, FILTER_SYMBOL=first_symbol)
        tape.rom = rom
        script.send(tape.noise(plan.banks, source=OWN).with_banks(np.arange(plan.banks)))
        script.step("drain")
        _expect(script, FILTER_SYMBOL=first_symbol)
