import numpy as np
import pytest

from pntrack.config import Config
from pntrack.estimators.filter.banded import design_banks
from pntrack.estimators.filter.covariance import closed_form
from pntrack.estimators.track import banded_tracker, float_tracker
from pntrack.link.simulate import simulate

SMALL = {"link.dft_size": 61, "link.fft_size": 128, "link.cp_length": 9, "link.carrier_ghz": 600}
OFF = {"phase_noise.tx": "off", "phase_noise.rx": "off"}
HUGE = {"phase_noise.tx": {"carrier_ghz": 0.01, "below": -30, "offset_hz": [1e3, 1e6], "dbc_hz": [-80, -110]}}


@pytest.mark.parametrize("keys", [{"pilots.spacing": 5}, {}, {"fixed.sum_groups": False}])
@pytest.mark.parametrize("step", [1, 4, 32])
def test_rows_solve_the_least_squares_problem_of_the_interpolated_result(keys, step):
    config = Config().replace(SMALL | keys | {"fixed.taps": 3, "fixed.row_step": step})
    (found,), moments = design_banks(config), closed_form(config)
    sums = np.kron(np.eye(config.filter_inputs), np.ones(config.summed_pilots))
    knots = np.arange(0, 61, step)
    # Each coefficient's share in the 61 x pilots matrix that the hardware in effect applies.
    shares = np.array(
        [
            np.outer(np.interp(np.arange(61), knots, knots == knot), sums[start + tap])
            for knot, start in zip(knots, found.starts, strict=True)
            for tap in range(3)
        ]
    )
    normal = np.tensordot(shares @ moments.pilots, shares, ([1, 2], [1, 2]))
    best = np.linalg.solve(normal, np.tensordot(shares, moments.cross))
    np.testing.assert_allclose(found.coefs.ravel(), best, atol=1e-7)
    distances = np.abs(knots[:, None] - sums @ config.pattern.positions / config.summed_pilots)
    chosen = np.take_along_axis(distances, found.starts[:, None] + np.arange(3), axis=1)
    assert np.array_equal(np.sort(chosen), np.sort(distances)[:, :3])


def test_all_taps_on_all_rows_are_the_dense_filter():
    config = Config().replace(SMALL | {"fixed.taps": 0, "fixed.row_step": 1, "fixed.sum_groups": False})
    received = simulate(config, 14).received(20)
    np.testing.assert_allclose(banded_tracker(config)(received, 0), float_tracker(config)(received, 0), atol=1e-5)


def test_the_phase_is_joined_through_180_degrees_and_held_after_the_last_row():
    config = Config().replace(SMALL | {"pilots.spacing": 16, "fixed.taps": 1, "fixed.row_step": 16})
    degrees = np.interp(np.arange(61), [0, 16, 32, 48], [179, 181, 170, 200])
    sent = simulate(config, 1).sent
    np.testing.assert_allclose(banded_tracker(config)(sent * np.exp(1j * np.radians(degrees)), 0), sent, atol=1e-6)


@pytest.mark.parametrize("size", [60, 77, 960, 1024, 3240])
def test_any_size_tracks_about_as_well_as_the_dense_filter(size):
    config = Config().replace({"link.dft_size": size, "fixed.row_step": 1 if size < 100 else 4})
    batch = simulate(config, 56)
    banded, dense = (
        np.mean(np.abs(make(config)(batch.received(20), 0) - batch.sent)[:, config.pattern.data_positions] ** 2)
        for make in (banded_tracker, float_tracker)
    )
    assert banded < 1.03 * dense < 0.025


@pytest.mark.parametrize("way", ["matched", "robust", "bank", "online", "trained"])
@pytest.mark.parametrize("snr_db", [-30, 200])
@pytest.mark.parametrize("keys", [OFF, HUGE, HUGE | {"link.waveform": "single-carrier"}, {"pilots.spacing": 64}])
def test_designs_stay_finite_at_the_extremes(way, snr_db, keys):
    changes = {"tracker.filter": way, "link.snr_db": snr_db, "tracker.training_symbols": 14}
    config = Config().replace(SMALL | keys | changes)
    received = simulate(config, 3).received(snr_db)
    for make in (banded_tracker, float_tracker):
        tracked = make(config)(received, 0)
        np.testing.assert_allclose(np.abs(tracked), np.abs(received), rtol=1e-6)
        if keys is OFF and snr_db == 200:
            np.testing.assert_allclose(tracked, received, atol=1e-6)


@pytest.mark.parametrize("snr_db", [-30, 20, 200])
def test_without_phase_noise_the_filter_is_the_mean(snr_db):
    (found,) = design_banks(Config().replace(OFF | {"link.snr_db": snr_db, "pilots.spacing": 8, "fixed.row_step": 1}))
    np.testing.assert_allclose(found.coefs / found.coefs.sum(axis=1, keepdims=True), 1 / 8, atol=1e-4)
