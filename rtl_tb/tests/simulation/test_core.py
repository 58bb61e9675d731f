"""The core and each of its blocks against the model, under both simulators."""

import json

import pytest
from planted_faults import short_signoff

from pntrack.config import Config
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import sv_package
from pntrack.io.configfile import PRESETS, load_config
from pntrack_rtl import tools
from pntrack_rtl.kit.write import write_kit
from pntrack_rtl.simulation.sim import simulate

BLOCKS = [
    "pilot_sequence",
    "pilot_demod",
    "group_sum",
    "z_filter",
    "cordic_arg",
    "phase_interp",
    "cordic_rotate",
    "gain",
]
SIXTEEN_BITS = {f"fixed.{name}_bits": 16 for name in ("input", "estimate", "angle", "output")}
SHAPES = {
    "groups cut by beats, tkeep": {"link.dft_size": 60, "rtl.lanes": 8, "fixed.rounding": "half-even"},
    "18 bits out, padded": {
        "link.dft_size": 60,
        "rtl.lanes": 2,
        "fixed.output_bits": 18,
        "rtl.packing": "bytes",
    },
    "the paper's dense filter": {"link.dft_size": 37, "pilots.spacing": 3, "fixed.taps": 0, "fixed.row_step": 1},
    "reloadable banks": {
        **{"link.dft_size": 50, "pilots.spacing": 5, "fixed.taps": 3, "rtl.lanes": 4, "fixed.rounding": "floor"},
        **{
            "tracker.filter": "bank",
            "tracker.banks": 3,
            "rtl.reloadable": True,
            "rtl.prefix": "rx",
            "vectors.stimulus": "random",
        },
    },
}


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    short_signoff(monkeypatch)


@pytest.fixture(params=tools.SIMULATORS)
def simulator(request, need):
    if request.param == "icarus":
        need("iverilog")
    return request.param


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_top(shape, simulator):
    config = Config().replace(SHAPES[shape])
    result = simulate(config, simulator)
    assert result.passed, result.summary()
    assert (result.samples, result.mismatches) == (16 * config.link.dft_size, 0)
    assert len(result.tests) == 11 + config.rtl.reloadable
    assert result.signoff_samples and result.hdl == "pntrack's own" and "Not reached" in result.summary()


@pytest.mark.slow
@pytest.mark.parametrize("block", BLOCKS)
def test_block_on_its_corner_cases(block, simulator):
    changes = {"link.dft_size": 122, "rtl.lanes": 4, "fixed.row_step": 2, "fixed.rounding": "half-even"}
    config = Config().replace(SIXTEEN_BITS | changes | {"vectors.stimulus": "corners"})
    result = simulate(config, simulator, block=block)
    assert result.passed, result.summary()


@pytest.mark.slow
@pytest.mark.parametrize(("size", "lanes"), [(960, 4), (3240, 8)])
def test_full_sizes(size, lanes):
    result = simulate(Config().replace({"link.dft_size": size, "rtl.lanes": lanes, "vectors.symbols": 3}))
    assert result.passed, result.summary()


@pytest.mark.parametrize("lanes", [1, 2, 4, 8, 16])
def test_latency_follows_the_formula_in_the_manual(lanes):
    # Summed pilots 1, 8 taps, 12-bit estimate, 11 + 10 iterations, row step 4, and a gain of 3 signed digits.
    beats, interpolation = 1024 // lanes, max(1, 4 // lanes) + 3
    expected = beats + 0 + 3 + 4 + 11 + 10 + interpolation + 3 + 27
    assert Core.of(load_config("line-rate", [f"rtl.lanes={lanes}"])).latency == expected


@pytest.mark.slow
def test_one_kit_serves_every_lane_count(cli, need, tmp_path):
    need("iverilog")
    write_kit(Config().replace({"link.dft_size": 30, "pilots.spacing": 4}), tmp_path / "set")
    for lanes in (2, 8):
        options = ["--set", f"rtl.lanes={lanes}", "--simulator", "icarus", "--json"]
        result = cli("sim", "--vectors", tmp_path / "set", *options)
        assert result.returncode == 0, result.stdout
        assert json.loads(result.stdout)["samples"] == 16 * 30


@pytest.mark.slow
def test_waveform(simulator, tmp_path):
    config, waves = Config().replace({"link.dft_size": 60, "vectors.symbols": 1}), tmp_path / "my waves.vcd"
    for _ in range(2):
        assert simulate(config, simulator, block="gain", waves=waves).passed
    assert "rotated_i" in waves.read_text()


@pytest.mark.parametrize("config", [*map(load_config, PRESETS), *map(Config().replace, SHAPES.values())])
def test_lint(config, tmp_path):
    (tmp_path / "pnt_pkg.sv").write_text(sv_package(Core.of(config)))
    assert tools.lint(tmp_path / "pnt_pkg.sv") == ""
