"""`pntrack run`, from a built wheel and outside the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from result_fields import assert_has_fields

import pntrack
import pntrack_rtl
from pntrack_rtl import main_job
from pntrack_rtl.simulation.verdict import SimResult

ROOT = Path(__file__).parents[2]
SMALL = ["link.dft_size=48", "link.fft_size=256", "loss.symbols=400", "loss.target_ber=0.01"]


@pytest.mark.slow
def test_the_wheel_does_the_main_job_at_full_size(cli, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site, out = tmp_path / "site packages", tmp_path / "my run's <out>"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    env = os.environ | {"PYTHONPATH": str(site)}
    where = [sys.executable, "-c", "import pntrack, pntrack_rtl; print(pntrack.__file__, pntrack_rtl.__file__)"]
    assert subprocess.run(where, env=env, cwd=tmp_path, capture_output=True, text=True).stdout.count(str(site)) == 2

    result = cli("run", "--out", out, "--json", cwd=tmp_path, env=env)
    assert result.returncode == 0, result.stderr
    report = json.loads(result.stdout)
    assert (report["sim"]["passed"], report["sim"]["samples"], report["sim"]["mismatches"]) == (True, 16 * 1024, 0)
    assert abs(report["loss"]["loss_db"]) < 0.05
    assert json.loads((out / "result.json").read_text())["sim"] == report["sim"]
    assert "PASS" in (out / "report.html").read_text(encoding="utf-8")
    assert pntrack.load_config(out / "config.toml") == pntrack.open_set(out / "vectors").config == pntrack.Config()


@pytest.mark.parametrize(("sim_passed", "input_bits"), [(False, 12), (True, 4)])
def test_a_failed_simulation_or_a_loss_over_its_budget_fails_the_job(tmp_path, monkeypatch, sim_passed, input_bits):
    sim = SimResult("icarus", "top", sim_passed, 768, 0, {"vectors": "passed"}, (), 99)
    monkeypatch.setattr(main_job, "simulate", lambda *_, **__: sim)
    config = pntrack.load_config(overrides=[*SMALL, f"fixed.input_bits={input_bits}", "loss.budget_db=0.6"])
    result = pntrack_rtl.run(config, tmp_path)
    assert not result.passed and result.summary().startswith("FAIL") and result.loss.passed != sim_passed
    assert_has_fields(result, json.loads((tmp_path / "result.json").read_text()) | {"out": str(tmp_path)})
    assert "<h1>FAIL" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not sim_passed or f"pntrack optimize {tmp_path / 'config.toml'} --max-loss-db 0.6" in result.summary()


@pytest.mark.parametrize("bad", [{"config": "line-rate"}, {"out": None}, {"simulator": 3}, {"progress": "yes"}])
def test_bad_arguments_are_input_errors(tmp_path, bad):
    with pytest.raises(pntrack.InputError, match=next(iter(bad))):
        pntrack_rtl.run(**{"config": pntrack.Config(), "out": tmp_path} | bad)


def test_a_foreign_file_in_the_way_stops_the_job(cli, tmp_path):
    (tmp_path / "config.toml").write_text("seed = 2\n")
    result = cli("run", "--out", tmp_path)
    assert result.returncode == 2 and "config.toml exists" in result.stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["seed = 2\n"]


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        (["loss.symbols=100", "loss.target_ber=1e-7"], "loss.symbols to at least"),
        (["loss.symbols=100", "tracker.output=llr"], "loss.symbols to at least 400"),
        (["loss.target_tbler=0.1", "link.dft_size=12", "pilots.spacing=4", "link.modulation=qpsk"], "no parity"),
    ],
)
def test_a_loss_that_cannot_be_measured_is_refused_before_any_work(sets, message, tmp_path):
    steps = []
    with pytest.raises(pntrack.InputError, match=message):
        pntrack_rtl.run(
            pntrack.load_config(overrides=sets), tmp_path / "out", progress=lambda *step: steps.append(step)
        )
    assert not steps and not (tmp_path / "out").exists()
