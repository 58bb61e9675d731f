"""The tests of what the registers control and count while symbols pass: the sequence, framing, reloads and scale."""

from dataclasses import replace

import numpy as np

from pntrack.fixed.plan.refine import SCALE_BITS
from pntrack.fixed.plan.rom import Rom, RomLayout
from pntrack.hardware.registers import sequence_word
from pntrack.hardware.tables import TableLoad
from pntrack.hardware.user_word import USER_FIELDS
from pntrack.nr.ptrs import MAX_N_ID, SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack_rtl.any_rom import any_rom
from pntrack_rtl.benches.bus import Host, Manner
from pntrack_rtl.benches.case import CORE, JOB, PLAN, VECTORS, Case, NoSuchPortError, bench_test
from pntrack_rtl.benches.lanes import OUT_TAP
from pntrack_rtl.benches.registers import started
from pntrack_rtl.benches.scoreboard import Symbols, exchange, noise
from pntrack_rtl.benches.stream import LANES, Pauses, Stream
from pntrack_rtl.benches.top import BEATS, OUR_CAPACITY, stalls_are_possible
from pntrack_rtl.benches.top import started as started_stream

_QUIET_AFTER = 200
"""A long load has traffic only beside so many words at either end."""


async def start_at(host: Host, symbol: int) -> None:
    """With grants there is nothing to set: each packet says where it lies."""
    if not PLAN.grants:
        word = sequence_word(symbol, PLAN.pattern.n_id, PLAN.pattern.rnti)
        assert await host.write("SEQUENCE", word), "SEQUENCE was refused"


@bench_test
async def sequence_at_run_time(case: Case) -> None:
    """Across the end of a slot and of the frame. A write in mid-symbol must wait for the next symbol."""
    stream, host = await started(case)
    frame = SLOTS_PER_FRAME * SYMBOLS_PER_SLOT
    plans = [(frame - 1, MAX_N_ID, 3), (int(case.rng.integers(SLOTS_PER_FRAME)) * SYMBOLS_PER_SLOT + 13, 682, 2)]
    plans.append((int(case.rng.integers(frame)), int(case.rng.integers(MAX_N_ID)), 1))
    symbols = noise(case, 2 * len(plans))
    signs = [replace(PLAN.pattern, n_id=n, rnti=rnti).signs(first, 2) for first, n, rnti in plans]
    beats = [beat for packet in symbols.beats(stream) for beat in packet]
    # Each write but the first comes when only the first beat of the symbol ahead of it has been sent.
    cuts = [0, *((2 * k + 1) * BEATS + 1 for k in range(len(plans) - 1)), len(beats)]
    for plan, first, end in zip(plans, cuts, cuts[1:], strict=False):
        assert await host.write("SEQUENCE", sequence_word(*plan)), "SEQUENCE was refused"
        assert await host.read("SEQUENCE") == sequence_word(*plan), "SEQUENCE reads back wrong"
        stream.queue.extend(beats[first:end])
        await stream.until(lambda: not stream.queue)
        # In the user's core, that beat may lie in a buffer for a while before its symbol begins.
        await stream.wait(2 * Stream.settling * JOB.foreign)
    firsts = np.array([(True, (first + 1) % SYMBOLS_PER_SLOT == 0) for first, _, _ in plans]).ravel()
    await symbols.expect(stream, symbols.answer(signs=np.concatenate(signs, axis=1), firsts=firsts).taps["output"])


