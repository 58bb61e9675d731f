"""Packets that break the framing, as the datasheet says that a core treats them. It needs only the stream ports."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from pntrack.fixed.plan.rom import Rom
from pntrack.hardware import user_word
from pntrack.hardware.core import Core
from pntrack.nr.grant import MODULATIONS, PATTERNS, PRB_COUNTS, SUBCARRIERS, least_prbs
from pntrack.nr.packets import OWN, STALE
from pntrack.nr.ptrs import MAX_N_ID, SYMBOLS_PER_SLOT
from pntrack_rtl.kit.parts.peers import capacity
from pntrack_rtl.kit.parts.script import Script
from pntrack_rtl.kit.parts.tape import Tape

_RANDOM_BEATS = 400
_PAUSES = {"idle": 10, "stall": 20, "burst": 4}


def framing_part(core: Core, rom: Rom, seed: int) -> dict[str, str]:
    script = Script("framing", "short packets", core, rom, seed)
    script.step("nulls", 1)
    script.step("junk", 1)
    script.peers(**_PAUSES)
    if core.plan.grants:
        _dropped_packets(script)
    else:
        _slot_count(script)

    script.part("a symbol without tlast, then some with a wrong tkeep, each with a bank that may not exist")
    script.send_flawed(no_tlast=True, bank=min(core.plan.banks, script.highest_bank))
    script.send_bad_tkeep(bank=script.highest_bank)
    _show_count(script)
    script.step("nulls", 0)
    return script.files()


def _slot_count(script: Script) -> None:
    core = script.core
    script.send_runt(core.beats - 1)
    script.send_runt(core.beats // 2)
    # Each packet then follows a cycle with a junk tlast.
    script.peers(gap=1)
    _show_count(script)

    # One long stall fills the core. So a short packet meets every page, and one of them a low tready.
    script.part("a short packet behind each symbol, until the core is full")
    symbols = capacity(core, core.beats)
    script.peers(last=(symbols - 2) * core.beats + 3 * symbols + core.store_latency)
    for _ in range(symbols):
        script.send_noise(1)
        script.send_runt(1)
    script.peers(**_PAUSES)
    _show_count(script)

    script.part("packets that are too long")
    for beats in (1, min(3, core.beats - 1)):
        script.send_flawed(no_tlast=True)
        script.send_runt(beats, counts=False)
    _show_count(script)

    script.part("short and long packets of any length, among pauses of any length")
    for _ in range(max(2, _RANDOM_BEATS // (core.beats + 8))):
        script.any_peers()
        if too_long := script.pick(0, 1):
            script.send_flawed(no_tlast=True)
        else:
            script.send_noise(1)
        for number in range(script.pick(0, 1, 2) or too_long):
            script.send_runt(script.up_to(core.beats - 1), counts=number > 0 or not too_long)
    script.peers(**_PAUSES)
    _show_count(script)

    script.part("short packets behind a reset, which are no tail")
    script.send_flawed(no_tlast=True)
    script.step("drain")
    script.step("reset", 1)
    script.tape.restart()
    _show_count(script)


def _show_count(script: Script) -> None:
    """Only a change of the pilots shows how the core has counted. Packets of one beat get there soonest."""
    while (script.tape.symbol + 1) % SYMBOLS_PER_SLOT and not script.core.plan.grants:
        script.send_runt(1)
    script.send_noise(2)
    script.step("drain")


def _dropped_packets(script: Script) -> None:
    """They fall between packets of one terminal, whose held phase they must leave alone."""
    beats, tape = script.core.beats, script.tape
    grants = script.core.plan.grants
    assert grants
    largest = int(tape.noise(1, prbs=grants.prb_counts[-1], source=OWN, first=1, terminal=0).tuser[0])
    dropped = [("a short packet", largest, count) for count in (1, beats // 2, beats - 1)]
    lengths = cycle((1, 3, 2, beats + 2))
    for fault, word in illegal_words(tape):
        # A core that takes the word for legal shows that only if the packet is not short of the size that it reads.
        whole = 2 * beats + 2 if fault.startswith("PRBS") else -(-3 * SUBCARRIERS // script.core.lanes)
        dropped += [(f"an illegal tuser: {fault}", word, count) for count in (whole, next(lengths))]
    sources = np.resize((OWN, STALE), 2 * len(dropped))
    tape.record(tape.noise(len(sources), prbs=1, pattern=1, source=sources, first=0, terminal=0))
    for title, word, count in dropped:
        script.part(title)
        script.step("send", 1)
        script.send_runt(count, tuser=word)
        script.step("send", 1)
        script.step("drain")


def illegal_words(tape: Tape) -> Iterator[tuple[str, int]]:
    """Each with one fault: just beyond what is legal, or legal but for one high bit."""
    grants = tape.plan.grants
    assert grants
    larger = [count for count in PRB_COUNTS if count > grants.prb_counts[-1]][:1]
    changes = [{"prbs": count} for count in (0, 7, *larger, 511, *(1 + (1 << bit) for bit in range(4, 9)))]
    changes += [{"pattern": code} for code in (0, len(PATTERNS), 7)]
    changes += [{"pattern": code, "prbs": max(least_prbs(code) - 1, 1)} for code in range(1, len(PATTERNS))]
    changes += [{"modulation": code} for code in range(len(MODULATIONS))]
    changes += [{"source": STALE + 1}, {"slot": grants.slots_per_frame}, {"ptrs_symbol": SYMBOLS_PER_SLOT}]
    changes += [{"n_id": MAX_N_ID + 1}, {"terminal": min(grants.terminals, 31)}]
    changes += [{"slot": 1 << bit} for bit in range(7, 10)] + [{"terminal": 1 << bit} for bit in range(5)]
    legal = tape.noise(1, prbs=1, pattern=1, source=OWN, first=1, terminal=0).packets
    assert legal
    for change in changes:
        packet = replace(legal, **{name: np.array([value]) for name, value in change.items()})
        if faults := [fault for fault, found in user_word.faults(grants, packet).items() if found[0]]:
            yield faults[0], int(user_word.pack(packet)[0])
