"""The bench of a user's block: a stream of words for each tap, with or without handshakes, at any latency."""

import random
from collections.abc import Sequence
from typing import Any

import numpy as np
from cocotb.triggers import Timer

from pntrack.errors import InputError
from pntrack.fixed.catalogue import blocks_of
from pntrack.fixed.plan.formats import Words, index_bits
from pntrack.hardware.lane import Lane
from pntrack.vectors.stored import Chunk, VectorSet
from pntrack_rtl.benches.case import CORE, JOB, PLAN, TIMEOUT, Case, layout_of, unpack
from pntrack_rtl.benches.pipeline import pilots_of
from pntrack_rtl.benches.ports import Port, Reset
from pntrack_rtl.port_roles import PINS, port_names, streams_of

LONGEST_LATENCY = JOB.timeout or 256
"""How far to look for the results of a block that has no valid."""
_PARTS_ALIKE = ("gain", "group_sum")
"""These treat I and Q alike, so a block may take one at a time, as ours does."""
_QUIET_CYCLES = 64


class WordStream:
    """The ports NAME_data, NAME_valid and NAME_ready. In place of the first, a block may have our module's `pins`."""

    def __init__(self, dut: Any, name: str, pins: Sequence[str]) -> None:
        role = f"{name}_data"
        names = [port_names(JOB.ports, pin) for pin in pins]
        has_pins = role not in JOB.ports and any(pin in JOB.ports or hasattr(dut, pin) for pin in pins)
        self.name, self.data = name, Port(dut, role, names=",".join(names) if has_pins else None)
        self.valid = Port(dut, f"{name}_valid", optional=True)
        self.ready = Port(dut, f"{name}_ready", optional=True, default=1)

        side_inputs = {"signs": (1, True), "banks": (index_bits(PLAN.banks), False), "tuser": (CORE.user_bits, False)}
        bits, is_complex = side_inputs.get(name) or (PLAN.taps[name].format.bits, PLAN.taps[name].is_complex)
        self.in_turn = is_complex and JOB.block in _PARTS_ALIKE and self.data.bits < 2 * bits
        self.is_complex = is_complex and not self.in_turn
        apart = self.is_complex and len(self.data.widths) == 2
        self.lane = Lane(bits, self.data.widths[0] if apart else bits)
        if min(self.data.widths if apart else [self.data.bits // (1 + self.is_complex)]) < bits:
            form = f"{bits} each for I and Q" if self.is_complex else bits
            raise InputError(f"{role} has {self.data.bits} bits, but {name} needs {form}; check the [fixed] keys")
        self.mask = self.lane.data_mask if self.is_complex else (1 << bits) - 1

    def encode(self, words: Words) -> list[int]:
        """A port that is wider than its word gets the sign."""
        if not self.is_complex:
            return words.ravel().tolist()
        field = self.lane.im_lsb
        return [re % (1 << field) | im << field for re, im in words.reshape(2, -1).T.tolist()]

    def decode(self, words: Sequence[int]) -> Words:
        if self.is_complex:
            return np.array([self.lane.unpack(word) for word in words]).T
        return np.array([unpack(word, self.lane.part_bits, 1)[0] for word in words])


class Bench:
    def __init__(self, case: Case) -> None:
        dut, names = case.dut, streams_of(JOB.block, blocks_of(PLAN)[JOB.block], bool(PLAN.grants))
        # With a ready for the signs, pilot_demod gets every sample and picks the pilots itself.
        self.picks_pilots = JOB.block == "pilot_demod" and bool(Port(dut, "signs_ready", optional=True))
        self.word_by_word = (JOB.block in PINS and not self.picks_pilots) or (
            JOB.block == "group_sum" and not PLAN.grants
        )
        names = tuple(name for name in names if not (self.word_by_word and name == "tuser"))
        *self.inputs, self.output = (WordStream(dut, name, PINS.get(JOB.block, {}).get(name, ())) for name in names)
        self.case, self.clock, self.reset = case, Port(dut, "clk_i"), Reset(dut, optional=True)
        self.random = random.Random(int(case.rng.integers(2**32)))
        self.at_fixed_latency = JOB.block in PINS and self.word_by_word and not self.output.valid
        told = [stream for stream in self.inputs if stream.name == "tuser"]
        for stream in () if self.at_fixed_latency else (self.inputs[0], *told, self.output):
            if not stream.valid:
                role = f"{stream.name}_valid"
                raise InputError(f"{dut._name} has no port {role}; give its name with --port {role}=NAME")

    async def cycle(self, words: Sequence[int | None], ready: bool = True, reset: bool = False) -> None:
        """Ends the cycle before, and drives this one. None is junk, with valid low."""
        self.case.heartbeat()
        self.clock.write(1)
        await Timer(4, "ns")
        self.clock.write(0)
        self.reset.hold(reset)
        self.output.ready.write(ready)
        for stream, word in zip(self.inputs, words, strict=True):
            stream.valid.write(word is not None)
            stream.data.write(self.random.getrandbits(stream.data.bits) if word is None else word)
        await Timer(4, "ns")

    async def start(self) -> None:
        """With a reset, the block must forget the words that it was given before. Without, it gets time to empty."""
        idle: list[int | None] = [None] * len(self.inputs)
        zeros: list[int | None] = [0] * len(self.inputs)
        phases = (
            [(idle, True, 4), (zeros, False, 5), (idle, True, 4)] if self.reset else [(idle, False, LONGEST_LATENCY)]
        )
        for words, reset, cycles in phases:
            for _ in range(cycles):
                await self.cycle(words, reset=reset)

    def columns(self, chunk: Chunk) -> list[list[int]]:
        """The words of each input."""
        taps: dict[str, Any] = chunk.taps | {"banks": chunk.banks, "tuser": chunk.tuser}
        if JOB.block == "pilot_demod":
            pilots, signs = pilots_of(chunk)
            taps |= {"signs": np.minimum(signs, 0), "input": taps["input"] if self.picks_pilots else pilots}
        return [stream.encode(taps[stream.name]) for stream in self.inputs]

    def batch_ends(self, chunk: Chunk, columns: list[list[int]]) -> list[list[int]]:
        """For each stretch between two gaps, the place in each input at which it ends. It is a word, or a symbol."""
        if self.word_by_word:
            return [[end] * len(columns) for end in range(1, len(columns[0]) + 1)]
        taps = ("pilot" if stream.name == "signs" else stream.name for stream in self.inputs)
        lengths = [
            layout_of(chunk, tap).lengths if tap in PLAN.taps else np.ones(len(chunk.banks), int) for tap in taps
        ]
        if self.inputs[0].in_turn:
            # Each symbol comes twice, and so must its tuser.
            lengths, columns[1:] = [np.tile(each, 2) for each in lengths], [2 * column for column in columns[1:]]
        return list(np.cumsum(lengths, axis=1).T.tolist())

    async def without_handshake(self, columns: list[list[int]], expected: list[int]) -> list[int]:
        """A word a cycle. The latency is the one at which most words are right; then all must be."""
        seen: list[int | None] = []
        for words in [*zip(*columns, strict=True), *[[0] * len(columns)] * LONGEST_LATENCY]:
            await self.cycle(words)
            try:
                seen.append(self.output.data.read(self.output.mask))
            except AssertionError:
                seen.append(None)
        trace = np.array([-1 if word is None else word for word in seen], np.int64)
        wanted = np.array([word & self.output.mask for word in expected], np.int64)
        latency = max(range(LONGEST_LATENCY + 1), key=lambda late: int((trace[late:][: len(wanted)] == wanted).sum()))
        self.case.latency, got = latency, trace[latency:][: len(wanted)]
        assert got.min() >= 0, f"X or Z on {self.output.name}_data"
        return got.tolist()

    async def with_handshake(self, columns: list[list[int]], count: int, batches: list[list[int]]) -> list[int]:
        """The inputs come in `batches`, with gaps between them. The sink stalls, and waits for valid."""
        output, got, held = self.output, list[int](), None
        places, ends, batch, cycle, quiet, first_in = [0] * len(columns), [0] * len(columns), 0, 0, 0, None
        while len(got) < count or batch < len(batches) or quiet < _QUIET_CYCLES:
            if places == ends and batch < len(batches) and self.random.random() < 0.8:
                ends, batch = batches[batch], batch + 1
                continue
            words = [column[at] if at < end else None for column, at, end in zip(columns, places, ends, strict=True)]
            waits = held is None and len(got) % 64 < 8
            ready = not (output.ready and self.inputs[0].ready) or (not waits and self.random.random() < 0.8)
            await self.cycle(words, ready)
            cycle, quiet = cycle + 1, quiet + 1
            assert quiet < max(TIMEOUT, _QUIET_CYCLES + 1), f"the block hung ahead of word {len(got)} of {output.name}"
            for k, (stream, word) in enumerate(zip(self.inputs, words, strict=True)):
                # An input without a ready of its own moves with the first.
                if word is not None and (stream.ready or self.inputs[0].ready).read():
                    places[k], quiet, first_in = places[k] + 1, 0, first_in or cycle
            if not output.valid.read():
                assert held is None, f"{output.name}_valid fell before the sink took word {len(got)}"
                continue
            assert len(got) < count, f"a word of {output.name} came from no input"
            word = output.data.read(output.mask) or 0
            assert held in (None, word), f"word {len(got)} of {output.name} changed while the sink stalled"
            if not got and held is None and first_in and JOB.block in PINS and self.word_by_word:
                self.case.latency = cycle - first_in
            held, quiet = None if ready else word, 0
            got += [word] * ready
        return got


async def replay_words(case: Case, vectors: VectorSet) -> None:
    bench = Bench(case)
    await bench.start()
    for chunk in vectors.chunks():
        columns, expected = bench.columns(chunk), bench.output.encode(chunk.taps[bench.output.name])
        if bench.at_fixed_latency:
            got = await bench.without_handshake(columns, expected)
        else:
            batches = bench.batch_ends(chunk, columns)
            got = await bench.with_handshake(columns, len(expected), batches)
        case.compare_tap(bench.output.name, bench.output.decode(got), chunk)
