import numpy as np
import pytest

from pntrack.config.phase_noise import MODELS
from pntrack.errors import InputError
from pntrack.link.oscillators import spectrum

AT_140_GHZ = {
    "38.803-29.55ghz": ([-53.18, -73.85, -83.37, -85.88, -95.51, -115.61, -126.05], 0.0333),
    "38.803-45ghz": ([-53.18, -73.86, -83.34, -83.96, -93.73, -114.05, -129.29], 0.0483),
    "38.803-70ghz": ([-53.18, -73.86, -83.31, -82.55, -92.11, -112.50, -131.98], 0.0676),
    "38.803-ue": ([-57.70, -66.94, -69.67, -84.95, -104.91, -118.14, -119.11], 0.0789),
    "38.803-bs": ([-64.65, -72.08, -74.67, -99.26, -116.90, -119.10, -119.13], 0.0147),
    "r1-163984-a": ([-66.02, -66.07, -69.98, -98.29, -115.43, -125.31, -125.93], 0.0485),
    "r1-163984-b": ([-62.80, -68.66, -74.90, -88.89, -118.32, -122.58, -122.64], 0.0285),
    "lmx2595": ([-75.10, -84.26, -87.21, -99.29, -123.77, -130.85, -130.90], 0.0020),
}


@pytest.mark.parametrize("name", [name for name in MODELS if name != "off"])
def test_known_levels_variance_and_carrier_scaling(name):
    levels, variance = AT_140_GHZ[name]
    for carrier_hz, step_db in ((140e9, 0), (300e9, 6.62)):
        found = 10 * np.log10(spectrum(name, carrier_hz, np.logspace(3, 9, 7)))
        np.testing.assert_allclose(found - step_db, levels, atol=0.006)
    offsets = np.geomspace(1e4, 983.04e6, 20_000)
    assert 2 * np.trapezoid(spectrum(name, 140e9, offsets), offsets) == pytest.approx(variance, abs=6e-5)


def test_the_synthesiser_fit_meets_its_datasheet():
    found = 10 * np.log10(spectrum("lmx2595", 20e9, [1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 4e7, 1e8]))
    np.testing.assert_allclose(found, [-82.8, -92.2, -100.9, -104.1, -116.5, -140.5, -147.2, -147.7], atol=0.4)


def test_off_is_silent_and_a_misspelling_is_named():
    assert not spectrum("off", 140e9, [0, 1e6]).any()
    with pytest.raises(InputError, match="did you mean lmx2595"):
        spectrum("lmx2559", 140e9, [1e6])
