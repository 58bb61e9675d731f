"""The transport block of a grant, and the throughput that sweeps give for it."""

import pytest

from pntrack import Config, InputWarning, measure_loss, sweep
from pntrack.link.coded import block_sizes

ONE_CHUNK = {"estimators": ["ideal"], "max_symbols": 1, "workers": 1}
SMALL = {"fft_size": 256, "sample_rate_mhz": 245.76}
PILOTS = ("grants.0.groups", "grants.0.per_group")


def schedule(*grants, rate=0.7, **link):
    return Config.from_dict({"link": link, "code": {"rate": rate}, "grants": grants})


# But for the first, these sizes are those of python_5gtoolbox and of its test vectors from MATLAB's 5G Toolbox.
@pytest.mark.parametrize(
    ("prbs", "modulation", "symbols", "rate", "size"),
    [
        (80, "64qam", 12, 0.7, 48_168),
        (25, "16qam", 12, 616 / 1024, 8_712),
        (24, "64qam", 12, 666 / 1024, 13_576),
        (6, "256qam", 8, 682.5 / 1024, 3_104),
        (4, "qpsk", 11, 120 / 1024, 120),
        (135, "16qam", 8, 378 / 1024, 18_960),
    ],
)
@pytest.mark.parametrize("pattern", [(0, 0), (2, 2), (8, 4)], ids=str)
def test_a_block_has_the_standards_size_whatever_its_pilots(prbs, modulation, symbols, rate, size, pattern):
    place = {"length": symbols + 1, "dmrs_symbols": [0], "groups": pattern[0], "per_group": pattern[1]}
    payloads, lengths = block_sizes(schedule({"prbs": prbs, "modulation": modulation} | place, rate=rate))
    qm = {"qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}[modulation]
    assert (payloads[0], lengths[0]) == (size, symbols * (12 * prbs - pattern[0] * pattern[1]) * qm)


def test_a_resource_block_counts_at_most_156_elements():
    with pytest.warns(InputWarning, match="dmrs_symbols"):
        payloads, _ = block_sizes(schedule({"prbs": 10}, {"prbs": 10, "dmrs_symbols": []}))
    assert payloads[0] == payloads[1]


def test_pilots_cost_snr_at_the_same_payload():
    config = schedule({"prbs": 10, "modulation": "64qam", "dmrs_symbols": [2, 11]}, **SMALL)
    result = sweep(config, snr_db=range(13, 24), vary={PILOTS: [(2, 2), (8, 4)]}, **ONE_CHUNK)
    few, many = (row for row in result.targets if row["metric"] == "tbler")
    assert few["tbs"] == many["tbs"] == 6016 and many["snr_db"] > few["snr_db"] + 3
    # A slot lasts 1/64 ms at 960 kHz.
    assert few["mbit_s"] == pytest.approx(0.9 * 6016 * 64e-3)
    assert all(row["mbit_s"] == pytest.approx((1 - row["tbler"]) * 6016 * 64e-3) for row in result.points)


def test_a_mixed_schedule_counts_the_bits_that_arrive_in_the_slots_that_it_uses():
    robust, fragile = {"prbs": 4, "modulation": "qpsk", "groups": 0}, {"prbs": 8, "modulation": "64qam", "groups": 0}
    config = schedule(robust | {"slot": 3}, fragile | {"slot": 3}, robust | {"slot": 200}, **SMALL)
    small, large, _ = block_sizes(config)[0]
    low, high = sweep(config, snr_db=[8, 25], **ONE_CHUNK).points
    assert (low["tbler"], high["tbler"]) == pytest.approx((1 / 3, 0))
    assert low["tbs"] == pytest.approx((2 * small + large) / 3)
    assert (low["mbit_s"], high["mbit_s"]) == pytest.approx((2 * small * 32e-3, (2 * small + large) * 32e-3))


def test_the_papers_link_keeps_its_code_rate_in_the_bits_that_it_sends():
    (point,) = sweep(Config(), snr_db=[20], **ONE_CHUNK).points
    assert point["tbs"] == 2792 and point["mbit_s"] == pytest.approx(2792 * 1966.08 / (2048 + 144))
    assert "mbit_s" not in sweep(Config(), snr_db=[20], coded=False, **ONE_CHUNK).points[0]


@pytest.mark.parametrize(("prbs", "rate", "effective"), [(3, 0.7, r"6\.\d+"), (10, 0.75, r"1\.0\d+")])
def test_a_grant_that_cannot_be_decoded_gets_a_warning_and_always_fails(prbs, rate, effective):
    config = schedule({"prbs": prbs}, rate=rate, **SMALL)
    message = rf"grants.0 \({prbs} PRB.* effective code rate of {effective}, .*TBLER is 1.*Lower code.rate"
    with pytest.warns(InputWarning, match=message):
        (point,) = sweep(config, snr_db=[60], **ONE_CHUNK).points
    assert (point["tbler"], point["mbit_s"]) == (1, 0)


def test_a_grant_that_only_just_decodes_gets_a_warning_and_its_true_tbler():
    with pytest.warns(InputWarning, match=r"0\.98\d, which is above 0.95"):
        (point,) = sweep(schedule({"prbs": 10}, rate=0.73, **SMALL), snr_db=[60], **ONE_CHUNK).points
    assert point["tbler"] == 0


@pytest.mark.slow
def test_loss_warns_of_such_a_grant_too():
    keys = {"loss.target_tbler": 0.9, "loss.target_ber": 0.1, "loss.symbols": 150, "loss.budget_db": 9}
    with pytest.warns(InputWarning, match="TBLER is 1"):
        loss = measure_loss(schedule({"prbs": 3, "length": 4}, **SMALL).replace(keys))
    assert (loss.tbler.status, loss.tbler.floor_tbler) == ("floor", 1)