@bench_test
async def framing_errors(case: Case) -> None:
    """A short packet, one without tlast, a long one, a wrong tkeep and an unknown bank. All others are untouched."""
    stream, host = await started(case)
    if not stream.ports.in_last:
        raise NoSuchPortError("framing errors (no s_axis_tlast)")
    # The short packet keeps its place in the slot, and the long one's tail has none: 5 ends the slot, 6 opens the next.
    await start_at(host, SYMBOLS_PER_SLOT - 6)
    symbols = noise(case, 7, SYMBOLS_PER_SLOT - 6, beats=2, terminal=0)
    bad_bank = PLAN.banks < 1 << (USER_FIELDS[-1].bits if PLAN.grants else stream.ports.in_user.bits)
    symbols.banks[6] = PLAN.banks * bad_bank
    packets = symbols.beats(stream)
    symbols.banks[6] = 0

    cut = int(case.rng.integers(min(2, len(packets[1]) - 1), len(packets[1])))
    runt = [beat._replace(last=beat.number == cut - 1, owed=0) for beat in packets[1][:cut]]
    packets[1] = runt
    packets[2][-1] = packets[2][-1]._replace(last=False)
    packets[4][-1:] = [packets[4][-1]._replace(last=False), *runt]
    packets[5][0] = packets[5][0]._replace(lanes=LANES - 1)
    stream.pauses = Pauses(idle=0.1)
    stream.queue.extend(beat for packet in packets for beat in packet)

    kept = symbols[[0, 2, 3, 4, 5, 6]]
    trace = kept.answer()
    await kept.expect(stream, trace.taps["output"])
    await stream.expect_silence()
    stream.expect_framing_errors(4)
    bad_keep = bool(stream.ports.in_keep)
    await host.expect_counts(trace, EARLY_TLAST=2, MISSING_TLAST=2, BAD_TKEEP=bad_keep, BAD_BANK=bad_bank)
    await stream.reset(1)
    await host.expect_counts()

    # A short packet alone: first behind a reset, where it is no tail, and then behind a good one. Above, a miscounted
    # tail could make up for a miscounted short packet. In between, a reset of one cycle forgets SEQUENCE.
    for _ in range(2):
        await start_at(host, 3 * SYMBOLS_PER_SLOT - 1)
        stream.queue.extend(runt)
        await exchange(stream, noise(case, 1, 3 * SYMBOLS_PER_SLOT))
        await stream.reset(1)
        await exchange(stream, noise(case, 1))

    # SEQUENCE acts at once behind a short packet, and behind a reset in mid-packet.
    for beats in (runt, packets[0][:1]):
        stream.queue.extend(beats)
        await stream.until(lambda: not stream.queue)
        await stream.wait(8 + Stream.settling * JOB.foreign)
        if beats is not runt:
            await stream.reset(1)
        first = SYMBOLS_PER_SLOT * int(case.rng.integers(1, SLOTS_PER_FRAME))
        await start_at(host, first)
        await exchange(stream, noise(case, 1, first))

    # A packet of one beat behind each symbol: at every page of the buffers, and waiting while tready is low.
    await stream.reset(1)
    count = OUR_CAPACITY // BEATS + 1
    symbols = noise(case, 2 * count, beats=2, first=1)
    for number, packet in enumerate(symbols.beats(stream)):
        stream.queue.extend([packet[0]._replace(last=True, owed=0)] if number % 2 else packet)
    if stalls_are_possible(stream):
        stream.pauses = Pauses(stall=1)
        await stream.until(lambda: not stream.queue or min(stream.refused, stream.stalled) > 8)
        stream.pauses = Pauses()
    trace = symbols[::2].answer()
    await symbols[::2].expect(stream, trace.taps["output"])
    await host.expect_counts(trace, EARLY_TLAST=count)


@bench_test
async def level_restarts(case: Case) -> None:
    """A short packet adds nothing to a level, and a reset forgets it. It starts again behind a slot's first symbol if
    that is dropped; with grants, behind the longest grant if no packet says so."""
    stream, lead = await started_stream(case), SYMBOLS_PER_SLOT
    for count, dropped in ((lead + 4, (3, lead) * bool(stream.ports.in_last)), (2, ())):
        symbols = noise(case, count, beats=2, terminal=0)
        if symbols.packets:
            symbols.packets.first[:] = 0
        packets = symbols.beats(stream)
        dropped = tuple(number for number in dropped if len(packets[number]) > 1)
        for number in dropped:
            *ahead, last, _ = (beat._replace(owed=0) for beat in packets[number])
            packets[number] = [*ahead, last._replace(last=True)]
        stream.queue.extend(beat for packet in packets for beat in packet)
        kept = symbols[[number for number in range(count) if number not in dropped]]
        await kept.expect(stream, kept.answer().taps["output"])
        await stream.reset(1)


@bench_test
async def reload_under_traffic(case: Case) -> None:
    """Loads a random filter, then the set's own again, while symbols pass. Each symbol must see one whole filter."""
    _, host = await started(case)
    layout, own = RomLayout.of(PLAN), VECTORS.rom
    bank = int(case.rng.integers(PLAN.banks))
    other = replace(own, starts=own.starts.copy(), coefs=own.coefs.copy())
    # With grants a pattern may have fewer groups, so a window only moves towards the first.
    room = own.starts[bank] if PLAN.grants else PLAN.taps["group"].length - layout.columns
    other.starts[bank] = case.rng.integers(room + 1, size=layout.rows)
    other.coefs[bank] = case.rng.integers(PLAN.coef.low, PLAN.coef.high + 1, size=own.coefs.shape[1:])

    for old, new in ((own, other), (other, own)):
        await reload(host, "FILTER", new.bus_words(layout, bank), bank, old, new)


