"""The tests of one block, on the taps of the set and of the sign-off. Ours is read exactly at its stated latency."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import partial

import numpy as np

from pntrack.fixed.catalogue import blocks_of
from pntrack.fixed.plan.formats import Words
from pntrack.nr import ptrs
from pntrack.nr.packets import OWN, Ragged
from pntrack.vectors.stored import Chunk, VectorSet, open_set
from pntrack_rtl.benches.case import CORE, JOB, PLAN, VECTORS, Case, bench_test, known, pack, unpack
from pntrack_rtl.benches.pipeline import (
    LANES,
    Cycle,
    Symbol,
    fields,
    first_tables,
    flat,
    gaps,
    pilots_of,
    pipeline,
    reset,
    symbols_of,
    with_grants,
)
from pntrack_rtl.benches.scoreboard import noise
from pntrack_rtl.benches.words import replay_words

ROWS, HOLD = CORE.rows_per_beat, 1 if PLAN.grants else CORE.beats_per_row
BITS = {name: tap.format.bits for name, tap in PLAN.taps.items()}


async def word_by_word(case: Case, inputs: Mapping[str, Words], outputs: Sequence[str]) -> Words:
    """For a block that has no state: one word a cycle. Returns (outputs, words)."""
    ports = [getattr(case.dut, name) for name in outputs]

    def read() -> list[int]:
        return [unpack(known(port), len(port), 1)[0] for port in ports]

    columns = zip(*(words.ravel().tolist() for words in inputs.values()), strict=True)
    cycles: list[Cycle] = [(dict(zip(inputs, column, strict=True)), read) for column in columns]
    return np.array(await pipeline(case, cycles, JOB.latency)).T


def among_junk(case: Case, symbol: Symbol, words: Words, positions: np.ndarray, bits: int) -> Words:
    return symbol.spread(words, positions, case.rng.integers(1 << bits, size=symbol.beats * LANES))


async def pilot_sequence(case: Case) -> None:
    """Another slot, n_id and rnti for every symbol; with pauses."""
    await reset(case, valid_i=0)
    slots = case.rng.permutation(PLAN.grants.slots_per_frame if PLAN.grants else ptrs.SLOTS_PER_FRAME).tolist()
    drawn = noise(case, len(slots) if JOB.full else VECTORS.symbols, source=OWN)
    for number, symbol in enumerate(symbols_of(Chunk(0, {}, drawn.banks, packets=drawn.packets))):
        pattern, first = symbol.plan.pattern, symbol.fields.get("ptrs_symbol", 0)
        slot, n_id, rnti = slots[number % len(slots)], int(case.rng.integers(ptrs.MAX_N_ID + 1)), number % 4
        numbers = symbol.spread(np.arange(pattern.count), pattern.positions).tolist()
        cycles: list[Cycle] = []
        places: list[dict[str, int]] = [{}] * (JOB.latency - 1)  # They come one cycle ahead of the signs.
        for beat, lanes in enumerate(symbol.lanes_of(pattern.positions)):
            readers = [fields(port, 1, lanes) for port in (case.dut.sign_re_o, case.dut.sign_im_o)]
            inputs = {"valid_i": 1, "beat_i": beat, "slot_i": slot, "n_id_i": n_id, "rnti_i": rnti}
            idle, read = gaps(case, valid_i=0, beat_i=0), partial(lambda parts: [part() for part in parts], readers)
            cycles += [*idle, (inputs | with_grants(ptrs_symbol_i=first), read)]
            places += [with_grants(number_i=pack(numbers[beat], 5), pairs_i=pattern.per_group == 2)] * (len(idle) + 1)
        cycles += [({"valid_i": 0}, None)] * (JOB.latency - 1)
        cycles = [({**inputs, **late}, read) for (inputs, read), late in zip(cycles, places, strict=True)]
        results = await pipeline(case, cycles, JOB.latency)
        signs = 1 + 2 * np.array([flat([result[part] for result in results]) for part in (0, 1)])
        expected = pattern.slot_signs(ptrs.c_init(np.array([slot]), n_id, first), np.array([rnti]))
        case.compare("signs", signs, expected, number, Ragged(np.array([pattern.count])))


async def pilot_demod(case: Case, chunk: Chunk) -> Words:
    (re, im), (sign_re, sign_im) = pilots_of(chunk)
    inputs = {"sample_re_i": re, "sample_im_i": im, "sign_re_i": sign_re < 0, "sign_im_i": sign_im < 0}
    return await word_by_word(case, inputs, ["pilot_re_o", "pilot_im_o"])


async def group_sum(case: Case, chunk: Chunk) -> Words:
    """It takes I or Q."""
    cycles: list[Cycle] = []
    for part, symbol in ((part, symbol) for part in (0, 1) for symbol in symbols_of(chunk)):
        beats = among_junk(case, symbol, symbol.taps["pilot"][part], symbol.plan.pattern.positions, BITS["pilot"])
        for words, ends in zip(beats.tolist(), symbol.lanes_of(symbol.group_ends), strict=True):
            inputs = {"valid_i": 1, "pilot_i": pack(words, BITS["pilot"])}
            inputs |= with_grants(pairs_i=symbol.plan.summed_pilots == 2)
            cycles += [*gaps(case, valid_i=0, pilot_i=-1), (inputs, fields(case.dut.group_o, BITS["group"], ends))]
    return flat(await pipeline(case, cycles, JOB.latency))


def _rows_of(beat: int) -> range:
    """The rows that the filter gives for a request."""
    first = beat // HOLD * ROWS
    return range(first, min(first + ROWS, PLAN.taps["estimate"].length))


async def z_filter(case: Case, chunk: Chunk) -> Words:
    """Writes a symbol's inputs to a page, and reads its estimates as soon as the store allows."""
    await reset(case, write_valid_i=0, read_valid_i=0, load_begin_i=0, load_word_i=0, load_commit_i=0)
    requests, cycles = CORE.least_cycles, list[Cycle]()
    readers = [fields(case.dut.estimate_o, BITS["estimate"], range(2 * len(_rows_of(n)))) for n in range(requests)]
    for number, symbol in enumerate(one for one in symbols_of(chunk) if one.taps["group"].size):
        page, ends = number % CORE.pages, symbol.group_ends
        groups = among_junk(case, symbol, symbol.taps["group"], ends, BITS["group"]).transpose(1, 2, 0)
        marks, numbers = (symbol.spread(words, ends).tolist() for words in (np.ones_like(ends), np.arange(len(ends))))
        late = [
            {"group_i": pack(words.ravel().tolist(), BITS["group"])}
            | with_grants(is_end_i=pack(marks[beat], 1), group_number_i=pack(numbers[beat], 3))
            for beat, words in enumerate(groups)
        ]
        for beat, inputs in enumerate([{}, *late]):
            write = {"write_valid_i": int(beat < symbol.beats), "write_beat_i": beat, "write_page_i": page}
            cycles.append((write | inputs | {"read_valid_i": 0}, None))
        first_row = (symbol.fields.get("pattern", 1) - 1) * requests
        for n in range(requests):
            read = {"read_valid_i": 1, "read_last_i": int(n == requests - 1), "read_beat_i": first_row + n}
            cycles.append((read | {"read_page_i": page, "read_bank_i": symbol.bank}, None if n % HOLD else readers[n]))
    return flat(await pipeline(case, cycles, JOB.latency, {"read_valid_i": 0})).reshape(-1, 2).T


