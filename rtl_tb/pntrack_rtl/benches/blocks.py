"""The tests of one block, on the taps of the set and of the sign-off. Ours is read exactly at its stated latency."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from cocotb.triggers import Timer

from pntrack.fixed.catalogue import blocks_of
from pntrack.fixed.plan.formats import Words
from pntrack.nr.ptrs import MAX_N_ID, SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack.vectors.stored import VectorSet, open_set
from pntrack_rtl.benches.case import CORE, JOB, PLAN, VECTORS, Case, bench_test, known, pack, unpack
from pntrack_rtl.benches.words import replay_words

LANES, BEATS, ROWS, HOLD = CORE.lanes, CORE.beats, CORE.rows_per_beat, CORE.beats_per_row
BITS = {name: tap.format.bits for name, tap in PLAN.taps.items()}

Cycle = tuple[Mapping[str, int], Callable[[], Any] | None]
"""The inputs of one clock cycle, and how to read the result that belongs to them."""


async def pipeline(case: Case, cycles: Sequence[Cycle], latency: int, rest: Mapping[str, int] | None = None) -> list:
    """Drives the cycles and then `rest`, and returns what each reader gave `latency` cycles after its inputs."""
    dut, results = case.dut, []
    for now in range(len(cycles) + latency):
        case.heartbeat()
        dut.clk_i.value = 0
        for name, value in (cycles[now][0] if now < len(cycles) else rest or {}).items():
            port = getattr(dut, name)
            port.value = value % (1 << len(port))
        await Timer(4, "ns")
        if now >= latency and (read := cycles[now - latency][1]):
            results.append(read())
        dut.clk_i.value = 1
        await Timer(4, "ns")
    return results


async def reset(case: Case, **idle: int) -> None:
    await pipeline(case, [({"rst_i": 1, **idle}, None), ({"rst_i": 0}, None)], 0)


def fields(port: Any, bits: int, wanted: Iterable[int]) -> Callable[[], list[int]]:
    """Reads the wanted fields of a port. The others may be anything, X too."""
    places = list(wanted)
    mask = sum((1 << bits) - 1 << place * bits for place in places)
    return lambda: [unpack(known(port, mask) >> place * bits, bits, 1)[0] for place in places]


def flat(results: list[list[int]]) -> Words:
    return np.array([word for words in results for word in words])


def lanes_of(positions: np.ndarray) -> list[list[int]]:
    """For each beat, the lanes that hold one of the positions."""
    return [(positions[positions // LANES == beat] % LANES).tolist() for beat in range(BEATS)]


def among_junk(case: Case, words: Words, positions: np.ndarray, bits: int) -> Words:
    """Spreads (..., n) words to their places in (..., BEATS, LANES)."""
    spread = case.rng.integers(1 << bits, size=(*words.shape[:-1], BEATS * LANES))
    spread[..., positions] = words
    return spread.reshape(*words.shape[:-1], BEATS, LANES)


def gaps(case: Case, **idle: int) -> list[Cycle]:
    return [(idle, None)] * int(case.rng.integers(4) * (case.rng.random() < 0.3))


async def word_by_word(case: Case, inputs: Mapping[str, Words], outputs: Sequence[str]) -> Words:
    """For a block that has no state: one word a cycle. Returns (outputs, ...) in the shape of the inputs."""
    ports = [getattr(case.dut, name) for name in outputs]

    def read() -> list[int]:
        return [unpack(known(port), len(port), 1)[0] for port in ports]

    columns = zip(*(words.ravel().tolist() for words in inputs.values()), strict=True)
    cycles: list[Cycle] = [(dict(zip(inputs, column, strict=True)), read) for column in columns]
    results = await pipeline(case, cycles, JOB.latency)
    return np.array(results).T.reshape(len(outputs), *next(iter(inputs.values())).shape)


async def pilot_sequence(case: Case, vectors: VectorSet) -> None:
    """Another slot, and a random n_id and rnti, for every symbol, with pauses."""
    await reset(case, valid_i=0)
    pilots = lanes_of(PLAN.pattern.positions)
    readers = [(fields(case.dut.sign_re_o, 1, lanes), fields(case.dut.sign_im_o, 1, lanes)) for lanes in pilots]
    slots = case.rng.permutation(SLOTS_PER_FRAME).tolist()
    for symbol in range(SLOTS_PER_FRAME if JOB.full else vectors.symbols):
        slot, n_id, rnti = slots[symbol % len(slots)], int(case.rng.integers(MAX_N_ID + 1)), int(case.rng.integers(4))
        cycles: list[Cycle] = []
        for beat, (real, imag) in enumerate(readers):
            inputs = {"valid_i": 1, "beat_i": beat, "slot_i": slot, "n_id_i": n_id, "rnti_i": rnti}
            cycles += [*gaps(case, valid_i=0, beat_i=0), (inputs, lambda parts=(real, imag): [p() for p in parts])]
        results = await pipeline(case, cycles, JOB.latency, {"valid_i": 0})
        signs = 1 + 2 * np.array([flat([result[part] for result in results]) for part in (0, 1)])
        expected = replace(PLAN.pattern, n_id=n_id, rnti=rnti).signs(slot * SYMBOLS_PER_SLOT, 1)
        case.compare("signs", signs[:, None], expected, symbol)


async def pilot_demod(case: Case, vectors: VectorSet) -> None:
    for chunk in vectors.chunks():
        real, imag = chunk.taps["input"][..., PLAN.pattern.positions]
        sign_re, sign_im = (PLAN.pattern.signs(chunk.first_symbol, len(real)) < 0).astype(int)
        inputs = {"sample_re_i": real, "sample_im_i": imag, "sign_re_i": sign_re, "sign_im_i": sign_im}
        got = await word_by_word(case, inputs, ["pilot_re_o", "pilot_im_o"])
        case.compare("pilot", got, chunk.taps["pilot"], chunk.first_symbol)


async def group_sum(case: Case, vectors: VectorSet) -> None:
    readers = [fields(case.dut.group_o, BITS["group"], lanes) for lanes in lanes_of(CORE.group_ends)]
    for chunk in vectors.chunks():
        cycles: list[Cycle] = []
        beats = among_junk(case, chunk.taps["pilot"], PLAN.pattern.positions, BITS["pilot"]).reshape(-1, LANES)
        for index, lanes in enumerate(beats.tolist()):
            inputs = {"valid_i": 1, "pilot_i": pack(lanes, BITS["pilot"])}
            cycles += [*gaps(case, valid_i=0, pilot_i=-1), (inputs, readers[index % BEATS])]
        got = flat(await pipeline(case, cycles, JOB.latency))
        case.compare("group", got.reshape(chunk.taps["group"].shape), chunk.taps["group"], chunk.first_symbol)


def _rows_of(beat: int) -> range:
    """The rows that the filter gives for a beat."""
    first = beat // HOLD * ROWS
    return range(first, min(first + ROWS, PLAN.taps["estimate"].length))


async def z_filter(case: Case, vectors: VectorSet) -> None:
    """Writes a symbol's inputs to a page, and reads its estimates as soon as the store allows."""
    await reset(case, write_valid_i=0, read_valid_i=0, load_begin_i=0, load_word_i=0, load_commit_i=0)
    readers = [fields(case.dut.estimate_o, BITS["estimate"], range(2 * len(_rows_of(beat)))) for beat in range(BEATS)]
    for chunk in vectors.chunks():
        cycles: list[Cycle] = []
        symbols = among_junk(case, chunk.taps["group"], CORE.group_ends, BITS["group"]).transpose(1, 2, 3, 0)
        for symbol, (beats, bank) in enumerate(zip(symbols, chunk.banks.tolist(), strict=True)):
            page, words = symbol % CORE.pages, [0, *(pack(beat.ravel().tolist(), BITS["group"]) for beat in beats)]
            for beat, late_word in enumerate(words):
                write = {"write_valid_i": int(beat < BEATS), "write_beat_i": beat, "write_page_i": page}
                cycles.append((write | {"group_i": late_word, "read_valid_i": 0}, None))
            for beat in range(BEATS):
                read = {"read_valid_i": 1, "read_last_i": int(beat == BEATS - 1), "read_beat_i": beat}
                cycles.append(
                    (read | {"read_page_i": page, "read_bank_i": bank}, None if beat % HOLD else readers[beat])
                )
        got = flat(await pipeline(case, cycles, JOB.latency, {"read_valid_i": 0}))
        estimate = got.reshape(len(symbols), -1, 2).transpose(2, 0, 1)
        case.compare("estimate", estimate, chunk.taps["estimate"], chunk.first_symbol)


