"""Every legal source and sink, and resets. A core with the stream ports alone must pass, at any latency and rate."""

from itertools import cycle

from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.core import Core
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack_rtl.kit.parts.script import PARTS_FOLDER, Script, Tape

OTHER_TAPE = f"{PARTS_FOLDER}/peers/other"
_FEWEST_BEATS = 128
"""Each pair of peers gets at least so many, however short a symbol is."""
_SWEEP_CYCLES = 3000
"""What a sweep may spend beyond the cases that matter most. Short symbols are swept whole."""
_FEWEST_RESETS = 7
_LONG_STALL = 1100
"""Cycles. It outlasts a timer of 10 bits."""


def peers_part(core: Core, rom: Rom, seed: int) -> dict[str, str]:
    script = Script("peers", "junk in the padding, and in tuser behind a first beat", core, rom, seed)
    # Each reset starts a tape again. With one alone, the words that a core failed to forget could be the right ones.
    other = Tape(OTHER_TAPE, core.plan, rom, seed)
    other.record(other.noise(_capacity(core) + 3))
    script.step("junk", 1)
    script.step("send", 3 * core.beats)
    script.step("drain")
    _resets(script, other)
    _pauses(script)
    _full_buffers(script)
    script.step("silence")
    # `fill` sends as much as the core takes, which no one knows yet.
    script.tape.record(script.tape.noise(_deepest_fill(core)))
    return script.files() | other.files()


def _capacity(core: Core) -> int:
    """More symbols than our core can hold."""
    return core.pages + core.fifo_depth // core.beats + 2


def _deepest_fill(core: Core) -> int:
    """The most symbols that are spent on filling another core."""
    return max(2 * _capacity(core), 24, 4096 // core.beats)


def _reset_phases(core: Core) -> list[int]:
    """Beats behind the start of a symbol at the input. First those at which the end of one is on its way through."""
    stored, read = core.store_latency, core.store_latency + core.phase_latency
    events = (1, 0, stored // 2, read - 1, core.latency - 1, core.beats // 2, -1, 2, stored + 1, read, read + 1)
    phases = dict.fromkeys(phase % core.beats for phase in (*events, *range(core.beats)))
    return list(phases)[: max(_FEWEST_RESETS, _SWEEP_CYCLES // (core.latency + 2 * core.beats))]


def _resets(script: Script, other: Tape) -> None:
    core, beats = script.core, script.core.beats
    folders, streaming = cycle((other.folder, script.tape.folder)), (_capacity(core) + 2) * beats

    def reset(title: str, cycles: int = 1) -> None:
        script.part(f"a reset {title}")
        script.step("reset", cycles)
        script.step("open", next(folders))

    def stream() -> None:
        script.step("take", -1)
        script.step("send", streaming)
        script.step("receive", beats)

    reset("of an empty core")
    for phase in _reset_phases(core):
        stream()
        script.step("wait", (phase - core.latency) % beats)
        reset("of one cycle, while symbols go in and come out")
    stream()
    for sent, title in ((1, "behind a first beat"), (beats - 1, "ahead of a last beat"), (beats, "behind a last beat")):
        reset("in mid-stream", 3)
        script.step("send", sent)
        script.step("sent")
        reset(title)
        script.step("wait", 5 if sent < beats else core.latency)
        script.step("send", beats)
        script.step("drain")
    reset("of an empty core")
    script.step("fill", _capacity(core))
    reset("while the output is stalled")
    stream()
    script.part("a sink that waits for tvalid, from reset")
    script.peers(wait=1)
    script.step("reset", 2)
    script.step("open", script.tape.folder)


def _pauses(script: Script) -> None:
    """One run with no reset, which crosses into the next slot."""
    core, beats = script.core, script.core.beats
    symbols = max(2, -(-_FEWEST_BEATS // beats))
    script.send_noise(symbols)
    script.step("drain")
    for title, peers in {
        "a source that pauses behind every beat": {"gap": 1},
        "short pauses on both sides": {"idle": 40, "stall": 40},
        "longer pauses on both sides": {"idle": 25, "stall": 35, "burst": 12},
        "a sink that stalls every last beat": {"last": 20},
    }.items():
        script.part(title)
        script.peers(**peers)
        script.send_noise(symbols)
        script.step("drain")

    script.part("long pauses behind a first beat and ahead of a last one")
    script.peers(last=core.latency)
    script.tape.record(script.tape.noise(1))
    for count in filter(None, (1, beats - 2, 1)):
        script.step("send", count)
        script.step("sent")
        script.step("wait", min(core.latency, 300))
    script.step("drain")
    script.peers()


def _full_buffers(script: Script) -> None:
    core, beats = script.core, script.core.beats
    script.part("a stall that fills every buffer")
    script.step("fill", _deepest_fill(core))
    script.step("wait", max(0, _LONG_STALL - core.latency))
    script.send_noise(2)

    # Room is miscounted by a beat or two only where it just suffices for the next symbol, and only if the stall lasts.
    script.part("a sink that takes a few beats from full buffers, and stalls again")
    edge = -core.fifo_depth % beats
    stops = dict.fromkeys((stop - 1) % beats + 1 for stop in (*range(edge - 4, edge + 1), -1, 0, *range(1, beats)))
    taken = 0
    for stop in sorted(list(stops)[: max(7, _SWEEP_CYCLES // 2 // core.latency)]):
        script.step("take", stop - taken)
        script.step("wait", core.latency)
        taken = stop

    script.part("a slow sink behind full buffers")
    script.peers(idle=10, stall=40, burst=3)
    script.step("take", -1)
    script.send_noise(max(2, SYMBOLS_PER_SLOT + 1 - script.tape.symbol))
    script.step("drain")
