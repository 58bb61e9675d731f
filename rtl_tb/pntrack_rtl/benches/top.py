"""The stream tests of a whole core, ours or the user's. They replay the vector set."""

import numpy as np

from pntrack.fixed.plan.formats import Words
from pntrack_rtl.benches.case import CORE, JOB, VECTORS, Case, bench_test
from pntrack_rtl.benches.stream import BEATS, Stream

ENOUGH_TO_FILL = CORE.pages + -(-CORE.fifo_depth // BEATS) + 1
"""So many symbols fill every buffer when the sink stalls."""


def opening(symbols: int) -> tuple[Words, np.ndarray, Words]:
    """Input, banks and expected output of the set's first symbols."""
    chunk = next(iter(VECTORS.chunks()))
    return chunk.taps["input"][:, :symbols], chunk.banks[:symbols], chunk.taps["output"][:, :symbols]


async def started(case: Case) -> Stream:
    stream = Stream(case)
    await stream.reset()
    return stream


async def replay(stream: Stream, symbols: int) -> None:
    samples, banks, expected = opening(symbols)
    stream.send(samples, banks)
    stream.case.compare("output", await stream.receive(len(banks)), expected)


@bench_test
async def back_to_back(case: Case) -> None:
    """The whole set without a pause. Our core must take and give a beat every cycle, at the stated latency."""
    stream = await started(case)
    for chunk in VECTORS.chunks():
        stream.in_cycles, stream.out_cycles, first_cycle = [], [], stream.cycle + 1
        stream.send(chunk.taps["input"], chunk.banks)
        case.compare("output", await stream.receive(len(chunk.banks)), chunk.taps["output"], chunk.first_symbol)
        taken, given = np.array(stream.in_cycles), np.array(stream.out_cycles)
        case.facts["latency"] = int(given[0] - taken[0])
        if not JOB.foreign:
            assert np.array_equal(taken, first_cycle + np.arange(len(taken))), "the core refused a beat"
            delays = set((given - taken).tolist())
            assert delays == {CORE.latency}, f"the latency is {min(delays)} to {max(delays)}, not {CORE.latency}"
        JOB.note(symbols_done=chunk.first_symbol + len(chunk.banks))
    await stream.expect_silence()


@bench_test
async def idle_and_stall(case: Case) -> None:
    """Each rate of source idling crossed with each rate of sink stalls, in turn, within one run of symbols."""
    stream = await started(case)
    samples, banks, expected = opening(ENOUGH_TO_FILL + 2)
    stream.send(samples, banks)
    rates = [(idle, stall) for idle in (0.0, 0.3, 0.8) for stall in (0.0, 0.3, 0.9)]
    while len(stream.results) < len(banks) * BEATS:
        for pair in stream.random.sample(rates, len(rates)):
            stream.idle, stream.stall = pair
            for _ in range(BEATS // 2 + 8):
                await stream.tick()
    case.compare("output", await stream.receive(len(banks)), expected)
    await stream.expect_silence()


@bench_test
async def long_stall_on_last_beat(case: Case) -> None:
    """The sink holds the first tlast until every buffer is full. Then both sides pause at each last beat."""
    stream = await started(case)
    samples, banks, expected = opening(ENOUGH_TO_FILL + 1)
    stream.send(samples, banks)
    stream.stall_on_last = ENOUGH_TO_FILL * BEATS + 20
    while len(stream.results) < BEATS:
        await stream.tick()
    stream.stall_on_last = stream.pause_before_last = CORE.latency - BEATS + 20
    case.compare("output", await stream.receive(len(banks)), expected)
    await stream.expect_silence()


@bench_test
async def reset_in_mid_symbol(case: Case) -> None:
    """A reset while a symbol goes in, while one is in the pipeline, and while one is stalled on its way out.
    Data follow in the first cycle after it."""
    stream = await started(case)
    samples, banks, _ = opening(3)
    pipeline = CORE.latency - BEATS
    for stall, cycles in ((0.0, BEATS // 2), (0.0, BEATS + pipeline // 2), (0.9, CORE.latency + BEATS // 2)):
        # Other data than the replay's, so that nothing left over can pass for the right answer.
        stream.send(~samples, banks)
        stream.stall = stall
        for _ in range(cycles):
            await stream.tick()
        await stream.reset(1)
        stream.stall, first_cycle = 0.0, stream.cycle + 1
        await replay(stream, 1)
        assert JOB.foreign or stream.in_cycles[0] == first_cycle, "the core was not ready in the cycle after reset"
    await stream.expect_silence()
