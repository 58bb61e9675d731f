import json
import runpy
from pathlib import Path

import pytest

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.hardware.core import Core
from pntrack.io.configfile import load_config
from pntrack.widths.cost import FIT_FILE, Resources, estimate

STUDY = runpy.run_path(str(Path(__file__).parents[2] / "studies" / "cost_fit.py"))
RECORD = json.loads(FIT_FILE.read_text(encoding="utf-8"))


@pytest.mark.parametrize("design", [design for design in RECORD["designs"] if design["held_out"]])
def test_designs_that_the_fit_has_not_seen_are_within_15_percent_of_yosys(design):
    model, real = estimate(STUDY["core_of"](design)), Resources(**design["synthesis"])
    assert model.luts == pytest.approx(real.luts, rel=0.15)
    assert model.cost == pytest.approx(real.cost, rel=0.15)
    # A pass whose table is all zero turns nothing, and Yosys drops its two multipliers in each lane.
    config = load_config(design["preset"]).replace(design["keys"])
    idle = sum(not table.any() for table in build_rom(config).refine.tables) if config.tracker.refine else 0
    assert model.dsps - 2 * config.rtl.lanes * idle == real.dsps


def test_the_shipped_weights_are_the_fit_of_the_other_designs():
    fitted = [design for design in RECORD["designs"] if not design["held_out"]]
    assert len(RECORD["designs"]) - len(fitted) >= 5
    assert STUDY["fit"](fitted) == pytest.approx(RECORD["weights"], abs=0.002)


@pytest.mark.parametrize(
    "key",
    ["input_bits", "estimate_bits", "arg_iterations", "arg_guard_bits", "angle_bits", "rotate_guard_bits", "taps"],
)
def test_a_smaller_design_is_cheaper(key):
    config = Config()
    smaller = config.replace({f"fixed.{key}": getattr(config.fixed, key) - 1})
    assert estimate(Core.of(smaller)).cost < estimate(Core.of(config)).cost


def test_a_product_wider_than_25_by_18_bits_takes_more_dsps():
    """8 taps on I and Q, and one for the pilots' seed. A group is 4 bits wider than the input."""
    widths = [(21, 18), (22, 18), (21, 19), (14, 24)]
    designs = (Config().replace({"fixed.input_bits": bits, "fixed.coef_bits": coef}) for bits, coef in widths)
    assert [estimate(Core.of(design)).dsps for design in designs] == [17, 33, 33, 17]


def test_a_rom_without_window_starts_just_fits_in_logic():
    """Yosys gave 4050 LUTs, without weak_estimate, and 9 block RAMs. 4 more bits a row would take 4 more blocks."""
    keys = {f"fixed.{key}_bits": 16 for key in ("input", "coef", "estimate", "angle", "gain", "output")}
    for cordic in ("arg", "rotate"):
        keys |= {f"fixed.{cordic}_iterations": 16, f"fixed.{cordic}_guard_bits": 0}
    model = estimate(Core.of(Config().replace(keys)), RECORD["weights"] | {"weak_estimate": 0})
    assert (model.luts, model.block_rams) == (pytest.approx(4050, rel=0.15), 9)
