"""Random symbols for the tests that the stored sets do not serve, and the reference's answer to them."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.blocks.datapath import datapath
from pntrack.fixed.packets import REFERENCE, packet_datapath
from pntrack.fixed.plan.datapath import Plan, Trace
from pntrack.fixed.plan.formats import Banks, Flags, Words
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware import user_word
from pntrack.nr.grant import SUBCARRIERS
from pntrack.nr.packets import OWN, Packets, Ragged
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.vectors.stored import Chunk, layout
from pntrack_rtl.benches.case import PLAN, VECTORS, Case
from pntrack_rtl.benches.lanes import OUT_TAP, columns
from pntrack_rtl.benches.stream import LANES, Beat, Stream

_POOL = 16
"""A scoreboard draws so many symbols at a time; with grants, a terminal's phase is held among them."""


@dataclass(frozen=True, eq=False)
class Symbols:
    """One after the other. With grants they differ in size, and none holds the phase of a symbol ahead of them."""

    samples: Words
    """(2, samples of all)."""
    banks: Banks
    numbers: NDArray[np.integer]
    """From reset. Without grants, they give the slot."""
    packets: Packets | None

    @classmethod
    def of(cls, chunk: Chunk) -> Self:
        numbers = chunk.first_symbol + np.arange(len(chunk.banks))
        return cls(chunk.taps["input"].reshape(2, -1), chunk.banks, numbers, chunk.packets)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        packets = [one.packets for one in parts if one.packets]
        return cls(
            np.concatenate([one.samples for one in parts], axis=1),
            np.concatenate([one.banks for one in parts]),
            np.concatenate([one.numbers for one in parts]),
            Packets.joined(packets) if packets else None,
        )

    def __len__(self) -> int:
        return len(self.banks)

    def __getitem__(self, rows: slice | list[int]) -> Self:
        """The symbols keep their order."""
        chosen = np.isin(np.arange(len(self)), np.arange(len(self))[rows])
        samples = self.samples[:, np.repeat(chosen, self.sizes.lengths)]
        return type(self)(samples, self.banks[chosen], self.numbers[chosen], self.packets and self.packets[chosen])

    @property
    def sizes(self) -> Ragged:
        return layout(PLAN, "input", len(self), self.packets)

    @property
    def beat_counts(self) -> NDArray[np.integer]:
        return -(-self.sizes.lengths // LANES)

    @property
    def users(self) -> list[int]:
        return list((user_word.pack(self.packets, self.banks) if self.packets else self.banks).tolist())

    def split(self) -> list[Words]:
        return np.split(self.samples, self.sizes.starts[1:-1], axis=1)

    def beats(self, stream: Stream) -> list[list[Beat]]:
        return [stream.beats(*packet) for packet in zip(self.split(), self.users, strict=True)]

    def send(self, stream: Stream) -> None:
        stream.queue.extend(beat for packet in self.beats(stream) for beat in packet)

    def answer(
        self, plan: Plan = PLAN, rom: Rom = VECTORS.rom, signs: Words | None = None, firsts: Flags | None = None
    ) -> Trace:
        """Its one tap, `output`, has the `columns` of the output stream. A level starts with the first symbol.

        Without grants, `signs` and the `firsts` of the slots may stand in for those of `numbers`.
        """
        if self.packets:
            trace = packet_datapath(REFERENCE, plan, rom, self.samples, self.packets, self.banks, [OUT_TAP])
        else:
            if signs is None:
                first = int(self.numbers.min())
                signs = plan.pattern.signs(first, int(self.numbers.max()) + 1 - first)[:, self.numbers - first]
            if firsts is None:
                firsts = np.diff(self.numbers // SYMBOLS_PER_SLOT, prepend=-1) != 0
            trace = datapath(plan, rom, self.samples.reshape(2, len(self), -1), signs, self.banks, firsts)
        return replace(trace, taps={"output": columns(trace.taps, self.packets)})

    async def expect(self, stream: Stream, output: Words) -> None:
        """Runs until they have come out."""
        got = await stream.receive(len(self))
        stream.case.compare(OUT_TAP, got, output, int(self.numbers[0]), self.sizes, self.users)


def noise(case: Case, count: int, first_symbol: int = 0, beats: int = 1, **fields: Any) -> Symbols:
    """Full-range samples, which also saturate, in any bank. With grants, legal packets with those `fields`,
    and with at least so many `beats` if the core has such.

    If the core measures the level, each symbol has another.
    """
    packets, format = _packets(case.rng, count, beats, fields), PLAN.taps["input"].format
    sizes = layout(PLAN, "input", count, packets)
    samples = case.rng.integers(format.low, format.high + 1, (2, sizes.total), dtype=np.int32)
    if PLAN.level:
        samples >>= np.repeat(case.rng.choice((0, 0, 1, 2, 2, 3, 3, 4), count), sizes.lengths).astype(np.int32)
    return Symbols(samples, case.rng.integers(PLAN.banks, size=count), first_symbol + np.arange(count), packets)


def _packets(rng: np.random.Generator, count: int, beats: int, fields: dict[str, Any]) -> Packets | None:
    """Terminals interleave in every way. The smallest sizes and the largest come often."""
    if not (grants := PLAN.grants):
        return None
    drawn = user_word.unpack(rng.integers(1 << user_word.USER_BITS, size=16 * count + 200))[0]
    counts = [n for n in grants.prb_counts if SUBCARRIERS * n > LANES * (beats - 1)] or grants.prb_counts
    sizes = [*counts, *[*counts[:3], counts[-1]] * (len(counts) // 4)]
    drawn = replace(
        drawn,
        prbs=rng.choice(sizes, len(drawn)),
        modulation=rng.choice(grants.modulations, len(drawn)),
        source=np.where(rng.random(len(drawn)) < 0.4, OWN, drawn.source),
        first=drawn.first & rng.integers(2, size=len(drawn)),
        terminal=drawn.terminal % grants.terminals,
        slot=drawn.slot % grants.slots_per_frame,
    )
    drawn = replace(drawn, **{name: np.full(len(drawn), value) for name, value in fields.items()})
    packets = drawn[user_word.is_legal(grants, drawn)][:count]
    packets.first[np.unique(packets.terminal, return_index=True)[1]] = 1
    return packets


async def exchange(stream: Stream, symbols: Symbols) -> Trace:
    trace = symbols.answer()
    symbols.send(stream)
    await symbols.expect(stream, trace.taps["output"])
    return trace


class Scoreboard:
    """Sends random symbols to a core that was just reset, and checks them when the test has had its way."""

    def __init__(self, stream: Stream, **fields: Any) -> None:
        self.stream, self._fields = stream, fields
        self.sent = self.beats = 0
        self._pools: list[Symbols] = []

    def send(self, symbols: int = 1, beats: int = 0) -> None:
        """At least so many symbols, and at least so many beats."""
        symbols, beats = self.sent + symbols, self.beats + beats
        while self.sent < symbols or self.beats < beats:
            if not (place := self.sent % _POOL):
                self._pools.append(noise(self.stream.case, _POOL, self.sent, **self._fields))
            one = self._pools[-1][[place]]
            one.send(self.stream)
            self.sent, self.beats = self.sent + 1, self.beats + int(one.beat_counts[0])

    async def check(self) -> None:
        sent = Symbols.joined(self._pools)[: self.sent]
        await sent.expect(self.stream, sent.answer().taps["output"])
        self.stream.expect_framing_errors(0)