async def cordic_arg(case: Case, chunk: Chunk) -> Words:
    re, im = chunk.taps["estimate"]
    return await word_by_word(case, {"estimate_re_i": re, "estimate_im_i": im}, ["angle_o"])


def _phase_readers(case: Case, symbol: Symbol) -> list:
    samples = symbol.lanes_of(np.arange(symbol.plan.pattern.dft_size))
    return [fields(case.dut.phase_o, BITS["phase"], lanes) for lanes in samples]


async def phase_interp(case: Case, chunk: Chunk) -> Words:
    await reset(case, valid_i=0)
    cycles: list[Cycle] = []
    for symbol in symbols_of(chunk):
        angles = symbol.taps["angle"].tolist()
        for beat, read in enumerate(_phase_readers(case, symbol)):
            cycles.append(({"valid_i": 1, "angle_i": pack([angles[n] for n in _rows_of(beat)], BITS["angle"])}, read))
        cycles += gaps(case, valid_i=0, angle_i=-1)
    return flat(await pipeline(case, cycles, JOB.latency, {"valid_i": 0}))


async def phase_hold(case: Case, chunk: Chunk) -> Words:
    """A packet without PT-RS brings the angles of its fourth power, or else zeros."""
    await reset(case, valid_i=0, last_i=0)
    rows, read, cycles = CORE.least_cycles, fields(case.dut.knot_o, BITS["knot"], [0]), list[Cycle]()
    for symbol in symbols_of(chunk):
        angles = [angle for tap in blocks_of(PLAN)["phase_hold"].inputs for angle in symbol.taps[tap].tolist()]
        for row, angle in enumerate(angles or [0] * rows, start=1):
            inputs = {"valid_i": 1, "last_i": row == rows, "packet_i": symbol.packet_word, "angle_i": angle}
            cycles.append((inputs, read))
        cycles += gaps(case, valid_i=0, last_i=0, packet_i=int(case.rng.integers(1 << 32)), angle_i=-1)
    return flat(await pipeline(case, cycles, JOB.latency, {"valid_i": 0, "last_i": 0}))


