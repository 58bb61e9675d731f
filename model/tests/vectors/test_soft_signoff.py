"""The sign-off of a core with a measured level and soft bits, against faults that it was not made from."""

import random
from dataclasses import replace

import numpy as np
import pytest
from vector_sets import GRANTED, ONE_SIZE

import pntrack
from pntrack.engines import build_rom
from pntrack.fixed.blocks.energy import energy
from pntrack.fixed.plan.datapath import Plan
from pntrack.vectors.signoff.level.course import with_energy
from pntrack.vectors.signoff.make import make_signoff
from pntrack.vectors.stimulus.generate import generate, respond
from pntrack.vectors.stored import Chunk
from pntrack_rtl.campaigns.model_faults import model_faults

SMALL = GRANTED.replace({"rtl.modulations": ["qpsk", "16qam"]})
CONFIGS = {"one size": ONE_SIZE, "grants": SMALL}


@pytest.fixture(scope="module", params=CONFIGS)
def signed(request):
    config = CONFIGS[request.param]
    signoff = make_signoff(config, build_rom(config))
    return config, signoff.coverage, Chunk.joined(signoff.chunks)


@pytest.mark.slow
def test_the_words_are_the_references_in_one_run(signed):
    config, coverage, chunk = signed
    given = {"tuser": chunk.tuser} if config.grants else {"banks": chunk.banks}
    taps = pntrack.trace(config, np.moveaxis(chunk.taps["input"], 0, -1), engine="reference", **given)
    assert np.array_equal(taps["llr"], chunk.taps["llr"]) and coverage.symbols == len(chunk.banks)
    assert (taps["energy"].min(), taps["scale"].max()) == (0, 4085) and taps["scale"].min() < Plan.of(config).scale / 3
    assert coverage.missed < 0.05 * coverage.reached


def test_an_entry_that_counts_as_reached_changes_a_soft_bit(signed):
    config, coverage, chunk = signed
    plan, rom, rng = Plan.of(config), build_rom(config), np.random.default_rng(0)
    missed = {(kind.name, label) for kind in coverage.situations for label in kind.missed}

    def shows(plan, rom):
        llr = respond(plan, rom, "top", 0, chunk.taps, chunk.banks, chunk.packets).taps["llr"]
        return not np.array_equal(llr, chunk.taps["llr"])

    for table, error in (("log_table", 1), ("log_table", 4), ("exp_table", 8)):
        for entry in rng.integers(128, size=2):
            words = tuple(word ^ error * (n == entry) for n, word in enumerate(getattr(plan.level, table)))
            excused = (f"entries of {table}, wrong by {error}", f"entry {entry} of {table}") in missed
            assert excused or shows(replace(plan, level=replace(plan.level, **{table: words})), rom)
    for _ in range(4):
        table = rom.llr_table.copy()
        place = (*rng.integers(table.shape[:-1]), 0)
        table[place] -= np.sign(table[place]) or 1
        assert shows(plan, replace(rom, llr_table=table))


@pytest.mark.parametrize("signed", ["one size"], indirect=True)
def test_every_planted_fault_of_either_block_that_other_words_show_is_caught(signed):
    config, _, chunk = signed
    others = Chunk.joined(
        [
            one
            for kind in ("link", "random")
            for one in generate(config.replace({"vectors.stimulus": kind, "vectors.symbols": 42}))
        ]
    )
    faults = [one for one in model_faults(Plan.of(config), build_rom(config)) if one.block in ("level", "demap")]
    right, caught = respond(Plan.of(config), build_rom(config), "top", 0, others.taps, others.banks).taps["llr"], 0
    for fault in random.Random(1).sample(faults, 30):
        same = np.array_equal(fault.output(chunk), chunk.taps["llr"])
        caught += not same
        assert not same or np.array_equal(fault.output(others), right), fault.text
    assert caught > 15


@pytest.mark.parametrize("config", CONFIGS.values(), ids=CONFIGS)
@pytest.mark.parametrize("block", ["level", "demap"])
def test_each_block_has_its_own_signoff(config, block):
    coverage = make_signoff(config, build_rom(config), block).coverage
    assert block in {kind.block for kind in coverage.situations} <= {block, "packets"}
    assert coverage.missed < 0.05 * coverage.reached


def test_samples_get_exactly_the_energy_that_is_asked_for():
    plan, rng = Plan.of(ONE_SIZE).level, np.random.default_rng(0)
    samples, data = rng.integers(-2048, 2048, (2, 300, 40)) >> rng.integers(8, size=(300, 1)), np.arange(4, 40)
    wanted = rng.integers(66 * (2**plan.cell_bits - 1) * 2**plan.cell_bits // 2, size=300) >> rng.integers(18, size=300)
    changed = with_energy(plan, samples, data, wanted)
    assert np.array_equal(energy(plan, changed, data)[:, 0], wanted) and np.array_equal(
        changed[..., :4], samples[..., :4]
    )


def test_with_sixteen_lanes_each_meets_a_tie():
    config = pntrack.Config().replace({"link.dft_size": 48, "pilots.spacing": 4, "fixed.row_step": 1})
    ties = [
        next(
            kind.reached
            for kind in make_signoff(one, build_rom(config), "z_filter").coverage.situations
            if kind.name == "ties"
        )
        for one in (config, config.replace({"rtl.lanes": 16}))
    ]
    assert ties == [8 + 2 * 8, 8 + 2 * 16]
