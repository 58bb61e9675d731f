"""A source, a sink and a protocol checker for the core's streams, cycle by cycle. Each packet has its own length."""

import random
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge, ReadOnly

from pntrack.fixed.plan.formats import Words
from pntrack_rtl.benches.case import CORE, JOB, PLAN, TIMEOUT, Case, pack
from pntrack_rtl.benches.lanes import OUT_BITS, decoded, kept_bits
from pntrack_rtl.benches.ports import StreamPorts

LANES = CORE.lanes
IN_LANE = CORE.lane("input")
POWER_UP_CYCLES = 4
LAST = -1
"""As a beat's number: the last of any packet."""


class Beat(NamedTuple):
    number: int
    """In its packet."""
    data: int
    lanes: int
    """How many lanes tkeep marks."""
    user: int
    last: bool
    owed: int
    """On a packet's first beat, the samples that the core must give for it; else 0."""


@dataclass(frozen=True)
class Pauses:
    """How the source and the sink behave. All of it is legal AXI4-Stream."""

    idle: float = 0.0
    stall: float = 0.0
    """The chances that the source and the sink pause in a cycle."""
    idle_before: Mapping[int, int] = field(default_factory=dict)
    """By a beat's number, the cycles for which the source keeps it back."""
    stall_on: Mapping[int, int] = field(default_factory=dict)
    """By a beat's number, the cycles for which the sink must have seen its tvalid before it raises tready."""


def _cycles_for(cycles: Mapping[int, int], number: int, last: bool) -> int:
    return cycles.get(LAST if last and LAST in cycles else number, 0)


class Peer(Protocol):
    """Works on other ports of the core, in step with the streams."""

    def drive(self) -> None: ...
    def sample(self) -> None: ...
    def forget(self) -> None: ...


