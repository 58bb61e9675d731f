import numpy as np
import pytest
from scipy import signal

from pntrack.config.phase_noise import MODELS
from pntrack.link.oscillators import Oscillators
from pntrack.link.phase import RATE_STEP, phase_noise

RATE_HZ = 1966.08e6
UE = Oscillators(("38.803-ue",), 140e9)


def steep(offset_hz):
    return 1e3 / (1 + (offset_hz / 100) ** 4)


@pytest.mark.parametrize("name", [*(name for name in MODELS if name != "off"), "steep"])
def test_the_spectrum_is_within_half_a_db_from_10_khz_to_900_mhz(name):
    """A record that resolved 10 kHz at the full rate would fill gigabytes, so low offsets come from the slow bands."""
    model = steep if name == "steep" else Oscillators((name,), 140e9)
    for band, (low, high) in enumerate([(3.8e6, 900e6), (240e3, 3.8e6), (10e3, 240e3)]):
        record = phase_noise(model, RATE_HZ, (1,), 0, 1 << 20, band)
        # Two differences keep the strong low offsets from leaking through the window.
        offsets, one_sided = signal.welch(np.diff(record, 2), RATE_HZ / RATE_STEP**band, nperseg=4096)
        edges = np.geomspace(low, high, 9)
        for inside in (offsets >= edges[:-1, None]) & (offsets < edges[1:, None]):
            gain = (2 * np.sin(np.pi * offsets[inside] * RATE_STEP**band / RATE_HZ)) ** 4
            assert abs(10 * np.log10(np.mean(one_sided[inside] / 2 / gain / model(offsets[inside])))) < 0.5


@pytest.mark.parametrize("band", [1, 2])
def test_the_full_rate_record_holds_the_slow_bands(band):
    step = RATE_STEP**band
    full, slow = phase_noise(UE, RATE_HZ, (2,), 0, 1 << 21), phase_noise(UE, RATE_HZ, (2,), 0, (1 << 21) // step, band)
    rest = (full[::step] - slow).reshape(8, -1).mean(axis=1)
    assert np.abs(rest).max() < slow.reshape(8, -1).mean(axis=1).std() / 10


def test_a_flat_floor_has_its_variance():
    record = phase_noise(lambda offset_hz: np.full(offset_hz.shape, 1e-10), 100e6, (3,), 0, 1 << 20)
    assert np.mean(record**2) == pytest.approx(0.01, rel=0.005)


def test_offsets_far_below_a_records_length_are_kept():
    """Between independent runs the phase has the whole variance of the model, nearly all of it below 10 Hz."""
    offsets = np.geomspace(1e-3, RATE_HZ / 2, 20_000)
    firsts = np.array([phase_noise(UE, RATE_HZ, (key,), 0, 1)[0] for key in range(200)])
    assert np.mean(firsts**2) == pytest.approx(2 * np.trapezoid(UE(offsets), offsets), rel=0.3)


def test_any_stretch_is_a_piece_of_one_process():
    whole = phase_noise(UE, RATE_HZ, (4,), 0, 100_000)
    for start, stop in ((0, 1), (15, 17), (8191, 70_001), (99_999, 100_000)):
        np.testing.assert_allclose(phase_noise(UE, RATE_HZ, (4,), start, stop), whole[start:stop], atol=1e-12)
