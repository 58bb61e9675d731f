"""The sign-off against faults that it was not made from, and its claims against the plain reference."""

import hashlib
import random
from dataclasses import replace

import numpy as np
import pytest

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.fixed.blocks.cordic_arg import fold, turn_to_axis
from pntrack.fixed.blocks.datapath import datapath
from pntrack.fixed.catalogue import BLOCKS
from pntrack.fixed.plan.cordic import ArgPlan
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Format
from pntrack.fixed.plan.rom import Rom
from pntrack.vectors.signoff.arg_bounds import stays_within
from pntrack.vectors.signoff.blocks import PROBED
from pntrack.vectors.signoff.candidates import Candidates
from pntrack.vectors.signoff.dice import Dice
from pntrack.vectors.signoff.make import make_signoff
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Situation
from pntrack.vectors.signoff.trial import Trial
from pntrack.vectors.stored import Chunk
from pntrack_rtl.campaigns.model_faults import model_faults

PLAIN = Config().replace({"link.dft_size": 120})
REFINED = PLAIN.replace(
    {
        **{"tracker.refine": 2, "refine.cell_bits": 4, "refine.window": 8, "link.carrier_ghz": 300},
        **{"tracker.filter": "bank", "tracker.banks": 2, "fixed.rounding": "half-even", "fixed.row_step": 8},
    }
)


def joined(signoff):
    taps = {name: np.concatenate([chunk.taps[name] for chunk in signoff.chunks], -2) for name in signoff.chunks[0].taps}
    return Chunk(0, taps, np.concatenate([chunk.banks for chunk in signoff.chunks]))


def drawn(scope, symbols, seed):
    numbers = np.arange(symbols)
    cells = {n + 1: np.ones(table.shape, bool) for n, (table, _) in enumerate(scope.rom.passes)}
    banks = numbers % scope.plan.banks
    return Trial.of(scope, numbers, banks, Candidates(scope, Dice(seed)).random(numbers, banks, cells, numbers % 9))


def reference(config, rom, chunk):
    plan = Plan.of(config)
    return datapath(plan, rom, chunk.taps["input"], plan.pattern.signs(0, len(chunk.banks)), chunk.banks).taps


@pytest.fixture(scope="module")
def plain():
    return make_signoff(PLAIN, build_rom(PLAIN))


def test_the_words_are_the_references_and_nothing_is_left(plain):
    chunk = joined(plain)
    assert all(
        np.array_equal(words, chunk.taps[tap]) for tap, words in reference(PLAIN, build_rom(PLAIN), chunk).items()
    )
    assert plain.coverage.line.endswith("Not reached: none.") and plain.coverage.symbols == len(chunk.banks)
    # The link's part goes once round.
    assert np.unique(plain.chunks[0].taps["phase"] >> 7).size == 32


def test_every_planted_fault_that_other_words_show_is_caught(plain):
    plan, rom, chunk = Plan.of(PLAIN), build_rom(PLAIN), joined(plain)
    other = drawn(Scope(plan, rom, "top"), 140, seed=7)
    faults, caught = list(model_faults(plan, rom)), 0
    for fault in random.Random(1).sample(faults, 70):
        same = np.array_equal(fault.output(chunk), chunk.taps["output"])
        caught += not same
        assert not same or np.array_equal(fault.output(Chunk(0, other.taps, other.banks)), other.taps["output"]), fault
    assert caught > 45


def test_every_injected_fault_runs():
    config = REFINED.replace({"link.dft_size": 48, "tracker.level": "auto", "tracker.output": "llr"})
    plan, rom = Plan.of(config), build_rom(config)
    trial = drawn(Scope(plan, rom, "top"), 2, seed=7)
    sizes = [fault.output(Chunk(0, trial.taps, trial.banks)).size for fault in model_faults(plan, rom)]
    assert len(sizes) > 450 and set(sizes) == {trial.taps["llr"].size}


