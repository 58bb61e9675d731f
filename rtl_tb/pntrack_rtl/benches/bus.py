"""An AXI4-Lite master that can behave in each legal way, and the checker of the core's answers."""

import random
from collections import deque
from dataclasses import dataclass
from typing import Any

from pntrack.fixed.plan.datapath import Trace
from pntrack.hardware.registers import REGISTERS
from pntrack_rtl.benches.case import JOB, PLAN, NoSuchPortError
from pntrack_rtl.benches.ports import Port
from pntrack_rtl.benches.stream import Stream
from pntrack_rtl.port_roles import ABSENT, BUS, BUS_CHANNELS

OKAY, SLVERR = 0, 2
WHOLE_WORD = 0b1111
COUNTERS = (
    *("SYMBOLS", "EARLY_TLAST", "MISSING_TLAST", "BAD_TKEEP", "BAD_BANK"),
    *("SAT_ESTIMATE", "SAT_OUTPUT", "WEAK_ESTIMATE"),
    *["BAD_GRANT"] * bool(PLAN.grants),
)
_HANG_HINT = "no valid may wait for its ready" + f", and a stub needs --port {BUS}={ABSENT}" * JOB.foreign
_COUNTING_CYCLES = 32
"""An event may take so long, behind its symbol's last beat, to reach its counter."""


@dataclass(frozen=True)
class Manner:
    """In cycles. The master never waits for a ready before it raises a valid."""

    address_delay: int = 0
    data_delay: int = 0
    hold: int | None = 0
    """How long it must have seen a response before it raises ready. With 0 it is always ready; with None, at random."""


class _Channel:
    def __init__(self, dut: Any, key: str, draw: random.Random) -> None:
        self.key, self.random = key, draw
        self.valid, self.ready = (Port(dut, f"{BUS}_{key}{signal}") for signal in ("valid", "ready"))
        self.payload = [Port(dut, f"{BUS}_{name}", optional=name == "wstrb") for name in BUS_CHANNELS[key]]
        self.forget()

    def forget(self) -> None:
        self.items: deque[tuple[int, ...]] = deque()
        self.moved = self.waited = 0


class _Requests(_Channel):
    """An item is its delay, and then its payload. While valid is low, the payload is junk."""

    def drive(self) -> None:
        self.offered = bool(self.items) and self.waited >= self.items[0][0]
        self.valid.write(self.offered)
        for place, port in enumerate(self.payload, start=1):
            port.write(self.items[0][place] if self.offered else self.random.getrandbits(port.bits))

    def sample(self) -> None:
        self.waited += bool(self.items)
        if self.ready.read() and self.offered:
            self.items.popleft()
            self.moved, self.waited = self.moved + 1, 0


class _Responses(_Channel):
    """An item is a response that was taken: its code, and for a read that is OKAY its data."""

    def drive(self, hold: int | None) -> None:
        self.takes = self.random.random() < 0.5 if hold is None else self.waited >= hold
        self.ready.write(self.takes)

    def sample(self, asked: int) -> None:
        valid = f"{self.key}valid"
        if not self.valid.read():
            assert not self.waited, f"{valid} fell before the master took the response"
            return
        assert self.moved < asked, f"{valid} is high, though no whole request was taken in an earlier cycle"
        code = self.payload[0].read() or 0
        assert code in (OKAY, SLVERR), f"{self.key}resp is {code}, which is neither OKAY nor SLVERR"
        seen = (code, *(port.read() or 0 for port in self.payload[1:] if code == OKAY))
        assert not self.waited or seen == self._held, f"the response changed while {valid} waited for ready"
        self._held: tuple[int, ...] = seen
        self.waited = 0 if self.takes else self.waited + 1
        if self.takes:
            self.items.append(seen)
            self.moved += 1


def has_registers(dut: Any) -> bool:
    return not JOB.foreign or any(Port(dut, f"{BUS}_{key}valid", optional=BUS not in JOB.ports) for key in BUS_CHANNELS)


