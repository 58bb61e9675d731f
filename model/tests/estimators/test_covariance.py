import numpy as np
import pytest

from pntrack.config import Config
from pntrack.estimators.filter.covariance import closed_form, coherence, moments, structure_function
from pntrack.estimators.track import float_tracker
from pntrack.link.simulate import simulate
from pntrack.link.waveform import Waveform


@pytest.mark.parametrize("corner_hz", [10, 1e4, 1e6])
def test_the_structure_function_of_a_single_pole(corner_hz):
    """A first-order autoregression has the correlation rho^t."""
    rate_hz = 1e9
    rho = np.exp(-2 * np.pi * corner_hz / rate_hz)

    def spectrum(offset_hz):
        return (1 - rho**2) / ((1 - rho) ** 2 + 4 * rho * np.sin(np.pi * offset_hz / rate_hz) ** 2) / rate_hz

    expected = 2 * (1 - rho ** np.arange(2048))
    np.testing.assert_allclose(structure_function(spectrum, rate_hz, 2048), expected, rtol=2e-3, atol=1e-12)


@pytest.mark.parametrize("waveform", ["dft-s-ofdm", "ofdm", "single-carrier"])
@pytest.mark.parametrize(("size", "span"), [(12, 32), (9, 11)])
def test_moments_equal_the_sums_over_explicit_matrices(waveform, size, span):
    link = {"waveform": waveform, "dft_size": size, "fft_size": span, "cp_length": 0}
    shape = Waveform.of(Config.from_dict({"link": link, "pilots": {"spacing": 4}}))
    carriers = np.exp(2j * np.pi * np.outer(np.arange(span), np.arange(size)) / span) / span**0.5
    spreading = np.fft.fft(np.eye(size), norm="ortho")
    g = {"dft-s-ofdm": carriers @ spreading, "ofdm": carriers, "single-carrier": np.eye(size)}[waveform]
    ticks, positions = np.arange(len(g)), np.array([0, 4, size - 1])
    lags = np.exp(-0.05 * ticks - 0.1 * (ticks > 0))
    r_e, h = lags[np.abs(ticks[:, None] - ticks)], g.conj()[:, :, None] * g[:, None, :]
    r_alpha = (np.abs(g) ** 2).T @ r_e @ np.abs(g) ** 2
    power = np.einsum("pkn,pq,qkn->k", h, r_e, h.conj()).real
    found = moments(shape, lags, positions)
    np.testing.assert_allclose(found.cross, r_alpha[:, positions], atol=1e-12)
    np.testing.assert_allclose(found.interference, (power - r_alpha.diagonal())[positions], atol=1e-12)


@pytest.mark.parametrize(("carrier_ghz", "interference_db"), [(140, -30.56), (300, -24.00)])
def test_closed_form_and_simulation_give_the_known_interference(carrier_ghz, interference_db):
    config = Config().replace({"link.carrier_ghz": carrier_ghz})
    batch = simulate(config, 224)
    predicted = moments(batch.waveform, coherence(config), np.arange(1024)).interference.mean()
    measured = np.mean(np.abs(batch.noiseless - batch.sent * batch.rotation) ** 2)
    assert 10 * np.log10(predicted) == pytest.approx(interference_db, abs=0.01)
    assert 10 * np.log10(measured) == pytest.approx(interference_db, abs=0.05)


@pytest.mark.parametrize("waveform", ["dft-s-ofdm", "ofdm", "single-carrier"])
def test_the_dense_filter_is_as_good_as_a_regression_on_the_true_rotation(waveform):
    link = {"waveform": waveform, "dft_size": 120, "fft_size": 256, "cp_length": 18, "carrier_ghz": 400, "snr_db": 15}
    config = Config.from_dict({"link": link, "pilots": {"groups": 4, "per_group": 4, "boost": True}})
    batch, positions = simulate(config, 4000), config.pattern.positions
    a = (batch.received(15) / batch.sent)[:, positions]
    regression = np.linalg.lstsq(np.vstack([a.real, a.imag]), np.vstack([batch.rotation.real, batch.rotation.imag]))[0]
    ours, best = (np.mean(np.abs(a @ z - batch.rotation) ** 2) for z in (closed_form(config).dense().T, regression))
    assert best <= ours < 1.02 * best


def test_on_ofdm_the_filter_estimates_the_common_phase():
    config = Config().replace({"link.waveform": "ofdm", "pilots.spacing": 8})
    batch = simulate(config, 28)
    received = batch.received(20)
    miss = np.angle(received / float_tracker(config)(received, 0) / batch.rotation)
    assert np.ptp(miss, axis=1).max() < 1e-5
    assert np.sqrt(np.mean(miss**2)) < 0.03 < np.angle(batch.rotation[1:, 0] / batch.rotation[:-1, 0]).std() / 5


@pytest.mark.parametrize("waveform", ["dft-s-ofdm", "single-carrier"])
def test_the_papers_order_holds_with_sparse_pilots(waveform):
    config = Config().replace({"link.waveform": waveform, "link.carrier_ghz": 300, "pilots.spacing": 64})
    batch = simulate(config, 112)
    received = batch.received(20)
    outputs = [float_tracker(config.replace({"tracker.estimator": x}))(received, 0) for x in ("cpe", "ci", "li", "if")]
    outputs += [received * np.exp(-1j * np.angle(batch.rotation)), batch.ideal(20)]
    errors = [np.mean(np.abs(out - batch.sent)[:, config.pattern.data_positions] ** 2) for out in outputs]
    assert (np.diff(errors[:5]) < 0).all()
    assert errors[5] == pytest.approx(0.01, rel=0.02)
