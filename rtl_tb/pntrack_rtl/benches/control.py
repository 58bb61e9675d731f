"""The tests of our core's registers, framing and reload. The model gives what the vector set does not hold."""

import dataclasses
import logging
from collections import Counter
from collections.abc import Coroutine
from typing import Any, TypeVar

import cocotb
import numpy as np
from cocotb.triggers import FallingEdge
from cocotbext import axi

from pntrack.fixed.fast.datapath import datapath
from pntrack.fixed.plan.datapath import Trace
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import SCALE_BITS
from pntrack.fixed.plan.rom import RomLayout
from pntrack.hardware.constants import layout_id
from pntrack.hardware.registers import REGISTERS, sequence_word
from pntrack.nr.ptrs import MAX_N_ID, SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack_rtl.benches.case import CORE, PLAN, VECTORS, Case, bench_test, pack, unpack
from pntrack_rtl.benches.stream import BEATS, LANES, PATIENCE, SIZE, Stream

T = TypeVar("T")
COUNTERS = ("SYMBOLS", "EARLY_TLAST", "MISSING_TLAST", "BAD_TKEEP", "BAD_BANK", "SAT_ESTIMATE", "SAT_OUTPUT")


class Host:
    """AXI4-Lite through cocotbext-axi, with random pauses on all five channels. The streams run on meanwhile."""

    def __init__(self, case: Case, stream: Stream) -> None:
        self.stream = stream
        logging.getLogger(f"cocotb.{case.dut._name}").setLevel(logging.WARNING)
        self.bus = axi.AxiLiteMaster(axi.AxiLiteBus.from_prefix(case.dut, "s_axil"), case.dut.clk_i)
        write, read = self.bus.write_if, self.bus.read_if
        self.channels = (write.aw_channel, write.w_channel, write.b_channel, read.ar_channel, read.r_channel)
        names = (("awaddr", "awvalid"), ("wdata", "wvalid"), ("wstrb", "wvalid"), ("araddr", "arvalid"))
        self.payloads = [[getattr(case.dut, f"s_axil_{name}") for name in pair] for pair in names]

    async def _drive_junk(self) -> None:
        """The library leaves an address and its data on the bus, which would hide a core that reads them late."""
        while True:
            await FallingEdge(self.stream.ports.clock)
            for payload, valid in self.payloads:
                if valid.value == 0:
                    payload.value = self.stream.random.getrandbits(len(payload))

    async def _beside_streams(self, access: Coroutine[Any, Any, T]) -> T:
        task, deadline = cocotb.start_soon(access), self.stream.cycle + PATIENCE
        junk = cocotb.start_soon(self._drive_junk())
        while not task.done():
            assert self.stream.cycle < deadline, "the register port hung"
            for channel in self.channels:
                channel.pause = self.stream.random.random() < 0.3
            await self.stream.tick(awaited=False)
        junk.cancel()
        return task.result()

    async def write(self, name: str | int, value: int, size: int = 4) -> bool:
        """True if the core answers OKAY."""
        address = REGISTERS[name].address if isinstance(name, str) else name
        answer = await self._beside_streams(self.bus.write(address, value.to_bytes(4, "little")[:size]))
        return bool(answer.resp == axi.AxiResp.OKAY)

    async def read(self, name: str | int) -> int | None:
        """None if the core answers SLVERR."""
        address = REGISTERS[name].address if isinstance(name, str) else name
        answer = await self._beside_streams(self.bus.read(address, 4))
        return int.from_bytes(answer.data, "little") if answer.resp == axi.AxiResp.OKAY else None

    async def expect_counts(self, **expected: int) -> None:
        for name in COUNTERS:
            count = await self.read(name)
            assert count == expected.get(name, 0), f"{name} is {count}, not {expected.get(name, 0)}"


async def started(case: Case) -> tuple[Stream, Host]:
    stream = Stream(case)
    await stream.reset()
    return stream, Host(case, stream)


def noise(case: Case, symbols: int) -> tuple[Words, np.ndarray]:
    """Full-range samples, which also saturate, and a bank for each symbol."""
    format = PLAN.taps["input"].format
    samples = case.rng.integers(format.low, format.high + 1, (2, symbols, SIZE), dtype=np.int32)
    return samples, case.rng.integers(PLAN.banks, size=symbols)


def saturation_counts(saturations: Counter[str]) -> dict[str, int]:
    return {"SAT_ESTIMATE": saturations["estimate"], "SAT_OUTPUT": saturations["output"]}