async def cordic_arg(case: Case, vectors: VectorSet) -> None:
    for chunk in vectors.chunks():
        inputs = dict(zip(("estimate_re_i", "estimate_im_i"), chunk.taps["estimate"], strict=True))
        (got,) = await word_by_word(case, inputs, ["angle_o"])
        case.compare("angle", got, chunk.taps["angle"], chunk.first_symbol)


async def phase_interp(case: Case, vectors: VectorSet) -> None:
    await reset(case, valid_i=0)
    samples = lanes_of(np.arange(PLAN.pattern.dft_size))
    readers = [fields(case.dut.phase_o, BITS["phase"], lanes) for lanes in samples]
    for chunk in vectors.chunks():
        cycles: list[Cycle] = []
        for angles in chunk.taps["angle"].tolist():
            for beat in range(BEATS):
                word = pack([angles[row] for row in _rows_of(beat)], BITS["angle"])
                cycles.append(({"valid_i": 1, "angle_i": word}, readers[beat]))
            cycles += gaps(case, valid_i=0, angle_i=-1)
        got = flat(await pipeline(case, cycles, JOB.latency, {"valid_i": 0}))
        case.compare("phase", got.reshape(chunk.taps["phase"].shape), chunk.taps["phase"], chunk.first_symbol)


async def cordic_rotate(case: Case, vectors: VectorSet) -> None:
    for chunk in vectors.chunks():
        real, imag = chunk.taps["input"]
        inputs = {"sample_re_i": real, "sample_im_i": imag, "phase_i": chunk.taps["phase"]}
        got = await word_by_word(case, inputs, ["rotated_re_o", "rotated_im_o"])
        case.compare("rotated", got, chunk.taps["rotated"], chunk.first_symbol)


