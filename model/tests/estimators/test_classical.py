import numpy as np
import pytest
from scipy.fft import idct

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.estimators.track import float_tracker
from pntrack.link.simulate import simulate

GROUPS = {"link.dft_size": 60, "pilots.groups": 4, "pilots.per_group": 2, "pilots.boost": True, "pilots.rnti": 1}
FIRSTS = np.array([6, 21, 36, 51])


def estimated(estimator, phase, keys=GROUPS):
    """exp(j phase) as the estimator finds it, in a symbol of the second slot that is turned by `phase` alone."""
    config = Config().replace(keys | {"tracker.estimator": estimator})
    received = simulate(config, 1, first_symbol=14).sent * np.exp(1j * phase)
    return (received / float_tracker(config)(received, 14))[0]


RAMP = 2.9 + 0.02 * np.arange(60)


def test_cpe_is_the_phase_at_the_pilots_centre():
    np.testing.assert_allclose(estimated("cpe", RAMP), np.exp(1j * (2.9 + 0.02 * 29)), atol=1e-6)


def test_ci_holds_each_group_from_its_first_pilot():
    centres = np.repeat(FIRSTS + 0.5, [21, 15, 15, 9])
    np.testing.assert_allclose(estimated("ci", RAMP), np.exp(1j * (2.9 + 0.02 * centres)), atol=1e-6)


def test_li_follows_a_ramp_through_180_degrees_and_holds_the_ends():
    expected = 2.9 + 0.02 * np.clip(np.arange(60), 6.5, 51.5)
    np.testing.assert_allclose(estimated("li", RAMP), np.exp(1j * expected), atol=1e-6)


@pytest.mark.parametrize("keys", [GROUPS, {"link.dft_size": 60, "pilots.spacing": 7}])
def test_dct_recovers_a_phase_in_its_span_and_no_more(keys):
    phase = 3.1 + idct([0, 2, -1, 1.5], n=60, norm="ortho")
    np.testing.assert_allclose(estimated("dct-4", phase, keys), np.exp(1j * phase), atol=1e-6)
    assert np.abs(estimated("dct-3", phase, keys) - np.exp(1j * phase)).max() > 0.1


@pytest.mark.parametrize("estimator", ["cpe", "ci", "li", "dct-1", "if"])
def test_one_pilot_gives_its_own_phase(estimator):
    found = estimated(estimator, RAMP, {"link.dft_size": 60, "pilots.spacing": 60})
    np.testing.assert_allclose(found, np.exp(2.9j), atol=1e-6)


@pytest.mark.parametrize(
    ("name", "message"), [("dct-33", "33 terms to 32 pilots"), ("dct-0", "choose from"), ("lin", "choose from")]
)
def test_impossible_estimators_are_refused(name, message):
    with pytest.raises(InputError, match=message):
        Config().replace({"tracker.estimator": name})