async def exchange(stream: Stream, samples: Words, banks: np.ndarray, signs: Words) -> Trace:
    trace = datapath(PLAN, VECTORS.rom, samples, signs, banks)
    stream.send(samples, banks)
    stream.case.compare("output", await stream.receive(len(banks)), trace.taps["output"])
    return trace


@bench_test
async def registers_and_counters(case: Case) -> None:
    stream, host = await started(case)
    pattern = PLAN.pattern
    assert await host.read("LAYOUT") == layout_id(PLAN), "LAYOUT is wrong"
    assert await host.read("SEQUENCE") == sequence_word(0, pattern.n_id, pattern.rnti), "SEQUENCE is wrong after reset"

    samples, banks = noise(case, 2)
    signs = pattern.signs(0, 2)
    # With all pilots of a symbol in the lowest corner, the estimate is as large as it gets.
    samples[:, 1, pattern.positions] = np.where(signs[:, 1] < 0, PLAN.taps["input"].format.low, 0)
    trace = await exchange(stream, samples, banks, signs)

    legal = {"slot": 0, "symbol": 0, "n_id": 0, "rnti": 0}
    for field in ({"slot": SLOTS_PER_FRAME}, {"symbol": SYMBOLS_PER_SLOT}, {"n_id": MAX_N_ID + 1}):
        assert not await host.write("SEQUENCE", REGISTERS["SEQUENCE"].pack(**legal | field)), f"{field} was taken"
    assert not await host.write("CLEAR", 0, size=2), "a write of two bytes was taken"
    assert not await host.write(0xFC, 0) and await host.read(0xFC) is None, "an unknown address was answered OKAY"
    for name, register in REGISTERS.items():
        assert "r" in register.access or await host.read(name) is None, f"{name} could be read"
        writable = "w" in register.access and (CORE.reloadable or not name.startswith("FILTER"))
        writable &= name != "DECISION_SCALE" or PLAN.refine.passes > 0
        assert writable or not await host.write(name, 0), f"{name} could be written"
    assert await host.read("DECISION_SCALE") == (PLAN.refine.scale or None), "DECISION_SCALE is wrong after reset"
    assert await host.read("SEQUENCE") == sequence_word(0, pattern.n_id, pattern.rnti), "a refused write had effect"
    await host.expect_counts(SYMBOLS=2, **saturation_counts(trace.saturations))
    assert await host.write("CLEAR", 0)
    await host.expect_counts()

    # Samples in the corners saturate in most cycles. A reset must also drop the events on their way to a counter.
    samples, banks = noise(case, CORE.latency // BEATS + 2)
    stream.send(np.where(samples < 0, PLAN.taps["input"].format.low, PLAN.taps["input"].format.high), banks)
    while not stream.results:
        await stream.tick()
    await stream.reset(1)
    await host.expect_counts()


@bench_test
async def sequence_at_run_time(case: Case) -> None:
    """Across the end of a slot and of the frame. A write in mid-symbol must wait for the next symbol."""
    stream, host = await started(case)
    frame = SLOTS_PER_FRAME * SYMBOLS_PER_SLOT
    plans = [(frame - 1, MAX_N_ID, 3), (int(case.rng.integers(SLOTS_PER_FRAME)) * SYMBOLS_PER_SLOT + 13, 682, 2)]
    plans.append((int(case.rng.integers(frame)), int(case.rng.integers(MAX_N_ID)), 1))
    samples, banks = noise(case, 2 * len(plans))
    signs = [dataclasses.replace(PLAN.pattern, n_id=n, rnti=rnti).signs(first, 2) for first, n, rnti in plans]
    beats = [beat for symbol, bank in enumerate(banks) for beat in stream.beats(samples[:, symbol], int(bank))]
    # Each write but the first comes when only the first beat of the symbol ahead of it has been sent.
    cuts = [0, *((2 * k + 1) * BEATS + 1 for k in range(len(plans) - 1)), len(beats)]
    for plan, first, end in zip(plans, cuts, cuts[1:], strict=False):
        assert await host.write("SEQUENCE", sequence_word(*plan)), "SEQUENCE was refused"
        assert await host.read("SEQUENCE") == sequence_word(*plan), "SEQUENCE reads back wrong"
        stream.queue.extend(beats[first:end])
        await stream.receive(0)
    expected = datapath(PLAN, VECTORS.rom, samples, np.concatenate(signs, axis=1), banks).taps["output"]
    case.compare("output", await stream.receive(len(banks)), expected)


@bench_test
async def framing_errors(case: Case) -> None:
    """A short packet, one without tlast, a long one, a wrong tkeep and an unknown bank. All others are untouched."""
    stream, host = await started(case)
    first = SYMBOLS_PER_SLOT - 6
    assert await host.write("SEQUENCE", sequence_word(first, PLAN.pattern.n_id, PLAN.pattern.rnti))
    samples, banks = noise(case, 7)
    bad_bank = PLAN.banks < 1 << stream.ports.in_user.bits
    packets = [stream.beats(samples[:, k], PLAN.banks if k == 6 and bad_bank else int(banks[k])) for k in range(7)]
    banks[6] *= not bad_bank

    cut = int(case.rng.integers(1, BEATS))
    runt = [*packets[1][: cut - 1], packets[1][cut - 1]._replace(last=True)]
    packets[1] = runt
    packets[2][-1] = packets[2][-1]._replace(last=False)
    packets[4][-1:] = [packets[4][-1]._replace(last=False), *runt]
    packets[5][0] = packets[5][0]._replace(lanes=LANES - 1)
    stream.idle = 0.1
    stream.queue.extend(beat for packet in packets for beat in packet)

    # The short packet keeps its place in the slot, and the long one's tail has none: 5 ends the slot, 6 opens the next.
    kept = [0, 2, 3, 4, 5, 6]
    trace = datapath(PLAN, VECTORS.rom, samples[:, kept], PLAN.pattern.signs(first, 7)[:, kept], banks[kept])
    case.compare("output", await stream.receive(len(kept)), trace.taps["output"])
    await stream.expect_silence()
    assert stream.framing_errors == 4, f"framing_error_o was high for {stream.framing_errors} cycles, not 4"
    errors = {"EARLY_TLAST": 2, "MISSING_TLAST": 2, "BAD_TKEEP": 1, "BAD_BANK": int(bad_bank)}
    await host.expect_counts(SYMBOLS=len(kept), **errors, **saturation_counts(trace.saturations))
    await stream.reset(1)
    await host.expect_counts()

    # The first packet after a reset is no tail, however short. And a reset of one cycle forgets SEQUENCE.
    first = 3 * SYMBOLS_PER_SLOT - 1
    assert await host.write("SEQUENCE", sequence_word(first, PLAN.pattern.n_id, PLAN.pattern.rnti))
    stream.queue.extend(runt)
    await exchange(stream, samples[:, :1], banks[:1], PLAN.pattern.signs(first + 1, 1))
    await stream.reset(1)
    await exchange(stream, samples[:, :1], banks[:1], PLAN.pattern.signs(0, 1))

    # A short packet alone, behind a good one. Above, a miscounted tail could make up for a miscounted short packet.
    assert await host.write("SEQUENCE", sequence_word(first, PLAN.pattern.n_id, PLAN.pattern.rnti))
    stream.queue.extend(runt)
    await exchange(stream, samples[:, :1], banks[:1], PLAN.pattern.signs(first + 1, 1))


@bench_test
async def library_peers(case: Case) -> None:
    """The source and sink of cocotbext-axi, which share no code or reading of the protocol with our bench."""
    stream, dut = Stream(case), case.dut
    await stream.reset()
    await stream.tick()
    await FallingEdge(dut.clk_i)
    logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.WARNING)
    source = axi.AxiStreamSource(axi.AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk_i)
    sink = axi.AxiStreamSink(axi.AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk_i)
    for peer in (source, sink):
        peer.set_pause_generator(iter(lambda: stream.random.random() < 0.2, None))

    samples, banks = noise(case, 2)
    in_bits, out_bits = PLAN.taps["input"].format.bits, PLAN.taps["output"].format.bits
    in_bytes, out_bytes = CORE.lane_bits("input") // 8, CORE.lane_bits("output") // 8
    for symbol, bank in zip(samples.transpose(1, 2, 0).tolist(), banks.tolist(), strict=True):
        data = b"".join(pack(pair, in_bits).to_bytes(in_bytes, "little") for pair in symbol)
        source.send_nowait(axi.AxiStreamFrame(data, tuser=bank))
    got = []
    for _ in banks:
        data = (await cocotb.triggers.with_timeout(sink.recv(), 8 * PATIENCE, "ns")).tdata
        words = (int.from_bytes(data[k : k + out_bytes], "little") for k in range(0, len(data), out_bytes))
        got.append([unpack(word, out_bits, 2) for word in words])
    expected = datapath(PLAN, VECTORS.rom, samples, PLAN.pattern.signs(0, len(banks)), banks).taps["output"]
    case.compare("output", np.array(got).transpose(2, 0, 1), expected)


