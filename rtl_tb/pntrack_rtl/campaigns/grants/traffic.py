"""Random packets for a core of grants, with the faults that a source can make, and what the core must answer."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pntrack.config.fourth_power import set_inputs
from pntrack.config.refine import UNIT_GAIN
from pntrack.fixed.packets import TWIN, packet_datapath
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Banks, Words
from pntrack.fixed.plan.refine import RefineRom
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware import user_word
from pntrack.hardware.core import Core
from pntrack.nr.packets import OWN, Packets, Ragged

Bytes = NDArray[np.uint8]
NONE, ILLEGAL, CUT_SHORT, NO_TLAST = range(4)
"""A packet's fault."""


@dataclass(frozen=True, eq=False)
class Traffic:
    """Records as pnt_packet_bench reads them, and the counters at the end."""

    beats: Bytes
    wanted: Bytes
    counters: Counter[str]
    samples: int


def random_rom(plan: Plan, rng: np.random.Generator) -> Rom:
    """Nothing in it follows from its neighbours. Half of the rows are positive, so that not every estimate is weak."""
    shape, refine = (plan.banks, plan.rom_rows), plan.refine
    room = np.repeat([max(n - plan.row_coefs, 0) for n in set_inputs(refine.passes)], plan.taps["angle"].length)
    coefs = rng.integers(plan.coef.low, plan.coef.high + 1, (*shape, plan.row_coefs), np.int32)
    coefs = np.where(rng.random((*shape, 1)) < 0.5, coefs, np.abs(coefs // 4))
    rom = Rom(rng.integers(room + 1, size=shape).astype(np.int32), coefs).checked(plan)
    if not refine.passes:
        return rom
    tables = rng.integers(refine.error.low, refine.error.high + 1, (refine.passes, *refine.table_shape), np.int32)
    stages, gains = (
        rng.integers(n + 1, size=(refine.passes, *refine.kind_shape), dtype=np.int32)
        for n in (refine.stages, UNIT_GAIN)
    )
    return replace(rom, refine=RefineRom(tables, stages, gains).checked(refine))


def random_packets(plan: Plan, rng: np.random.Generator, count: int, least_prbs: int = 1) -> Packets:
    """Legal ones, each drawn by itself, so that terminals interleave in every way."""
    assert plan.grants
    drawn = user_word.unpack(rng.integers(1 << user_word.USER_BITS, size=8 * count + 200))[0]
    sizes, rows = [prbs for prbs in plan.grants.prb_counts if prbs >= least_prbs], len(drawn)
    drawn = replace(
        drawn,
        prbs=rng.choice(sizes, rows),
        modulation=rng.choice(plan.grants.modulations, rows),
        source=np.where(rng.random(rows) < 0.4, OWN, drawn.source),
        first=drawn.first & rng.integers(2, size=rows),
        terminal=drawn.terminal % plan.grants.terminals,
        slot=drawn.slot % plan.grants.slots_per_frame,
    )
    return drawn[user_word.is_legal(plan.grants, drawn)][:count]


def random_samples(plan: Plan, rng: np.random.Generator, packets: Packets) -> Words:
    """Noise at any level up to the rails. In half of the packets the pilots fit their sequence, at some phase."""
    format = plan.taps["input"].format
    samples = rng.integers(format.low, format.high + 1, (2, packets.samples.total), np.int32)
    samples >>= np.repeat(rng.choice((0, 0, 1, 2, format.bits - 2), len(packets)), packets.samples.lengths)
    for shape, rows in packets.shapes():
        if shape.source == OWN and len(rows := rows[rng.random(len(rows)) < 0.5]):
            turn = rng.uniform(0.1, 1, (len(rows), 1)) * np.exp(2j * np.pi * rng.random((len(rows), 1)))
            pilots = packets.pilot_values(shape, rows) * turn * format.high
            samples[:, packets.samples.starts[rows, None] + shape.pilots.positions] = pilots.real, pilots.imag
    return samples


def traffic(
    core: Core, rom: Rom, packets: Packets, samples: Words, rng: np.random.Generator, fault_share: float = 0.0
) -> Traffic:
    """With junk wherever the core must not look. So many of the packets get a fault, or name no bank."""
    plan, count = core.plan, len(packets)
    fault = np.where(rng.random(count) < fault_share, rng.integers(1, 4, count), NONE)
    banks = np.where(
        rng.random(count) < fault_share, rng.integers(16, size=count), rng.integers(plan.banks, size=count)
    )
    whole = -(-packets.samples.lengths // core.lanes)
    fault[(fault == CUT_SHORT) & (whole == 1)] = NONE
    words = user_word.pack(packets, banks)
    words[fault == ILLEGAL] = _illegal(plan, rng, words[fault == ILLEGAL])

    records, first_beats = _records(core, "input", packets, samples, rng), Ragged(whole).starts[:-1]
    records["user"][first_beats] = words
    sent = np.where(fault == CUT_SHORT, rng.integers(1, np.maximum(whole, 2)), whole)
    records["last"][first_beats + sent - 1] = fault != NO_TLAST
    beat = np.arange(len(records)) - np.repeat(first_beats, whole)

    good = (fault == NONE) | (fault == NO_TLAST)
    kept = samples[:, np.repeat(good, packets.samples.lengths)]
    used: Banks = np.where(banks < plan.banks, banks, 0)[good]
    trace = packet_datapath(TWIN, plan, rom, kept, packets[good], used, ["output"])
    counters = Counter(
        SYMBOLS=int(good.sum()),
        EARLY_TLAST=int((fault == CUT_SHORT).sum()),
        MISSING_TLAST=int((fault == NO_TLAST).sum()),
        BAD_BANK=int(((banks >= plan.banks) & (fault != ILLEGAL)).sum()),
        BAD_GRANT=int((fault == ILLEGAL).sum()),
        SAT_ESTIMATE=trace.saturations["estimate"],
        SAT_OUTPUT=trace.saturations["output"],
        WEAK_ESTIMATE=int(trace.weak.sum()),
    )
    wanted = _records(core, "output", packets[good], trace.taps["output"], None)
    return Traffic(_big_endian(records[beat < np.repeat(sent, whole)]), _big_endian(wanted), counters, kept.shape[1])


def _illegal(plan: Plan, rng: np.random.Generator, words: NDArray[np.int64]) -> NDArray[np.int64]:
    """Each with one field drawn again until the word is illegal, so that no other fault hides that one."""
    assert plan.grants
    result, fields = words.copy(), np.array([(1 << field.bits) - 1 << field.lsb for field in user_word.USER_FIELDS])
    while (legal := user_word.is_legal(plan.grants, user_word.unpack(result)[0])).any():
        flips = rng.choice(fields, len(words)) & rng.integers(1 << user_word.USER_BITS, size=len(words))
        result = np.where(legal, words ^ flips, result)
    return result


def _records(
    core: Core, tap: str, packets: Packets, samples: Words, junk: np.random.Generator | None
) -> NDArray[np.void]:
    """One for each beat, with its lowest byte first."""
    lane, lanes, sizes = core.lane(tap), core.lanes, packets.samples.lengths
    beats, width = Ragged(-(-sizes // lanes)), lane.bits // 8
    is_kept = np.arange(beats.total * lanes) < np.repeat(beats.starts[:-1] * lanes + sizes, beats.lengths * lanes)
    data = junk.integers(1 << 62, size=len(is_kept)) if junk else np.zeros(len(is_kept), np.int64)
    data[is_kept] = lane.pack(*samples.astype(np.int64))
    keep = np.packbits(np.repeat(is_kept, width).reshape(beats.total, lanes * width), axis=1, bitorder="little")
    records = np.zeros(
        beats.total, [("data", "u1", (lanes * width,)), ("keep", "u1", keep.shape[1:]), ("user", "<i8"), ("last", "u1")]
    )
    records["data"] = data.astype("<i8").view(np.uint8).reshape(-1, 8)[:, :width].reshape(beats.total, lanes * width)
    records["keep"] = keep
    records["user"] = junk.integers(1 << user_word.USER_BITS, size=beats.total) if junk else 0
    records["last"][beats.starts[1:] - 1] = 1
    return records


def _big_endian(records: NDArray[np.void]) -> Bytes:
    return records.view(np.uint8).reshape(len(records), records.itemsize)[:, ::-1]
