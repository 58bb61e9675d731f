"""An FFT window that starts inside the prefix: the link, and the design of Z and the passes."""

import numpy as np
import pytest

from pntrack import InputError, track
from pntrack.config import Config
from pntrack.estimators.filter.banded import design_banks
from pntrack.estimators.filter.covariance import moments
from pntrack.estimators.refine.one_pass import own_weights, widen
from pntrack.link.oscillators import Oscillators
from pntrack.link.phase import phase_noise
from pntrack.link.simulate import simulate
from pntrack.link.streams import Kind
from pntrack.link.waveform import Waveform


def small(size=12, span=32, advance=5):
    link = {"dft_size": size, "fft_size": span, "cp_length": 6, "carrier_ghz": 1000, "window_advance": advance}
    return Config.from_dict({"link": link, "pilots": {"spacing": 4}})


def test_the_link_equals_a_receiver_that_cuts_early_and_equalises_the_delay():
    config = small()
    batch = simulate(config, 3)
    symbols = np.fft.ifft(np.fft.fft(batch.sent), 32)
    air = np.hstack([symbols[:, -6:], symbols]).ravel()
    air *= np.exp(1j * phase_noise(Oscillators.of(config), 1966.08e6, (config.seed, 0, Kind.PHASE), 0, 3 * 38))
    subcarriers = np.fft.fft(air.reshape(3, 38)[:, 1:33])[:, :12] * np.exp(2j * np.pi * 5 * np.arange(12) / 32)
    np.testing.assert_allclose(batch.noiseless, np.fft.ifft(subcarriers), atol=1e-6)


@pytest.mark.parametrize(("size", "span"), [(12, 32), (9, 11)])
def test_moments_equal_the_sums_over_explicit_matrices(size, span):
    carriers = np.exp(2j * np.pi * np.outer(np.arange(span) - 5, np.arange(size)) / span) / span**0.5
    g = carriers @ np.fft.fft(np.eye(size), norm="ortho")
    ticks, positions = np.arange(span), np.array([0, 4, size - 1])
    lags = np.exp(-0.05 * ticks - 0.1 * (ticks > 0))
    r_e, h = lags[np.abs(ticks[:, None] - ticks)], g.conj()[:, :, None] * g[:, None, :]
    r_alpha = (np.abs(g) ** 2).T @ r_e @ np.abs(g) ** 2
    power = np.einsum("pkn,pq,qkn->k", h, r_e, h.conj()).real
    found = moments(Waveform.of(small(size, span)), lags, positions)
    np.testing.assert_allclose(found.cross, r_alpha[:, positions], atol=1e-12)
    np.testing.assert_allclose(found.interference, (power - r_alpha.diagonal())[positions], atol=1e-12)


def test_the_last_rows_weigh_the_pilots_that_arrive_next_to_them():
    keys = {"link.dft_size": 256, "link.window_advance": 128, "pilots.spacing": 32, "fixed.taps": 3}
    (bank,) = design_banks(Config().replace(keys))
    assert bank.starts[240 // 4 - 1] == 5
    assert bank.starts[240 // 4 :].tolist() == [0, 0, 0, 0]


def test_no_window_of_a_pass_reaches_across_the_wrap():
    response = np.eye(20, dtype=np.float32)
    for stage in range(4):
        response = widen(response, stage, 15)
    assert not response[:15, 15:].any() and not response[15:, :15].any()
    assert response[15:, 15:].all()
    assert np.allclose(own_weights(20, 4, 15), response.diagonal())


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_a_tracker_that_knows_the_advance_loses_nothing_by_it(engine):
    usual = Config().replace({"link.carrier_ghz": 300, "link.snr_db": 22, "pilots.spacing": 64})
    early = usual.replace({"link.window_advance": 72})

    def error_db(link, design):
        batch = simulate(link, 112)
        return 10 * np.log10(np.mean(np.abs(track(design, batch.received(22), engine) - batch.sent) ** 2))

    assert error_db(early, early) < error_db(usual, usual) + 0.05
    assert error_db(early, early) < error_db(early, usual) - 0.3


@pytest.mark.parametrize(
    ("keys", "cure"),
    [
        ({"link.window_advance": 145}, "at most 144"),
        ({"link.window_advance": 0.5}, "multiply it by link.cp_length"),
        ({"link.window_advance": 1, "link.waveform": "single-carrier"}, "needs a prefix"),
    ],
)
def test_an_advance_outside_the_prefix_is_refused(keys, cure):
    with pytest.raises(InputError, match=cure):
        Config().replace(keys)