@bench_test
async def reload_under_traffic(case: Case) -> None:
    """Loads a random filter, then the set's own again, while symbols pass. Each symbol must see one whole filter."""
    stream, host = await started(case)
    layout, own = RomLayout.of(PLAN), VECTORS.rom
    bank = int(case.rng.integers(PLAN.banks))
    other = dataclasses.replace(own, starts=own.starts.copy(), coefs=own.coefs.copy())
    other.starts[bank] = case.rng.integers(PLAN.taps["group"].length - layout.columns + 1, size=layout.rows)
    other.coefs[bank] = case.rng.integers(PLAN.coef.low, PLAN.coef.high + 1, size=own.coefs.shape[1:])

    for old, new in ((own, other), (other, own)):
        sent: list[tuple[Words, np.ndarray]] = []

        def top_up(sent: list[tuple[Words, np.ndarray]] = sent, symbols: int = 1) -> None:
            while len(stream.queue) < symbols * BEATS + 32:
                samples, banks = noise(case, 1)
                sent.append((samples, banks if len(sent) % 3 == 2 else np.array([bank])))
                stream.send(*sent[-1])

        words = new.bus_words(layout, bank)
        assert await host.write("FILTER_DATA", 1) and await host.write("FILTER_BEGIN", 0), "a load was refused"
        for index, word in enumerate(words):
            top_up()
            if index == len(words) - 1:
                assert not await host.write("FILTER_COMMIT", bank), "an incomplete load was committed"
            assert await host.write("FILTER_DATA", word), "FILTER_DATA was refused"
        assert not await host.write("FILTER_DATA", 0), "a word too many was taken"
        assert not await host.write("FILTER_COMMIT", PLAN.banks), "a commit to no bank was taken"
        top_up(symbols=3)
        before = len(stream.results) // BEATS
        assert await host.write("FILTER_COMMIT", bank), "FILTER_COMMIT was refused"
        after = len(stream.in_cycles) // BEATS
        # The bank that was just retired takes the next load at once.
        assert await host.write("FILTER_DATA", 0xFFFFFFFF)
        top_up(symbols=3)
        switch = await host.read("FILTER_SYMBOL")
        assert switch is not None and before <= switch <= after, f"FILTER_SYMBOL is {switch}, not {before} to {after}"

        samples, banks = np.concatenate([s for s, _ in sent], axis=1), np.concatenate([b for _, b in sent])
        signs = PLAN.pattern.signs(0, len(banks))
        parts = ((old, slice(switch)), (new, slice(switch, None)))
        traces = [datapath(PLAN, rom, samples[:, part], signs[:, part], banks[part]) for rom, part in parts]
        expected = np.concatenate([trace.taps["output"] for trace in traces], axis=1)
        case.compare("output", await stream.receive(len(banks)), expected)
        await host.expect_counts(SYMBOLS=len(banks), **saturation_counts(traces[0].saturations + traces[1].saturations))
        await stream.reset(1)


