"""The whole bit-true datapath against what the signal must do."""

import numpy as np
import pytest

from pntrack.config import Config
from pntrack.engines import build_rom, fixed_tracker
from pntrack.errors import InputError
from pntrack.estimators.track import banded_tracker
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.core import Core
from pntrack.link.simulate import simulate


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
    re, im = tracker.trace(received).taps["output"][:, 0, config.pattern.data_positions]
    assert np.all(re == 2047) and np.all(np.abs(im) < 16)
    assert (tracker.saturations["input"], tracker.saturations["output"]) == (2 * 28, 28)


def test_chunks_of_a_run_give_the_bits_of_the_whole():
    config = Config().replace({"link.dft_size": 60})
    tracker, received = fixed_tracker(config), simulate(config, 40).received(20)
    assert np.array_equal(tracker(received, 0), np.vstack([tracker(received[:17], 0), tracker(received[17:], 17)]))


def test_a_rom_that_reaches_outside_the_pilots_is_refused():
    config = Config()
    rom = build_rom(config)
    with pytest.raises(InputError, match="outside the pilots"):
        Rom(rom.starts + 1, rom.coefs).checked(Plan.of(config))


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
