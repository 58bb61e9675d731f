"""The float passes and their design."""

import numpy as np
import pytest

from pntrack.config import Config
from pntrack.estimators.filter.learn import train
from pntrack.estimators.refine.design import design_passes, detector, fit_window
from pntrack.estimators.refine.one_pass import look_up, own_weights, widen
from pntrack.estimators.track import float_tracker
from pntrack.io.configfile import load_config
from pntrack.link.coded import calibrate, simulate_coded
from pntrack.link.simulate import simulate
from pntrack.nr import qam

REFINED = Config().replace({"tracker.refine": 2})


def bit_errors(config, batch, snr_db):
    tracked = float_tracker(config)(batch.received(snr_db), 0)[:, config.pattern.data_positions]
    return qam.bit_errors(tracked, batch.labels, config.link.qm).sum()


@pytest.mark.parametrize("size", [5, 40])
def test_own_weights_are_the_diagonal_of_the_window(size):
    response = np.eye(size, dtype=np.float32)
    for stage in range(3):
        response = widen(response, stage)
    assert np.allclose(response.sum(axis=0), 1)
    assert np.allclose(own_weights(size, 3), response.diagonal())


@pytest.mark.parametrize("qm", [2, 4, 6, 8])
def test_with_sure_decisions_the_table_gives_the_angle_in_every_quadrant(qm):
    sigma = qam.half_spacing(qm) / 10
    table, _ = detector(qm, sigma**2, (2 * sigma) ** 2)
    span, points = (2 ** (qm // 2) + 1) * qam.half_spacing(qm), qam.constellation(qm)[None, :]
    rng = np.random.default_rng(qm)
    noise = rng.normal(scale=sigma / np.sqrt(2), size=(2000, 2 * points.size)).view(complex)
    for theta in (-2 * sigma, sigma):
        errors = look_up(table, span, points * np.exp(1j * theta) + noise)
        for quadrant in (np.sign(points[0].real) + 2 * np.sign(points[0].imag) == k for k in (-3, -1, 1, 3)):
            assert errors[:, quadrant].mean() == pytest.approx(theta, rel=0.1)


def test_the_window_grows_as_the_phase_slows():
    rng = np.random.default_rng(1)
    walk, noise = rng.normal(size=(2, 200, 1000)).astype(np.float32)
    chosen = []
    for step in (0.5, 0.03):
        phase = step * walk.cumsum(axis=1)
        stages, gain = fit_window(0.5 * (phase + noise), phase, 8)
        # The best smoother of a random walk decays over 1 / step samples. A triangle as wide has 3 / step a side.
        assert abs(stages - np.log2(3 / step)) < 1
        chosen.append(gain)
    assert chosen[1] == pytest.approx(2, rel=0.05)


def test_a_sample_s_own_error_earns_no_gain():
    white = np.random.default_rng(2).normal(size=(100, 1000)).astype(np.float32)
    assert fit_window(white, white, 6)[1] < 0.05


def test_without_noise_the_passes_change_nothing():
    clean = REFINED.replace({"phase_noise.tx": "off", "phase_noise.rx": "off", "link.snr_db": 200})
    batch = simulate(clean, 2)
    assert np.allclose(float_tracker(clean)(batch.received(200), 0), batch.sent, atol=1e-5)


@pytest.mark.parametrize("size", [960, 1024])
def test_the_ber_falls_tenfold_at_140_ghz(size):
    config = REFINED.replace({"link.snr_db": 22, "link.dft_size": size})
    batch = simulate(config, 896)
    plain = bit_errors(config.replace({"tracker.refine": 0}), batch, 22)
    assert plain > 300 and bit_errors(config, batch, 22) < plain / 10


def test_two_passes_beat_the_dense_filter_by_3_db_with_sparse_pilots():
    def failures(passes, snr_db):
        config = link.replace({"tracker.refine": passes, "link.snr_db": snr_db})
        tracker = float_tracker(config)
        soft = calibrate(config, lambda batch: tracker(batch.received(snr_db), 0))
        return coded.block_errors(tracker(coded.batch.received(snr_db), 0), soft).mean()

    link = load_config("paper-300ghz-l64").replace({"code.demapper": "awgn"})
    coded = simulate_coded(link, 448)
    assert failures(2, 18) < 0.1 < failures(0, 21)


@pytest.mark.parametrize(
    "changes",
    [
        {"pilots.spacing": 4, "link.carrier_ghz": 300, "link.modulation": "64qam", "link.snr_db": 21},
        {"link.carrier_ghz": 30, "link.modulation": "qpsk", "link.snr_db": 3},
        {"link.dft_size": 12, "link.fft_size": 256, "pilots.spacing": 2, "link.snr_db": 12},
        {"link.waveform": "ofdm", "link.snr_db": 14},
        {"link.waveform": "single-carrier", "pilots.spacing": 8, "link.snr_db": 14},
        {"tracker.estimator": "li", "pilots.boost": True, "link.snr_db": 14},
    ],
)
def test_the_passes_cost_less_than_a_tenth_of_a_db(changes):
    config = REFINED.replace(changes)
    batch, snr_db = simulate(config, 56 if config.link.dft_size > 100 else 4480), config.link.snr_db
    assert bit_errors(config, batch, snr_db + 0.1) <= bit_errors(config.replace({"tracker.refine": 0}), batch, snr_db)


def test_a_learned_filter_brings_its_own_noise_to_the_design():
    actual = REFINED.replace({"link.carrier_ghz": 300, "link.snr_db": 22, "pilots.spacing": 32})
    batch = simulate(actual, 224)
    unknown = actual.replace({"phase_noise.tx": "off", "phase_noise.rx": "off", "link.snr_db": 5})
    learned = train(unknown, [(batch.received(22), batch.sent)])
    ours, matched = design_passes(learned)[0], design_passes(actual)[0]
    assert ours.stages == matched.stages
    assert np.average((ours.table - matched.table) ** 2, weights=matched.density) < 0.02 * np.average(
        matched.table**2, weights=matched.density
    )
