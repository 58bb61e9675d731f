import math

import numpy as np
import pytest
from scipy import stats

from pntrack.measure.crossing import crossing, penalty_db
from pntrack.measure.tally import CLUSTERS, Tally, rates


def tally(errors, trials_per_cluster):
    result = Tally(trials_per_cluster)
    for chunk in np.reshape(errors, (-1, CLUSTERS)):
        result.add(chunk.tolist())
    return result


def steady(*rates):
    return [tally([round(rate * 10**6)] * CLUSTERS, 10**6) for rate in rates]


@pytest.mark.parametrize("errors", [0, 1, 5, 1600])
def test_without_bursts_the_interval_is_clopper_and_pearsons(errors):
    found = tally(np.arange(1600) < errors, 1).rate()
    assert found[1:] == pytest.approx(stats.binomtest(errors, 1600).proportion_ci(), rel=0.02)


@pytest.mark.parametrize("bursts", [5, 30, 300])
def test_the_interval_covers_a_bursty_rate_that_a_binomial_one_misses(bursts):
    rng, clusters, bits, mean_size = np.random.default_rng(bursts), 320, 50_000, 20
    truth, ours, binomial = bursts * mean_size / (clusters * bits), [], []
    for _ in range(400):
        sizes = rng.geometric(1 / mean_size, rng.poisson(bursts))
        errors = np.bincount(rng.integers(clusters, size=len(sizes)), sizes, clusters).astype(int)
        _, low, high = tally(errors, bits).rate(burst=mean_size)
        ours.append(low <= truth <= high)
        binomial.append(abs(errors.sum() - bursts * mean_size) < 1.96 * math.sqrt(errors.sum()))
    assert 0.93 < np.mean(ours) < 1
    assert np.mean(binomial) < 0.4


def test_a_point_without_errors_allows_for_the_bursts_seen_before_it():
    _, quiet = rates([tally([50] + [0] * 159, 10**5), tally([0] * 160, 10**5)])
    assert quiet.high == pytest.approx(-math.log(0.025) * 50 / 16e6, rel=0.02)


def test_the_crossing_of_the_bpsk_curve():
    grid = [5, 6, 7, 8]
    found = crossing(grid, steady(*(stats.norm.sf(math.sqrt(2 * 10 ** (snr / 10))) for snr in grid)), 1e-3)
    assert found.status == "reached"
    assert found.snr_db.value == pytest.approx(6.79, abs=0.02)
    assert found.snr_db.low < found.snr_db.value < found.snr_db.high < found.snr_db.low + 0.05


@pytest.mark.parametrize(
    ("curve", "target", "status", "limits"),
    [
        ((0.1, 0.01, 0.009), 1e-3, "not reached", (3, math.inf)),
        ((0.1, 1e-4, 0.01), 1e-3, "not reached", (3, math.inf)),
        ((1e-4, 1e-5, 0), 1e-3, "below the range", (-math.inf, 1)),
        ((0.1, 1e-3, 0), 1e-9, "too few symbols", (2, math.inf)),
    ],
)
def test_no_snr_is_made_up(curve, target, status, limits):
    found = crossing([1, 2, 3], steady(*curve), target)
    assert (found.status, found.snr_db[1:]) == (status, limits)
    assert math.isnan(found.snr_db.value)


def test_a_floor_at_the_target_leaves_the_upper_limit_open():
    found = crossing([1, 2, 3], steady(0.1, 1.1e-3, 0.999e-3), 1e-3)
    assert found.status == "reached" and found.snr_db.high == math.inf


def test_both_intervals_cover_and_the_paired_one_is_narrower():
    rng, grid, hits, widths = np.random.default_rng(1), [0, 1, 2, 3], [], []
    for _ in range(200):
        # A block fails below an SNR of its own, which is 0.2 dB higher for the second receiver.
        needs = rng.normal(size=(64, 14))
        curves = [needs, needs + rng.normal(0.2, 0.01, needs.shape)]
        first, second = (crossing(grid, [tally((n > s).sum(axis=1), 14) for s in grid], 0.1) for n in curves)
        gap = penalty_db(second, first)
        hits.append((first.snr_db.low < 1.2816 < first.snr_db.high, gap.low < 0.2 < gap.high))
        widths.append((gap.high - gap.low) / (first.snr_db.high - first.snr_db.low))
    assert (np.mean(hits, axis=0) > 0.91).all()
    assert np.mean(widths) < 0.6
