import numpy as np
import pytest

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.fixed.fast.cordic_rotate import cordic_rotate
from pntrack.fixed.fast.datapath import datapath
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.rom import Rom
from pntrack.io.configfile import PRESETS, load_config
from pntrack.vectors.stimulus.generate import generate
from pntrack.widths.probe import Probe
from pntrack.widths.ranges import proven_spans, tap_ranges

SMALL = Config().replace({"link.dft_size": 120, "vectors.symbols": 140})
TINY = {f"fixed.{key}_bits": 4 for key in ("input", "coef", "estimate", "angle", "gain", "output")}
VARIANTS = [
    {},
    TINY | {"fixed.rounding": "floor", "fixed.rotate_guard_bits": 0},
    TINY | {"fixed.rounding": "half-even", "fixed.coef_bits": 2, "fixed.estimate_bits": 12, "fixed.sum_groups": False},
    {"fixed.input_bits": 20, "fixed.output_bits": 24, "fixed.coef_bits": 20, "fixed.rotate_iterations": 24},
    {"fixed.backoff_db": -6, "tracker.filter": "bank", "pilots.spacing": 6},
    {"tracker.refine": 2, "fixed.backoff_db": 2},
]


def extremes(config, stimuli=("link", "corners", "random")):
    seen = {}
    for stimulus in stimuli:
        for chunk in generate(config.replace({"vectors.stimulus": stimulus})):
            for name, words in chunk.taps.items():
                low, high = seen.get(name, (0, 0))
                seen[name] = (min(low, int(words.min(initial=0))), max(high, int(words.max(initial=0))))
    return seen


@pytest.mark.parametrize("config", [*map(load_config, PRESETS), *map(SMALL.replace, VARIANTS)])
def test_no_stimulus_exceeds_a_proven_range_and_every_range_fits_its_word(config):
    plan = Plan.of(config)
    spans, seen = proven_spans(plan, build_rom(config)), extremes(config)
    assert list(seen) == list(spans) == list(plan.taps)
    for name, (low, high) in seen.items():
        format = plan.taps[name].format
        assert format.low <= spans[name].low <= low <= high <= spans[name].high <= format.high, name


def test_the_proven_ranges_are_tight():
    """A bound that nothing comes near would pass the test above too."""
    seen = extremes(SMALL, ("corners", "random"))
    for name, span in proven_spans(Plan.of(SMALL), build_rom(SMALL)).items():
        assert max(-seen[name][0], seen[name][1]) >= 0.99 * span.peak, name


@pytest.mark.parametrize(("iterations", "guard_bits"), [(1, 0), (3, 0), (9, 0), (9, 2)])
def test_the_rotation_is_bounded_for_every_word_and_angle(iterations, guard_bits):
    keys = {"fixed.angle_bits": 8, "fixed.rotate_iterations": iterations, "fixed.rotate_guard_bits": guard_bits}
    config = SMALL.replace(TINY | keys)
    plan = Plan.of(config)
    i, q, phase = np.mgrid[-8:8, -8:8, -128:128].reshape(3, 1, -1)
    rotated = cordic_rotate(plan.rotate, np.stack([i, q]), phase)
    assert np.abs(rotated).max() <= proven_spans(plan, build_rom(config))["rotated"].peak


def test_a_reloadable_core_is_bounded_for_any_filter():
    config = SMALL.replace({"rtl.reloadable": True})
    plan, rom = Plan.of(config), build_rom(config)
    worst = Rom(rom.starts, np.full_like(rom.coefs, plan.coef.low))
    samples, signs = np.full((2, 1, 120), -2048), np.ones((2, 1, 32), np.int8)
    reached = np.abs(datapath(plan, worst, samples, signs, np.zeros(1, int)).taps["accumulator"]).max()
    rows = {row.tap: row for row in tap_ranges(Probe.of(config))}
    assert rows["accumulator"].proven_peak == reached == 8 * 512 * 4 * 4096
    assert proven_spans(plan, rom)["accumulator"].peak < reached / 7


def test_the_observed_level_follows_the_back_off():
    rows = {row.tap: row for row in tap_ranges(Probe.of(SMALL.replace({"fixed.backoff_db": 20})))}
    assert rows["input"].rms == pytest.approx(204.8 * np.sqrt(1.01 / 2), rel=0.01)
    assert 256 < rows["input"].observed_peak < 512
    assert (rows["input"].observed_unused_bits, rows["input"].proven_unused_bits) == (2, 0)
    assert (rows["input"].saturations, rows["pilot"].saturations) == (0, None)


def test_saturations_are_counted_at_the_tap_where_they_happen():
    probe = Probe.of(SMALL.replace({"fixed.backoff_db": 0, "tracker.refine": 2}))
    counts = {row.tap: row.saturations for row in tap_ranges(probe)}
    rails = probe.received.view(np.float64) * 2048
    assert counts["input"] == np.sum((rails >= 2047.5) | (rails < -2048.5)) > 0
    parts = [counts[name] for name in ("derotated", "refined_1", "output")]
    assert min(parts) > 0
    assert sum(parts) == probe.trace.saturations["output"]
