"""Whatever the standard and the manual allow must build."""

import random

import numpy as np
import pytest

import pntrack
import pntrack_rtl
from pntrack.nr.dmrs import legal_symbols
from pntrack.nr.grant import MODULATIONS, PATTERNS, PRB_COUNTS, least_prbs

pytestmark = pytest.mark.filterwarnings("error::pntrack.errors.InputWarning")


def random_grant(rng, most_prbs, modulations):
    prbs = rng.choice([count for count in PRB_COUNTS if count <= most_prbs])
    groups, per_group = rng.choice([pair for code, pair in enumerate(PATTERNS) if least_prbs(code) <= prbs])
    start = rng.choice((0, rng.randrange(13)))
    length = rng.randint(2, 14 - start)
    place = {"start_symbol": start, "length": length, "dmrs_symbols": rng.choice(legal_symbols(start, length))}
    pilots = {"groups": groups, "per_group": per_group, "time_density": rng.choice((1, 2))}
    return {"prbs": prbs, "modulation": rng.choice(modulations), **place, **pilots}


def random_config(seed):
    """The largest grant goes from 1 PRB up with the seed, since small cores have the shortest windows."""
    rng = random.Random(seed)
    most_prbs, modulations = PRB_COUNTS[seed % 12], rng.sample(MODULATIONS, rng.choice((1, 1, 2)))
    link = {"fft_size": 256, "sample_rate_mhz": rng.choice((30.72, 122.88, 245.76)), "snr_db": rng.randint(5, 30)}
    link |= {"carrier_ghz": rng.choice((28, 140, 300)), "window_advance": rng.choice((0, 9))}
    tracker = {"refine": rng.choice((1, 1, 2)), "level": rng.choice(("nominal", "auto"))}
    return pntrack.Config.from_dict(
        {
            "link": link,
            "tracker": tracker | {"output": rng.choice(("samples", "llr"))},
            "refine": {"window": rng.choice((4, 64, 64, 256)), "cell_bits": rng.randint(3, 5)},
            "rtl": {"lanes": rng.choice((1, 2, 4, 8)), "max_prbs": most_prbs},
            "vectors": {"symbols": 6},
            "grants": [random_grant(rng, most_prbs, modulations) for _ in range(rng.randint(1, 3))],
        }
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_legal_configuration_gives_a_vector_set(seed, tmp_path):
    config = random_config(seed)
    pntrack_rtl.write_kit(config, tmp_path / "set", bare=True)
    assert pntrack.open_set(tmp_path / "set").config == config


def test_a_core_for_one_small_grant_gives_the_bits_of_a_larger_core():
    """Its window is cut down to the symbol, and the larger core's is not."""
    small = pntrack.Config().replace({"tracker.refine": 1, "grants": [{"prbs": 2, "groups": 2, "per_group": 2}]})
    received = pntrack.simulate(small, 26).received(20)
    cut, whole = (pntrack.track(one, received, "fixed") for one in (small, small.replace({"rtl.max_prbs": 30})))
    assert np.array_equal(cut, whole)
