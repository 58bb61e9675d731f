"""The measured level, against the amplitude that the link was given."""

import numpy as np
import pytest

import pntrack
from pntrack import Config, InputWarning
from pntrack.engines import fixed_tracker
from pntrack.estimators.track import float_tracker
from pntrack.fixed.blocks.level import exponential, logarithm
from pntrack.fixed.plan.datapath import Plan

KEYS = {"link.dft_size": 480, "link.fft_size": 512, "link.modulation": "64qam", "link.snr_db": 18}
AUTO = Config().replace(KEYS | {"tracker.level": "auto", "tracker.refine": 1, "fixed.backoff_db": 12})
GRANTS = [{"prbs": 10, "modulation": "64qam"}, {"prbs": 8, "groups": 2, "modulation": "qpsk", "time_density": 2}]
MIXED = Config().replace(
    {"link.fft_size": 128, "link.sample_rate_mhz": 122.88, "grants": GRANTS, "pilots.boost": True}
    | {"tracker.level": "auto", "tracker.output": "llr"}
)


def words_of(config, received):
    plan = Plan.of(config)
    format, parts = plan.taps["input"].format, np.stack([received.real, received.imag], axis=-1)
    return np.rint(parts * plan.unit / format.lsb).clip(format.low, format.high).astype(int)


def level_db(config, scale):
    """Of data and noise together, over that of the data at the nominal level."""
    return 20 * np.log10(Plan.of(config).scale / scale)


@pytest.mark.parametrize("given_db", [-9, -6, 0, 6])
def test_the_level_is_right_from_the_first_symbol_and_improves(given_db):
    received = pntrack.simulate(AUTO, 280).received(18) * 10 ** (given_db / 20)
    scale = pntrack.trace(AUTO, words_of(AUTO, received))["scale"].reshape(20, 14)
    error = level_db(AUTO, scale) - given_db - 10 * np.log10(1 + 10**-1.8)
    assert abs(error.mean()) < 0.1 and np.abs(error[:, 0]).max() < 0.5
    assert error[:, -1].std() < error[:, 0].std() / 2


def test_a_slot_takes_nothing_from_the_one_before_wherever_a_run_starts():
    words = words_of(AUTO, pntrack.simulate(AUTO, 20, first_symbol=9).received(18))
    loud = np.concatenate([words[:5] * 2, words[5:]])
    scale, other = (pntrack.trace(AUTO, x, first_symbol=9)["scale"][:, 0] for x in (words, loud))
    assert np.array_equal(scale[5:], other[5:]) and np.abs(scale[:5] / other[:5] - 2).max() < 0.03


