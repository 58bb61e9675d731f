import json

import numpy as np
import pytest
from scipy.special import erfc, logit

from pntrack.config import Config
from pntrack.engines import fixed_tracker
from pntrack.errors import InputError
from pntrack.estimators.track import float_tracker
from pntrack.io.configfile import PRESETS, load_config
from pntrack.measure import trials as loss_trials
from pntrack.measure.loss import measure_loss
from pntrack.measure.loss_view import LABELS, describe, loss_figure
from pntrack.measure.reference import Reference
from pntrack.measure.statistics import Estimate, jackknife

LINK = {"dft_size": 240, "fft_size": 256, "cp_length": 18, "sample_rate_mhz": 983.04}
SMALL = Config.from_dict({"link": LINK, "pilots": {"spacing": 8}, "loss": {"symbols": 560, "target_ber": 0.01}})
pytestmark = pytest.mark.filterwarnings("ignore:The loss")
AWGN = SMALL.replace({"phase_noise.tx": "off", "phase_noise.rx": "off", "link.modulation": "qpsk", "pilots.spacing": 2})
FLOORED = SMALL.replace({"link.carrier_ghz": 600, "link.modulation": "64qam"})


def with_error_scaled(config, factor):
    """Float IF with its distance to the nearest QPSK point scaled."""
    tracker = float_tracker(config)

    def track(received, first_symbol):
        out = tracker(received, first_symbol)
        nearest = (np.sign(out.real) + 1j * np.sign(out.imag)) / 2**0.5
        return nearest + factor * (out - nearest)

    return track


def test_the_required_snr_is_the_theorys():
    found = Estimate.of(Reference(AWGN.replace({"loss.symbols": 4480})).snr_db)
    assert erfc(np.sqrt(10 ** (7.333 / 10) / 2)) / 2 == pytest.approx(0.01, rel=1e-3)
    # The phase of 120 pilots adds 1/240 of the noise across each point: 0.04 dB with the slope of the tail.
    assert found.low < 7.333 + 0.04 < found.high < found.low + 0.1


def test_a_known_extra_noise_has_its_known_penalty():
    config, rng = AWGN.replace({"loss.symbols": 4480}), np.random.default_rng(1)
    tracker, noise = float_tracker(config), 10 ** (-0.737)

    def noisy(received, first_symbol):
        extra = rng.standard_normal((len(received), 480)).view(complex) * np.sqrt(0.2 * noise / 2)
        return tracker(received, first_symbol) + extra

    penalty = Reference(config).penalty(noisy)
    assert penalty.status == "reached"
    assert penalty.total.value == pytest.approx(-10 * np.log10(0.8), abs=0.07)
    assert penalty.within(1.1) and not penalty.within(penalty.total.value)


def test_the_loss_in_signal_to_error_ratio_is_exact_and_shrinking_does_not_help():
    reference = Reference(AWGN)
    louder = reference.stand_in_db(with_error_scaled(AWGN, 1.1))
    assert louder[0] == pytest.approx(20 * np.log10(1.1), abs=0.005)

    def shrunk(*args):
        return 0.99 * reference.curve.tracker(*args)

    assert reference.trials.energies(shrunk, 20)[:, 0].sum() < reference.quality[:, 0].sum()
    assert reference.stand_in_db(shrunk)[0] == pytest.approx(10 * np.log10(1 + 0.01**2 / 0.01), abs=0.002)


def test_on_a_hopeless_link_the_loss_is_still_that_of_the_evm():
    loss = measure_loss(SMALL.replace({"link.carrier_ghz": 10_000, "loss.symbols": 112}))
    evm = loss.evm_percent
    assert evm["dense"] > 90
    assert loss.loss_db == pytest.approx(20 * np.log10(evm["fixed"] / evm["dense"]), abs=0.02)


def test_the_jackknife_of_a_mean_is_students_interval():
    found = Estimate.of(jackknife(np.array([0, 0, 0, 40, 0, 0, 8, 0])))
    assert (found.value, found.high - found.value) == pytest.approx((6, 2.3646 * np.sqrt(1376 / 7 / 8)), rel=1e-4)


def test_intervals_cover_the_scatter_between_fresh_noises():
    config = SMALL.replace({"fixed.input_bits": 6, "link.carrier_ghz": 200, "loss.symbols": 280})
    tracker = fixed_tracker(config)
    found = [Reference(config, stream=stream).penalty(tracker).total for stream in range(20)]
    values = np.array([figure.value for figure in found])
    assert sum(figure.low < values.mean() < figure.high for figure in found) >= 17
    assert 0.6 < values.std(ddof=1) / np.mean([(figure.high - figure.low) / 4.2 for figure in found]) < 1.5


def test_the_split_blames_the_right_part():
    coarse = measure_loss(SMALL.replace({"fixed.input_bits": 5})).ber
    short = measure_loss(SMALL.replace({"fixed.taps": 1})).ber
    assert coarse.quantisation.low > 0.3 > 0.1 > abs(coarse.structure.value)
    assert short.structure.low > 0.3 > 0.1 > abs(short.quantisation.value)
    assert short.total.value == pytest.approx(short.structure.value + short.quantisation.value)


