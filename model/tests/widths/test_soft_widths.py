"""Ranges, error budget, sensitivity, optimiser and report for the level and the demapper."""

import math

import numpy as np
import pytest

from pntrack import Config, measure_loss, optimise
from pntrack.engines import fixed_tracker
from pntrack.link.simulate import simulate
from pntrack.measure.designs import Trackers, design_space, value_of
from pntrack.measure.reference import Penalty, Reference
from pntrack.measure.statistics import Estimate
from pntrack.report.page import analyse
from pntrack.widths import probe as probe_module
from pntrack.widths.budget import error_budget
from pntrack.widths.judges import Forecast, Judge
from pntrack.widths.probe import Probe
from pntrack.widths.ranges import proven_spans, tap_ranges

SMALL = {"link.dft_size": 120, "link.fft_size": 256, "link.modulation": "16qam", "link.snr_db": 12}
SAMPLES = Config().replace(SMALL | {"loss.symbols": 448, "loss.target_ber": 0.02, "loss.target_tbler": 0.3})
SOFT = SAMPLES.replace({"tracker.output": "llr", "tracker.level": "auto", "link.level_range_db": 6})
LLR_KEYS = {"llr.bits", "llr.fraction_bits", "llr.cell_bits", "llr.cross_bits"}
FINE = {"llr.bits": 8, "llr.cell_bits": 7, "llr.cross_bits": 6, "fixed.level_bits": 8}


@pytest.fixture(autouse=True)
def short_probe(monkeypatch):
    monkeypatch.setattr(probe_module, "_SAMPLES", 1 << 15)


def budget_of(changes):
    return {row.stage: row for row in error_budget(Probe.of(SOFT.replace(FINE | changes)))}


def only(config, values):
    return {key: [value_of(config, key)] for key in design_space(config)} | values


def test_a_key_is_searched_only_where_its_block_is_built():
    usual = set(design_space(SAMPLES))
    assert set(design_space(SOFT)) - usual == LLR_KEYS | {"fixed.level_bits"}
    assert set(design_space(SOFT.replace({"tracker.level": "nominal"}))) - usual == LLR_KEYS
    assert set(design_space(SAMPLES.replace({"tracker.level": "auto"}))) == usual


def test_shared_tables_change_no_soft_bit():
    config = SOFT.replace({"tracker.refine": 1, "llr.cross_bits": 2})
    trackers, received = Trackers(), simulate(config, 14).received(12)
    for key, values in design_space(config).items():
        design = config.replace({key: values[1]})
        assert np.array_equal(
            trackers(design, config).soft_bits(received), fixed_tracker(design).soft_bits(received)
        ), key


def test_full_scale_reaches_the_proven_ranges():
    tracker = fixed_tracker(SOFT)
    spans = proven_spans(tracker.plan, tracker.rom)
    loud, silent = (tracker.trace(np.full((1, 120), level * (-1 - 1j))).taps for level in (100, 0))
    assert (loud["energy"].max(), silent["scale"].max()) == (spans["energy"].high, spans["scale"].high)
    rows = {row.tap: row for row in tap_ranges(Probe.of(SOFT))}
    assert rows["llr"].observed_peak == rows["llr"].proven_peak == 31 and rows["llr"].saturations > 0


def test_tables_that_can_be_reloaded_may_hold_any_word():
    tracker = fixed_tracker(SOFT.replace({"tracker.refine": 1, "llr.bits": 8, "llr.fraction_bits": -2}))
    built, loaded = (proven_spans(tracker.plan, tracker.rom, reloadable) for reloadable in (False, True))
    assert built["llr"].peak < loaded["llr"].peak == 127 and built["error_1"].peak < loaded["error_1"].peak == 128


def test_coarse_cells_add_a_twelfth_of_a_cell_squared_on_each_rail():
    budget = budget_of({"llr.cell_bits": 4, "llr.cross_bits": 4})
    cell = 5 / math.sqrt(10) * math.sqrt(1 + 10**-1.2) / 16
    assert budget["demapper"].measured_db == pytest.approx(10 * math.log10(cell**2 / 6), abs=0.5)


@pytest.mark.parametrize(
    ("key", "stage", "other"), [("fixed.level_bits", "level", "demapper"), ("llr.bits", "demapper", "level")]
)
def test_a_coarse_key_is_charged_to_its_block_and_predicted(key, stage, other):
    fine, coarse = budget_of({}), budget_of({key: 3})
    assert coarse[stage].measured_db > fine[stage].measured_db + 15
    assert coarse[stage].predicted_db == pytest.approx(coarse[stage].measured_db, abs=1)
    assert coarse[other].measured_db == pytest.approx(fine[other].measured_db, abs=0.5)


def test_the_forecast_is_near_the_decoders_loss():
    config = SOFT.replace({"loss.symbols": 1120})
    forecast, reference = Forecast(config), Reference(config, coded=True)
    for changes in ({"llr.cell_bits": 3, "llr.cross_bits": 2}, {"fixed.input_bits": 5}):
        design = config.replace(changes)
        assert forecast(design).loss_db == pytest.approx(reference.penalty(fixed_tracker(design)).loss_db, rel=0.4)


@pytest.mark.slow
def test_the_optimiser_narrows_the_soft_bits_as_far_as_the_decoder_allows():
    values = {"llr.bits": range(2, 7), "llr.fraction_bits": range(-1, 2), "llr.cell_bits": range(4, 7)}
    optimum = optimise(SOFT, 0.4, only(SOFT, values | {"fixed.level_bits": range(2, 7)}))
    winner = optimum.winner.config
    assert 2 < winner.llr.bits < 6 and winner.fixed.level_bits < 6
    assert optimum.confirmation.within(0.4) and optimum.confirmation != optimum.winner.penalty
    loss = measure_loss(winner.replace({"loss.budget_db": 0.4}))
    assert loss.verdict == "good" and {"levels", "soft_bits"} <= analyse(winner, loss).images.keys()


def test_a_winner_that_the_decoder_fails_on_fresh_noise_is_never_returned(monkeypatch):
    monkeypatch.setattr(Judge, "confirm", lambda *_, stream: Penalty("reached", Estimate(0.3, 0.2, 0.41)))
    optimum = optimise(SOFT, 0.4, only(SOFT, {"llr.bits": range(4, 7)}))
    assert (optimum.met, optimum.winner) == (False, None) and optimum.rejected_on_fresh_noise > 0
