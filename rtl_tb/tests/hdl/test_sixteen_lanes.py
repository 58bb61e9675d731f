"""What only 16 lanes have: a packet in one beat, more rows a beat than a bank is padded to, and 16 samples a row."""

import pytest
from planted_faults import planted

from pntrack import Config
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import sv_package
from pntrack_rtl import tools
from pntrack_rtl.campaigns import bulk
from pntrack_rtl.simulation.engine import Traffic, open_bench

WIDE = {"rtl.lanes": 16, "fixed.rotate_iterations": 4, "fixed.arg_iterations": 6}
PASS = {"tracker.refine": 1, "refine.cell_bits": 3, "refine.window": 8}
BANKS = {"tracker.filter": "bank", "tracker.banks": 2, "rtl.reloadable": True}
ONE_SIZE = {"link.dft_size": 21, "pilots.spacing": 8, "fixed.taps": 2}
BUILDS = {
    "banks of 24 rows": ONE_SIZE | BANKS | {"fixed.row_step": 1},
    "one row a beat": ONE_SIZE | PASS | {"link.dft_size": 41, "fixed.row_step": 16},
    "grants": PASS | {"grants": [{"prbs": 10}], "link.window_advance": 72},
}


def check(build, sources=None):
    config = Config().replace(WIDE | BUILDS[build])
    core, rom = Core.of(config), bulk.random_rom(config)
    with open_bench(core, rom, "icarus", sources) as bench:
        if config.grants:
            chunks = list(bulk.any_packets(core, rom, 1000, 1))
            assert {1, core.beats} <= set(-(-chunks[0].packets.samples.lengths // 16))
        else:
            _, chunks = bulk.with_rom(bench, rom, bulk.stimulus(config, "random", 8))
        bulk.compare(bench, chunks, Traffic(10, 20, 4))
    return core


@pytest.mark.slow
@pytest.mark.parametrize("build", BUILDS)
def test_the_core_equals_the_model(build, need, tmp_path):
    need("iverilog")
    (tmp_path / "pnt_pkg.sv").write_text(sv_package(check(build)))
    assert tools.lint(tmp_path / "pnt_pkg.sv") == ""


def test_a_core_that_reads_on_into_the_next_bank_fails(need, tmp_path):
    need("iverilog")
    with pytest.raises(bulk.Failure, match=r"SAT_ESTIMATE|WEAK_ESTIMATE"):
        check("banks of 24 rows", planted(tmp_path, "pnt_z_rom.sv", "OVERHANGS && last_beat", "1'b0"))
