"""A terminal that is written from the standard alone is tracked, whatever its grant."""

import random
from functools import cache

import nr_transmitter
import numpy as np
import pytest

import pntrack

USUAL = {"prbs": 10, "groups": 8, "per_group": 4, "modulation": "16qam", "start_symbol": 0, "length": 14}
USUAL |= {"dmrs_symbols": [2, 11], "time_density": 1, "n_id": 0, "rnti": 0}
CASES = [
    {},
    {"dmrs_symbols": [0], "n_id": 1007, "rnti": 65535},
    {"time_density": 2, "rnti": 1},
    {"start_symbol": 3, "length": 9, "dmrs_symbols": [3, 4], "time_density": 2, "n_id": 5},
    {"prbs": 1, "groups": 2, "per_group": 2, "modulation": "qpsk", "rnti": 3},
    {"prbs": 1, "groups": 4, "per_group": 2, "modulation": "64qam", "time_density": 2, "dmrs_symbols": [1, 2, 8, 9]},
    {"prbs": 5, "groups": 4, "per_group": 4, "modulation": "256qam", "rnti": 2, "n_id": 77},
    {"prbs": 27, "groups": 2, "per_group": 4, "start_symbol": 10, "length": 4, "dmrs_symbols": [10]},
    {"prbs": 3, "groups": 0},
    {"prbs": 270, "length": 3, "dmrs_symbols": [2], "time_density": 2, "modulation": "64qam"},
]
GRANTS = [USUAL | case for case in CASES]


def configured(grants, khz=120, **keys):
    link = {"fft_size": 4096, "sample_rate_mhz": 4.096 * khz, "carrier_ghz": 28}
    return pntrack.Config.from_dict({"link": link, "pilots": {"boost": True}, "grants": grants}).replace(keys)


@cache
def run(count, slots_per_frame):
    """What is sent and received in each grant. Its phase is new from its first symbol with PT-RS on."""
    rng, parts = random.Random(1), []
    for number in range(count):
        symbols, carrying = nr_transmitter.send(GRANTS[number % len(GRANTS)], number % slots_per_frame, rng)
        turn, since = np.exp(2j * np.pi * rng.random()), min(carrying, default=14)
        turned = [np.array(samples) * (turn if symbol >= since else 1) for symbol, samples in symbols.items()]
        parts.append((np.concatenate(list(symbols.values())), np.concatenate(turned)))
    return parts


def worst_evm_db(config, parts, engine):
    tracked = pntrack.track(config, np.concatenate([received for _, received in parts]), engine)
    pieces = np.split(tracked, np.cumsum([len(sent) for sent, _ in parts])[:-1])
    return max(
        10 * np.log10(np.mean(np.abs(ours - sent) ** 2) + 1e-30) for ours, (sent, _) in zip(pieces, parts, strict=True)
    )


@pytest.mark.parametrize("engine", ["float", "fixed"])
@pytest.mark.parametrize("keys", [{}, {"link.window_advance": 144}], ids=str)
def test_every_grant_is_tracked_into_the_second_frame(engine, keys):
    assert worst_evm_db(configured(GRANTS, **keys), run(90, 80), engine) < -45


@pytest.mark.parametrize(("engine", "limit_db"), [("float", -45), ("fixed", -40)])
def test_passes_that_expect_noise_add_little_of_their_own(engine, limit_db):
    """In fixed point a table's cells are coarser, and a short window averages few of them."""
    assert worst_evm_db(configured(GRANTS, **{"tracker.refine": 2}), run(90, 80), engine) < limit_db


def test_a_frame_of_another_length_is_not_tracked():
    assert worst_evm_db(configured(GRANTS, khz=480), run(90, 80), "fixed") > -5


@pytest.mark.parametrize(("khz", "slots"), [(120, 80), (240, 160), (480, 320), (960, 640)])
def test_the_link_sends_the_same_pilots_across_the_end_of_a_frame(khz, slots):
    config, rng = configured([GRANTS[0] | {"slot": slots - 2}, *GRANTS[1:]], khz), random.Random(2)
    batch, start = pntrack.simulate(config, config.schedule.round_symbols), 0
    is_pilot = ~np.isin(np.arange(len(batch.sent)), batch.data_positions)
    for number, grant in enumerate(GRANTS):
        symbols, carrying = nr_transmitter.send(grant, (slots - 2 + number) % slots, rng)
        for symbol, samples in symbols.items():
            places = (
                nr_transmitter.ptrs_positions(len(samples), grant["groups"], grant["per_group"])
                if symbol in carrying
                else []
            )
            assert np.flatnonzero(is_pilot[start : start + len(samples)]).tolist() == places
            np.testing.assert_allclose(batch.sent[start:][places], np.array(samples)[places], atol=1e-12)
            start += len(samples)
    assert start == len(batch.sent)
