import numpy as np
import pytest
from scipy.special import erfc

from pntrack.config import Config
from pntrack.link.oscillators import Oscillators
from pntrack.link.phase import phase_noise
from pntrack.link.simulate import BATCH_SYMBOLS, batches, simulate
from pntrack.link.streams import Kind
from pntrack.nr import qam

OFF = {"phase_noise.tx": "off", "phase_noise.rx": "off"}
WAVEFORMS = ["dft-s-ofdm", "ofdm", "single-carrier"]


def small(size=12, span=32, **keys):
    link = {"dft_size": size, "fft_size": span, "cp_length": 3, "carrier_ghz": 1000} | keys
    return Config.from_dict({"link": link, "pilots": {"spacing": 4}})


@pytest.mark.parametrize(("size", "span"), [(12, 32), (7, 9), (8, 8), (8, 16)])
def test_the_link_equals_the_papers_sums(size, span):
    batch = simulate(small(size, span), 2)
    k, n, f, m, p = np.ix_(*(range(count) for count in (size, size, size, size, span)))
    kernel = np.exp(2j * np.pi * ((m - f) * p / span + (k * f - n * m) / size)) / (size * span)
    for sent, phase, alpha, received in zip(batch.sent, batch.phase, batch.rotation, batch.noiseless, strict=True):
        b = (kernel * np.exp(1j * phase)).sum(axis=(2, 3, 4))
        beta = (b - np.diag(b.diagonal())) @ sent
        np.testing.assert_allclose(alpha, b.diagonal(), atol=1e-6)
        np.testing.assert_allclose(received, sent * b.diagonal() + beta, atol=1e-6)
        assert size == span or np.abs(beta).max() > 1e-2


def test_ofdm_has_a_common_phase_and_single_carrier_no_interference():
    ofdm = simulate(small(waveform="ofdm"), 1)
    shift = np.arange(12)[:, None, None] - np.arange(12)[:, None]
    leakage = np.exp(1j * ofdm.phase[0] - 2j * np.pi * shift * np.arange(32) / 32).mean(axis=2)
    np.testing.assert_allclose(ofdm.noiseless[0], leakage @ ofdm.sent[0], atol=1e-6)
    np.testing.assert_allclose(ofdm.rotation[0], leakage.diagonal(), atol=1e-6)
    single = simulate(small(waveform="single-carrier"), 3)
    np.testing.assert_allclose(single.noiseless, single.sent * np.exp(1j * single.phase), atol=1e-6)
    assert single.waveform.rate_hz == 1966.08e6 * 12 / 32


def test_the_phase_runs_on_through_the_prefixes():
    config = small()
    record = phase_noise(Oscillators.of(config), 1966.08e6, (config.seed, 0, Kind.PHASE), 0, 5 * 35)
    np.testing.assert_allclose(simulate(config, 2, first_symbol=3).phase, [record[108:140], record[143:]], atol=1e-12)


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_off_is_an_exact_identity(waveform):
    batch = simulate(Config().replace(OFF | {"link.waveform": waveform}), 3)
    assert np.array_equal(batch.noiseless, batch.sent)
    assert np.array_equal(batch.received(10), batch.ideal(10))
    np.testing.assert_allclose(batch.rotation, 1, atol=1e-12)


@pytest.mark.parametrize(("modulation", "snr_db"), [("qpsk", 7), ("16qam", 14), ("64qam", 20), ("256qam", 26)])
def test_the_ber_in_white_noise_is_the_theorys(modulation, snr_db):
    """Cho and Yoon's exact sum for Gray-coded square QAM."""
    config = Config().replace(OFF | {"link.modulation": modulation})
    qm, batch = config.link.qm, simulate(config, 448)
    side, distance = 2 ** (qm // 2), np.sqrt(1.5 * 10 ** (snr_db / 10) / (2**qm - 1))
    theory = sum(
        (-1) ** (i * 2**k // side) * (2**k - (2 * i * 2**k + side) // (2 * side)) * erfc((2 * i + 1) * distance)
        for k in range(qm // 2)
        for i in range(side - side // 2 ** (k + 1))
    ) / (side * qm / 2)
    errors = qam.bit_errors(batch.received(snr_db)[:, config.pattern.data_positions], batch.labels, qm).sum()
    assert errors / (batch.labels.size * qm) == pytest.approx(theory, rel=0.03)


def test_a_run_does_not_depend_on_its_cuts_but_on_seed_and_stream():
    config, symbols = small(), BATCH_SYMBOLS + 9
    whole = simulate(config, symbols).received(10)
    np.testing.assert_allclose(np.concatenate([b.received(10) for b in batches(config, symbols)]), whole, atol=1e-6)
    np.testing.assert_allclose(simulate(config, 20, first_symbol=5).received(10), whole[5:25], atol=1e-6)
    base = simulate(config, 14)
    assert np.array_equal(simulate(config.replace({"link.snr_db": 3}), 14).received(10), base.received(10))
    for other in (simulate(config, 14, stream=1), simulate(config.replace({"seed": 2**32 + 1}), 14)):
        assert not np.isclose(other.noise, base.noise).any() and not np.isclose(other.phase, base.phase).any()
        assert np.mean(other.labels == base.labels) < 0.2


def test_given_labels_and_boosted_pilots_take_their_places():
    config = small().replace({"pilots.boost": True})
    sent = simulate(config, 2, first_symbol=13, labels=np.zeros((2, 9), np.uint8)).sent
    np.testing.assert_allclose(np.delete(sent, [0, 4, 8], axis=1), (1 + 1j) / 10**0.5)
    np.testing.assert_allclose(sent[:, ::4], config.pattern.values(13, 2) * 3 / 5**0.5)
    with pytest.raises(ValueError, match="shape"):
        simulate(config, 2, labels=np.zeros((1, 9), np.uint8))
