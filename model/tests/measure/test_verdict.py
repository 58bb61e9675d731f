import warnings

import pytest

from pntrack import Config, InputWarning, measure_loss

LINK = {"dft_size": 240, "fft_size": 256, "cp_length": 18, "sample_rate_mhz": 983.04, "snr_db": 15}
SMALL = Config.from_dict({"link": LINK, "pilots": {"spacing": 8}, "loss": {"symbols": 560, "target_ber": 0.01}})
COARSE = SMALL.replace({"fixed.input_bits": 6})
TINY = {"link.dft_size": 48, "link.sample_rate_mhz": 245.76, "pilots.groups": 8}
LOW_SNR = {"link.modulation": "qpsk", "link.snr_db": 3, "loss.target_ber": 0.08, "link.carrier_ghz": 20}


def silently(config):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return measure_loss(config)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"fixed.input_bits": 4}, "fixed.input_bits"),
        ({"fixed.input_bits": 3}, "fixed.input_bits"),
        ({"fixed.input_bits": 7, "fixed.output_bits": 5}, "fixed.output_bits"),
        ({"fixed.backoff_db": 0, "fixed.input_bits": 8}, "fixed.backoff_db"),
        ({"fixed.backoff_db": 45}, "fixed.backoff_db"),
        ({"fixed.arg_iterations": 4}, "fixed.arg_iterations"),
        ({"fixed.rotate_iterations": 4}, "fixed.rotate_iterations"),
        ({"fixed.estimate_bits": 5}, "fixed.estimate_bits"),
        ({"fixed.angle_bits": 5}, "fixed.angle_bits"),
        (LOW_SNR, "fixed.taps"),
        (TINY | {"link.snr_db": 20, "loss.target_ber": 0.001, "loss.symbols": 4480}, "fixed.sum_groups"),
        ({"link.carrier_ghz": 600, "link.modulation": "64qam", "fixed.input_bits": 4}, "fixed.input_bits"),
    ],
)
def test_the_key_that_costs_most_is_named_and_its_cure_is_true(changes, key):
    config = SMALL.replace(changes | {"loss.budget_db": 0.05})
    loss = silently(config)
    assert (loss.passed, loss.verdict, loss.costliest.key) == (False, "over", key)
    cured = measure_loss(config.replace(loss.costliest.changes | {"loss.budget_db": 100}))
    assert cured.loss_db == pytest.approx(loss.costliest.loss_db)
    assert cured.loss_db < loss.loss_db / 2


def test_without_a_budget_only_a_high_loss_warns_and_none_fails():
    good = silently(SMALL)
    assert (good.passed, good.verdict, good.costliest) == (True, "good", None)
    with pytest.warns(InputWarning, match=r"(?s)above 0.1 dB.*input_bits = 6 costs most.*optimise\(config, 0.1\)"):
        high = measure_loss(COARSE)
    assert (high.passed, high.verdict, high.budget_db) == (True, "high", None)


def test_a_budget_takes_the_place_of_the_warning():
    loss = silently(COARSE.replace({"loss.budget_db": 1}))
    (_, high), value = loss.loss_db_interval, loss.loss_db
    assert value > 0.1 and (loss.passed, loss.verdict) == (True, "good")
    assert not silently(COARSE.replace({"loss.budget_db": value - 0.001})).passed
    with pytest.warns(InputWarning, match="raise loss.symbols"):
        unsure = measure_loss(COARSE.replace({"loss.budget_db": (value + high) / 2}))
    assert (unsure.passed, unsure.verdict) == (True, "unsure")


def test_a_target_that_only_float_meets_is_over_any_budget():
    loss = silently(SMALL.replace({"fixed.input_bits": 3, "loss.budget_db": 1000}))
    assert (loss.status, loss.passed) == ("missed", False)


def test_the_coded_loss_counts_too():
    """The raw bits are counted at an SNR where noise hides the coarse input, and the blocks where it does not."""
    keys = {"loss.target_ber": 0.19, "loss.target_tbler": 0.3, "loss.symbols": 224, "code.rate": 0.85}
    loss = silently(SMALL.replace(keys | {"fixed.input_bits": 4, "loss.budget_db": 0.8}))
    assert loss.loss_db < 0.8 < loss.tbler.loss_db
    assert (loss.passed, loss.costliest.key) == (False, "fixed.input_bits")


def test_a_design_for_the_wrong_snr_is_named_before_any_word_length():
    keys = {"tracker.output": "llr", "link.snr_db": 24, "loss.budget_db": 0.2}
    config = SMALL.replace(keys)
    loss = measure_loss(config, source=["my.toml"])
    working_db = round(loss.dense_snr_db)
    assert (loss.passed, loss.costliest.key, loss.costliest.changes) == (
        False,
        "link.snr_db",
        {"link.snr_db": working_db},
    )
    assert f"the link works at {loss.dense_snr_db:.1f} dB" in loss.judged.sentences()[1]
    assert loss.optimize_command == f"pntrack optimize my.toml --set link.snr_db={working_db} --max-loss-db 0.2"
    cured = silently(config.replace(loss.costliest.changes))
    assert cured.passed and cured.loss_db == pytest.approx(loss.costliest.loss_db)