def test_evm_and_saturations_agree_with_the_noise_and_the_full_scale():
    loss = measure_loss(AWGN.replace({"fixed.backoff_db": -1.2494, "link.snr_db": 40}))
    assert loss.evm_percent["dense"] == pytest.approx(1, rel=0.01)
    # A rail of a unit phasor at a uniform angle exceeds cos(30 degrees) a third of the time.
    assert loss.saturations["input"] / (2 * loss.samples) == pytest.approx(1 / 3, abs=0.03)


def test_below_the_floor_it_says_so_and_gives_the_signal_to_error_loss():
    loss = measure_loss(FLOORED.replace({"fixed.input_bits": 5}))
    record = json.loads(json.dumps(loss.to_dict(), allow_nan=False))
    assert (record["status"], record["metric"], record["dense_snr_db"]) == ("floor", "signal-to-error ratio", None)
    assert record["floor_ber"] > 0.01 and "below the float filter's error floor" in describe(loss)
    ratios = record["signal_to_error_db"]
    assert record["loss_db"] == pytest.approx(ratios["dense"] - ratios["fixed"], abs=0.02) and record["loss_db"] > 0.1
    assert "signal-to-error" in loss_figure(loss).axes[1].get_legend().get_texts()[0].get_text()


def test_a_target_that_only_float_meets_is_within_no_budget():
    config = SMALL.replace({"fixed.input_bits": 3})
    loss = measure_loss(config)
    assert loss.ber.status == "missed" and "no bound" in describe(loss)
    assert not loss.ber.within(1000) and not Reference(config).penalty(fixed_tracker(config)).within(1000)


def test_the_penalty_at_a_target_tbler():
    loss = measure_loss(SMALL.replace({"fixed.input_bits": 4, "loss.target_tbler": 0.2, "loss.symbols": 280}))
    needed = loss.tbler.required_snr_db["dense"].value
    # 16QAM carries 2.8 bits from 8.5 dB on; a short code and the tracker add to that.
    assert loss.tbler.status == "reached" and 8.5 < needed < 12
    # Four bits at 9 dB of back-off add noise of 2 * (2.82 / 8)^2 / 12.
    assert loss.tbler.total.value == pytest.approx(-10 * np.log10(1 - 0.0207 * 10 ** (needed / 10)), abs=0.3)


def test_runs_that_do_not_fit_in_memory_give_the_same_result(monkeypatch):
    kept = Reference(SMALL).quality
    monkeypatch.setattr(loss_trials, "_KEPT_SAMPLES", 10_000)
    assert np.array_equal(Reference(SMALL).quality, kept)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"loss.target_ber": 1e-12}, "loss.symbols to at least"), ({"tracker.estimator": "li"}, "only in float")],
)
def test_what_cannot_be_measured_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        measure_loss(Config().replace(keys))


@pytest.mark.slow
@pytest.mark.parametrize("preset", [name for name in PRESETS if not load_config(name).gives_soft_bits])
def test_every_preset_that_gives_samples_loses_at_most_a_twentieth_of_a_db(preset):
    config = load_config(preset, ["loss.symbols=1680"])
    assert Reference(config).penalty(fixed_tracker(config)).within(0.05)


def test_the_same_few_errors_give_no_interval_of_zero():
    """With 40 errors, 3 more would be a rate that is 7.5% higher."""
    reference = Reference(SMALL.replace({"loss.target_tbler": 0.1, "loss.symbols": 400}), coded=True)
    penalty = reference.penalty(reference.curve.tracker)
    assert penalty.loss_db == 0 and 0.005 < penalty.margin_db < 0.1 and not penalty.within(0.005)


@pytest.mark.parametrize(
    ("keys", "labels"),
    [
        ({"fixed.input_bits": 5}, ["Uncoded BER"]),
        ({"fixed.input_bits": 5, "loss.target_tbler": 0.2}, ["Uncoded BER", "TBLER"]),
        ({"tracker.output": "llr", "llr.bits": 3}, ["TBLER"]),
    ],
)
def test_the_plot_shows_the_judged_rates_and_agrees_with_the_text(keys, labels):
    loss = measure_loss(SMALL.replace(keys | {"loss.symbols": 448, "loss.budget_db": 9}))
    *panels, _ = loss_figure(loss).axes
    assert [axes.get_ylabel() for axes in panels] == labels
    for axes, split in zip(panels, loss.splits, strict=True):
        lines = {line.get_label(): line.get_data() for line in axes.lines}
        for name, required in split.required_snr_db.items():
            snr_db, rates = lines[LABELS[name]]
            assert np.interp(required.value, snr_db, logit(rates)) == pytest.approx(logit(split.target))
        assert lines.get("float's floor", (0, [0]))[1][0] <= np.nanmin(lines[LABELS["dense"]][1])