def test_a_wrong_bit_in_any_table_changes_the_output():
    rom, rng = build_rom(REFINED), np.random.default_rng(0)
    signoff = make_signoff(REFINED, rom)
    tables = [kind for kind in signoff.coverage.situations if kind.name.startswith(("cells", "coefficients"))]
    assert [(kind.reached, kind.missed) for kind in tables] == [(rom.coefs.size, []), (256, []), (256, [])]
    chunk = joined(signoff)
    for _ in range(8):
        coefs, cells = rom.coefs.copy(), rom.refine.tables.copy()
        coefs.flat[rng.integers(coefs.size)] ^= 1
        cells.flat[rng.integers(cells.size)] ^= 1
        for wrong in (replace(rom, coefs=coefs), replace(rom, refine=replace(rom.refine, tables=cells))):
            assert not np.array_equal(reference(REFINED, wrong, chunk)["output"], chunk.taps["output"])


@pytest.mark.parametrize("block", BLOCKS)
def test_a_probe_is_its_block_and_a_block_has_its_own_signoff(block):
    scope = Scope(Plan.of(REFINED), build_rom(REFINED), block)
    trial = drawn(scope, 14, seed=1)
    assert np.array_equal(trial.faulty(block, {})[scope.output], trial.taps[scope.output])
    coverage = make_signoff(REFINED, scope.rom, block).coverage
    assert {kind.block for kind in coverage.situations} == {block}
    assert coverage.missed <= 0.1 * coverage.reached


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"fixed.input_bits": 5, "fixed.coef_bits": 3, "fixed.estimate_bits": 10, "fixed.rounding": "floor"},
        {"fixed.angle_bits": 6, "fixed.estimate_bits": 6, "fixed.rotate_iterations": 16, "fixed.gain_bits": 20},
    ],
)
def test_no_situation_that_is_called_impossible_shows(keys):
    config = REFINED.replace(keys)
    scope = Scope(Plan.of(config), build_rom(config), "top")
    trial, argued = drawn(scope, 140, seed=3), 0
    for block in scope.blocks:
        for one in PROBED[block].situations(scope):
            if isinstance(one, Situation) and (one.never() if callable(one.never) else one.never):
                argued += 1
                if one.where(trial.signals(block)).any():
                    output = trial.faulty(block, {one.signal: one.wrong})["output"]
                    assert np.array_equal(output, trial.taps["output"]), one.label
    assert argued > 30


def test_interval_bounds_are_those_of_all_words():
    plan = ArgPlan.of(Format(6, 0), Format(8, 8), 6, 1, "floor")
    x, y, z = fold(plan, *(np.indices((64, 64)) - 32))
    for step in range(6):
        for name, words in (("x", x), ("y", y)):
            low, high = int(words.min()), int(words.max())
            assert not stays_within(plan, name, step, low + 1, high) and not stays_within(
                plan, name, step, low, high - 1
            )
            assert stays_within(plan, name, step, low - 4, high + 4)
        x, y, z = turn_to_axis(plan, step, x, y, z)


def test_what_is_not_reached_is_said():
    """With a filter of zeros the phase is always 0."""
    config = PLAIN.replace({"link.dft_size": 40, "fixed.arg_iterations": 3, "fixed.rotate_iterations": 3})
    rom = build_rom(config)
    coverage = make_signoff(config, Rom(rom.starts, 0 * rom.coefs)).coverage
    octants = next(kind for kind in coverage.situations if (kind.block, kind.name) == ("cordic_arg", "octants"))
    assert octants.reached <= 1 and "an estimate in the left half-plane" in octants.missed
    assert f"reaches {coverage.reached} of {coverage.reached + coverage.missed} " in coverage.line
    assert "pilot_demod" in coverage.line


def test_the_words_depend_on_no_seed_lane_count_or_machine(plain):
    other = PLAIN.replace({"seed": 5, "rtl.lanes": 8, "vectors.symbols": 3})
    words = joined(plain).taps["input"]
    assert np.array_equal(joined(make_signoff(other, build_rom(PLAIN))).taps["input"], words)
    assert hashlib.sha256(words.astype("<i4").tobytes()).hexdigest()[:16] == "0c39a0433c5be8d1"
