import warnings

import pytest

from pntrack import sweep
from pntrack.io.configfile import read_settings

SMALL = ["link.dft_size=64", "link.fft_size=128", "link.cp_length=9"]


def warned(overrides, **options):
    settings = read_settings("paper-140ghz", [*SMALL, *overrides])
    usual = {"estimators": ["if"], "snr_db": [12], "coded": False, "max_symbols": 1, "workers": 1}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sweep(settings.config, settings=settings, **usual | options)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("overrides", "options", "message"),
    [
        ([], {"vary": {"fixed.input_bits": [4, 8]}}, "fixed.input_bits has no effect in floating point"),
        ([], {"vary": {"rtl.lanes": [1, 2]}, "estimators": ["fixed"]}, "rtl.lanes has no effect"),
        ([], {"vary": {"code.iterations": [1, 2]}}, "--uncoded"),
        ([], {"vary": {"refine.window": [4, 8]}}, "without passes"),
        ([], {"vary": {"tracker.refine": [0, 1]}, "estimators": ["genie"]}, "estimates nothing"),
        ([], {"vary": {"loss.target_ber": [0.1, 0.01]}}, "loss.target_ber has no effect"),
        ([], {"vary": {"fixed.taps": [8, 16]}, "estimators": ["fixed", "li"]}, "each value gave the same counts"),
        (["fixed.input_bits=4"], {}, "add fixed to --estimators"),
        (["link.snr_db=3"], {}, "give --snr"),
        (["tracker.estimator=li"], {}, "beside --estimators"),
        (["seed=5"], {"vary": {"seed": [1, 2]}}, "beside --vary"),
        (["loss.target_ber=0.1"], {"target_ber": [0.01]}, "beside --target-ber"),
        (["loss.target_tbler=0.2"], {}, "loss.target_tbler has no effect"),
        (["tracker.output=llr"], {"vary": {"llr.bits": [3, 6]}}, "llr.bits has no effect in floating point"),
        (["link.level_range_db=6"], {}, "has the nominal level"),
        (["tracker.output=llr", "code.demapper=awgn"], {"estimators": ["fixed"], "coded": True}, "its own demapper"),
        (["loss.symbols=500"], {}, "loss.symbols has no effect"),
    ],
)
def test_a_setting_without_an_effect_gets_one_warning(overrides, options, message):
    (warning,) = warned(overrides, **options)
    assert message in warning


@pytest.mark.parametrize(
    ("overrides", "options"),
    [
        (["loss.target_ber=0.1"], {"vary": {"fixed.input_bits": [4, 8]}, "estimators": ["if", "fixed"]}),
        (["tracker.output=llr"], {"vary": {"code.demapper": ["awgn", "phase-aware"]}}),
        (["refine.window=8"], {"vary": {"tracker.refine": [0, 1]}}),
        (["loss.target_tbler=0.2"], {"vary": {"code.iterations": [1, 15]}, "coded": True}),
    ],
)
def test_a_setting_that_one_curve_uses_gets_none(overrides, options):
    assert warned(overrides, **options) == []
