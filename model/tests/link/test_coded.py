import numpy as np
import pytest
from scipy import special

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.estimators.track import float_tracker
from pntrack.link import demapper
from pntrack.link.coded import block_sizes, calibrate, simulate_coded
from pntrack.nr import gold, ldpc, qam

SPARSE = Config().replace({"link.carrier_ghz": 300, "link.modulation": "64qam", "pilots.spacing": 64})


def channel(qm, shape, gain, noise, phase_variance):
    rng = np.random.default_rng(qm)
    sent = rng.choice(qam.constellation(qm), shape)
    white = rng.normal(scale=np.sqrt(noise / 2), size=(*shape, 2)) @ [1, 1j]
    return gain * sent * np.exp(1j * rng.normal(scale=np.sqrt(phase_variance), size=shape)) + white, sent


def max_log(log_likelihood, qm):
    ones = (np.arange(2**qm)[:, None] >> np.arange(qm - 1, -1, -1)) & 1 == 1
    best = [np.where(ones == bit, log_likelihood[..., None], -np.inf).max(axis=-2) for bit in (0, 1)]
    return (best[0] - best[1]).reshape(len(log_likelihood), -1)


def failure_rate(config, snr_db, blocks=112):
    config = config.replace({"link.snr_db": snr_db})
    tracker, coded = float_tracker(config), simulate_coded(config, blocks)

    def receive(batch):
        return tracker(batch.received(snr_db), batch.first_symbol)

    return coded.block_errors(receive(coded.batch), calibrate(config, receive)).mean()


@pytest.mark.parametrize("qm", [2, 4, 6, 8])
def test_without_phase_error_the_llrs_are_differences_of_distances(qm):
    data, _ = channel(qm, (3, 37), 0.9, 0.05, 0)
    expected = max_log(-(np.abs(data[..., None] - 0.9 * qam.constellation(qm)) ** 2) / 0.05, qm)
    assert demapper.Demapper(qm, 0.9, 0.05, np.zeros(37)).llr(data) == pytest.approx(expected, rel=0.01, abs=0.03)


@pytest.mark.parametrize("qm", [4, 6])
def test_the_llrs_match_a_numerical_integral_over_the_phase_error(qm):
    variance, theta = np.linspace(0.002, 0.03, 30), np.linspace(-np.pi, np.pi, 1001)
    data, _ = channel(qm, (2, 30), 1, 0.01, variance)
    distance = np.abs(data[..., None, None] - qam.constellation(qm)[:, None] * np.exp(1j * theta)) ** 2
    expected = max_log(special.logsumexp(np.cos(theta) / variance[:, None, None] - distance / 0.01, axis=-1), qm)
    assert demapper.Demapper(qm, 1, 0.01, variance).llr(data) == pytest.approx(expected, rel=0.02, abs=0.25)


@pytest.mark.parametrize(("qm", "noise"), [(2, 0.3), (6, 0.01)])
def test_the_fit_recovers_gain_noise_and_the_phase_variance_of_each_position(qm, noise):
    variance = np.linspace(0.01, 0.06, 200)
    fitted = demapper.fit(*channel(qm, (3000, 200), 0.9, noise, variance), qm)
    assert (fitted.gain, fitted.noise) == pytest.approx((0.9, noise), rel=0.02)
    assert fitted.phase_variance == pytest.approx(variance, rel=0.15, abs=0.03 * noise)


def test_the_link_sends_the_scrambled_codeword_across_the_symbols_of_a_block():
    config = Config().replace({"code.block_symbols": 3, "pilots.rnti": 7, "pilots.n_id": 5})
    coded, length = simulate_coded(config, 2), 3 * 992 * 4
    bits = ldpc.encode(coded.payload, rate=0.7, qm=4, length=length) ^ gold.sequence(7 * 32768 + 5, length)
    assert np.allclose(coded.batch.sent[:, config.pattern.data_positions].reshape(2, -1), qam.modulate(bits, 4))
    assert not np.array_equal(*coded.payload)


def test_only_the_damaged_block_fails():
    config = Config().replace({"code.block_symbols": 2})
    coded = simulate_coded(config, 3)
    samples = coded.batch.ideal(15)
    samples[3] *= 1j
    soft = calibrate(config, lambda batch: batch.ideal(15))
    assert coded.block_errors(samples, soft).tolist() == [False, True, False]


def test_a_silent_tracker_fails():
    config = Config().replace({"link.modulation": "qpsk"})
    coded = simulate_coded(config, 2)
    assert coded.block_errors(0 * coded.batch.sent, calibrate(config, lambda batch: 0 * batch.sent)).all()


@pytest.mark.parametrize("kind", ["phase-aware", "awgn"])
def test_a_noiseless_link_decodes(kind):
    quiet = {"phase_noise.tx": "off", "phase_noise.rx": "off", "link.modulation": "256qam", "code.demapper": kind}
    assert failure_rate(Config().replace(quiet), 200, blocks=4) == 0


def test_knowing_of_the_phase_error_saves_most_blocks():
    assert failure_rate(SPARSE, 20.5) < 0.08 < 0.2 < failure_rate(SPARSE.replace({"code.demapper": "awgn"}), 20.5)


def test_a_symbol_too_small_for_a_transport_block_is_refused():
    with pytest.raises(InputError, match=r"code\.block_symbols"):
        block_sizes(Config().replace({"link.dft_size": 12, "pilots.spacing": 4, "link.modulation": "qpsk"}))
