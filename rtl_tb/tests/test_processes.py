"""Ctrl-C and SIGTERM end the simulators and compilers that we started, and leave no files."""

import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from pntrack_rtl import tools

pytestmark = pytest.mark.skipif(not Path("/proc/self/cwd").exists(), reason="it finds the processes in /proc")
SMALL = ["paper-140ghz", "--set", "link.dft_size=120"]


def working_in(folder):
    """The names of the programs whose current folder lies in that one."""
    names = set()
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if str((process / "cwd").readlink()).startswith(str(folder)):
                names.add((process / "comm").read_text().strip())
        except OSError:
            continue
    return names


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "program", "number"),
    [
        (["sim", *SMALL, "--simulator", "icarus", "--full", "--junit", "out/results.xml"], "vvp", signal.SIGINT),
        (["run", *SMALL, "--out", "out"], "cc1plus", signal.SIGTERM),
    ],
)
def test_a_signal_ends_all_and_leaves_nothing(arguments, program, number, need, tmp_path):
    need("iverilog")
    scratch = tmp_path / "tmp"
    scratch.mkdir()
    # No other test builds this package, so no cached build can serve.
    arguments = [*arguments, "--set", "pilots.n_id=1001"]
    command = [sys.executable, "-m", "pntrack", *arguments]
    # A shell's background job ignores SIGINT, and so would all that it starts.
    heeds = partial(signal.signal, number, signal.SIG_DFL)
    with subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | {"TMPDIR": str(scratch)}, preexec_fn=heeds
    ) as process:
        while program not in working_in(scratch):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(number)
    assert process.returncode in (128 + number, 1)
    assert working_in(scratch) == set()
    assert list(tmp_path.rglob("*")) == [scratch]


def test_a_timeout_ends_the_programs_children_too(tmp_path):
    with pytest.raises(subprocess.TimeoutExpired):
        tools.run(["sh", "-c", "sleep 100 & sleep 100"], tmp_path, timeout_s=0.3)
    assert working_in(tmp_path) == set()
