"""Every legal source and sink, and resets. A core with the stream ports alone must pass, at any latency and rate."""

from itertools import cycle
from statistics import fmean

from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.core import Core
from pntrack.nr.grant import SUBCARRIERS
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack_rtl.kit.parts.script import Script
from pntrack_rtl.kit.parts.tape import PARTS_FOLDER, Symbols, Tape

OTHER_TAPE = f"{PARTS_FOLDER}/peers/other"
_PEERS = {
    "a source that pauses behind every beat": {"gap": 1},
    "short pauses on both sides": {"idle": 40, "stall": 40},
    "longer pauses on both sides": {"idle": 25, "stall": 35, "burst": 12},
    "a sink that stalls every last beat": {"last": 20},
}
_FEWEST_BEATS = 128
"""Each pair of peers gets at least so many, however short a symbol is."""
_SWEEP_CYCLES = 3000
"""What a sweep may spend beyond the cases that matter most. Short symbols are swept whole."""
_FEWEST_RESETS = 7
_LONG_STALL = 1100
"""Cycles. It outlasts a timer of 10 bits."""
_CREEP_BEATS = 16
"""With grants: the beats that are taken from full buffers a few at a time."""


def peers_part(core: Core, rom: Rom, seed: int) -> dict[str, str]:
    script = Script("peers", "junk in the padding, and in tuser behind a first beat", core, rom, seed)
    # `fill` sends as much as the core takes, which no one knows yet.
    most = (len(_PEERS) + 1) * _per_peer(core) + _deepest_fill(core) + _CREEP_BEATS * bool(core.plan.grants)
    script.tape.record(_telling_banks(script, most + SYMBOLS_PER_SLOT))
    # Each reset starts a tape again. With one alone, the words that a core failed to forget could be the right ones.
    other = Tape(OTHER_TAPE, core.plan, rom, seed)
    other.record(other.noise(capacity(core, script.fewest_beats) + 2, prbs=1))
    script.step("junk", 1)
    script.step("send", 3)
    script.step("drain")
    _resets(script, other)
    _full_buffers(script, _pauses(script))
    script.step("silence")
    return script.files() | other.files()


def _telling_banks(script: Script, count: int) -> Symbols:
    """Noise whose first symbol comes out wrong with the bank that the junk in its last beat names."""
    tape, last = script.tape, script.core.plan.banks - 1
    symbols = tape.noise(count)
    if last and symbols.packets is None:
        junk = script.highest_bank - last
        first = tape.telling(lambda: tape.noise(1).with_banks(last), lambda one: tape.output(one.with_banks(junk)))
        symbols.samples[:, : first.sizes[0]], symbols.banks[0] = first.samples, last
    return symbols