@bench_test
async def tables_under_traffic(case: Case) -> None:
    """The same for the tables. A symbol must see one set of them in all its passes and in its soft bits."""
    _, host = await started(case)
    load, own = TableLoad.of(PLAN), VECTORS.rom
    layout = await host.read("TABLES_LAYOUT")
    if layout is None and "TABLES_LAYOUT" in JOB.optional_registers:
        raise NoSuchPortError("reloading the tables (no TABLES_LAYOUT)")
    assert layout == load.layout_id, "TABLES_LAYOUT is wrong"
    other = replace(any_rom(PLAN, case.rng), starts=own.starts, coefs=own.coefs)
    for old, new in ((own, other), (other, own)):
        await reload(host, "TABLES", load.bus_words(new), 0, old, new)


async def reload(host: Host, what: str, words: list[int], bank: int, old: Rom, new: Rom) -> None:
    """Through the registers whose names begin with `what`. It ends with a reset, which the load must outlast."""
    stream, sent = host.stream, list[Symbols]()
    begin, data, commit, symbol = (f"{what}_{name}" for name in ("BEGIN", "DATA", "COMMIT", "SYMBOL"))

    def top_up(symbols: int = 1) -> None:
        while len(stream.queue) < symbols * BEATS + 32:
            one = noise(stream.case, 1, len(sent))
            if what == "TABLES":  # Small samples read the first rows, which the next load writes first.
                one.samples[:] >>= stream.case.rng.integers(PLAN.taps["input"].format.bits - 2, size=one.sizes.total)
            sent.append(one if len(sent) % 3 == 2 else replace(one, banks=np.array([bank])))
            sent[-1].send(stream)

    assert await host.write(data, 1) and await host.write(begin, 0), "a load was refused"
    for index, word in enumerate(words):
        if min(index, len(words) - index) < _QUIET_AFTER:
            top_up()
        if index == len(words) - 1:
            assert not await host.write(commit, bank), "an incomplete load was committed"
        assert await host.write(data, word), f"{data} was refused"
    assert not await host.write(data, 0), "a word too many was taken"
    assert what != "FILTER" or not await host.write(commit, PLAN.banks), "a commit to no bank was taken"
    top_up(symbols=3)
    before, host.manner = stream.packets_out, Manner()
    assert await host.write(commit, bank), f"{commit} was refused"
    after = stream.packets_in + JOB.foreign
    # What was just retired takes the next load at once.
    for _ in range(min(8, len(words))):
        assert await host.write(data, 0xFFFFFFFF), f"{data} was refused behind a commit"
    host.manner = None
    top_up(symbols=3)
    switch = await host.read(symbol)
    assert switch is not None and before <= switch <= after, f"{symbol} is {switch}, not {before} to {after}"

    # A level runs on across the switch, so the new memories see all symbols.
    symbols = Symbols.joined(sent)
    trace = symbols.answer(rom=new)
    if switch:
        taken, replaced = (symbols[:switch].answer(rom=rom) for rom in (old, new))
        trace.taps["output"][:, : symbols.sizes.starts[switch]], trace.weak[:switch] = taken.taps["output"], taken.weak
        trace.saturations.update(taken.saturations)
        trace.saturations.subtract(replaced.saturations)
    await symbols.expect(stream, trace.taps["output"])
    await host.expect_counts(trace)
    await stream.reset(1)


@bench_test
async def scale_under_traffic(case: Case) -> None:
    """Writes DECISION_SCALE while symbols pass. Each symbol must see one value in all its passes and its soft bits."""
    stream, host = await started(case)
    old, ahead = PLAN.scale, CORE.latency // BEATS + 2
    assert not await host.write("DECISION_SCALE", 1 << SCALE_BITS), "a scale out of range was taken"
    first = 0
    for new in ((1 << SCALE_BITS) - 1, 0, int(case.rng.integers(old // 2, 2 * old))):
        symbols = noise(case, ahead + 2, first, first=1)
        symbols.samples[:] >>= case.rng.integers(3, size=symbols.samples.shape[1], dtype=np.int32)
        symbols[:-1].send(stream)
        await stream.until(lambda: stream.packets)
        assert await host.write("DECISION_SCALE", new), "DECISION_SCALE was refused"
        assert await host.read("DECISION_SCALE") == new, "DECISION_SCALE reads back wrong"
        symbols[-1:].send(stream)
        got, starts = await stream.receive(len(symbols)), symbols.sizes.starts

        plans = [replace(PLAN, scale=scale, refine=replace(PLAN.refine, scale=scale)) for scale in (old, new)]
        before, after = (symbols.answer(plan).taps["output"] for plan in plans)
        # The first symbol was out ahead of the write, and the last went in behind it.
        is_old = np.logical_and.reduceat((got == before).all(axis=0), starts[:-1])[:-1]
        switch = starts[max(1, int(is_old.cumprod().sum()))]
        expected = np.concatenate([before[:, :switch], after[:, switch:]], 1)
        case.compare(OUT_TAP, got, expected, first, symbols.sizes, symbols.users)
        old, first = new, first + len(symbols)