class Stream:
    # What one test learns of the core's pace serves the later ones.
    settling = CORE.latency + 20
    """Cycles in which the core finishes all that it can."""
    timeout = TIMEOUT

    def __init__(self, case: Case) -> None:
        self.case = case
        self.ports = StreamPorts(case.dut)
        self.random = random.Random(int(case.rng.integers(2**32)))
        self.pauses = Pauses()
        self.peer: Peer | None = None
        self.cycle = self.framing_errors = self._idle = 0
        self._forget()
        # The user's core is free in null lanes, and above our lane's width. Ours promises zeros there.
        lane = (1 << min(OUT_BITS, self.ports.out_stride)) - 1
        self._masks = [pack([lane] * lanes, self.ports.out_stride) for lanes in range(LANES + 1)]
        self._falling, self._settled = FallingEdge(self.ports.clock), ReadOnly()
        Clock(self.ports.clock, 8, "ns").start(start_high=False)

    def _forget(self) -> None:
        self.queue: deque[Beat] = deque()
        self.packets: deque[Words] = deque()
        """Those that came out and were not yet received, each with a column for each sample."""
        self.in_cycles: list[int] = []
        self.out_cycles: list[int] = []
        self.beats_in = self.beats_out = self.packets_in = self.packets_out = 0
        self.refused = self.stalled = 0
        """The cycles in a row for which the source's beat, and the core's, have now waited."""
        self._owed: deque[int] = deque()
        self._words: list[tuple[int, int]] = []
        self._offered = False
        self._held: tuple[int | None, ...] | None = None
        self._kept_back = self._quiet = 0

    async def reset(self, cycles: int = POWER_UP_CYCLES) -> None:
        """The next tick is the first cycle after reset, and has no pauses."""
        if self.peer:
            self.peer.forget()
        for _ in range(max(cycles, JOB.reset)):
            await self._falling
            self.case.heartbeat()
            self.ports.reset.hold(True)
            self.ports.out_ready.write(bool(self.beats_out and not self.stalled))  # Output that flows, flows on.
            self._drive(None)
        self._forget()
        self.pauses = Pauses()

    def beats(self, samples: Words, user: int = 0) -> list[Beat]:
        """One packet, shape (2, samples). Null lanes, padding and tuser behind the first beat are junk."""
        stride, size, junk = self.ports.in_stride, samples.shape[-1], self.random.getrandbits
        data = IN_LANE.data_mask
        words = [IN_LANE.pack(re, im) & data | junk(stride) & ~data for re, im in samples.T.tolist()]
        words += [junk(stride) for _ in range(-size % LANES)]
        return [
            Beat(
                number=start // LANES,
                data=pack(words[start : start + LANES], stride),
                lanes=min(LANES, size - start),
                user=junk(self.ports.in_user.bits) if start else user,
                last=start + LANES >= size,
                owed=0 if start else size,
            )
            for start in range(0, size, LANES)
        ]

    async def until(self, done: Callable[[], object]) -> None:
        while not done():
            await self.tick()

    async def receive(self, symbols: int) -> Words:
        """Runs until the queue is sent and that many packets have come out. Returns them end to end."""
        await self.until(lambda: not self.queue and len(self.packets) >= symbols)
        return np.concatenate([self.packets.popleft() for _ in range(symbols)], axis=1)

    async def wait(self, cycles: int) -> None:
        """The streams may well be idle meanwhile."""
        for _ in range(cycles):
            await self.tick(awaited=False)

    async def expect_silence(self) -> None:
        """Nothing more may come out: the checker objects to any beat that is not owed."""
        self.pauses = Pauses()
        await self.wait(Stream.settling)

    def expect_framing_errors(self, count: int) -> None:
        seen = self.framing_errors
        assert seen == count or not self.ports.framing_error, f"framing_error_o was high for {seen} cycles, not {count}"

    async def tick(self, awaited: bool = True) -> None:
        """One cycle: drives behind the falling edge, and samples what the next rising edge will see.

        With `awaited` False, the cycle does not count toward a hang.
        """
        ports, pauses = self.ports, self.pauses
        await self._falling
        ports.reset.hold(False)
        if self.queue and not self._offered:
            self._kept_back += 1
            waits = self._kept_back <= _cycles_for(pauses.idle_before, self.queue[0].number, self.queue[0].last)
            self._offered = not waits and self.random.random() >= pauses.idle
        self._drive(self.queue[0] if self._offered else None)
        last = bool(self._owed) and self._owed[0] - len(self._words) <= LANES
        waits = self.stalled < _cycles_for(pauses.stall_on, len(self._words) // LANES, last)
        ready = not ports.out_ready or (not waits and self.random.random() >= pauses.stall)
        ports.out_ready.write(ready)

        await self._settled
        self.cycle += 1
        self.case.heartbeat()
        self.framing_errors += ports.framing_error.read() or 0
        self._quiet += awaited and (self._offered or not self.queue)
        self._watch_input()
        self._watch_output(ready)
        if self.peer:
            self.peer.sample()
        if self._quiet >= Stream.timeout:
            self._report_hang(waits or pauses.stall == 1)

    def _drive(self, beat: Beat | None) -> None:
        ports, junk = self.ports, self.random.getrandbits
        ports.in_valid.write(beat is not None)
        self._idle = 0 if beat else self._idle + 1
        # In a long pause the junk changes only now and then, which saves a simulator most of its work.
        if beat or self._idle < 4 or self._idle % 16 == 0:
            ports.in_data.write(beat.data if beat else junk(ports.in_data.bits))
        ports.in_keep.write((1 << ports.in_keep.bits // LANES * beat.lanes) - 1 if beat else junk(ports.in_keep.bits))
        ports.in_user.write(beat.user if beat else junk(ports.in_user.bits))
        ports.in_last.write(beat.last if beat else junk(1))
        if self.peer:
            self.peer.drive()

    def _moved(self) -> None:
        Stream.settling = max(Stream.settling, self._quiet + 20)
        self._quiet = 0

    def _watch_input(self) -> None:
        if self.ports.in_ready.read() and self._offered:
            beat = self.queue.popleft()
            self._owed += [beat.owed] * bool(beat.owed)
            self.packets_in += beat.last
            self.in_cycles.append(self.cycle)
            self.beats_in += 1
            self._offered, self._kept_back, self.refused = False, 0, 0
            self._moved()
        self.refused += self._offered

    def _watch_output(self, ready: bool) -> None:
        ports = self.ports
        if not ports.out_valid.read():
            assert self._held is None, f"tvalid fell on {self._place}, before the sink took it"
            return
        assert self._owed and self.beats_out < self.beats_in, f"{self._place} came from no input"
        left = self._owed[0] - len(self._words)
        lanes, last = min(LANES, left), left <= LANES
        keep, lane_bytes = ports.out_keep.read(), ports.out_keep.bits // LANES
        filled = (1 << lane_bytes * lanes) - 1
        # Which bytes of a sample's lane hold a soft bit is compared with their values.
        mask = kept_bits(keep or 0) if PLAN.demap else self._masks[lanes]
        data = ports.out_data.read(mask if JOB.foreign else -1) or 0
        seen = (data, keep, ports.out_last.read())
        assert self._held in (None, seen), f"{self._place} changed while the sink stalled"
        assert not data & ~mask, f"{self._place} has ones in its null {'bytes' if PLAN.demap else 'lanes'}"
        assert keep is None or (keep <= filled if PLAN.demap else keep == filled), (
            f"tkeep is {keep:#x} on {self._place}"
        )
        assert seen[2] in (None, last), f"tlast is {seen[2]} on {self._place}"
        self._held, self.stalled = (None, 0) if ready else (seen, self.stalled + 1)
        self._moved()
        if ready:
            for lane in range(lanes):
                kept = (keep or 0) >> lane * lane_bytes & (1 << lane_bytes) - 1
                self._words.append((data >> lane * ports.out_stride & self._masks[1], kept))
            self.out_cycles.append(self.cycle)
            self.beats_out += 1
            if last:
                self._close_packet()

    def _close_packet(self) -> None:
        packet = decoded(self._words)
        assert packet is not None, f"the padding of tdata in symbol {self.packets_out} is not as the datasheet gives it"
        self.packets.append(packet)
        self.packets_out += 1
        self._owed.popleft()
        self._words = []

    @property
    def _place(self) -> str:
        return f"beat {len(self._words) // LANES} of symbol {self.packets_out}"

    def _report_hang(self, sink_waits: bool) -> None:
        # The run has failed, so later tests need not wait as long.
        cycles, Stream.timeout = Stream.timeout, min(Stream.timeout, 2 * Stream.settling)
        hint = "tvalid must not wait for tready" if sink_waits else "--timeout gives a slow core longer"
        raise AssertionError(f"the core hung: {self._place} was not offered within {cycles} cycles; {hint}")
