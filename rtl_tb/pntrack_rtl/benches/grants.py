"""The tests that only a core for grants has: its shortest packets, and illegal words in tuser."""

from dataclasses import replace

import numpy as np

from pntrack.hardware import user_word
from pntrack.nr.packets import HELD, OWN
from pntrack_rtl.benches.bus import Host, has_registers
from pntrack_rtl.benches.case import PLAN, Case, NoSuchPortError, bench_test
from pntrack_rtl.benches.scoreboard import Scoreboard, Symbols, noise
from pntrack_rtl.benches.stream import LANES, Pauses
from pntrack_rtl.benches.top import fill, stalls_are_possible, started


@bench_test
async def shortest_packets(case: Case) -> None:
    """They use up a core's places for packets long before its places for beats."""
    stream = await started(case)
    board = Scoreboard(stream, prbs=1)
    if stalls_are_possible(stream):
        await fill(board, 0)
    stream.pauses = Pauses()
    board.send(16)
    await board.check()
    await stream.expect_silence()


def illegal_neighbours(word: int) -> list[int]:
    """For each field of a legal word: the lowest and highest value that make it illegal, and those of one bit."""
    assert PLAN.grants
    found = []
    for field in user_word.USER_FIELDS:
        values = np.arange(1 << field.bits)
        words = word & ~(values[-1] << field.lsb) | values << field.lsb
        illegal = values[~user_word.is_legal(PLAN.grants, user_word.unpack(words)[0])].tolist()
        chosen = {*illegal[:2], *illegal[-1:], *(value for value in illegal if (value & ~1).bit_count() == 1)}
        found += words[sorted(chosen)].tolist()
    return found


@bench_test
async def illegal_words(case: Case) -> None:
    """Each is dropped up to its tlast, though its later beats have legal words. The packet behind it still holds the
    phase of the one ahead."""
    stream = await started(case)
    if not stream.ports.in_last:
        raise NoSuchPortError("illegal words in tuser (no s_axis_tlast)")
    own = noise(case, 1, prbs=1, pattern=1, source=OWN, terminal=0, slot=0, n_id=0, ptrs_symbol=0)
    words = illegal_neighbours(own.users[0])
    held = noise(case, len(words), 1, prbs=1, pattern=1, source=HELD, terminal=0)
    assert held.packets
    held = replace(held, packets=replace(held.packets, first=0 * held.packets.first))
    own.send(stream)
    stream.pauses = Pauses(idle=0.1)
    for number, (word, packet) in enumerate(zip(words, held.beats(stream), strict=True)):
        junk = noise(case, 1, prbs=1).samples.repeat(3, axis=1)[:, : (1, LANES + 1, 12, 36)[number % 4]]
        beats = stream.beats(junk, word)
        stream.queue.extend(beat._replace(user=own.users[0] if beat.number else word, owed=0) for beat in beats)
        stream.queue.extend(packet)
    kept = Symbols.joined([own, held])
    trace = kept.answer()
    await kept.expect(stream, trace.taps["output"])
    await stream.expect_silence()
    stream.expect_framing_errors(len(words))
    if has_registers(case.dut):
        await Host(stream).expect_counts(trace, BAD_GRANT=len(words))
