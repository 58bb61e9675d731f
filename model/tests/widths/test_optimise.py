import math
from itertools import product

import numpy as np
import pytest

from pntrack.config import Config
from pntrack.engines import fixed_tracker
from pntrack.errors import InputError, InputWarning
from pntrack.hardware.core import Core
from pntrack.link.simulate import simulate
from pntrack.measure.designs import Trackers, design_space
from pntrack.measure.loss import measure_loss
from pntrack.measure.reference import Penalty, Reference
from pntrack.measure.statistics import Estimate
from pntrack.widths import optimise as module
from pntrack.widths.cost import estimate
from pntrack.widths.descent import Landscape
from pntrack.widths.judges import Judge
from pntrack.widths.optimise import optimise
from pntrack.widths.optimise_view import describe

pytestmark = pytest.mark.filterwarnings("ignore:The loss")
LINK = Config().replace({"link.dft_size": 240, "link.fft_size": 512, "loss.symbols": 448, "loss.target_ber": 0.01})
SPACE = {
    "fixed.taps": (1, 2, 4, 8),
    "fixed.input_bits": (5, 6, 8, 12),
    "fixed.arg_iterations": (5, 7, 11),
    "fixed.rotate_iterations": (4, 6, 10),
}


def only(config, values):
    """`values`, with every other key held."""
    data = config.to_dict()
    return {key: (data[key.split(".")[0]][key.split(".")[1]],) for key in design_space(config)} | values


@pytest.fixture(scope="module")
def enumerated():
    reference = Reference(LINK)
    designs = (LINK.replace(dict(zip(SPACE, values, strict=True))) for values in product(*SPACE.values()))
    return [(estimate(Core.of(design)).cost, reference.penalty(fixed_tracker(design))) for design in designs]


@pytest.mark.slow
@pytest.mark.parametrize("budget_db", [0.1, 0.4])
def test_it_finds_the_best_of_an_enumeration_and_the_loss_command_agrees(enumerated, budget_db):
    best = min(cost for cost, penalty in enumerated if penalty.within(budget_db))
    assert min(cost for cost, _ in enumerated) * 1.05 < best, "the budget must bind"
    optimum = optimise(LINK, budget_db, only(LINK, SPACE))
    assert optimum.met
    assert best <= optimum.winner.resources.cost <= 1.05 * best
    assert measure_loss(optimum.winner.config).ber.within(budget_db)
    fresh = Reference(LINK, stream=1 + optimum.rejected_on_fresh_noise).penalty(fixed_tracker(optimum.winner.config))
    assert optimum.confirmation == fresh != optimum.winner.penalty
    assert fresh.within(budget_db)


@pytest.mark.parametrize("seed", range(8))
def test_the_descent_comes_within_5_percent_where_axes_interact(seed):
    """Error powers that fall fourfold a bit, where one pair of words counts only as its narrower."""
    rng = np.random.default_rng(seed)
    prices, scales = rng.uniform(1, 9, 5), rng.uniform(2, 200, 5)

    def cost(x):
        return float(prices @ x + x[1] * x[2] + 20) if all(0 <= bits < 8 for bits in x) else math.inf

    def loss(x):
        return float(scales @ 0.25 ** np.array([min(x[:2]), *x[1:]]))

    def moves(x):
        pair = [(x[0] + a, x[1] + b, *x[2:]) for a, b in product((-1, 0, 1), repeat=2)]
        return [pair, *([(*x[:k], x[k] + step, *x[k + 1 :]) for step in (-2, -1, 1, 2)] for k in (2, 3, 4))]

    landscape = Landscape(cost, lambda points: map(loss, points))
    landscape.explore([(0,) * 5 if seed % 2 else (7,) * 5])
    found = landscape.descend(moves, 1.0, patience=2)
    assert loss(found) <= 1
    assert cost(found) <= 1.05 * min(cost(x) for x in product(range(2, 7), repeat=5) if loss(x) <= 1)
    assert len(landscape.losses) < 8**5 / 50


