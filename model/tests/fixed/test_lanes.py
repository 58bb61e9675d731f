"""Each kernel takes the narrowest machine word that its formats allow. These lie on both sides of each limit."""

import numpy as np
import pytest
from pntrack_oracle import oracle_arg, oracle_track

from pntrack.config import Config
from pntrack.fixed.cordic_arg import cordic_arg
from pntrack.fixed.datapath import Datapath
from pntrack.fixed.rom import Rom
from pntrack.fixed.tracker import track

LIMITS = [
    *({"input_bits": bits, "output_bits": bits} for bits in (12, 13, 14, 20, 21)),
    *({"estimate_bits": bits} for bits in (12, 13, 14)),
    *({"angle_bits": bits} for bits in (14, 15, 16, 17)),
    *({"arg_iterations": count, "rotate_iterations": count} for count in (15, 16, 17)),
    *({"coef_bits": bits} for bits in (12, 13, 14)),
    *({"gain_bits": bits} for bits in (16, 17, 18)),
    *({"angle_bits": 28, "row_step": step} for step in (16, 32)),
    {"input_bits": 3, "coef_bits": 2, "estimate_bits": 28, "arg_guard_bits": 0},
    {"input_bits": 3, "output_bits": 24, "gain_bits": 6},
]


def hard_words(rng, format, shape):
    """Half of them lie at an end of the format, or next to zero."""
    ends = rng.choice([format.low, format.low, format.high, format.high, -1, 0, 1], shape)
    return np.where(rng.random(shape) < 0.5, ends, rng.integers(format.low, format.high + 1, shape)).astype(np.int32)


def assert_equals_the_oracle(config, rng):
    """The windows of this ROM jump about, and its first rows add up the largest products that there are."""
    path, symbols = Datapath.of(config), 12
    shape = (path.banks, config.filter_rows, path.filter_taps)
    starts = rng.integers(0, config.filter_inputs - path.filter_taps + 1, shape[:2], dtype=np.int32)
    rom = Rom(starts, hard_words(rng, path.coef, shape) >> rng.integers(0, 4, (*shape[:2], 1), dtype=np.int32))
    rom.coefs[:, 0] = path.coef.low
    samples = hard_words(rng, path.taps["input"].format, (2, symbols, config.link.dft_size))
    signs = path.pattern.signs(0, symbols).copy()
    samples[:, 0], signs[:, 0] = path.taps["input"].format.low, 1
    arguments = (path, rom, samples, signs, rng.integers(path.banks, size=symbols))
    taps = track(*arguments).taps
    for name, words in oracle_track(*arguments).items():
        np.testing.assert_array_equal(taps[name], words, name)
    estimate = hard_words(rng, path.arg.source, (2, 1, 3000))
    np.testing.assert_array_equal(cordic_arg(path.arg, estimate), oracle_arg(path.arg, estimate, path.rounding))


@pytest.mark.parametrize("pilots", [{"pilots.groups": 8}, {"pilots.spacing": 5}])
@pytest.mark.parametrize("keys", LIMITS, ids=str)
def test_no_word_type_changes_a_bit(keys, pilots):
    config = Config().replace({"link.dft_size": 150, "tracker.filter": "bank"} | pilots)
    for rounding in ("floor", "half-up", "half-even"):
        changes = {f"fixed.{key}": value for key, value in (keys | {"rounding": rounding}).items()}
        assert_equals_the_oracle(config.replace(changes), np.random.default_rng(1))
