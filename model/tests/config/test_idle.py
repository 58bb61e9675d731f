import numpy as np
import pytest

from pntrack.config import Config
from pntrack.config.idle import idle_keys, warn_idle
from pntrack.engines import tracker_of
from pntrack.errors import InputWarning
from pntrack.link.simulate import simulate

SMALL = Config().replace({"link.dft_size": 60, "link.fft_size": 128, "link.cp_length": 8})
OTHER_VALUES = {
    **{"tracker.training_symbols": 20, "tracker.noise_range_db": 30, "tracker.snr_range_db": 20},
    **{"tracker.filter": "robust", "refine.window": 2, "refine.cell_bits": 3, "fixed.sum_groups": False},
    **{"fixed.input_bits": 5, "fixed.taps": 2, "link.carrier_ghz": 300},
}


@pytest.mark.parametrize(
    ("keys", "engine"),
    [
        ({}, "fixed"),
        ({"pilots.spacing": 6, "tracker.refine": 1}, "fixed"),
        ({"tracker.refine": 1}, "float"),
        ({"tracker.estimator": "li"}, "float"),
    ],
)
def test_a_key_is_called_idle_exactly_if_it_changes_no_sample(keys, engine):
    config = SMALL.replace(keys)
    received = simulate(config, 2).received(20)
    usual = tracker_of(config, engine)(received, 0)
    same = {
        key
        for key, value in OTHER_VALUES.items()
        if np.array_equal(tracker_of(config.replace({key: value}), engine)(received, 0), usual)
    }
    # Without Z the oscillators change no tracked sample, but they still make the link.
    same -= {"link.carrier_ghz"}
    assert same == idle_keys(config, engine).keys() & OTHER_VALUES.keys()


def test_a_key_that_one_run_of_a_job_uses_gets_no_warning():
    with pytest.warns(InputWarning) as caught:
        warn_idle(["fixed.taps", "fixed.input_bits"], idle_keys(SMALL, "float"), idle_keys(SMALL, "banded"))
    assert [str(warning.message) for warning in caught] == ["fixed.input_bits has no effect in floating point"]
