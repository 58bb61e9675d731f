"""The RTL as a tracker, and the bench in bulk."""

import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from pntrack.captures.track import track
from pntrack.config import Config
from pntrack.engines import build_rom, fixed_tracker
from pntrack.errors import InputError, ToolError
from pntrack.hardware.core import Core
from pntrack.link.simulate import simulate
from pntrack.vectors.stimulus.generate import generate
from pntrack_rtl import tools
from pntrack_rtl.simulation.engine import Traffic, open_bench, rtl_tracker

SMALL = {"link.dft_size": 60, "pilots.n_id": 77, "pilots.rnti": 6, "tracker.filter": "bank", "rtl.lanes": 2}
CONFIG = Config().replace(SMALL | {"vectors.stimulus": "corners", "vectors.symbols": 4})


@pytest.fixture(params=tools.SIMULATORS)
def simulator(request, need):
    if request.param == "icarus":
        need("iverilog")
    return request.param


def test_the_rtl_tracks_as_the_model_does_from_any_symbol(simulator):
    rtl, model = rtl_tracker(CONFIG, simulator), fixed_tracker(CONFIG)
    for first in (0, 14 * 640 - 2):
        received = 3 * simulate(CONFIG, 4, first_symbol=first).received(20)
        assert np.array_equal(rtl(received, first), model(received, first))
    assert rtl.saturations == model.saturations and rtl.saturations["output"] > 0


GRANTS = [{"prbs": prbs, "groups": 2, "per_group": 2, "length": 4, "dmrs_symbols": [0]} for prbs in (2, 3)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"link.dft_size": 60},
        {"link.dft_size": 60, "tracker.output": "llr"},
        {"link.dft_size": 60, "tracker.filter": "online", "tracker.training_symbols": 14},
        {"grants": GRANTS},
        {"grants": GRANTS, "tracker.output": "llr"},
    ],
    ids=["samples", "llr", "online", "grants", "grants and llr"],
)
def test_track_takes_a_built_tracker_or_a_function_that_builds_one(need, changes):
    need("iverilog")
    config = Config().replace(changes)
    received = simulate(config, 14 if "tracker.filter" in changes else 3).received(config.link.snr_db)
    expected, built = track(config, received, "fixed"), rtl_tracker(config, "icarus")
    assert np.array_equal(track(config, received, built, first_symbol=14 * 640 * 6 * 10**30), expected)
    assert np.array_equal(track(config, received, partial(rtl_tracker, simulator="icarus")), expected)
    with pytest.raises(InputError, match="built for another configuration"):
        track(config.replace({"fixed.input_bits": 9}), received, built)


def test_the_bench_checks_in_bulk(simulator):
    core, (chunk,) = Core.of(CONFIG), generate(CONFIG)
    with open_bench(core, build_rom(CONFIG), simulator) as bench:
        steady, paused = bench.check([chunk]), bench.check([chunk], Traffic(50, 50, 4, seed=2))
        assert (steady.failure, steady.samples, steady.cycles) == ("", 240, core.latency + 120)
        assert not paused.failure and paused.cycles > steady.cycles + 60 and paused.saturations == chunk.saturations
        flipped = chunk.taps["output"].copy()
        flipped[1, -1, -1] ^= 1
        assert "with 1 mismatches" in bench.check([replace(chunk, taps=chunk.taps | {"output": flipped})]).failure
        assert bench.check([]).failure


def test_the_engine_returns_what_the_rtl_gives_not_the_model(need, tmp_path, monkeypatch):
    need("iverilog")
    monkeypatch.setattr(tools, "HDL_FOLDER", shutil.copytree(tools.HDL_FOLDER, tmp_path / "hdl"))
    received, gain = simulate(CONFIG, 1).received(20), tmp_path / "hdl" / "pnt_gain.sv"
    head = gain.read_text().split(");")[0] + ");\n"
    gain.write_text(head + "assign output_o = '0; assign saturated_o = 1'b0; endmodule\n")
    assert not rtl_tracker(CONFIG, "icarus")(received).any()
    gain.write_text(head + "endmodule\n")
    with pytest.raises(ToolError, match="X or Z"):
        rtl_tracker(CONFIG, "icarus")(received)
