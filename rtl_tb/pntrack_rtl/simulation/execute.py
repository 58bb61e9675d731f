"""Runs a built design under cocotb, and gathers what its benches report."""

import json
import os
import re
import signal
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from pntrack.errors import InputError, ToolError
from pntrack_rtl import tools
from pntrack_rtl.benches.job import JOB_VARIABLE, Job
from pntrack_rtl.processes import POLL_S, check_stop, started
from pntrack_rtl.simulation.build import BuildError

Notes = list[dict[str, Any]]

SILENCE_LIMIT_S = 240.0
"""A simulator that reports nothing for so long is stuck within one time step, where no bench can see it."""
REPORT_FILE, RESULTS_FILE = "report", "results.xml"

# The simulators carry on after a memory file that is missing or short, and some after an assertion.
_COMPLAINT = re.compile(
    r"^.*(\$readmem|^ERROR: |%Error|^FATAL: |\((assertion|report) (error|failure)\)|ghdl\S*:error: ).*$", re.MULTILINE
)
# What a simulator prints when the design ends the run with an error status, or with abort().
_ENDED_BY_DESIGN = re.compile(
    r"^FATAL: |%Error|%Fatal|^simulation (finished|stopped) @|:error: simulation failed", re.MULTILINE
)
_GHDL_CRASH = re.compile(r"invalid memory access|GHDL Bug occurred")


def cocotb_environment(
    job: Job, folder: Path, simulator: str, top: str, modules: Sequence[str], tests: Sequence[str]
) -> dict[str, str]:
    from cocotb_tools.config import pygpi_entry_point
    from find_libpython import find_libpython

    if not (libpython := os.environ.get("LIBPYTHON_LOC") or find_libpython()):
        raise ToolError("cocotb needs Python's shared library, which was not found; apt install libpython3-dev")
    job.save(folder / "job.json")
    return {
        JOB_VARIABLE: str(folder / "job.json"),
        "GPI_USERS": f"{libpython};{pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "PYTHONOPTIMIZE": "",  # The benches check with assert.
        "COCOTB_TOPLEVEL": top.lower() if simulator == tools.VHDL_SIMULATOR else top,
        "COCOTB_TEST_MODULES": ",".join(f"pntrack_rtl.benches.{module}" for module in modules),
        "COCOTB_TEST_FILTER": rf"\.({'|'.join(tests)})$",
        "COCOTB_RESULTS_FILE": str(folder / RESULTS_FILE),
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        # Icarus applies a write at once, which races with the clock edge on which cocotbext-axi drives.
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(simulator != "icarus")),
    }


def execute(command: list[str], folder: Path, env: dict[str, str], watch: Callable[[Notes], None]) -> tuple[Notes, str]:
    """The bench's notes, and what the design did wrong to the run, if anything. Raises ToolError if a tool failed."""
    report, log = folder / REPORT_FILE, folder / "log"
    report.touch()
    notes: Notes = []
    heard, problem = time.monotonic(), ""
    with log.open("wb") as sink, started(command, folder, tools.environment(env), sink) as process:
        while not problem:
            ended = process.poll() is not None
            lines = report.read_text(encoding="utf-8").split("\n")[len(notes) : -1]
            heard = time.monotonic() if lines else heard
            notes += map(json.loads, lines)
            if refusals := [note["input_error"] for note in notes if "input_error" in note]:
                raise InputError(refusals[0])
            watch(notes)
            if ended:
                break
            if time.monotonic() - heard > SILENCE_LIMIT_S:
                problem = f"the simulator was stopped after {SILENCE_LIMIT_S:.0f} s without progress"
            check_stop()
            time.sleep(POLL_S)
    text = log.read_text(encoding="utf-8", errors="replace")
    if not notes and "error during elaboration" in text:  # GHDL meets a wrong generic only here.
        errors = text.rpartition("VPI module loaded!")[2].strip().splitlines()
        raise BuildError("ghdl could not elaborate the design:\n" + "\n".join(errors[:8]))
    if not problem and _tool_failed(process.returncode, text, notes):
        raise ToolError(
            f"the simulator {tools.ending(process.returncode)} before the tests were done. That is a failure of the "
            f"tools, and no verdict on the HDL; check the memory and the disk, and run it again.\n{text.strip()[-400:]}"
        )
    if complaint := _COMPLAINT.search(text):
        problem = problem or complaint[0].strip()
    if process.returncode or not notes:
        problem = problem or f"the simulator {tools.ending(process.returncode)}: {text.strip()[-400:]}"
    return notes, problem


def _tool_failed(status: int, log: str, notes: Notes) -> bool:
    """Whether the simulator crashed, was killed, or never loaded the testbench. A mismatch before that still counts."""
    if any(note.get("mismatches") for note in notes):
        return False
    if (status < 0 and status != -signal.SIGABRT) or _GHDL_CRASH.search(log) or "No space left on device" in log:
        return True
    return (status != 0 or not notes) and not _ENDED_BY_DESIGN.search(log)