def test_a_winner_that_fails_on_fresh_noise_is_never_returned(monkeypatch):
    streams = []

    def judge(config, stream=0):
        streams.append(stream)
        return (lambda _: Penalty("reached", Estimate(0.3, 0.2, 0.41))) if stream else Judge(config)

    monkeypatch.setattr(module, "Judge", judge)
    optimum = optimise(LINK, 0.4, only(LINK, {"fixed.input_bits": (6, 7, 8, 12)}))
    assert (optimum.met, optimum.confirmation, optimum.winner) == (False, None, None)
    assert streams == list(range(optimum.rejected_on_fresh_noise + 1))
    assert optimum.rejected_on_fresh_noise > 1


def test_only_designs_that_the_rtl_supports_are_tried():
    """At 8 lanes a beat brings 4 of these pilots, so the core needs 4 taps."""
    config = LINK.replace({"rtl.lanes": 8, "pilots.spacing": 2})
    optimum = optimise(config, 3, only(config, {"fixed.taps": (2, 3, 4, 8)}))
    assert (optimum.met, optimum.winner.config.fixed.taps) == (True, 4)


def test_the_refinement_is_searched_against_float_with_the_same_passes():
    config = LINK.replace({"tracker.refine": 1})
    assert {"refine.cell_bits", "refine.error_bits"} == set(design_space(config)) - set(design_space(LINK))
    optimum = optimise(config, 0.1, only(config, {"refine.error_bits": range(3, 9)}))
    assert optimum.met
    assert optimum.winner.config.refine.error_bits < 8
    assert measure_loss(optimum.winner.config).ber.within(0.1)


def test_a_coded_target_must_be_met_too():
    config = LINK.replace({"loss.target_tbler": 0.3, "loss.symbols": 224, "fixed.input_bits": 5})
    both = [Reference(config, coded=coded).penalty(fixed_tracker(config)) for coded in (False, True)]
    assert both[0] != both[1]
    assert Judge(config)(config).total.high == max(penalty.total.high for penalty in both)


def test_a_budget_that_the_noise_blurs_gets_a_warning_whose_cure_works():
    config = LINK.replace({"fixed.input_bits": 8, "loss.symbols": 112, "loss.target_ber": 0.003})
    given = Judge(config)(config).total
    budget_db = 0.95 * (given.high - given.value)
    with pytest.warns(InputWarning, match="loss.symbols to about") as caught:
        assert not optimise(config, budget_db, only(config, {})).met
    more = config.replace({"loss.symbols": int(str(caught[0].message).split()[-1])})
    closer = Judge(more)(more).total
    assert closer.high - closer.value < 0.75 * budget_db


def test_a_shared_rom_changes_no_bit():
    config = LINK.replace({"tracker.refine": 1, "tracker.filter": "bank"})
    trackers, received = Trackers(), simulate(config, 14).received(20)
    for key, values in design_space(config).items():
        design = config.replace({key: values[1]})
        np.testing.assert_array_equal(trackers(design, config)(received, 0), fixed_tracker(design)(received, 0), key)


@pytest.mark.parametrize(
    ("changes", "budget_db", "values", "message"),
    [
        ({}, math.nan, {}, "give a number"),
        ({}, 0.1, {"fixed.tap": (2,)}, "fixed.taps"),
        ({"tracker.estimator": "li"}, 0.1, {}, "only in float"),
    ],
)
def test_bad_input_is_refused_before_the_search(changes, budget_db, values, message):
    with pytest.raises(InputError, match=message):
        optimise(LINK.replace(changes), budget_db, values, progress=lambda *_: pytest.fail("it began"))


def test_a_design_that_stays_as_it_is_is_not_called_the_cheapest():
    optimum = optimise(LINK, 0.3, only(LINK, {"fixed.input_bits": (3, 12)}))
    assert optimum.met and optimum.winner.config == LINK and optimum.confirmation.margin_db > 0
    assert "could be shown to be within the budget" in (text := describe(optimum)) and "Cheapest" not in text
