import numpy as np
import pytest

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.estimators.filter.banded import design_banks
from pntrack.estimators.filter.learn import learn, train
from pntrack.estimators.filter.selection import bank_selector
from pntrack.estimators.track import banded_tracker, float_tracker
from pntrack.link.simulate import simulate

LINK = {"dft_size": 240, "fft_size": 512, "cp_length": 36, "carrier_ghz": 300, "sample_rate_mhz": 491.52}
NOMINAL = Config.from_dict({"link": LINK, "pilots": {"spacing": 8}})
QUIET = NOMINAL.replace({"link.carrier_ghz": 100, "link.snr_db": 14})
LOUD = NOMINAL.replace({"link.carrier_ghz": 900, "link.snr_db": 26})


def loss_db(link, design, make=float_tracker):
    """The signal-to-error ratio that the filter of `design` loses on `link` to that link's matched filter."""
    batch = simulate(link, 560)
    ours, matched = (
        np.sum(np.abs(make(c)(batch.received(link.link.snr_db), 0) - batch.sent)[:, link.pattern.data_positions] ** 2)
        for c in (design, link)
    )
    return 10 * np.log10(ours / matched)


def by(config, way, symbols=2240):
    return config.replace({"tracker.filter": way, "tracker.training_symbols": symbols})


@pytest.mark.parametrize("make", [float_tracker, banded_tracker])
def test_a_trained_filter_converges_to_the_closed_form(make):
    losses = [loss_db(NOMINAL, by(NOMINAL, "trained", symbols), make) for symbols in (28, 448, 7168)]
    assert losses[0] > losses[1] > losses[2]
    assert losses[0] > 0.2 and losses[2] < 0.02


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"pilots.groups": 8, "pilots.per_group": 4, "pilots.boost": True},
        {"phase_noise.tx": "38.803-70ghz"},
        {"link.waveform": "single-carrier"},
        {"link.waveform": "ofdm"},
    ],
)
def test_online_estimation_is_within_a_tenth_of_a_db_after_56_symbols(keys):
    link = NOMINAL.replace(keys)
    assert loss_db(link, by(link, "online", 56)) < 0.1


@pytest.mark.parametrize("with_sent", [False, True])
def test_training_needs_no_true_oscillator_snr_or_scale(with_sent):
    batch = simulate(QUIET, 112, stream=1, first_symbol=28)
    wrong = LOUD.replace({"phase_noise.tx": "lmx2595", "link.carrier_ghz": 10_000, "link.snr_db": 60})
    trained = train(wrong, [(300 * batch.received(14), 0.01 * batch.sent if with_sent else None)], first_symbol=28)
    assert loss_db(QUIET, trained) < 0.03 < 0.1 < loss_db(QUIET, wrong)
    assert trained.tracker.learned_snr_db == pytest.approx(14, abs=0.5)
    assert Config.from_dict(trained.to_dict()) in {trained}


def test_learning_does_not_depend_on_the_chunks():
    received = simulate(NOMINAL, 56).received(20)
    whole = learn(NOMINAL, [(received, None)])
    pieces = learn(NOMINAL, [(part, None) for part in np.split(received, [5, 33])])
    np.testing.assert_allclose(pieces.lines, whole.lines, atol=0.01)


def test_a_capture_of_another_link_is_refused():
    batch = simulate(NOMINAL, 56)
    received, grouped = batch.received(20), NOMINAL.replace({"pilots.groups": 8, "pilots.per_group": 4})
    for config, chunks, message in [
        (NOMINAL.replace({"pilots.n_id": 5}), [(received, None)], "hardly agree"),
        (grouped.replace({"pilots.rnti": 2}), [(simulate(grouped, 56).received(20), None)], "hardly agree"),
        (NOMINAL, [(received[14:], None)], "hardly agree"),
        (NOMINAL, [(received, np.roll(batch.sent, 1, axis=0))], "hardly agree"),
        (NOMINAL, [(received * np.nan, None)], "finite"),
        (NOMINAL, [(received, 0 * batch.sent)], "not zero"),
        (NOMINAL, [(received[:, 1:], None)], "shape"),
        (NOMINAL, [(0 * received, None)], "no signal"),
        (NOMINAL, [], "no signal"),
    ]:
        with pytest.raises(InputError, match=message):
            train(config, chunks)


def test_a_robust_filter_has_a_better_worst_case_than_one_matched_to_either_end():
    robust = max(loss_db(link, by(NOMINAL, "robust")) for link in (QUIET, NOMINAL, LOUD))
    assert robust < min(loss_db(QUIET, LOUD), loss_db(LOUD, QUIET))


def test_a_robust_filter_follows_its_ranges():
    (matched,), (wide,) = design_banks(NOMINAL), design_banks(by(NOMINAL, "robust"))
    (narrow,) = design_banks(by(NOMINAL, "robust").replace({"tracker.noise_range_db": 0, "tracker.snr_range_db": 0}))
    np.testing.assert_allclose(narrow.coefs, matched.coefs, atol=1e-9)
    assert np.abs(wide.coefs - matched.coefs).max() > 0.01


@pytest.mark.parametrize(("link", "banks"), [(QUIET, {0}), (NOMINAL, {2}), (LOUD, {3, 4})])
def test_the_rule_picks_the_bank_of_the_link(link, banks):
    design = by(NOMINAL, "bank").replace({"tracker.banks": 5})
    received = simulate(link, 140).received(link.link.snr_db)
    picks = bank_selector(design)(received, 0)
    assert len(design_banks(design)) == 5
    assert set(picks[13::14]) <= banks
    assert np.array_equal(bank_selector(design)(7j * received[28:45], 28), picks[28:45])
    assert loss_db(link, design) < 0.1 and loss_db(link, design, banded_tracker) < 0.1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tracker.filter": "learned"}, "pntrack train"),
        ({"tracker.banks": 2}, "tracker.filter = bank"),
        ({"tracker.learned_lines": [[1e6, -1], [2e6, -1]]}, "more power"),
    ],
)
def test_incomplete_filters_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        NOMINAL.replace(keys)