@bench_test
async def scale_under_traffic(case: Case) -> None:
    """Writes DECISION_SCALE while symbols pass. Each symbol must see one value in all its passes."""
    stream, host = await started(case)
    old, ahead = PLAN.refine.scale, CORE.latency // BEATS + 1
    assert not await host.write("DECISION_SCALE", 1 << SCALE_BITS), "a scale out of range was taken"
    first = 0
    for new in ((1 << SCALE_BITS) - 1, 0, int(case.rng.integers(old // 2, 2 * old))):
        samples, banks = noise(case, ahead + 2)
        samples >>= case.rng.integers(3, size=samples.shape[1:], dtype=np.int32)
        stream.send(samples[:, :-1], banks[:-1])
        while not stream.results:
            await stream.tick()
        assert await host.write("DECISION_SCALE", new), "DECISION_SCALE was refused"
        assert await host.read("DECISION_SCALE") == new, "DECISION_SCALE reads back wrong"
        stream.send(samples[:, -1:], banks[-1:])
        got, signs = await stream.receive(len(banks)), PLAN.pattern.signs(first, len(banks))

        plans = [dataclasses.replace(PLAN, refine=dataclasses.replace(PLAN.refine, scale=s)) for s in (old, new)]
        before, after = (datapath(plan, VECTORS.rom, samples, signs, banks).taps["output"] for plan in plans)
        # The first symbol was out ahead of the write, and the last went in behind it.
        switch = max(1, int((got[:, :-1] == before[:, :-1]).all(axis=(0, 2)).cumprod().sum()))
        case.compare("output", got, np.concatenate([before[:, :switch], after[:, switch:]], axis=1), first)
        old, first = new, first + len(banks)
