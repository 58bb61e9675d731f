import math

import numpy as np
import pytest

from pntrack.config import Config
from pntrack.engines import fixed_tracker
from pntrack.estimators.track import banded_tracker
from pntrack.io.configfile import PRESETS, load_config
from pntrack.widths.budget import error_budget
from pntrack.widths.budget_predict import rounding_noise
from pntrack.widths.probe import Probe

WIDE = {f"fixed.{key}_bits": 20 for key in ("input", "coef", "estimate", "angle", "gain", "output")}
WIDE |= {"fixed.arg_iterations": 20, "fixed.arg_guard_bits": 8, "fixed.rotate_iterations": 20}


def budget_of(config):
    return {row.stage: row for row in error_budget(Probe.of(config))}


@pytest.mark.parametrize("preset", PRESETS)
def test_each_stage_and_the_total_are_predicted_within_1_db(preset):
    for row in budget_of(load_config(preset)).values():
        # A table's errors are taken as white, which the manual says can be 1.4 dB too low.
        margin_db = 1.4 if row.stage.endswith("correction") else 1
        assert row.predicted_db == pytest.approx(row.measured_db, abs=margin_db), row.stage


@pytest.mark.parametrize(
    "changes",
    [{"fixed.rounding": "floor"}, {"fixed.backoff_db": 1}, {"tracker.filter": "bank"}, {"tracker.refine": 2}],
    ids=str,
)
def test_the_total_is_the_distance_from_the_float_tracker(changes):
    config = load_config("paper-300ghz-l64").replace(changes)
    probe = Probe.of(config)
    distance = fixed_tracker(config)(probe.received, 0) - banded_tracker(config)(probe.received, 0)
    total = error_budget(probe)[-1]
    assert total.measured_db == pytest.approx(10 * np.log10(np.mean(np.abs(distance) ** 2)), abs=0.02)
    assert total.predicted_db == pytest.approx(total.measured_db, abs=1)


@pytest.mark.parametrize(
    ("key", "value", "stage"),
    [
        ("input_bits", 8, "input quantiser"),
        ("coef_bits", 6, "coefficients"),
        ("estimate_bits", 10, "estimate"),
        ("arg_iterations", 8, "arg CORDIC"),
        ("rotate_iterations", 8, "rotation CORDIC"),
        ("gain_bits", 4, "gain constant"),
        ("output_bits", 8, "output"),
    ],
)
def test_one_coarse_key_is_charged_to_its_stage_alone(key, value, stage):
    budget = budget_of(Config().replace(WIDE | {f"fixed.{key}": value}))
    total, charged = budget.pop("total"), budget.pop(stage)
    assert key in charged.keys
    assert charged.measured_db == pytest.approx(total.measured_db, abs=0.01)
    assert max(row.measured_db for row in budget.values()) < charged.measured_db - 30


def test_an_output_word_adds_a_twelfth_of_a_step_squared_on_each_rail():
    row = budget_of(Config().replace(WIDE | {"fixed.output_bits": 8, "fixed.backoff_db": 12}))["output"]
    step = 10 ** (12 / 20) / 128
    assert row.predicted_db == pytest.approx(10 * math.log10(step**2 / 6), abs=0.001)
    assert row.measured_db == pytest.approx(row.predicted_db, abs=0.05)


def test_a_stage_that_drops_nothing_is_exact():
    row = budget_of(Config().replace({"fixed.row_step": 1}))["interpolation"]
    assert (row.predicted_db, row.measured_db, row.loss_db) == (-math.inf, -math.inf, 0)


@pytest.mark.parametrize("drop", range(5))
def test_rounding_noise_is_that_of_all_words(drop):
    exact = np.arange(64) / 2**drop
    for rounding, kept in {
        "floor": np.floor(exact),
        "half-up": np.floor(exact + 0.5),
        "half-even": np.rint(exact),
    }.items():
        assert rounding_noise(drop, rounding) == pytest.approx(((kept - exact).mean(), (kept - exact).var()))
