"""The count of symbols that are not tracked: quiet on a right link, and loud on a wrong one."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import pntrack
from pntrack.engines import fixed_tracker
from pntrack.fixed.blocks import weak_estimate as reference
from pntrack.fixed.fast import weak_estimate as twin
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.weak_estimate import WeakPlan

PRESETS = ("paper-140ghz", "nr-80prb", "line-rate", "paper-300ghz-l8", "paper-300ghz-l64")
SYMBOLS = 140


@pytest.fixture(scope="module", params=PRESETS)
def link(request):
    config = pntrack.load_config(request.param)
    return config, pntrack.simulate(config, SYMBOLS)


def weak_symbols(tracker, received):
    tracker(received)
    return tracker.weak_symbols


@pytest.mark.parametrize("level", [0.03, 1, 3])
def test_a_right_link_is_quiet_at_any_level_down_to_5_db(link, level):
    config, batch = link
    for snr_db in (config.link.snr_db, 5):
        assert weak_symbols(fixed_tracker(config), level * batch.received(snr_db)) == 0


@pytest.mark.parametrize("level", [0.03, 1, 3])
def test_another_n_id_makes_most_symbols_weak_at_any_level(link, level):
    config, batch = link
    tracker = fixed_tracker(config.replace({"pilots.n_id": 77}))
    assert weak_symbols(tracker, level * batch.received(config.link.snr_db)) > 0.7 * SYMBOLS


def test_an_empty_rom_and_no_signal_make_every_symbol_weak(link):
    config, batch = link
    received, tracker = batch.received(config.link.snr_db), fixed_tracker(config)
    empty = replace(tracker, rom=replace(tracker.rom, coefs=0 * tracker.rom.coefs))
    assert (weak_symbols(empty, received), weak_symbols(tracker, 0 * received)) == (SYMBOLS, SYMBOLS)


def test_the_limit_is_inclusive():
    plan = WeakPlan.of(Fraction(3, 4), 16)
    pilot = np.array([[[-8, 4]] * 2, [[4, -9]] * 2], np.int32)  # 10 + 11, of which half is 10
    estimate = np.array([[[-10], [0]], [[1], [11]]], np.int32)
    for block in (reference, twin):
        assert block.weak_estimate(plan, pilot, estimate).tolist() == [True, False]


@pytest.mark.parametrize("widths", [(3, 3), (3, 24), (12, 12), (24, 3), (24, 26)])
def test_the_twin_gives_the_references_flags(widths):
    keys = {"link.dft_size": 120, "fixed.input_bits": widths[0], "fixed.estimate_bits": widths[1]}
    plan, rng = Plan.of(pntrack.Config().replace(keys)), np.random.default_rng(1)
    pilot, estimate = (
        rng.integers(tap.format.low, tap.format.high + 1, (2, 500, tap.length), np.int32)
        >> rng.integers(0, 3, (500, 1), np.int32)
        for tap in (plan.taps["pilot"], plan.taps["estimate"])
    )
    expected = reference.weak_estimate(plan.weak, pilot, estimate)
    assert 0 < expected.sum() < 500
    assert np.array_equal(twin.weak_estimate(plan.weak, pilot, estimate), expected)
