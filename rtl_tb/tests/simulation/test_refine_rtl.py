"""The refinement's RTL against its model."""

import shutil

import pytest
from planted_faults import short_signoff

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import sv_package
from pntrack_rtl import tools
from pntrack_rtl.kit.write import write_kit
from pntrack_rtl.simulation.sim import run_benches, simulate


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    short_signoff(monkeypatch)


def small(**changes):
    keys = {"link.carrier_ghz": 300, "link.dft_size": 60, "link.fft_size": 256, "pilots.spacing": 20}
    keys |= {"tracker.refine": 2, "vectors.symbols": 8}
    return Config().replace(keys | {key.replace("__", "."): value for key, value in changes.items()})


CORES = {
    "one lane": small(link__modulation="qpsk", link__dft_size=300, link__fft_size=512, refine__window=256),
    "two lanes": small(rtl__lanes=2, link__dft_size=61, tracker__refine=4, fixed__rounding="half-even",
                       vectors__stimulus="corners", refine__cell_bits=2, refine__error_bits=3, fixed__output_bits=5),
    "four lanes": small(rtl__lanes=4, link__dft_size=7, link__modulation="64qam", tracker__refine=3,
                        fixed__rounding="floor", vectors__stimulus="random", vectors__symbols=60),
    "eight lanes": small(rtl__lanes=8, link__modulation="256qam", link__snr_db=30, fixed__output_bits=24,
                         refine__cell_bits=7, refine__error_bits=14),
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("name", CORES)
def test_the_block_equals_its_model(need, name):
    need("iverilog")
    result = simulate(CORES[name], "icarus", block="refine")
    assert result.passed, result.summary()


@pytest.mark.parametrize("name", CORES)
def test_lint_finds_nothing(tmp_path, name):
    (tmp_path / "pnt_pkg.sv").write_text(sv_package(Core.of(CORES[name])))
    assert tools.lint(tmp_path / "pnt_pkg.sv") == ""


@pytest.mark.slow
@pytest.mark.parametrize(("simulator", "lanes"), [("icarus", 2), ("verilator", 8)])
def test_the_core_passes_every_bench(need, simulator, lanes):
    if simulator == "icarus":
        need("iverilog")
    result = simulate(small(rtl__lanes=lanes, link__dft_size=27, link__modulation="64qam"), simulator)
    assert result.passed, result.summary()
    assert {"idle_and_stall", "reset_in_mid_symbol", "scale_under_traffic"} <= result.tests.keys()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "right", "wrong"),
    [
        ("pnt_refine_window.sv", "joined_line[CENTRE+REACH] ?", "joined_line[CENTRE] ?"),
        ("pnt_refine_error.sv", "+PASS*ERROR_BITS+:", "+:"),
        ("pnt_refine.sv", "if (!valid_i || last) scale", "scale"),
    ],
)
def test_the_bench_catches_a_planted_fault(need, tmp_path, file, right, wrong):
    need("iverilog")
    shutil.copytree(tools.HDL_FOLDER, tmp_path / "hdl")
    text = (tmp_path / "hdl" / file).read_text()
    assert right in text
    (tmp_path / "hdl" / file).write_text(text.replace(right, wrong))
    result = run_benches(small(), "icarus", sorted((tmp_path / "hdl").iterdir()), block="refine")
    assert result.mismatches and not result.passed


@pytest.mark.slow
@pytest.mark.parametrize("block", ["top", "gain", "refine"])
def test_the_kit_passes_alone_and_needs_its_tables(need, tmp_path, block):
    need("iverilog")
    write_kit(small(rtl__lanes=4), tmp_path / "kit", block)
    result = tools.run(["sh", "run.sh", "icarus"], tmp_path / "kit")
    assert result.returncode == 0 and "PASS" in result.stdout, result.stdout

    (tmp_path / "kit" / "refine_window.mem").write_text("1\n")
    result = tools.run(["sh", "run.sh", "icarus"], tmp_path / "kit")
    assert result.returncode != 0 and "refine_window.mem ends early" in result.stdout, result.stdout


def test_a_core_without_passes_has_no_such_block():
    with pytest.raises(InputError, match=r"set tracker\.refine"):
        simulate(small(tracker__refine=0), block="refine")
