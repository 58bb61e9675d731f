"""The register port, under every legal master."""

from collections import Counter

from pntrack.fixed.plan.refine import SCALE_BITS
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.constants import layout_id
from pntrack.hardware.core import Core
from pntrack.hardware.registers import ADDRESS_BITS, REGISTERS, sequence_word
from pntrack.hardware.tables import TableLoad
from pntrack.nr.packets import OWN
from pntrack.nr.ptrs import MAX_N_ID, SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack_rtl.kit.parts.bus import SETTLE, expect, read, write
from pntrack_rtl.kit.parts.framing import illegal_words
from pntrack_rtl.kit.parts.script import Script
from pntrack_rtl.kit.parts.settings import change_settings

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


def registers_part(core: Core, rom: Rom, seed: int) -> dict[str, str]:
    script = Script("registers", "the registers behind a reset in mid-symbol", core, rom, seed)
    script.step("host", 0, 0, 0)
    script.step("send", 1)
    script.step("give", 1)
    script.step("wait", SETTLE)
    script.step("reset", 1)
    script.step("give", -1)
    script.step("open", script.tape.folder)
    _expect_reset_values(script)
    _refusals(script)
    _masters(script)
    _counters(script)
    if not core.plan.grants:
        _sequences(script)
    change_settings(script)

    script.part("a reset while answers are stalled")
    script.step("host", 0, 0, 1000)
    write(script, *_setting(core, 1))
    read(script, "LAYOUT", layout_id(core.plan))
    script.step("wait", SETTLE)
    script.step("reset", 1)
    script.step("host", 0, 0, 0)
    _expect_reset_values(script)
    script.tape.plan = core.plan
    script.tape.restart()
    script.send_noise(1)
    script.step("drain")
    return script.files()


def _setting(core: Core, number: int) -> tuple[str, int]:
    """A register that takes a write, and one of many legal values. A core of grants may have none that keeps it."""
    if not core.plan.grants:
        return "SEQUENCE", sequence_word(601 * number, 149 * number % MAX_N_ID, number)
    return "CLEAR" if "DECISION_SCALE" in core.absent_registers else "DECISION_SCALE", 601 * number % (1 << SCALE_BITS)


def _expect_reset_values(script: Script) -> None:
    plan = script.core.plan
    sequence = 0 if plan.grants else sequence_word(0, plan.pattern.n_id, plan.pattern.rnti)
    zeros = dict.fromkeys([*COUNTERS, "FILTER_SYMBOL", "TABLES_SYMBOL"], 0)
    layouts = {"LAYOUT": layout_id(plan), "TABLES_LAYOUT": TableLoad.of(plan).layout_id}
    expect(script, **layouts, SEQUENCE=sequence, DECISION_SCALE=plan.scale, **zeros)


def _refusals(script: Script) -> None:
    absent = script.core.absent_registers
    access = {register.address: register.access for name, register in REGISTERS.items() if name not in absent}
    script.part("accesses that must be refused")
    for address in range(0, 1 << ADDRESS_BITS, 4):
        if "r" not in access.get(address, ""):
            read(script, address)
        if "w" not in access.get(address, ""):
            write(script, address, 1, taken=False)
    legal = {"slot": 1, "symbol": 1, "n_id": 1, "rnti": 1}
    for field in ({"slot": SLOTS_PER_FRAME}, {"symbol": SYMBOLS_PER_SLOT}, {"n_id": MAX_N_ID + 1}):
        write(script, "SEQUENCE", REGISTERS["SEQUENCE"].pack(**legal | field), taken=False)
    for strobes in (0x0, 0x7, 0xB, 0xD, 0xE):
        write(script, *_setting(script.core, 1), taken=False, strobes=strobes)
    for bit in (SCALE_BITS, 31):
        write(script, "DECISION_SCALE", 1 << bit, taken=False)
    _expect_reset_values(script)


def _masters(script: Script) -> None:
    """Neighbours in each burst have different answers, so an address that meets the wrong data shows."""
    for number, (title, waits) in enumerate(_MASTERS.items(), start=1):
        script.part(f"a master {title}")
        script.step("host", *waits)
        for name, value in (_setting(script.core, 3 * number + k) for k in range(3)):
            write(script, name, value)
            read(script, "LAYOUT", layout_id(script.core.plan))
            write(script, name, 0xFFFFFFFF, taken=False, strobes=0x7 if name == "CLEAR" else 0xF)
            read(script, "CLEAR")
            write(script, "LAYOUT", 0, taken=False)
            read(script, "SYMBOLS", 0)
        expect(script, **{name: value})
    script.step("reset", 4)


def _set_sequence(script: Script, symbol: int, n_id: int, rnti: int) -> None:
    write(script, "SEQUENCE", sequence_word(symbol, n_id, rnti))
    expect(script, SEQUENCE=sequence_word(symbol, n_id, rnti))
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
    script.send_flawed(no_tlast=True, bank=script.highest_bank)
    script.send_flawed(no_tlast=True)
    flawed = len(script.send_bad_tkeep().banks)
    script.step("drain")

    saturations = sum((trace.saturations for trace in tape.traces), Counter[str]())
    counts = {"SYMBOLS": 5 + flawed, "EARLY_TLAST": 4, "MISSING_TLAST": 2, "BAD_TKEEP": flawed * script.fewest_beats}
    counts |= {"BAD_BANK": int(script.highest_bank >= plan.banks), "BAD_GRANT": len(illegal)}
    counts |= {"SAT_ESTIMATE": saturations["estimate"], "SAT_OUTPUT": saturations["output"]}
    counts |= {"WEAK_ESTIMATE": sum(int(trace.weak.sum()) for trace in tape.traces)}
    write(script, "CLEAR", 0, taken=False, strobes=0x3)
    expect(script, **{name: counts[name] for name in COUNTERS})
    write(script, "CLEAR", 0)
    expect(script, **dict.fromkeys(COUNTERS, 0))


def _sequences(script: Script) -> None:
    """The last symbol of the frame, and of two slots that end with a carry. Each write falls within a symbol."""
    for slot, n_id, rnti in ((SLOTS_PER_FRAME - 1, MAX_N_ID, 3), (511, 341, 2), (79, 682, 1)):
        script.part(f"SEQUENCE, written in mid-symbol with the end of slot {slot}")
        script.send_noise(1)
        script.step("give", 1)
        script.step("wait", SETTLE)
        _set_sequence(script, (slot + 1) * SYMBOLS_PER_SLOT - 1, n_id, rnti)
        script.step("give", -1)
        script.send_noise(2)
        script.step("drain")

    script.part("SEQUENCE, written behind a short packet")
    script.send_runt(script.core.beats - 1)
    script.step("drain")
    script.step("wait", SETTLE)
    _set_sequence(script, 5 * SYMBOLS_PER_SLOT, 500, 0)
    script.send_noise(1)
    script.step("drain")
