"""The stream tests of a whole core, ours or the user's: the stored sets, every kind of peer, and resets."""

import numpy as np

from pntrack.nr.packets import OWN
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.vectors.stored import Chunk, chunk_spans, open_set
from pntrack_rtl.benches.bus import Host, has_registers
from pntrack_rtl.benches.case import CORE, JOB, PLAN, VECTORS, Case, NoSuchPortError, bench_test
from pntrack_rtl.benches.job import WALK_SYMBOLS
from pntrack_rtl.benches.lanes import OUT_TAP, columns
from pntrack_rtl.benches.scoreboard import Scoreboard, Symbols, exchange, noise
from pntrack_rtl.benches.stream import LAST, Pauses, Stream

BEATS = CORE.beats
"""With grants, of the largest packet."""
OUR_CAPACITY = CORE.buffer_depth + CORE.fifo_depth + BEATS
"""So many beats fill every buffer of our core."""
BRINK = -(CORE.fifo_depth + 3) % BEATS
"""If the sink stops at this beat, a FIFO as deep as ours lacks one word of the room for the next symbol."""
LARGEST_CAPACITY = max(4 * OUR_CAPACITY, 2**13)
"""A core that takes so many with its sink stalled is given no more."""
NO_BACK_PRESSURE = "stalls (no m_axis_tready)"


async def started(case: Case) -> Stream:
    stream = Stream(case)
    await stream.reset()
    return stream


async def replay(stream: Stream, chunk: Chunk) -> None:
    """Without a pause. Our core must take and give a beat every cycle at the stated latency, up to the first packet
    that has fewer beats than it takes cycles."""
    symbols, first_cycle = Symbols.of(chunk), stream.cycle + 1
    stream.in_cycles, stream.out_cycles = [], []
    symbols.send(stream)
    await symbols.expect(stream, columns(chunk.taps, chunk.packets))
    stream.case.latency = stream.out_cycles[0] - stream.in_cycles[0]
    if not JOB.foreign:
        counts = symbols.beat_counts
        steady = max(1, int(counts[(counts >= CORE.least_cycles).cumprod() == 1].sum()))
        taken, given = np.array(stream.in_cycles[:steady]), np.array(stream.out_cycles[:steady])
        assert np.array_equal(taken, first_cycle + np.arange(steady)), "the core refused a beat"
        delays = set((given - taken).tolist())
        assert delays == {JOB.latency}, f"the latency is {min(delays)} to {max(delays)}, not {JOB.latency}"


async def fill(board: Scoreboard, beat: int) -> None:
    """The sink holds that beat of a symbol, and the source sends, until the core has long taken no more."""
    stream, limit = board.stream, board.beats + LARGEST_CAPACITY
    stream.pauses = Pauses(stall_on={beat: 2**31})
    while not stream.stalled or min(stream.stalled, stream.refused) < Stream.settling:
        if not stream.queue:
            if board.beats >= limit:
                stream.case.not_reached.append(f"full buffers (it took {LARGEST_CAPACITY} beats with the sink stalled)")
                return
            board.send()
        await stream.tick()


def stalls_are_possible(stream: Stream) -> bool:
    return bool(stream.ports.out_ready and stream.ports.in_ready)


@bench_test
async def back_to_back(case: Case) -> None:
    stream = await started(case)
    for chunk in VECTORS.chunks(["input", OUT_TAP]):
        await replay(stream, chunk)
    await stream.expect_silence()


@bench_test
async def signoff(case: Case) -> None:
    """Behind a reset in mid-slot. Both sides pause until a slot has ended; at the end, the counters must be right."""
    assert JOB.signoff
    stream, traces = await started(case), []
    Scoreboard(stream, source=OWN).send(2)
    await stream.until(lambda: not stream.queue or (stream.packets_in and stream.queue[0].number))
    await stream.reset(1)
    for chunk in open_set(JOB.signoff).chunks(["input", OUT_TAP]):
        symbols = Symbols.of(chunk)
        symbols.send(stream)
        if not chunk.first_symbol:
            stream.pauses = Pauses(idle_before={0: 2, LAST: 3}, stall=0.2 * stalls_are_possible(stream))
            await stream.until(lambda: not stream.queue or stream.packets_out > SYMBOLS_PER_SLOT)
            stream.pauses = Pauses()
        await symbols.expect(stream, columns(chunk.taps, chunk.packets))
        traces.append(symbols.answer())
    await stream.expect_silence()
    if has_registers(case.dut):
        await Host(stream).expect_counts(*traces)