class Host:
    """Runs in step with the streams. Unless `manner` is set, each access draws its own."""

    def __init__(self, stream: Stream) -> None:
        dut = stream.case.dut
        if not has_registers(dut):
            raise NoSuchPortError("registers and framing errors (no AXI4-Lite port)")
        self.stream, stream.peer = stream, self
        self.manner: Manner | None = None
        self.aw, self.w, self.ar = (_Requests(dut, key, stream.random) for key in ("aw", "w", "ar"))
        self.b, self.r = (_Responses(dut, key, stream.random) for key in ("b", "r"))
        self.forget()

    def forget(self) -> None:
        self._writes = self._reads = 0
        self._hold: int | None = 0
        for channel in (self.aw, self.w, self.ar, self.b, self.r):
            channel.forget()

    def drive(self) -> None:
        for requests in (self.aw, self.w, self.ar):
            requests.drive()
        for responses in (self.b, self.r):
            responses.drive(self._hold)

    def sample(self) -> None:
        self.b.sample(min(self.aw.moved, self.w.moved))
        self.r.sample(self.ar.moved)
        for requests in (self.aw, self.w, self.ar):
            requests.sample()

    def _next_manner(self) -> Manner:
        draw = self.stream.random.choice
        manner = self.manner or Manner(draw((0, 0, 1, 3)), draw((0, 0, 1, 3)), draw((0, 1, 3, None)))
        self._hold = manner.hold
        return manner

    def post_write(self, register: str | int, value: int, strobes: int = WHOLE_WORD) -> None:
        """It follows the write ahead of it at once, and does not wait for that one's response."""
        manner = self._next_manner()
        self.aw.items.append((manner.address_delay, _address(register)))
        self.w.items.append((manner.data_delay, value, strobes))
        self._writes += 1

    def post_read(self, register: str | int) -> None:
        self.ar.items.append((self._next_manner().address_delay, _address(register)))
        self._reads += 1

    async def responses(self) -> tuple[list[bool], list[int | None]]:
        """To all that was posted: whether each write was OKAY, and each read's data, or None for SLVERR."""
        deadline = self.stream.cycle + Stream.timeout
        while self.b.moved < self._writes or self.r.moved < self._reads:
            kind = "write" if self.b.moved < self._writes else "read"
            assert self.stream.cycle < deadline, f"the register port hung on a {kind}; {_HANG_HINT}"
            await self.stream.tick(awaited=False)
        written = [code == OKAY for code, *_ in self.b.items]
        read = [data[0] if data else None for _, *data in self.r.items]
        self.b.items.clear()
        self.r.items.clear()
        return written, read

    async def write(self, register: str | int, value: int, strobes: int = WHOLE_WORD) -> bool:
        self.post_write(register, value, strobes)
        return (await self.responses())[0][0]

    async def read(self, register: str | int) -> int | None:
        self.post_read(register)
        return (await self.responses())[1][0]

    async def expect_counts(self, *traces: Trace, **events: int) -> None:
        """The counters must hold what the model counts in those traces, and the other `events`."""
        await self.stream.wait(_COUNTING_CYCLES)
        expected = events | {
            "SYMBOLS": sum(len(trace.weak) for trace in traces),
            "SAT_ESTIMATE": sum(trace.saturations["estimate"] for trace in traces),
            "SAT_OUTPUT": sum(trace.saturations["output"] for trace in traces),
            "WEAK_ESTIMATE": sum(int(trace.weak.sum()) for trace in traces),
        }
        for name in COUNTERS:
            count = await self.read(name)
            if count is None and name in JOB.optional_registers:
                self.stream.case.not_reached.append(f"{name} (no such register)")
            else:
                assert count == expected.get(name, 0), f"{name} is {count}, not {expected.get(name, 0)}"


def _address(register: str | int) -> int:
    return REGISTERS[register].address if isinstance(register, str) else register
