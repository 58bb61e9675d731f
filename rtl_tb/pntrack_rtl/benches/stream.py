"""A source, a sink and a protocol checker for the core's streams, cycle by cycle."""

import random
from collections import deque
from typing import NamedTuple

import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge, ReadOnly
from numpy.typing import NDArray

from pntrack.fixed.plan.formats import Words
from pntrack_rtl.benches.case import CORE, JOB, PLAN, Case, pack, unpack
from pntrack_rtl.benches.ports import StreamPorts

SIZE, LANES, BEATS = PLAN.pattern.dft_size, CORE.lanes, CORE.beats
LAST_LANES = SIZE - (BEATS - 1) * LANES
PATIENCE = 20 * CORE.latency + 2000
"""A core that is offered data and room for so many cycles, and moves neither, has hung."""


class Beat(NamedTuple):
    data: int
    lanes: int
    """How many lanes tkeep marks."""
    user: int
    last: bool


class Stream:
    """`idle` and `stall` are the chances that the source and the sink pause in a cycle. `pause_before_last` and
    `stall_on_last` are the cycles for which they pause at each last beat."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.ports = StreamPorts(case.dut)
        self.random = random.Random(int(case.rng.integers(2**32)))
        self.idle = self.stall = 0.0
        self.pause_before_last = self.stall_on_last = 0
        self.cycle = self.framing_errors = 0
        self._forget()
        sample_mask = (1 << 2 * PLAN.taps["output"].format.bits) - 1
        self._masks = [pack([sample_mask] * lanes, self.ports.out_stride) for lanes in (LANES, LAST_LANES)]
        for port in self.ports.bus_inputs:
            port.write(0)
        Clock(self.ports.clock, 8, "ns").start(start_high=False)

    def _forget(self) -> None:
        self.queue: deque[Beat] = deque()
        self.results: list[int] = []
        self.in_cycles: list[int] = []
        self.out_cycles: list[int] = []
        self._offered = False
        self._held: tuple[int | None, ...] | None = None
        self._beats_in = self._beats_out = self._paused = self._stalled = self._quiet = 0

    async def reset(self, cycles: int = 4) -> None:
        """The next tick is the first cycle after reset. A user's core gets at least 4 cycles."""
        for _ in range(max(cycles, 4 * JOB.foreign)):
            await FallingEdge(self.ports.clock)
            self.ports.reset.write(self.ports.reset_level)
            self.ports.out_ready.write(0)
            self._drive(None)
        self._forget()

    def beats(self, samples: Words, bank: int = 0) -> list[Beat]:
        """One symbol, shape (2, dft_size). Null lanes, padding and tuser behind the first beat are junk."""
        bits, stride, junk = PLAN.taps["input"].format.bits, self.ports.in_stride, self.random.getrandbits
        padding = 0 if JOB.foreign else stride - 2 * bits
        words = [pack(pair, bits) | junk(padding) << 2 * bits for pair in samples.T.tolist()]
        words += [junk(stride) for _ in range(LANES - LAST_LANES)]
        users = [bank, *(bank if JOB.foreign else junk(8) for _ in range(BEATS - 1))]
        return [
            Beat(pack(words[b * LANES : (b + 1) * LANES], stride), min(LANES, SIZE - b * LANES), user, b == BEATS - 1)
            for b, user in enumerate(users)
        ]

    def send(self, samples: Words, banks: NDArray[np.integer]) -> None:
        for symbol, bank in enumerate(banks.tolist()):
            self.queue.extend(self.beats(samples[:, symbol], bank))

    async def receive(self, symbols: int) -> Words:
        """Runs until the queue is sent and that many symbols have come out."""
        while self.queue or len(self.results) < symbols * BEATS:
            await self.tick()
        beats, self.results = self.results[: symbols * BEATS], self.results[symbols * BEATS :]
        bits, stride = PLAN.taps["output"].format.bits, self.ports.out_stride
        words = [unpack(beat >> lane * stride, bits, 2) for beat in beats for lane in range(LANES)]
        return np.array(words).reshape(symbols, BEATS * LANES, 2).transpose(2, 0, 1)[..., :SIZE]

    async def expect_silence(self) -> None:
        """Nothing more may come out."""
        self.stall, self.stall_on_last = 0.0, 0
        for _ in range(CORE.latency + 20):
            await self.tick(awaited=False)
        assert not self.results, f"{len(self.results)} beats came out behind the last symbol"

    async def tick(self, awaited: bool = True) -> None:
        """One cycle: drives behind the falling edge, and samples what the next rising edge will see.

        `awaited` is False where the streams may well be idle, so that the cycle does not count toward a hang.
        """
        ports = self.ports
        await FallingEdge(ports.clock)
        ports.reset.write(1 - ports.reset_level)
        if self.queue and not self._offered:
            self._paused += self.queue[0].last
            waits = self.queue[0].last and self._paused <= self.pause_before_last
            self._offered = not waits and self.random.random() >= self.idle
        self._drive(self.queue[0] if self._offered else None)
        last = self._beats_out % BEATS == BEATS - 1
        waits = last and self._stalled < self.stall_on_last
        ready = not ports.out_ready.signals or (not waits and self.random.random() >= self.stall)
        ports.out_ready.write(ready)

        await ReadOnly()
        self.cycle += 1
        self.case.heartbeat()
        self._quiet += awaited and ready and (self._offered or not self.queue)
        assert self._quiet < PATIENCE, f"the core hung: no beat moved for {PATIENCE} cycles"
        self.framing_errors += ports.framing_error.read() or 0
        if ports.in_ready.read() and self._offered:
            self.queue.popleft()
            self.in_cycles.append(self.cycle)
            self._beats_in += 1
            self._offered, self._paused, self._quiet = False, 0, 0
        self._watch_output(ready, last)

    def _drive(self, beat: Beat | None) -> None:
        ports, junk = self.ports, self.random.getrandbits
        ports.in_valid.write(beat is not None)
        ports.in_data.write(beat.data if beat else junk(ports.in_data.bits))
        ports.in_keep.write((1 << ports.in_keep.bits // LANES * beat.lanes) - 1 if beat else junk(ports.in_keep.bits))
        ports.in_user.write(beat.user if beat else junk(ports.in_user.bits))
        ports.in_last.write(beat.last if beat else junk(1))

    def _watch_output(self, ready: bool, last: bool) -> None:
        ports = self.ports
        if not ports.out_valid.read():
            assert self._held is None, f"tvalid fell in cycle {self.cycle}, before the sink took the beat"
            return
        # Our core also promises zeros in null lanes and padding.
        data = ports.out_data.read(self._masks[last] if JOB.foreign else -1) or 0
        seen = (data, ports.out_keep.read(), ports.out_last.read())
        place = f"beat {self._beats_out % BEATS} of symbol {self._beats_out // BEATS}"
        assert self._held in (None, seen), f"{place} changed while the sink stalled"
        assert not data & ~self._masks[last], f"{place} has ones in its padding or null lanes"
        keep = (1 << ports.out_keep.bits // LANES * (LAST_LANES if last else LANES)) - 1
        assert seen[1] in (None, keep), f"tkeep is {seen[1]:#x} on {place}"
        assert seen[2] in (None, last), f"tlast is {seen[2]} on {place}"
        self._held = None if ready else seen
        self._stalled = 0 if ready else self._stalled + 1
        if ready:
            assert self._beats_out < self._beats_in, f"{place} came from no input"
            self.results.append(data)
            self.out_cycles.append(self.cycle)
            self._beats_out, self._quiet = self._beats_out + 1, 0