@bench_test
async def idle_and_stall(case: Case) -> None:
    """Each rate of source idling crossed with each rate of sink stalls, in turn, within one run of symbols."""
    stream = await started(case)
    board, stalls = Scoreboard(stream), (0.0, 0.3, 0.9) if stalls_are_possible(stream) else (0.0,)
    board.send(beats=max(OUR_CAPACITY + 2 * BEATS, 300))
    rates = [(idle, stall) for idle in (0.0, 0.3, 0.8) for stall in stalls]
    while stream.packets_out < board.sent:
        for idle, stall in stream.random.sample(rates, len(rates)):
            stream.pauses, end = Pauses(idle, stall), stream.cycle + BEATS // 2 + 8
            await stream.until(lambda end=end: stream.cycle == end or stream.packets_out == board.sent)  # type: ignore[misc]
    await board.check()
    await stream.expect_silence()


@bench_test
async def sink_waits_for_valid(case: Case) -> None:
    """From reset on, tready rises only behind tvalid, and falls again with each beat."""
    stream = await started(case)
    if not stream.ports.out_ready:
        raise NoSuchPortError(NO_BACK_PRESSURE)
    board = Scoreboard(stream)
    stream.pauses = Pauses(stall_on=dict.fromkeys(range(BEATS), 1))
    board.send(2 if stream.ports.in_ready else 1)
    await board.check()
    await stream.expect_silence()


@bench_test
async def long_stall_on_last_beat(case: Case) -> None:
    """Fills every buffer behind a last beat, lets a symbol trickle out, and fills them again behind a first beat.
    Then each side in turn pauses for longer than the core can work."""
    stream = await started(case)
    board = Scoreboard(stream)
    if stalls_are_possible(stream):
        await fill(board, LAST)
        stream.pauses = Pauses(stall=0.6)
        board.send()
        await stream.until(lambda: stream.packets_out >= min(2, board.sent))
        await fill(board, 0)
        stream.pauses = Pauses()
        await stream.until(lambda: stream.packets_out == board.sent)
    else:
        case.not_reached.append("full buffers (no s_axis_tready)" if stream.ports.out_ready else NO_BACK_PRESSURE)
    long = Stream.settling
    for pauses in (Pauses(idle_before={1: long, LAST: long}), Pauses(stall_on={1: long})):
        stream.pauses = pauses
        board.send()
        await stream.until(lambda: stream.packets_out == board.sent)
    await board.check()
    await stream.expect_silence()


@bench_test
async def reset_in_mid_symbol(case: Case) -> None:
    """A reset while a symbol goes in, is in the pipeline, or comes out; with every buffer full; and, where symbols are
    short, at random times. Data follow in the first cycle after it."""
    stream = await started(case)
    case.not_reached += [f"resets of less than {JOB.reset} cycles"] * (JOB.reset > 1)

    async def recover() -> None:
        await stream.reset(1)
        board, first_cycle = Scoreboard(stream), stream.cycle + 1
        board.send()
        await board.check()
        assert JOB.foreign or stream.in_cycles[0] == first_cycle, "the core was not ready in the cycle after reset"
        await stream.reset(1)

    for beats_in, cycles, beats_out in (
        (BEATS // 2, 0, 0),
        (BEATS, (CORE.latency - BEATS) // 2, 0),
        (0, 0, BEATS // 2),
    ):
        Scoreboard(stream).send(beats=3 * BEATS)
        while stream.beats_in < beats_in or stream.beats_out < beats_out:
            await stream.tick()
        await stream.wait(cycles)
        await recover()
    if stalls_are_possible(stream):
        await fill(Scoreboard(stream), min(1, BEATS - 1))
        await recover()
        # A reset in flowing output must leave the count of room exact, so the FIFO is then filled to its last word.
        Scoreboard(stream).send(beats=2 * BEATS)
        await stream.until(lambda: stream.beats_out > BEATS // 2)
        await stream.reset(1)
        await fill(board := Scoreboard(stream), BRINK)
        stream.pauses = Pauses()
        await board.check()
        await stream.reset(1)
    for _ in range(min(6, 1000 // Stream.settling)):
        Scoreboard(stream).send(beats=3 * BEATS)
        stream.pauses = Pauses(0.1, 0.3 * stalls_are_possible(stream))
        await stream.wait(stream.random.randrange(2 * Stream.settling))
        await recover()
    await stream.expect_silence()


@bench_test
async def frame_walk(case: Case) -> None:
    """A whole frame from reset, and its wrap. With grants the core counts no slots, so it gets a packet in each."""
    stream = await started(case)
    if PLAN.grants:
        symbols = noise(case, PLAN.grants.slots_per_frame, prbs=1, source=OWN)
        assert symbols.packets
        symbols.packets.slot[:] = symbols.numbers
        await exchange(stream, symbols)
    for first, count in () if PLAN.grants else chunk_spans(WALK_SYMBOLS, PLAN.pattern.dft_size):
        await exchange(stream, noise(case, count, first))
        stream.in_cycles, stream.out_cycles = [], []
    await stream.expect_silence()