def _usual_beats(core: Core) -> int:
    return -(-int(SUBCARRIERS * fmean(grants.prb_counts)) // core.lanes) if (grants := core.plan.grants) else core.beats


def _per_peer(core: Core) -> int:
    return max(4 if core.plan.grants else 2, -(-_FEWEST_BEATS // _usual_beats(core)))


def capacity(core: Core, beats: int) -> int:
    """More symbols of so many beats than our core can hold."""
    return min(core.pages, -(-core.buffer_depth // beats)) + core.fifo_depth // beats + 2


def _deepest_fill(core: Core) -> int:
    """The most symbols that are spent on filling another core."""
    return max(2 * capacity(core, _usual_beats(core)), 24, 4096 // _usual_beats(core))


def _reset_phases(core: Core) -> list[int]:
    """Beats behind the start of a symbol at the input. First those at which the end of one is on its way through."""
    stored, read = core.store_latency, core.store_latency + core.phase_latency
    events = (1, 0, stored // 2, read - 1, core.latency - 1, core.beats // 2, -1, 2, stored + 1, read, read + 1)
    phases = dict.fromkeys(phase % core.beats for phase in (*events, *range(core.beats)))
    return list(phases)[: max(_FEWEST_RESETS, _SWEEP_CYCLES // (core.latency + 2 * core.beats))]


def _tight_spots(core: Core, fewest: int) -> list[int]:
    """Beats to take ahead of a lasting stall. Room that is miscounted by one shows only where it just suffices."""
    beats = _CREEP_BEATS if core.plan.grants else core.beats
    edge = -core.fifo_depth % beats
    stops = dict.fromkeys((stop - 1) % beats + 1 for stop in (*range(edge - 4, edge + 1), -1, 0, *range(1, beats)))
    return sorted(list(stops)[: max(fewest, _SWEEP_CYCLES // 2 // (core.latency + core.fifo_depth))])


def _resets(script: Script, other: Tape) -> None:
    core, tapes = script.core, cycle((other, script.tape))

    def reset(title: str, tape: Tape | None = None, cycles: int = 1) -> Tape:
        tape = tape or next(tapes)
        script.part(f"a reset {title}")
        script.step("reset", cycles)
        script.step("open", tape.folder)
        return tape

    def stream(tape: Tape) -> None:
        script.step("send", len(tape.recorded[0].banks))
        script.step("receive", 1)

    tape = reset("of an empty core")
    for phase in _reset_phases(core):
        stream(tape)
        script.step("wait", (phase - core.latency) % core.beats)
        tape = reset("of one cycle, while symbols go in and come out")
    stream(tape)

    # Behind such a reset, too, a credit that was on its way would be one too many.
    for beats in _tight_spots(core, 5):
        tape = reset("of one cycle in flowing output, and then a sink that stalls behind a few beats")
        script.step("send", len(tape.recorded[0].banks))
        script.step("take", beats)
        script.step("wait", core.fifo_depth + 20)
        script.step("take", 8)
        script.step("take", -1)
        script.step("wait", 4)

    for _ in range(max(2, 2 * _SWEEP_CYCLES // (2 * core.latency + 2 * core.fifo_depth))):
        tape = reset("at any moment, among stalls of any length")
        script.any_peers()
        script.step("send", len(tape.recorded[0].banks))
        for most in (script.fewest_beats, 3):
            script.step("take", script.up_to(most))
            script.step("wait", script.any_pause())
        script.step("take", 8)
        script.step("take", script.pick(-1, -1, 0))
        script.step("wait", script.up_to(core.latency // 4))
        script.step("take", -1)
    script.peers()
    for short_by, title in ((None, "behind a first beat"), (1, "ahead of a last beat"), (0, "behind a last beat")):
        tape = reset("in mid-stream", cycles=3)
        script.step("send", 1)
        script.step("give", 1 if short_by is None else script.beats(tape.recorded[0]) - short_by)
        reset(title)
        script.step("give", -1)
        script.step("wait", core.latency if short_by == 0 else 5)
        script.step("send", 1)
        script.step("drain")

    reset("of an empty core", other)
    if core.plan.grants:
        script.part("a stall that fills every buffer with the shortest packets")
        script.step("fill", len(other.recorded[0].banks))
        script.step("take", -1)
        script.step("drain")
        reset("of an empty core", other)
    script.step("fill", len(other.recorded[0].banks))
    reset("while the output is stalled", script.tape)
    script.step("take", -1)
    stream(script.tape)


def _pauses(script: Script) -> int:
    """From here on, one run with no reset. Returns how many symbols it has sent."""
    core, count = script.core, _per_peer(script.core)
    script.step("reset", 2)
    script.step("open", script.tape.folder)
    for title, peers in ({"a sink that waits for tvalid, from reset": {"wait": 1}} | _PEERS).items():
        script.part(title)
        script.peers(**peers)
        script.step("send", count)
        script.step("drain")

    script.part("long pauses behind a first beat and ahead of a last one")
    sent = (len(_PEERS) + 1) * count
    script.peers(last=core.latency)
    script.step("send", 1)
    for beats in filter(None, (1, script.beats(script.tape.recorded[0], sent) - 2)):
        script.step("give", beats)
        script.step("wait", min(core.latency, 300))
    script.step("give", -1)
    script.step("drain")
    script.peers()
    return sent + 1


def _full_buffers(script: Script, sent: int) -> None:
    core, beats = script.core, _CREEP_BEATS if script.core.plan.grants else script.core.beats
    script.part("a stall that fills every buffer")
    script.step("fill", _deepest_fill(core))
    script.step("wait", max(0, _LONG_STALL - core.latency))
    script.step("send", beats // script.fewest_beats + 1)

    script.part("a sink that takes a few beats from full buffers, and stalls again")
    taken = 0
    for stop in _tight_spots(core, 5):
        script.step("take", stop - taken)
        script.step("wait", core.latency)
        taken = stop

    # Only the next slot's pilots show whether a core has counted its symbols through all this.
    script.part("a slow sink behind full buffers")
    script.peers(idle=10, stall=40, burst=3)
    script.step("take", -1)
    script.step("send", max(2, SYMBOLS_PER_SLOT - 1 - sent))
    script.step("drain")
