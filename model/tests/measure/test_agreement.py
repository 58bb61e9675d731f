"""`loss` and `sweep` measure one thing. They draw different noise, so they agree within their intervals."""

import math

import numpy as np
import pytest

from pntrack import Config, sweep
from pntrack.engines import fixed_tracker
from pntrack.measure.reference import Reference
from pntrack.measure.statistics import Estimate
from pntrack.measure.stretch import Stretch

LINK = Config().replace({"link.dft_size": 120, "link.fft_size": 256, "link.cp_length": 18, "loss.target_ber": 0.01})
NOISES = {
    "loud": {"link.carrier_ghz": 200},
    "quiet": {"link.carrier_ghz": 20},
    "none": {"phase_noise.tx": "off", "phase_noise.rx": "off"},
}


def overlap(ours, row, name):
    return ours.low < row[f"{name}_high"] and row[f"{name}_low"] < ours.high


@pytest.mark.parametrize(
    ("noise", "metric", "backoff_db"), [*((noise, "ber", 0.0) for noise in NOISES), ("quiet", "tbler", -1.5)]
)
def test_loss_and_sweep_agree_on_a_link_that_clips(noise, metric, backoff_db):
    coded, symbols = (True, 448) if metric == "tbler" else (False, 1792)
    config = LINK.replace(NOISES[noise] | {"fixed.backoff_db": backoff_db, "loss.symbols": symbols})
    # `sweep` designs Z for each SNR and `loss` for link.snr_db, so that must lie near the crossing.
    config = config.replace({"link.snr_db": 11 if coded else 15} | ({"loss.target_tbler": 0.2} if coded else {}))
    reference = Reference(config, coded=coded)
    loss, needed = reference.penalty(fixed_tracker(config)).total, Estimate.of(reference.snr_db)
    grid = np.arange(math.floor(needed.value - 0.5), needed.value + loss.value + 1, 0.5)
    options = {"coded": coded, "errors": 10**9, "max_symbols": symbols, "workers": 1}
    rows = sweep(config, estimators=["if", "fixed"], snr_db=grid, **options).targets
    dense, fixed = (row for row in rows if row["metric"] == metric)
    assert loss.low > 0.3 and fixed["penalty_db_high"] - fixed["penalty_db_low"] < loss.value
    assert overlap(loss, fixed, "penalty_db") and overlap(needed, dense, "snr_db")


def test_a_stretch_meets_every_carrier_phase_and_knows_it():
    batch = Stretch.of(LINK.replace(NOISES["none"]), 224, coded=False, first_symbol=0, stream=1).batch
    turns = batch.noiseless / batch.sent
    np.testing.assert_allclose(turns, batch.rotation, atol=1e-5)
    assert np.histogram(np.angle(turns[:, 0]), 8, (-np.pi, np.pi))[0].min() > 14
