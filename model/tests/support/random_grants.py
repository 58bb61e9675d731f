"""Random memories, packets and samples for a model of grants."""

from dataclasses import replace

import numpy as np

from pntrack.config.fourth_power import set_inputs
from pntrack.config.refine import UNIT_GAIN
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefineRom
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware import user_word
from pntrack.nr.packets import OWN, Packets


def random_rom(plan: Plan, rng: np.random.Generator) -> Rom:
    """Nothing in it follows from its neighbours. Half of the rows are positive, so that not every estimate is weak."""
    shape, refine = (plan.banks, plan.rom_rows), plan.refine
    room = np.repeat([max(n - plan.row_coefs, 0) for n in set_inputs(refine.passes)], plan.taps["angle"].length)
    coefs = rng.integers(plan.coef.low, plan.coef.high + 1, (*shape, plan.row_coefs), np.int32)
    coefs = np.where(rng.random((*shape, 1)) < 0.5, coefs, np.abs(coefs // 4))
    rom = Rom(rng.integers(room + 1, size=shape).astype(np.int32), coefs).checked(plan)
    rom = replace(rom, llr_table=random_llr_table(plan, rng))
    if not refine.passes:
        return rom
    tables = rng.integers(refine.error.low, refine.error.high + 1, (refine.passes, *refine.table_shape), np.int32)
    stages, gains = (
        rng.integers(n + 1, size=(refine.passes, *refine.kind_shape), dtype=np.int32)
        for n in (refine.stages, UNIT_GAIN)
    )
    return replace(rom, refine=RefineRom(tables, stages, gains).checked(refine))


def random_llr_table(plan: Plan, rng: np.random.Generator) -> Words | None:
    demap = plan.demap
    return rng.integers(-demap.llr.high, demap.llr.high + 1, demap.table_shape, np.int32) if demap else None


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
