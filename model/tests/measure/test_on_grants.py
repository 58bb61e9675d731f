"""The measurements on a schedule of grants."""

import json

import numpy as np
import pytest
from result_fields import assert_has_fields
from scipy import stats

from pntrack import Config, measure_loss, optimise, sweep
from pntrack.engines import fixed_tracker
from pntrack.estimators.track import banded_tracker
from pntrack.measure.designs import design_space, value_of
from pntrack.measure.kinds import abridged, kinds
from pntrack.measure.loss_view import describe
from pntrack.measure.stretch import Stretch
from pntrack.report.page import analyse
from pntrack.widths.budget import error_budget
from pntrack.widths.probe import Probe
from pntrack.widths.ranges import tap_ranges

WIDE = {"prbs": 10, "modulation": "qpsk", "groups": 4, "time_density": 2}
FINE = {"prbs": 5, "modulation": "64qam", "length": 8}
BARE = {"prbs": 2, "modulation": "qpsk", "groups": 0, "length": 4}
LINK = {"fft_size": 128, "sample_rate_mhz": 122.88, "carrier_ghz": 20}


def link(*grants, **keys):
    data = {"link": LINK, "grants": grants, "loss": {"symbols": 720, "target_ber": 0.01}}
    return Config.from_dict(data).replace({key.replace("__", "."): value for key, value in keys.items()})


def test_the_carrier_turns_whole_grants_and_none_without_ptrs():
    config = link(WIDE, BARE, phase_noise__tx="off", phase_noise__rx="off")
    batch = Stretch.of(config, 160, coded=False, first_symbol=0, stream=1).batch
    np.testing.assert_allclose(batch.noiseless / batch.sent, batch.rotation, atol=1e-5)
    turns = batch.rotation.reshape(10, -1)
    np.testing.assert_allclose(turns[:, : 13 * 120] / turns[:, :1], 1, atol=1e-5)
    np.testing.assert_allclose(turns[:, 13 * 120 :], 1, atol=1e-5)
    assert abs(turns[:, 0].mean()) < 0.7


def test_a_long_schedule_keeps_its_proportions_and_its_rarest_grant():
    config = link(*[WIDE | {"rnti": n} for n in range(150)], *[FINE] * 49, BARE | {"slot": 400})
    short = abridged(config)
    assert [grant.prbs for grant in short.grants] == [10] * 12 + [5] * 3 + [2] and abridged(short) == short
    assert list(kinds(config)) == [
        "10 PRB, (4,4), qpsk, time density 2",
        "5 PRB, (8,4), 64qam",
        "2 PRB, no PT-RS, qpsk",
    ]


@pytest.mark.slow
def test_a_kind_that_loses_much_fails_a_schedule_that_loses_little():
    """A coarse input hurts 64QAM, whose few bits hardly show in the whole BER."""
    config = link(*[WIDE] * 6, FINE | {"length": 4}, fixed__input_bits=5, loss__target_ber=0.03, loss__budget_db=0.4)
    loss = measure_loss(config)
    wide, fine = loss.kinds
    assert max(loss.loss_db, wide.loss_db) < 0.4 < fine.loss_db
    assert (loss.passed, loss.costliest.key) == (False, "fixed.input_bits")
    assert fine.kind in loss.judged.sentences()[0] and fine.kind in describe(loss)
    # Five bits at 9 dB of back-off add noise of 2 * (2.82 / 16)^2 / 12.
    assert fine.loss_db == pytest.approx(-10 * np.log10(1 - 0.00517 * 10 ** (fine.dense_snr_db / 10)), rel=0.25)
    assert_has_fields(loss, json.loads(json.dumps(loss.to_dict())))

    held = {key: [value_of(config, key)] for key in design_space(config)} | {"fixed.input_bits": [5, 8]}
    winner = optimise(config, values=held).winner.config
    assert (winner.fixed.input_bits, winner.grants) == (8, config.grants)


def test_a_sweep_counts_each_grants_own_bits_and_blocks():
    options = {"estimators": ["ideal", "fixed"], "snr_db": [-3, 7], "max_symbols": 1, "workers": 1}
    noisy, ideal, _, fixed = sweep(
        link(WIDE, WIDE | {"prbs": 4, "time_density": 1}, WIDE, code__rate=0.45), **options
    ).points
    data = 2 * (13 * 120 - 6 * 16) + 13 * (48 - 16)  # At density 2: symbols 0, 4, 6, 8, 10 and 12.
    assert (ideal["symbols"], ideal["bits"], ideal["blocks"]) == (16 * 39, 16 * 2 * data, 48)
    assert ideal["ber_low"] < stats.norm.sf(10 ** (7 / 20)) < ideal["ber_high"]
    assert ideal["evm_db"] == pytest.approx(-7, abs=0.08) and ideal["ber"] < fixed["ber"] < 1.4 * ideal["ber"]
    assert (noisy["block_errors"], ideal["block_errors"], fixed["block_errors"]) == (48, 0, 0)


@pytest.mark.parametrize("keys", [{}, {"tracker__refine": 1, "link__window_advance": 4}], ids=str)
def test_the_error_budget_is_the_distance_from_float_and_is_predicted(keys):
    config = link(WIDE, FINE, BARE, link__carrier_ghz=140, **keys)
    probe = Probe.of(config)
    packets, budget = probe.batch.packets, error_budget(probe)
    distance = fixed_tracker(config)(probe.received, 0) - banded_tracker(config)(probe.received, 0)
    with_ptrs = np.repeat(packets.source == 0, packets.samples.lengths)
    assert budget[-1].measured_db == pytest.approx(10 * np.log10(np.mean(np.abs(distance[with_ptrs]) ** 2)), abs=0.02)
    for row in budget:
        assert row.predicted_db == pytest.approx(row.measured_db, abs=1.5), row.stage
    assert all(0 < row.observed_peak <= row.proven_peak for row in tap_ranges(probe))


@pytest.mark.slow
@pytest.mark.parametrize(("grants", "plots"), [((WIDE, BARE), 6), ((BARE,), 4)])
def test_the_report_draws_what_the_grants_have(grants, plots):
    config = link(*grants, loss__target_ber=0.05, loss__budget_db=1, loss__symbols=240)
    analysis = analyse(config, measure_loss(config))
    assert len(analysis.images) == plots and analysis.shown.startswith(f"{grants[0]['prbs']} PRB")