async def knot_interp(case: Case, chunk: Chunk) -> Words:
    """A packet takes the cycles of its knots or of its beats, whichever are more."""
    await reset(case, valid_i=0)
    cycles: list[Cycle] = []
    for symbol in symbols_of(chunk):
        knots, readers = symbol.taps["knot"].tolist(), _phase_readers(case, symbol)
        for n in range(max(len(knots), len(readers))):
            given = {"valid_i": 1, "size_index_i": symbol.fields["size"]}
            inputs = given | {"knot_i": knots[n]} if n < len(knots) else {"valid_i": 0, "knot_i": -1, "size_index_i": 0}
            cycles.append((inputs, readers[n] if n < len(readers) else None))
        cycles += gaps(case, valid_i=0, knot_i=-1)
    return flat(await pipeline(case, cycles, JOB.latency, {"valid_i": 0}))


async def cordic_rotate(case: Case, chunk: Chunk) -> Words:
    re, im = chunk.taps["input"]
    inputs = {"sample_re_i": re, "sample_im_i": im, "phase_i": chunk.taps["phase"]}
    return await word_by_word(case, inputs, ["rotated_re_o", "rotated_im_o"])


async def gain(case: Case, chunk: Chunk) -> Words:
    return await word_by_word(case, {"rotated_i": chunk.taps["rotated"]}, ["output_o"])


def _scale_of(symbol: Symbol) -> int:
    return int(symbol.taps["scale"].item()) if PLAN.level else PLAN.scale


def _beats_of(symbol: Symbol, tap: str) -> list[int]:
    """A tap of samples, with zeros in the null lanes."""
    beats = symbol.spread(symbol.taps[tap], np.arange(symbol.plan.pattern.dft_size)).transpose(1, 2, 0)
    return [pack(words.ravel().tolist(), BITS[tap]) for words in beats]


def _junk(case: Case) -> int:
    return int(case.rng.integers(1 << 62)) ** 13


