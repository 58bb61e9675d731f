"""Soft bits, against the bits that were sent and against closed forms."""

import numpy as np
import pytest

import pntrack
from pntrack import Config, InputError
from pntrack.engines import build_rom
from pntrack.fixed.plan.datapath import Plan

SOFT = Config().replace({"link.dft_size": 240, "link.fft_size": 256, "tracker.output": "llr"})
QUIET = {"phase_noise.tx": "off", "phase_noise.rx": "off"}
GRANTS = [
    {"prbs": 10, "modulation": "256qam", "length": 4},
    {"prbs": 3, "groups": 2, "modulation": "qpsk", "time_density": 2, "length": 5},
    {"prbs": 1, "groups": 0, "modulation": "16qam", "length": 3},
]
MIXED = Config().replace(
    {"link.fft_size": 128, "link.sample_rate_mhz": 122.88, "grants": GRANTS, "tracker.output": "llr"}
)


def bits_of(points, qm):
    """TS 38.211 5.1, backwards: I and Q in turn give their sign, then whether they lie in the outer half, and so on."""
    rails, bits = np.stack([points.real, points.imag], axis=-1) * np.sqrt(2 * (2**qm - 1) / 3), []
    for depth in range(qm // 2 - 1, -1, -1):
        bits.append(rails < 0)
        rails = 2**depth - np.abs(rails)
    return np.concatenate(bits, axis=-1).ravel()


@pytest.mark.parametrize("engine", ["float", "fixed", "reference"])
@pytest.mark.parametrize(("modulation", "qm"), [("qpsk", 2), ("16qam", 4), ("64qam", 6), ("256qam", 8)])
def test_a_zero_is_positive_in_the_order_sent_and_pilots_give_none(engine, modulation, qm):
    config = SOFT.replace(QUIET | {"link.modulation": modulation, "link.snr_db": 40})
    batch = pntrack.simulate(config, 3)
    llr = pntrack.track(config, batch.received(60) * np.exp(2j), engine)
    assert llr.shape == (3 * (240 - 32) * qm,) and llr.dtype == np.float32 and np.abs(llr).min() > 10
    assert np.array_equal(llr < 0, bits_of(batch.sent[:, batch.data_positions], qm))


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_each_grant_gives_the_bits_of_its_modulation_at_any_level(engine):
    config = MIXED.replace(QUIET | {"link.snr_db": 40, "tracker.level": "auto", "link.level_range_db": 4})
    batch = pntrack.simulate(config, 9)
    data = np.split(batch.sent[batch.data_positions], [3 * 88, 3 * 88 + 4 * 36 - 2 * 8])
    llr, bits = (
        pntrack.track(config, batch.received(60), engine),
        [bits_of(*x) for x in zip(data, (8, 2, 4), strict=True)],
    )
    # So few samples give the level only roughly, which moves the inner bounds of the larger constellations.
    wrong = np.split((llr < 0) != np.concatenate(bits), np.cumsum([len(x) for x in bits])[:-1])
    assert (
        not wrong[0].reshape(-1, 8)[:, :2].any() and wrong[0].mean() < 0.1 and not wrong[1].any() and not wrong[2].any()
    )


def test_qpsk_in_white_noise_has_the_closed_form():
    config = SOFT.replace(QUIET | {"link.modulation": "qpsk", "link.snr_db": 3, "llr.bits": 8})
    rail = (np.arange(63) + 0.5) * 3 * np.sqrt(0.5) / 64
    table = build_rom(config).llr_table[:63, 5, 0] / 8
    assert np.abs(table / (2 * np.sqrt(2) * rail / 10**-0.3) - 1)[8:].max() < 0.08


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_the_units_are_natural_logarithms_under_phase_noise(engine):
    keys = {"link.carrier_ghz": 300, "link.modulation": "64qam", "link.snr_db": 17, "tracker.refine": 1}
    config = SOFT.replace(keys | {"tracker.level": "auto", "link.level_range_db": 6, "link.sample_rate_mhz": 245.76})
    batch = pntrack.simulate(config, 280)
    llr = pntrack.track(config, batch.received(17), engine)
    wrong = (llr < 0) != bits_of(batch.sent[:, batch.data_positions], 6)
    for least in (1, 2, 3):
        near = (np.abs(llr) >= least) & (np.abs(llr) < least + 1)
        assert np.log(1 / wrong[near].mean() - 1) == pytest.approx(np.abs(llr[near]).mean(), rel=0.12)


def test_the_cross_cell_weakens_a_rail_where_the_other_is_large():
    config = SOFT.replace({"link.carrier_ghz": 300, "link.modulation": "64qam", "pilots.groups": 2})
    sign_llr = build_rom(config).llr_table[4, :, 0]
    assert sign_llr[12] < sign_llr[1] / 2


def test_soft_bits_saturate_at_both_ends_alike():
    config = SOFT.replace({"llr.bits": 4, "llr.fraction_bits": 1, "link.snr_db": 8})
    llr = pntrack.track(config, pntrack.simulate(config, 2).received(8), "fixed")
    assert np.unique(llr).tolist() == (np.arange(-7, 8) / 2).tolist()


def test_a_file_gives_what_the_core_does_wherever_it_starts_and_however_it_is_scaled(cli, tmp_path):
    keys = ["link.dft_size=2048", "tracker.output=llr", "tracker.level=auto", "link.level_range_db=3"]
    config = pntrack.load_config("paper-140ghz", keys)
    received = pntrack.simulate(config, 80, first_symbol=5).received(20)
    np.save(tmp_path / "in.npy", received * 64)
    options = ["--engine=fixed", "--scale=64", "--first-symbol=5", *(f"--set={key}" for key in keys[:3])]
    done = cli("track", "paper-140ghz", tmp_path / "in.npy", "--out", tmp_path / "out.npy", *options)
    assert done.returncode == 0 and "Saturations" in done.stdout, done.stderr
    parts = np.stack([received.real, received.imag], axis=-1) * Plan.of(config).unit * 2048
    words = np.floor(parts + 0.5).clip(-2048, 2047).astype(int)
    assert np.array_equal(np.load(tmp_path / "out.npy") * 2, pntrack.trace(config, words, 5)["llr"].ravel())


def test_the_table_survives_its_image_and_a_wrong_one_is_refused():
    plan, table = Plan.of(MIXED).demap, build_rom(MIXED).llr_table
    assert np.array_equal(plan.from_image(plan.image(table)), table)
    with pytest.raises(InputError, match="beyond"):
        plan.from_image([32] * plan.table_words)
    with pytest.raises(InputError, match=r"llr\.cross_bits = 4 exceeds llr\.cell_bits"):
        SOFT.replace({"llr.cell_bits": 3})
