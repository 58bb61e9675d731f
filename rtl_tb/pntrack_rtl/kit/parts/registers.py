"""The register port, under every legal master. Settings change where any core must agree on the symbol they reach."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pntrack.fixed.plan.formats import Format, index_bits
from pntrack.fixed.plan.refine import SCALE_BITS
from pntrack.fixed.plan.rom import Rom, RomLayout
from pntrack.hardware.constants import layout_id
from pntrack.hardware.core import Core
from pntrack.hardware.registers import ADDRESS_BITS, REGISTERS, sequence_word
from pntrack.nr.ptrs import MAX_N_ID, SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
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
    script = Script("registers", "the registers behind a reset", core, rom, seed)
    script.step("host", 0, 0, 0)
    _expect_reset_values(script)
    _refusals(script)
    _masters(script)
    _counters(script)
    _sequences(script)
    if core.plan.refine.passes:
        _scales(script)
    if core.reloadable:
        _reload(script)

    script.part("a reset while answers are stalled")
    script.step("host", 0, 0, 1000)
    _write(script, "SEQUENCE", sequence_word(20, 5, 1))
    _read(script, "LAYOUT", layout_id(core.plan))
    script.step("wait", _SETTLE)
    script.step("reset", 1)
    script.step("host", 0, 0, 0)
    _expect_reset_values(script)
    script.tape.plan, script.tape.symbol = core.plan, 0
    script.send_noise(1)
    script.step("drain")
    return script.files()


def _address(register: str | int) -> str:
    return f"{REGISTERS[register].address if isinstance(register, str) else register:02x}"


def _write(script: Script, register: str | int, value: int, taken: bool = True, strobes: int = 0xF) -> None:
    script.step("write", _address(register), f"{value:08x}", f"{strobes:x}", _OKAY if taken else _SLVERR)


def _read(script: Script, register: str | int, value: int | None) -> None:
    """None expects a refusal."""
    answer = _SLVERR if value is None else _EITHER if register in _OPTIONAL else _OKAY
    script.step("read", _address(register), f"{value or 0:08x}", answer)


def _expect(script: Script, **values: int | None) -> None:
    """AXI4-Lite keeps no order between reads and writes, so these wait for all that is open, and are waited for."""
    script.step("answered")
    script.step("wait", _SETTLE)
    for name, value in values.items():
        _read(script, name, value)
    script.step("answered")


def _expect_reset_values(script: Script) -> None:
    plan = script.core.plan
    sequence = sequence_word(0, plan.pattern.n_id, plan.pattern.rnti)
    scale = plan.refine.scale if plan.refine.passes else None
    zeros = dict.fromkeys([*COUNTERS, "FILTER_SYMBOL"], 0)
    _expect(script, LAYOUT=layout_id(plan), SEQUENCE=sequence, DECISION_SCALE=scale, **zeros)


def _refusals(script: Script) -> None:
    core, access = script.core, {register.address: register.access for register in REGISTERS.values()}
    script.part("accesses that must be refused")
    absent = [] if core.reloadable else ["FILTER_BEGIN", "FILTER_DATA", "FILTER_COMMIT"]
    absent.append("SEQUENCE" if core.plan.grants else "BAD_GRANT")
    for name in absent + ([] if core.plan.refine.passes else ["DECISION_SCALE"]):
        del access[REGISTERS[name].address]
    for address in range(0, 1 << ADDRESS_BITS, 4):
        if "r" not in access.get(address, ""):
            _read(script, address, None)
        if "w" not in access.get(address, ""):
            _write(script, address, 1, taken=False)
    legal = {"slot": 1, "symbol": 1, "n_id": 1, "rnti": 1}
    for field in ({"slot": SLOTS_PER_FRAME}, {"symbol": SYMBOLS_PER_SLOT}, {"n_id": MAX_N_ID + 1}):
        _write(script, "SEQUENCE", REGISTERS["SEQUENCE"].pack(**legal | field), taken=False)
    for strobes in (0x0, 0x7, 0xB, 0xD, 0xE):
        _write(script, "SEQUENCE", REGISTERS["SEQUENCE"].pack(**legal), taken=False, strobes=strobes)
    for bit in (SCALE_BITS, 31):
        _write(script, "DECISION_SCALE", 1 << bit, taken=False)
    _expect_reset_values(script)


def _masters(script: Script) -> None:
    """Neighbours in each burst have different answers, so an address that meets the wrong data shows."""
    for number, (title, waits) in enumerate(_MASTERS.items(), start=1):
        script.part(f"a master {title}")
        script.step("host", *waits)
        words = [sequence_word(1237 * number + 601 * k, 149 * number + k, number + k) for k in range(3)]
        for word in words:
            _write(script, "SEQUENCE", word)
            _read(script, "LAYOUT", layout_id(script.core.plan))
            _write(script, "SEQUENCE", 0xFFFFFFFF, taken=False)
            _read(script, "CLEAR", None)
            _write(script, "LAYOUT", 0, taken=False)
            _read(script, "SYMBOLS", 0)
        _expect(script, SEQUENCE=words[-1])


def _set_sequence(script: Script, symbol: int, n_id: int, rnti: int) -> None:
    _write(script, "SEQUENCE", sequence_word(symbol, n_id, rnti))
    _expect(script, SEQUENCE=sequence_word(symbol, n_id, rnti))
    script.tape.set_sequence(symbol, n_id, rnti)


def _counters(script: Script) -> None:
    core, tape = script.core, script.tape
    script.part("the counters")
    _set_sequence(script, 0, core.plan.pattern.n_id, core.plan.pattern.rnti)
    # With all its pilots in the lowest corner, a symbol's estimate is as large as it gets. Zeros give the weakest.
    samples, signs = tape.noise(3), core.plan.pattern.signs(0, 1)[:, 0]
    samples[:, 0, core.plan.pattern.positions] = np.where(signs < 0, core.plan.taps["input"].format.low, 0)
    samples[:, 1] = 0
    script.send(samples)
    for _ in range(3):
        script.send_runt(1)
    top_tuser = (1 << index_bits(core.plan.banks)) - 1
    script.send_flawed(no_tlast=True, bad_tkeep=True, tuser=top_tuser)
    script.send_flawed(no_tlast=True)
    script.send_runt(1, counts=False)
    script.step("drain")

    saturations = sum((trace.saturations for trace in tape.traces), Counter[str]())
    counts = {"SYMBOLS": 5, "EARLY_TLAST": 4, "MISSING_TLAST": 2, "BAD_TKEEP": core.beats}
    counts |= {"BAD_BANK": int(top_tuser >= core.plan.banks)}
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
        script.tape.record(script.tape.noise(1))
        script.step("send", 1)
        script.step("sent")
        script.step("wait", _SETTLE)
        _set_sequence(script, (slot + 1) * SYMBOLS_PER_SLOT - 1, n_id, rnti)
        script.step("send", script.core.beats - 1)
        script.send_noise(2)
        script.step("drain")


def _scales(script: Script) -> None:
    tape = script.tape
    script.part("DECISION_SCALE")
    for scale in ((1 << SCALE_BITS) - 1, 0, script.core.plan.refine.scale * 2 // 3):
        _write(script, "DECISION_SCALE", scale)
        _expect(script, DECISION_SCALE=scale)
        tape.plan = replace(tape.plan, refine=replace(tape.plan.refine, scale=scale))
        samples = tape.noise(1)
        script.send(samples >> tape.random(Format(31, 0), *samples.shape[1:], salt=2) % 4)
        script.step("drain")


def _reload(script: Script) -> None:
    """Twice, because the second load goes to the bank that the first one retired."""
    plan, tape = script.core.plan, script.tape
    layout = RomLayout.of(plan)
    script.step("host", 0, 0, 0)
    for bank in (plan.banks - 1, 0):
        script.part(f"a new filter for bank {bank}, loaded under traffic")
        rom = replace(tape.rom, starts=tape.rom.starts.copy(), coefs=tape.rom.coefs.copy())
        rom.starts[bank] = tape.random(Format(31, 0), layout.rows) % (plan.taps["group"].length - layout.columns + 1)
        rom.coefs[bank] = tape.random(plan.coef, layout.rows, layout.columns, salt=2)
        *words, last = rom.bus_words(layout, bank)

        script.send(tape.noise(2), np.full(2, bank))
        _write(script, "FILTER_DATA", 1)
        _write(script, "FILTER_BEGIN", 0)
        for word in words:
            _write(script, "FILTER_DATA", word)
        _write(script, "FILTER_COMMIT", bank, taken=False)
        _write(script, "FILTER_DATA", last)
        _write(script, "FILTER_DATA", 0, taken=False)
        _write(script, "FILTER_COMMIT", plan.banks, taken=False)
        script.step("answered")
        script.send(tape.noise(1), np.array([bank]))
        script.step("drain")

        _write(script, "FILTER_COMMIT", bank)
        _expect(script, FILTER_SYMBOL=sum(map(len, tape.tusers)))
        tape.rom = rom
        script.send(tape.noise(plan.banks), np.arange(plan.banks))
        script.step("drain")
