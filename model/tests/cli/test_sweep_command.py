"""The command, and what happens to a sweep when processes die."""

import csv
import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from pntrack.cli.commands.sweep import _axis, _snr_range
from pntrack.errors import InputError, ToolError
from pntrack.io.configfile import load_config
from pntrack.measure.sweep import workers
from pntrack.measure.sweep.run import sweep

SMALL = ["link.dft_size=64", "link.fft_size=128", "link.cp_length=9", "pilots.spacing=8"]
BASE = ["sweep", "paper-140ghz", *(f"--set={item}" for item in SMALL)]
OPTIONS = {
    "estimators": ["if", "li"],
    "snr_db": [10, 12, 13, 14, 16, 18, 20],
    "vary": {"link.carrier_ghz": [140, 300]},
    "errors": 60,
    "max_symbols": 5000,
}
FLAGS = "--estimators if,li --snr 10,12:14,16:20:2 --vary link.carrier_ghz=140,300 --errors 60 --max-symbols 5000"


def counts(rows):
    return [(row["symbols"], row["bit_errors"], row["block_errors"]) for row in rows]


def journal_rows(folder):
    if not (folder / "journal.sqlite").exists():
        return set()
    with closing(sqlite3.connect(folder / "journal.sqlite", timeout=60)) as database:
        return set(database.execute("SELECT * FROM chunks"))


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture(scope="module")
def on_one_core():
    found = counts(sweep(load_config("paper-140ghz", SMALL), workers=1, **OPTIONS).point_rows())
    assert len({symbols for symbols, _, _ in found}) > 3
    return found


@pytest.mark.slow
def test_a_sweep_that_is_interrupted_and_then_killed_resumes_to_the_same_counts(cli, tmp_path, on_one_core):
    psutil = pytest.importorskip("psutil")
    arguments = [*BASE, *FLAGS.split(), "--out", tmp_path]
    chunks = sum(symbols for symbols, _, _ in on_one_core) // 224
    for ending, share, status in ((signal.SIGINT, 0.2, 130), (signal.SIGKILL, 0.5, -signal.SIGKILL)):
        process = subprocess.Popen(
            [sys.executable, "-m", "pntrack", *arguments, "--workers=2"],
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        wait_for(lambda share=share: len(journal_rows(tmp_path)) > share * chunks)
        children = psutil.Process(process.pid).children()
        process.send_signal(ending)
        # The pipe closes only when the workers have gone too.
        assert "Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode == status and len(children) >= 2
    kept = journal_rows(tmp_path)
    assert len(kept) < chunks and not (tmp_path / "points.csv").exists()

    result = cli(*arguments, "--workers=2", "--json")
    assert counts(json.loads(result.stdout)["points"]) == on_one_core
    assert kept < journal_rows(tmp_path)
    with (tmp_path / "points.csv").open(newline="") as file:
        assert counts(csv.DictReader(file)) == [tuple(map(str, row)) for row in on_one_core]


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_counts(on_one_core):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        before = client.run(os.getpid)
        victims = []

        def kill_a_busy_worker(step, done, total):
            if done > 0.4 * total and not victims:
                victims.extend([before[address] for address, jobs in client.processing().items() if jobs][:1])
                for pid in victims:
                    os.kill(pid, signal.SIGKILL)

        config = load_config("paper-140ghz", SMALL)
        result = sweep(config, scheduler=cluster.scheduler_address, progress=kill_a_busy_worker, **OPTIONS)
        assert victims and victims[0] not in client.run(os.getpid).values()
    assert counts(result.point_rows()) == on_one_core


def test_a_scheduler_that_does_not_answer_is_reported(monkeypatch, tmp_path):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours, pytest.raises(ToolError, match="no Dask scheduler"):
        ours.bind(("127.0.0.1", 0))
        sweep(load_config(), scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}", out=tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_a_missing_dask_is_reported(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ToolError, match="cluster"):
        sweep(load_config(), scheduler="unused")


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from pntrack.measure.sweep.run import sweep\nfrom pntrack.config import Config\nprint('once')\n"
        "print(sweep(Config(), snr_db=[0], coded=False, max_symbols=1, workers=2).curves[0].points[0].symbols)\n"
    )
    assert subprocess.run([sys.executable, script], capture_output=True, text=True).stdout == "once\n224\n"


def test_the_defaults_find_both_targets(cli, tmp_path):
    result = cli(*BASE, "--max-symbols=400", "--workers=1", cwd=tmp_path)
    assert result.returncode == 0 and "BER 0.001" in result.stdout and "TBLER 0.1" in result.stdout
    folder = tmp_path / "out" / "sweep"
    targets = json.loads((folder / "sweep.json").read_text())["targets"]
    assert [(row["estimator"], row["status"]) for row in targets] == 2 * [(e, "reached") for e in ("if", "li", "ideal")]
    assert all((folder / f"{name}.png").read_bytes().startswith(b"\x89PNG") for name in ("ber", "tbler", "evm"))


def test_bad_input_exits_with_2(cli, tmp_path):
    result = cli(*BASE, "--vary", "seed=1", "--vary", "seed=2", cwd=tmp_path)
    assert result.returncode == 2 and "twice" in result.stderr and not list(tmp_path.iterdir())


def test_ranges_and_axes_as_typed():
    assert _snr_range("0.1:0.3:0.1") == pytest.approx([0.1, 0.2, 0.3])
    assert _snr_range("\N{MINUS SIGN}1:1 dB") == [-1, 0, 1]
    assert _axis('phase_noise.tx=off, "a,b.csv",C:\\x.csv') == ("phase_noise.tx", ["off", "a,b.csv", "C:\\x.csv"])
    assert _axis("a:b=2:true,8:0.5") == (("a", "b"), [(2, True), (8, 0.5)])


@pytest.mark.parametrize("text", ["", "x", "nan", "5:1", "1:5:0", "1:2:3:4", "10:0.5:20", "0:2:20", "0:100:1e-9"])
def test_bad_ranges_are_refused(text):
    with pytest.raises(InputError, match="--snr"):
        _snr_range(text)