def test_no_terminal_and_no_grant_takes_another_level():
    words = words_of(MIXED, pntrack.simulate(MIXED, 52).received(20))
    plain = pntrack.trace(MIXED, words)
    packets = np.split(words, np.cumsum(([120] * 13 + [96] * 13) * 2)[:-1])
    # The two grants of a round interleave, and all but the last grant change their level.
    order = np.arange(52).reshape(2, 2, 13).transpose(0, 2, 1).ravel()
    tuser = np.concatenate([pntrack.grant_words(MIXED, GRANTS[n % 2] | {"slot": n}, terminal=n % 2) for n in range(4)])
    mixed = np.vstack([packets[n] if n >= 39 else packets[n] // 3 for n in order])
    scale = np.empty(52, int)
    scale[order] = pntrack.trace(MIXED, mixed, tuser=tuser[order])["scale"]
    assert np.array_equal(scale[39:], plain["scale"][39:])
    assert np.abs(scale[:39] / plain["scale"][:39] - 3).max() < 0.1


def test_boosted_pilots_do_not_count():
    scale = pntrack.trace(MIXED, words_of(MIXED, pntrack.simulate(MIXED, 260).received(20)))["scale"]
    assert abs(level_db(MIXED, scale.reshape(10, 26)[:, 12]).mean()) < 0.15


@pytest.mark.parametrize("engine", ["fixed", "reference"])
def test_zeros_and_overload_give_the_ends_of_the_scale(engine):
    words = np.zeros((28, 480, 2), int)
    words[14:] = -2048
    taps = pntrack.trace(AUTO, words, engine=engine)
    assert np.unique(taps["scale"][:14]).tolist() == [4085] and not taps["output"][:14].any()
    # Both rails at full scale are 3 dB more than the backoff above nominal.
    assert np.abs(level_db(AUTO, taps["scale"][14:]) - 15).max() < 0.15
    assert not float_tracker(AUTO)(np.zeros((2, 480), complex), 0).any()


def test_the_tables_give_a_logarithm_and_its_inverse():
    plan, words = Plan.of(AUTO).level, np.unique(np.geomspace(1, 2**30, 3000).astype(int))
    assert np.abs([logarithm(plan, int(word)) / 256 - np.log2(word) for word in words]).max() < 0.008
    logs = np.arange(8 * 512, 12 * 512)
    assert np.abs(np.log2([exponential(plan, int(log)) for log in logs]) - logs / 512).max() < 0.01
    assert (exponential(plan, -5), exponential(plan, 10**6)) == (1, 4085)


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_a_pass_gains_at_any_level_and_the_samples_keep_theirs(engine):
    config = AUTO.replace({"link.carrier_ghz": 300, "link.snr_db": 24, "link.level_range_db": 6})
    batch = pntrack.simulate(config, 140)

    def error_db(keys, received, level):
        tracked = pntrack.track(config.replace(keys), received, engine) / level
        return 10 * np.log10(np.mean(np.abs(tracked - batch.sent) ** 2))

    received, fixed_level = batch.received(24), {"tracker.level": "nominal"}
    nominal = error_db(fixed_level, received / batch.level, 1)
    assert error_db({}, received, batch.level) < nominal + 0.15 < error_db(fixed_level, received, batch.level) - 0.5


def test_the_link_draws_a_level_for_each_slot_or_grant():
    config = AUTO.replace({"link.level_range_db": 6, "link.dft_size": 60})
    batch, plain = (pntrack.simulate(one, 1400) for one in (config, config.replace({"link.level_range_db": 0})))
    drawn = 20 * np.log10(batch.level.reshape(100, 14))
    assert np.ptp(drawn, axis=1).max() == 0 and -6 <= drawn.min() < -5.5 and 5.5 < drawn.max() <= 6
    assert np.allclose(batch.received(10), plain.received(10) * batch.level)
    assert np.array_equal(pntrack.simulate(config, 30, first_symbol=900).level, batch.level[900:930])
    level = pntrack.simulate(MIXED.replace({"link.level_range_db": 6}), 52).level
    assert (np.flatnonzero(np.diff(level)) + 1).tolist() == [1560, 2808, 4368]
    assert np.array_equal(
        fixed_tracker(config).rom.refine.tables, fixed_tracker(config.at_nominal_level()).rom.refine.tables
    )


def test_a_level_that_nothing_uses_is_not_built_and_gets_a_warning():
    with pytest.warns(InputWarning, match="tracker.level has no effect without passes or soft bits"):
        assert Plan.of(pntrack.load_config("paper-140ghz", ["tracker.level=auto"])).level is None


@pytest.mark.parametrize("given_db", [-6, 6])
def test_the_fourth_power_follows_a_symbol_at_any_level(given_db):
    grant = {"prbs": 40, "time_density": 2, "dmrs_symbols": [0], "length": 8}
    config = Config().replace({"grants": [grant], "tracker.refine": 1, "tracker.level": "auto", "link.snr_db": 11})
    batch, gain = pntrack.simulate(config, 210), 10 ** (given_db / 20)
    error = np.abs(pntrack.track(config, batch.received(11) * gain, "fixed") / gain - batch.sent).reshape(210, -1)
    assert np.count_nonzero((error**2).mean(axis=1) > 0.2) <= 1