async def level(case: Case, chunk: Chunk) -> Words:
    """With gaps, and behind symbols that are never completed. It compares `energy` too."""
    await reset(case, valid_i=0, complete_i=0)
    dut, beats, marks = case.dut, list[dict[str, int]](), list[int]()
    for number, symbol in enumerate(symbols_of(chunk), start=chunk.first_symbol):
        first = symbol.fields["first"] if PLAN.grants else int(number % ptrs.SYMBOLS_PER_SLOT == 0)
        given = {"valid_i": 1, "first_i": first} | with_grants(packet_i=symbol.packet_word)
        positions = symbol.plan.pattern.positions
        # In a packet without PT-RS, the marks mean something else.
        pilots = [
            pack(lanes, 1) if len(positions) else -1
            for lanes in symbol.spread(np.ones_like(positions), positions).tolist()
        ]
        whole = list(enumerate(_beats_of(symbol, "input")))
        runt = [(beat, _junk(case)) for beat in range(symbol.beats // 2 * (number % 3 == 1))]
        for beat, samples in runt + whole:
            idle = [dict(inputs) for inputs, _ in gaps(case, valid_i=0, complete_i=0, beat_i=0, samples_i=_junk(case))]
            beats += [*idle, given | {"beat_i": beat, "samples_i": samples, "complete_i": beat == symbol.beats - 1}]
            marks += [0] * len(idle) + [pilots[beat]]
    beats += [{"valid_i": 0, "complete_i": 0}] * 2
    cycles = [inputs | with_grants(is_pilot_i=late) for inputs, late in zip(beats, [0, 0, *marks], strict=True)]

    def read_scale() -> int:
        assert known(dut.valid_o), "valid_o is low"
        return known(dut.scale_o)

    def run(read: Callable[[], int], latency: int) -> Awaitable[list]:
        return pipeline(case, [(inputs, read if inputs["complete_i"] else None) for inputs in cycles], latency)

    scales = await run(read_scale, JOB.latency)
    if not JOB.foreign:
        energy = await run(partial(known, dut.energy_o), CORE.energy_latency)
        case.compare_tap("energy", np.array(energy), chunk)
        case.samples -= len(energy)  # Each symbol counts once.
    return np.array(scales)


async def refine(case: Case, chunk: Chunk) -> Words:
    """Symbols back to back and with gaps of junk. The scale is junk too, but in the cycle ahead of its symbol."""
    dut, symbols, cycles = case.dut, list(symbols_of(chunk)), list[Cycle]()
    scales = [_scale_of(symbol) for symbol in symbols]
    await reset(case, valid_i=0, saturated_i=0, scale_i=scales[0], **first_tables(dut))

    def read(lanes: int) -> list[int]:
        assert known(dut.valid_o), "valid_o is low"
        return fields(dut.output_o, BITS["output"], range(2 * lanes))()

    for symbol, scale in zip(symbols, [*scales[1:], 0], strict=True):
        for beat, words in enumerate(_beats_of(symbol, "derotated")):
            last = beat == symbol.beats - 1
            inputs = {"valid_i": 1, "derotated_i": words, "scale_i": scale if last else _junk(case) >> 64}
            inputs |= with_grants(last_i=last, packet_i=symbol.packet_word)
            cycles.append((inputs, partial(read, min(LANES, symbol.plan.pattern.dft_size - beat * LANES))))
        cycles += gaps(case, valid_i=0, derotated_i=_junk(case), **with_grants(last_i=0))
    return flat(await pipeline(case, cycles, JOB.latency, {"valid_i": 0} | with_grants(last_i=0))).reshape(-1, 2).T


async def demap(case: Case, chunk: Chunk) -> Words:
    """Symbols back to back and with gaps of junk. What is not kept must be zeros."""
    dut, cycles = case.dut, list[Cycle]()
    assert PLAN.demap
    qm, bits = PLAN.demap.qm, PLAN.demap.llr.bits
    await reset(case, valid_i=0, **first_tables(dut))

    def read(lanes: list[int], own_qm: int) -> list[int]:
        assert known(dut.valid_o), "valid_o is low"
        places, words = [lane * qm + bit for lane in lanes for bit in range(own_qm)], known(dut.llr_o)
        assert known(dut.kept_o) == sum(1 << place // 2 for place in places[::2]), "kept_o is wrong"
        assert not words & ~sum((1 << bits) - 1 << place * bits for place in places), "llr_o has ones that are not kept"
        return fields(dut.llr_o, bits, places)()

    for symbol in symbols_of(chunk):
        assert symbol.plan.demap
        given = {"valid_i": 1, "scale_i": _scale_of(symbol), "packet_i": symbol.packet_word}
        data = symbol.lanes_of(symbol.plan.pattern.data_positions)
        for beat, (words, lanes) in enumerate(zip(_beats_of(symbol, "output"), data, strict=True), start=1):
            inputs = given | {"output_i": words, "last_i": beat == symbol.beats}
            cycles.append((inputs, partial(read, lanes, symbol.plan.demap.qm)))
        cycles += gaps(case, valid_i=0, **{name: _junk(case) >> 64 for name in ("output_i", "scale_i", "packet_i")})
    return flat(await pipeline(case, cycles, JOB.latency, {"valid_i": 0}))


BENCHES = {
    bench.__name__: bench
    for bench in (pilot_demod, group_sum, z_filter, cordic_arg, phase_interp, phase_hold, knot_interp, cordic_rotate)
} | {"gain": gain, "level": level, "refine": refine, "demap": demap}
OUR_INPUTS = {
    **{"group_sum": "pilot_i", "z_filter": "group_i", "phase_interp": "angle_i"},
    **{"phase_hold": "angle_i", "knot_interp": "knot_i", "refine": "derotated_i"},
    **{"level": "samples_i", "demap": "output_i"},
}
"""Of the blocks with state. If the user's has this port, it is a copy of our module, and is driven as ours is."""


async def replay(case: Case, vectors: VectorSet) -> None:
    like_ours = JOB.block in OUR_INPUTS and hasattr(case.dut, OUR_INPUTS[JOB.block]) and not JOB.ports
    if JOB.foreign and not like_ours:
        return await replay_words(case, vectors)
    for chunk in vectors.chunks():
        case.compare_tap(blocks_of(PLAN)[JOB.block].outputs[-1], await BENCHES[JOB.block](case, chunk), chunk)


async def _stored_set(case: Case) -> None:
    await (pilot_sequence(case) if JOB.block == "pilot_sequence" else replay(case, VECTORS))


stored_set = bench_test(_stored_set, JOB.block)


@bench_test
async def signoff(case: Case) -> None:
    assert JOB.signoff
    await replay(case, open_set(JOB.signoff))
