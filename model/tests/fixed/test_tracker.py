"""The whole bit-true path: against the NumPy oracle, and against what the signal must do."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pntrack_oracle import oracle_track

from pntrack.analysis.engines import build_rom, fixed_tracker
from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.estimators.banded import banded_tracker
from pntrack.fixed.core import Core
from pntrack.fixed.datapath import Datapath
from pntrack.fixed.rom import Rom, RomLayout
from pntrack.fixed.tracker import track
from pntrack.link.simulate import simulate


def up_to(low, high):
    return st.integers(low, high) | st.sampled_from([low, high])


CHANGES = st.fixed_dictionaries(
    {
        "link.dft_size": st.sampled_from([60, 61, 96]),
        "fixed.sum_groups": st.booleans(),
        "fixed.taps": up_to(0, 9),
        "fixed.row_step": st.sampled_from([1, 4, 32]),
        "fixed.rounding": st.sampled_from(["floor", "half-up", "half-even"]),
        **{f"fixed.{name}_bits": up_to(4, 24) for name in ("input", "coef", "estimate", "angle", "output", "gain")},
        **{f"fixed.{name}_iterations": up_to(1, 28) for name in ("arg", "rotate")},
        **{f"fixed.{name}_guard_bits": up_to(0, 4) for name in ("arg", "rotate")},
    }
)


def random_rom(path, rng):
    shape = (path.banks, path.taps["estimate"].length)
    starts = rng.integers(path.taps["group"].length - path.filter_taps + 1, size=shape, dtype=np.int32)
    return Rom(starts, rng.integers(path.coef.low, path.coef.high + 1, (*shape, path.filter_taps), dtype=np.int32))


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(CHANGES)
def test_every_tap_equals_the_oracle_and_fits_its_format(changes):
    path, rng = Datapath.of(Config().replace(changes)), np.random.default_rng(3)
    rom, format = random_rom(path, rng), path.taps["input"].format
    samples = rng.integers(format.low, format.high + 1, (2, 20, path.pattern.dft_size), dtype=np.int32)
    samples[:, :5] = np.where(samples[:, :5] < 0, format.low, format.high)
    arguments = (path, rom, samples, path.pattern.signs(9, 20), np.zeros(20, int))
    taps = track(*arguments).taps
    for name, expected in oracle_track(*arguments).items():
        assert np.array_equal(taps[name], expected), name
        assert path.taps[name].format.low <= expected.min() and expected.max() <= path.taps[name].format.high, name
    again = Rom.from_words(path, rom.words(RomLayout.of(path)))
    assert np.array_equal(again.starts, rom.starts) and np.array_equal(again.coefs, rom.coefs)


@pytest.mark.parametrize("size", [60, 960, 1024, 3240])
def test_12_bits_in_and_18_out_follow_the_same_filter_in_float(size):
    config = Config().replace({"link.dft_size": size, "fixed.output_bits": 18})
    received = simulate(config, 16).received(20)
    error = fixed_tracker(config)(received, 0) - banded_tracker(config)(received, 0)
    assert 10 * np.log10(np.mean(np.abs(error) ** 2)) < -48


@pytest.mark.parametrize("row_step", [1, 4, 32])
def test_pilots_at_plus_and_minus_179_degrees_interpolate_through_180(row_step):
    config = Config().replace({"link.dft_size": 128, "pilots.spacing": 64, "fixed.row_step": row_step})
    received = np.ones((1, 128), complex)
    received[:, ::64] = config.pattern.values(0, 1) * np.exp(1j * np.radians([179, -179]))
    degrees = fixed_tracker(config).trace(received).taps["phase"][0] * 360 / 4096 % 360
    assert np.all(np.abs(degrees - 180) < 1.3)
    assert degrees[8] < 180 < degrees[64]


def test_overload_saturates_and_never_wraps():
    config = Config().replace({"link.dft_size": 60})
    tracker, received = fixed_tracker(config), np.full((1, 60), 100 + 100j)
    received[:, config.pattern.positions] = config.pattern.values(0, 1) * np.exp(1j * np.pi / 4)
    i, q = tracker.trace(received).taps["output"][:, 0, config.pattern.data_positions]
    assert np.all(i == 2047) and np.all(np.abs(q) < 16)
    assert (tracker.saturations["input"], tracker.saturations["output"]) == (2 * 28, 28)


def test_chunks_of_a_run_give_the_bits_of_the_whole():
    config = Config().replace({"link.dft_size": 60})
    tracker, received = fixed_tracker(config), simulate(config, 40).received(20)
    assert np.array_equal(tracker(received, 0), np.vstack([tracker(received[:17], 0), tracker(received[17:], 17)]))


def test_a_rom_that_reaches_outside_the_pilots_is_refused():
    config = Config()
    rom = build_rom(config)
    with pytest.raises(InputError, match="outside the pilots"):
        Rom(rom.starts + 1, rom.coefs).checked(Datapath.of(config))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"tracker.estimator": "li"}, "only in float"),
        ({"link.waveform": "ofdm", "pilots.spacing": 8}, "only in float"),
        ({"link.dft_size": 8, "pilots.spacing": 4, "rtl.lanes": 8}, "one beat a symbol"),
        ({"pilots.spacing": 2, "fixed.taps": 3, "rtl.lanes": 8}, r"raise fixed\.taps to 4"),
        ({"pilots.spacing": 2, "fixed.taps": 0}, "256 at most"),
    ],
)
def test_what_the_core_cannot_do_is_refused_with_the_reason(changes, reason):
    with pytest.raises(InputError, match=reason):
        Core.of(Config().replace(changes))
