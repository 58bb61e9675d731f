"""The tests of what the registers control and count while symbols pass: the sequence, framing, reload and scale."""

import dataclasses

import numpy as np

from pntrack.fixed.blocks.datapath import datapath
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import SCALE_BITS
from pntrack.fixed.plan.rom import RomLayout
from pntrack.hardware.registers import sequence_word
from pntrack.nr.ptrs import MAX_N_ID, SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack_rtl.benches.case import CORE, JOB, PLAN, VECTORS, Case, NoSuchPortError, bench_test
from pntrack_rtl.benches.registers import started
from pntrack_rtl.benches.scoreboard import BEATS, exchange, noise
from pntrack_rtl.benches.stream import LANES, Pauses, Stream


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
        await stream.until(lambda: not stream.queue)
        # In the user's core, that beat may lie in a buffer for a while before its symbol begins.
        await stream.wait(2 * Stream.settling * JOB.foreign)
    expected = datapath(PLAN, VECTORS.rom, samples, np.concatenate(signs, axis=1), banks).taps["output"]
    case.compare("output", await stream.receive(len(banks)), expected)


@bench_test
async def framing_errors(case: Case) -> None:
    """A short packet, one without tlast, a long one, a wrong tkeep and an unknown bank. All others are untouched."""
    stream, host = await started(case)
    if not stream.ports.in_last:
        raise NoSuchPortError("framing errors (no s_axis_tlast)")
    first = SYMBOLS_PER_SLOT - 6
    assert await host.write("SEQUENCE", sequence_word(first, PLAN.pattern.n_id, PLAN.pattern.rnti))
    samples, banks = noise(case, 7)
    bad_bank = PLAN.banks < 1 << stream.ports.in_user.bits
    packets = [stream.beats(samples[:, k], PLAN.banks if k == 6 and bad_bank else int(banks[k])) for k in range(7)]
    banks[6] *= not bad_bank

    cut = int(case.rng.integers(1, BEATS))
    runt = [beat._replace(last=beat.number == cut - 1, owed=0) for beat in packets[1][:cut]]
    packets[1] = runt
    packets[2][-1] = packets[2][-1]._replace(last=False)
    packets[4][-1:] = [packets[4][-1]._replace(last=False), *runt]
    packets[5][0] = packets[5][0]._replace(lanes=LANES - 1)
    stream.pauses = Pauses(idle=0.1)
    stream.queue.extend(beat for packet in packets for beat in packet)

    # The short packet keeps its place in the slot, and the long one's tail has none: 5 ends the slot, 6 opens the next.
    kept = [0, 2, 3, 4, 5, 6]
    trace = datapath(PLAN, VECTORS.rom, samples[:, kept], PLAN.pattern.signs(first, 7)[:, kept], banks[kept])
    case.compare("output", await stream.receive(len(kept)), trace.taps["output"])
    await stream.expect_silence()
    flagged = stream.framing_errors
    assert flagged == 4 or not stream.ports.framing_error, f"framing_error_o was high for {flagged} cycles, not 4"
    bad_keep = bool(stream.ports.in_keep)
    await host.expect_counts(trace, EARLY_TLAST=2, MISSING_TLAST=2, BAD_TKEEP=bad_keep, BAD_BANK=bad_bank)
    await stream.reset(1)
    await host.expect_counts()

    # The first packet after a reset is no tail, however short. And a reset of one cycle forgets SEQUENCE.
    first = 3 * SYMBOLS_PER_SLOT - 1
    assert await host.write("SEQUENCE", sequence_word(first, PLAN.pattern.n_id, PLAN.pattern.rnti))
    stream.queue.extend(runt)
    await exchange(stream, samples[:, :1], banks[:1], first + 1)
    await stream.reset(1)
    await exchange(stream, samples[:, :1], banks[:1])

    # A short packet alone, behind a good one. Above, a miscounted tail could make up for a miscounted short packet.
    assert await host.write("SEQUENCE", sequence_word(first, PLAN.pattern.n_id, PLAN.pattern.rnti))
    stream.queue.extend(runt)
    await exchange(stream, samples[:, :1], banks[:1], first + 1)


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
        before = stream.packets_out
        assert await host.write("FILTER_COMMIT", bank), "FILTER_COMMIT was refused"
        after = stream.beats_in // BEATS + JOB.foreign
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
        await host.expect_counts(*traces)
        await stream.reset(1)


@bench_test
async def scale_under_traffic(case: Case) -> None:
    """Writes DECISION_SCALE while symbols pass. Each symbol must see one value in all its passes."""
    stream, host = await started(case)
    old, ahead = PLAN.refine.scale, CORE.latency // BEATS + 2
    assert not await host.write("DECISION_SCALE", 1 << SCALE_BITS), "a scale out of range was taken"
    first = 0
    for new in ((1 << SCALE_BITS) - 1, 0, int(case.rng.integers(old // 2, 2 * old))):
        samples, banks = noise(case, ahead + 2)
        samples >>= case.rng.integers(3, size=samples.shape[1:], dtype=np.int32)
        stream.send(samples[:, :-1], banks[:-1])
        await stream.until(lambda: stream.packets)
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
