"""The link that sends a schedule, and the float trackers behind it."""

import numpy as np
import pytest

from pntrack import Config, InputError, simulate, track
from pntrack.estimators.track import banded_tracker, float_tracker
from pntrack.link.coded import block_sizes, calibrate, simulate_coded
from pntrack.link.oscillators import Oscillators
from pntrack.link.phase import phase_noise
from pntrack.link.streams import Kind

LINK = {"fft_size": 256, "sample_rate_mhz": 245.76}
GRANTS = [
    {"slot": 3, "prbs": 10, "dmrs_symbols": [2, 11], "time_density": 2, "modulation": "qpsk"},
    {"slot": 3, "prbs": 4, "groups": 4, "per_group": 2, "start_symbol": 5, "length": 6, "rnti": 7},
    {"prbs": 20, "modulation": "64qam", "n_id": 9},
]
MIXED = Config.from_dict({"link": LINK, "grants": GRANTS})


def test_a_symbol_is_the_same_however_the_run_is_cut():
    whole, part = simulate(MIXED, 70), simulate(MIXED, 30, first_symbol=14)
    rows = slice(*whole.packets.samples.starts[[14, 44]])
    np.testing.assert_allclose(part.received(10), whole.received(10)[rows], atol=1e-6)
    assert len(whole.sent) == 2 * (12 * 120 + 5 * 48 + 13 * 240) + 10 * 120


def test_the_phase_runs_on_through_prefixes_and_dmrs_from_the_first_dmrs():
    slot = phase_noise(Oscillators.of(MIXED), 245.76e6, (1, 0, Kind.PHASE, 0), 42 * 274, 56 * 274).reshape(14, 274)[
        :, 18:
    ]
    expected = np.delete(slot, [2, 11], axis=0) - np.angle(np.exp(1j * slot[2]).mean())
    batch = simulate(MIXED, 17)
    np.testing.assert_allclose(batch.phase[:12], expected, atol=1e-5)
    assert np.std(batch.phase[12:] - slot[6:11]) > 0.1
    np.testing.assert_allclose(batch.noiseless, batch.sent * batch.rotation, atol=0.35)


def test_a_lower_modulation_has_its_lower_snr():
    batch = simulate(MIXED.replace({"link.snr_step_db": 6}), 30)
    noise = np.split(batch.ideal(20) - batch.sent, [12 * 120, 12 * 120 + 5 * 48])
    np.testing.assert_allclose([-10 * np.log10(np.mean(np.abs(part) ** 2)) for part in noise], [14, 20, 26], atol=0.6)


def test_each_grant_is_one_transport_block():
    assert block_sizes(MIXED)[1][0] == (12 * 120 - 6 * 32) * 2
    config = MIXED.replace({"link.carrier_ghz": 20, "link.snr_db": 14.5})
    run, tracker = simulate_coded(config, 7, first_symbol=12), float_tracker(config)

    def receive(batch):
        return tracker(batch.received(14.5), batch.first_symbol)

    assert run.block_errors(receive(run.batch), calibrate(config, receive)).tolist() == [0, 1, 0, 0, 1, 0, 0]
    with pytest.raises(InputError, match="inside a grant"):
        simulate_coded(config, 1, first_symbol=1)


@pytest.mark.parametrize("keys", [{}, {"tracker.estimator": "li"}, {"tracker.filter": "bank"}], ids=str)
def test_the_yardstick_is_the_tracker_of_that_size_alone(keys):
    alone = Config.from_dict({"link": LINK | {"dft_size": 120, "cp_length": 18}}).replace(keys)
    received = simulate(alone, 28).received(20)
    granted = alone.replace({"grants": [{"prbs": 10, "dmrs_symbols": []}]})
    np.testing.assert_allclose(track(granted, received.ravel()), track(alone, received).ravel(), atol=1e-6)


@pytest.mark.parametrize(("groups", "per_group"), [(2, 2), (2, 4), (4, 2), (4, 4), (8, 4)])
def test_one_table_is_as_good_as_each_size_s_own_filter(groups, per_group):
    grants = [{"prbs": prbs, "groups": groups, "per_group": per_group} for prbs in (10, 40)]
    config = Config.from_dict({"link": {"fft_size": 512, "sample_rate_mhz": 491.52, "snr_db": 12}, "grants": grants})
    batch = simulate(config, 260)
    own, table = (
        np.abs(make(config)(batch.received(12), 0) - batch.sent) ** 2 for make in (float_tracker, banded_tracker)
    )
    assert abs(10 * np.log10(table[batch.data_positions].sum() / own[batch.data_positions].sum())) < 0.05


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_a_symbol_without_ptrs_takes_the_last_phase_in_time(engine):
    grants = [
        {"prbs": 20, "length": 3, "time_density": 2},
        {"prbs": 20, "length": 2, "dmrs_symbols": [0], "time_density": 2},
    ]
    config = Config.from_dict({"link": LINK | {"window_advance": 16, "snr_db": 40}, "grants": grants})
    ramp = np.roll(np.linspace(0.5, 1, 240), -15)
    sent = simulate(config, 3).sent
    received = sent * np.exp(1j * np.concatenate([ramp, np.full(480, 1.0)]))
    turned = np.angle(received / track(config, received, engine)).reshape(3, 240)
    np.testing.assert_allclose(turned[0, :200], ramp[:200], atol=0.02)
    np.testing.assert_allclose(turned[0, 236:], ramp[236:], atol=0.02)
    np.testing.assert_allclose(turned[1], turned[0, 224], atol=0.03)
    assert turned[1].min() > 0.85
    np.testing.assert_allclose(turned[2], 0, atol=0.005)


def test_passes_pull_in_the_symbols_without_ptrs():
    grants = [{"prbs": 20, "dmrs_symbols": [], "time_density": 2}]
    config = Config.from_dict({"link": LINK | {"carrier_ghz": 70}, "grants": grants})
    batch = simulate(config, 140)
    held, refined = (
        np.mean(
            np.abs(track(config.replace({"tracker.refine": n}), batch.received(20), "fixed") - batch.sent).reshape(
                -1, 240
            )[1::2]
            ** 2
        )
        for n in (0, 2)
    )
    assert held > 2 * 0.01 and refined < 1.3 * 0.01


@pytest.mark.parametrize("engine", ["float", "fixed"])
@pytest.mark.parametrize("modulation", ["qpsk", "16qam", "64qam"])
def test_with_passes_a_phase_that_leaves_its_quadrant_is_followed_and_handed_on(engine, modulation):
    grant = {"prbs": 45, "length": 4, "time_density": 2, "modulation": modulation}
    config = Config().replace({"grants": [grant], "tracker.refine": 2, "link.snr_db": 25})
    sent = simulate(config, 3).sent
    received = sent * np.exp(1j * np.concatenate([np.full(540, 2.5), np.linspace(2.5, 4, 540), np.full(540, 4.3)]))
    assert np.abs(np.angle(track(config, received, engine) / sent)).max() < 0.2
    without = track(config.replace({"tracker.refine": 0}), received, engine)
    np.testing.assert_allclose(np.angle(without / sent)[-540:], 1.8, atol=0.02)


@pytest.mark.parametrize(
    ("samples", "cure"),
    [
        (np.ones((2, 120), complex), "flat"),
        (np.ones(121, complex), "120 or 240"),
        (np.full(120, np.nan * 1j), "sample 0"),
    ],
)
def test_samples_that_are_no_whole_flat_symbols_are_refused(samples, cure):
    with pytest.raises(InputError, match=cure):
        track(MIXED, samples)
