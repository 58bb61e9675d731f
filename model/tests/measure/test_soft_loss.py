"""`loss` and `sweep` on a core that measures its level and gives soft bits."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from result_fields import assert_has_fields
from scipy import stats

from pntrack import Config, measure_loss, sweep
from pntrack.engines import fixed_tracker
from pntrack.link.coded import simulate_coded
from pntrack.link.demapper import Demapper
from pntrack.measure.information import effective_snr_db, histogram, wrong_signs
from pntrack.measure.loss_view import describe
from pntrack.measure.reference import Penalty, Reference
from pntrack.measure.statistics import Estimate
from pntrack.measure.stretch import Stretch

SMALL = {"link.dft_size": 120, "link.fft_size": 256, "link.modulation": "16qam", "link.snr_db": 12}
SAMPLES = Config().replace(SMALL | {"loss.symbols": 448, "loss.target_ber": 0.02})
SOFT = SAMPLES.replace({"tracker.output": "llr", "tracker.level": "auto", "link.level_range_db": 6})
QUIET = {"phase_noise.tx": "off", "phase_noise.rx": "off"}
GRANTS = [{"prbs": 6, "modulation": "qpsk", "groups": 4, "length": 4}, {"prbs": 8, "modulation": "16qam", "length": 4}]
LINK = {
    "fft_size": 128,
    "cp_length": 9,
    "sample_rate_mhz": 122.88,
    "carrier_ghz": 20,
    "modulation": "16qam",
    "snr_db": 12,
}
SCHEDULE = Config.from_dict({"link": LINK | {"snr_step_db": 6}, "grants": GRANTS})
ONE_CHUNK = {"max_symbols": 1, "workers": 1}


def test_a_soft_bit_of_zero_decides_for_a_zero():
    llr, bits = np.float32([0, 0, -0.5, -0.5, 2, 2, -0.0]), np.uint8([0, 1, 1, 0, 0, 1, 0])
    assert wrong_signs(llr, bits, np.array([0, 1, 2, 6, 7])).tolist() == [0, 1, 2, 0]


@pytest.mark.parametrize(("modulation", "snr_db"), [("qpsk", 3), ("64qam", 17), ("256qam", 22)])
def test_the_effective_snr_of_white_noise_is_its_snr_at_any_scale(modulation, snr_db):
    config = Config().replace(QUIET | {"link.modulation": modulation})
    stretch = Stretch.of(config, 56, coded=False, first_symbol=0, stream=1)
    data = stretch.batch.ideal(snr_db)[:, config.pattern.data_positions]
    llr = Demapper(config.link.qm, 1, 10 ** (-snr_db / 10), np.zeros(1)).llr(data)
    for scale in (1, 0.3):
        assert effective_snr_db(config, stretch.histogram(scale * llr)) == pytest.approx(snr_db, abs=0.1)


def test_signs_alone_lose_the_textbooks_two_db():
    """At a low SNR, hard decisions cost a factor of pi / 2."""
    wrong = round(1e6 * stats.norm.sf(10 ** (-15 / 20)))
    counts = histogram(np.ones(10**6, np.float32), np.uint8(np.arange(10**6) < wrong))
    found = effective_snr_db(Config().replace({"link.modulation": "qpsk"}), counts)
    assert found == pytest.approx(-15 - 10 * math.log10(math.pi / 2), abs=0.05)


def test_the_coded_loss_is_measured_unasked_and_decides():
    loss = measure_loss(SOFT.replace({"loss.budget_db": 0.3}))
    assert (loss.passed, loss.metric, loss.target_tbler) == (True, "snr at target tbler", 0.1)
    assert loss.loss_db == loss.tbler.loss_db != loss.ber.loss_db
    assert "Not judged" in describe(loss)
    assert_has_fields(loss, json.loads(json.dumps(loss.to_dict())))


def test_narrow_soft_bits_fail_the_budget_though_their_samples_are_good():
    loss = measure_loss(SOFT.replace({"loss.budget_db": 0.3, "llr.bits": 2}))
    assert (loss.passed, loss.costliest.key) == (False, "llr.bits")
    assert loss.signal_to_error_loss_db < 0.05 and loss.loss_db > 0.8 > 0.3 > loss.costliest.penalty.loss_db


def test_below_the_floor_the_loss_still_sees_the_demapper():
    config = SOFT.replace({"link.modulation": "256qam", "link.carrier_ghz": 1000, "link.snr_db": 25, "code.rate": 0.9})
    reference = Reference(config, coded=True)
    good, bad = (
        reference.penalty(fixed_tracker(config.replace({"llr.cell_bits": n, "llr.cross_bits": 2}))) for n in (6, 2)
    )
    assert good.status == bad.status == "floor" and bad.total.low > 3 * good.total.high


@pytest.mark.parametrize("output", ["samples", "llr"])
def test_only_the_core_meets_the_level(output):
    steady = SAMPLES.replace(
        {"tracker.refine": 1, "tracker.output": output, "link.carrier_ghz": 300, "pilots.spacing": 30}
    )
    varying = steady.replace({"link.level_range_db": 6, "tracker.level": "auto"})
    reference = Reference(varying, coded=True)
    np.testing.assert_array_equal(reference.snr_db, Reference(steady, coded=True).snr_db)
    measured, assumed = (reference.penalty(fixed_tracker(config)) for config in (varying, steady))
    assert measured.loss_db < 0.3 and assumed.severity > (False, measured.total.high + 0.1)


@pytest.mark.parametrize(
    "config", [SOFT, SCHEDULE.replace({"tracker.output": "llr", "code.rate": 0.5})], ids=["one size", "grants"]
)
def test_a_sweep_counts_the_cores_own_soft_bits(config, monkeypatch):
    """Against the same stretch, demapped and decoded here."""
    config, made, make = config.replace({"llr.bits": 3, "link.snr_db": 11}), [], Stretch.of
    monkeypatch.setattr(Stretch, "of", lambda *args, **keys: made.append(make(*args, **keys)) or made[-1])
    (point,) = sweep(config, estimators=["fixed"], snr_db=[11], **ONE_CHUNK).points
    (stretch,) = made
    llr = fixed_tracker(config).soft_bits(stretch.batch.received(11), 0)
    qms = (
        [grant.allocation.qm for grant in config.schedule.grants for _ in range(grant.data_samples)]
        if config.grants
        else [4]
    )
    labels = stretch.batch.labels.ravel().tolist()
    sent = np.array([int(bit) for n, label in enumerate(labels) for bit in f"{label:0{qms[n % len(qms)]}b}"])
    blocks = replace(simulate_coded(config, point["blocks"]), payload=stretch.payload)
    assert point["bit_errors"] == np.count_nonzero((llr < 0) != sent) > 0
    assert 0 < point["block_errors"] == blocks.decoding_errors(llr).sum() < point["blocks"]


def test_the_yardsticks_of_a_sweep_keep_the_nominal_level_and_their_demapper():
    vary = {("link.level_range_db", "tracker.level", "llr.bits"): [(0, "nominal", 6), (6, "auto", 2)]}
    config, estimators = SOFT.replace({"tracker.refine": 1}), ["if", "genie", "fixed"]
    rows = sweep(config, estimators=estimators, snr_db=[12], vary=vary, **ONE_CHUNK).points
    *steady, steady_core = ([row[name] for name in ("bit_errors", "block_errors", "evm_db")] for row in rows[:3])
    *varying, varying_core = ([row[name] for name in ("bit_errors", "block_errors", "evm_db")] for row in rows[3:])
    assert steady == varying and varying_core[1] > steady_core[1] + 20
    assert varying_core[2] == pytest.approx(steady_core[2], abs=0.1)


def test_a_kind_of_grant_takes_more_noise_where_the_budget_needs_it():
    reference, blurred = Reference(SCHEDULE, share=8), Penalty("reached", Estimate(0.0, -0.05, 0.05))
    assert reference.sharper(blurred, 0.1).trials.symbols == pytest.approx(4 * reference.trials.symbols, rel=0.05)
    assert reference.sharper(blurred, 0.2) is None
    assert Reference(SCHEDULE.replace({"loss.symbols": 4480}), share=8).sharper(blurred, 0.1) is None