async def gain(case: Case, vectors: VectorSet) -> None:
    (tap,) = blocks_of(PLAN)["gain"].outputs
    for chunk in vectors.chunks():
        (got,) = await word_by_word(case, {"rotated_i": chunk.taps["rotated"]}, ["output_o"])
        case.compare(tap, got, chunk.taps[tap], chunk.first_symbol)


async def refine(case: Case, vectors: VectorSet) -> None:
    """Symbols back to back and with gaps of junk. In mid-symbol the scale is junk too."""
    dut, size, scale = case.dut, PLAN.pattern.dft_size, PLAN.refine.scale
    await reset(case, valid_i=0, saturated_i=0, scale_i=scale)
    samples = fields(dut.output_o, BITS["output"], range(2 * LANES))

    def read() -> list[int]:
        assert known(dut.valid_o), "valid_o is low"
        return samples()

    for chunk in vectors.chunks():
        cycles: list[Cycle] = []
        padded = np.pad(chunk.taps["derotated"], ((0, 0), (0, 0), (0, BEATS * LANES - size)))
        for beats in padded.transpose(1, 2, 0).reshape(-1, BEATS, 2 * LANES).tolist():
            for beat, words in enumerate(beats, start=1):
                inputs = {"valid_i": 1, "derotated_i": pack(words, BITS["output"])}
                cycles.append((inputs | {"scale_i": scale if beat == BEATS else ~scale}, read))
            cycles += gaps(case, valid_i=0, derotated_i=int(case.rng.integers(1 << 62)) ** 7)
        got = flat(await pipeline(case, cycles, JOB.latency, {"valid_i": 0}))
        output = got.reshape(-1, BEATS * LANES, 2).transpose(2, 0, 1)[..., :size]
        case.compare("output", output, chunk.taps["output"], chunk.first_symbol)


BENCHES = (pilot_sequence, pilot_demod, group_sum, z_filter, cordic_arg, phase_interp, cordic_rotate, gain, refine)
OUR_INPUTS = {"group_sum": "pilot_i", "z_filter": "group_i", "phase_interp": "angle_i", "refine": "derotated_i"}
"""Of the blocks with state. If the user's has this port, it is a copy of our module, and is driven as ours is."""


async def replay(case: Case, vectors: VectorSet) -> None:
    like_ours = JOB.block == "pilot_sequence" or (JOB.block in OUR_INPUTS and hasattr(case.dut, OUR_INPUTS[JOB.block]))
    if JOB.foreign and (JOB.ports or not like_ours):
        await replay_words(case, vectors)
    else:
        await next(bench for bench in BENCHES if bench.__name__ == JOB.block)(case, vectors)


async def _stored_set(case: Case) -> None:
    await replay(case, VECTORS)


stored_set = bench_test(_stored_set, JOB.block)


@bench_test
async def signoff(case: Case) -> None:
    assert JOB.signoff
    await replay(case, open_set(JOB.signoff))
