"""Each pair of commands into one folder: no file of the other's or of the user's is lost.

Every command runs once in earnest. For the pairs, what it published is published again through the same call.
"""

import itertools
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest
from typer.testing import CliRunner

from pntrack.cli import app
from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.io.atomic import output_folder
from pntrack.io.ledger import LEDGER, read_ledger
from pntrack_rtl import main_job
from pntrack_rtl.simulation.verdict import SimResult

SMALL = [
    f"--set={key}" for key in ("link.dft_size=48", "link.fft_size=256", "loss.symbols=400", "loss.target_ber=0.01")
]
COMMANDS = {
    "run": [],
    "vectors": [],
    "loss": [],
    "widths": [],
    "optimize": [
        "--max-loss-db=1",
        *(f"--set=fixed.{key}={value}" for key, value in Config().fixed if key != "coef_bits"),
    ],
    "sweep": ["--uncoded", "--estimators=li", "--snr=10", "--max-symbols=14", "--workers=1"],
}


def invoke(command, out, source="paper-140ghz"):
    return CliRunner().invoke(app, [command, str(source), *SMALL, *COMMANDS[command], f"--out={out}"])


def files(folder):
    found = (file for file in folder.rglob("*") if file.is_file() and file.name != LEDGER)
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in found}


def again(output, folder):
    entries = read_ledger(output / LEDGER)
    (command,) = {entry.command for entry in entries.values()}
    with output_folder(folder, command) as staged:
        for name in entries:
            (staged / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(output / name, staged / name)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::pntrack.errors.InputWarning")
def test_no_pair_of_commands_loses_a_file(tmp_path, monkeypatch):
    monkeypatch.setattr(main_job, "simulate", lambda *_, **__: SimResult("icarus", "top", True, 768, 0, {}, (), 99))
    for command in COMMANDS:
        assert invoke(command, tmp_path / command).exit_code == 0
    for first, second, edited in itertools.product(COMMANDS, COMMANDS, (False, True)):
        folder = shutil.copytree(tmp_path / first, tmp_path / "both")
        (folder / "notes.txt").write_text("mine")
        for name in read_ledger(folder / LEDGER) if edited else ():
            (folder / name).write_bytes((folder / name).read_bytes() + b"\n")
        before = files(folder)
        with suppress(InputError):
            again(tmp_path / second, folder)
            assert files(folder).keys() >= read_ledger(tmp_path / second / LEDGER).keys()
        assert files(folder).items() >= before.items(), (first, second, edited)
        shutil.rmtree(folder)

    # A measurement beside an edited kit, from the kit's own configuration; and beside the optimiser's winner.
    (tmp_path / "vectors/hdl/pnt_gain.sv").write_text("// edited\n")
    for folder in (tmp_path / "vectors", tmp_path / "optimize"):
        before = files(folder)
        assert invoke("loss", folder, folder / "config.toml").exit_code == 0
        assert files(folder).items() > before.items()
    assert "pnt_gain.sv has changed" in str(invoke("vectors", tmp_path / "vectors").exception)
    assert "written by `optimize`" in str(invoke("vectors", tmp_path / "optimize").exception)


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_nothing_behind(tmp_path, number):
    out = tmp_path / "new" / "kit"
    command = [
        sys.executable,
        "-m",
        "pntrack",
        "vectors",
        "paper-140ghz",
        "--set=vectors.symbols=20000",
        f"--out={out}",
    ]
    # A shell starts its background jobs deaf to SIGINT.
    listen = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=listen) as process:
        while not any(out.rglob("input.mem")) and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 128 + number
    assert list(tmp_path.iterdir()) == []
