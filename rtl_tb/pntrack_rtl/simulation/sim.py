"""Runs the cocotb benches on the core, on one of its blocks, or on the user's own core."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.errors import InputError, ToolError, suggest
from pntrack.fixed.catalogue import BLOCKS, blocks_of
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import sv_package, write_memories
from pntrack.io.atomic import output_file
from pntrack.progress import Progress, silent
from pntrack.vectors.stimulus.generate import generate
from pntrack.vectors.stored import VectorSet, open_set
from pntrack.vectors.writer import check_size, write_set
from pntrack_rtl import tools
from pntrack_rtl.benches.job import JOB_VARIABLE, Job
from pntrack_rtl.simulation.build import WAVES_FILE, Design, built
from pntrack_rtl.simulation.verdict import SimResult, judge, passed_in
from pntrack_rtl.user_core import UserCore

STREAM_TESTS = ("back_to_back", "idle_and_stall", "long_stall_on_last_beat", "reset_in_mid_symbol")
CONTROL_TESTS = ("registers_and_counters", "sequence_at_run_time", "framing_errors", "library_peers")
BENCHES = ("top", "pilot_sequence", *BLOCKS)
SILENCE_LIMIT_S = 240.0
"""A simulator that reports nothing for so long is stuck within one time step, where no bench can see it."""

_WAVES_MARK = "$comment pntrack $end\n"


def simulate(
    config: Config,
    simulator: str = "verilator",
    *,
    vectors: Path | str | None = None,
    block: str = "top",
    core: UserCore | None = None,
    waves: Path | str | None = None,
    progress: Progress = silent,
    force: bool = False,
) -> SimResult:
    """Checks RTL against the vector set in the folder `vectors`, or else against a new one.

    The RTL is ours, or the user's `core`. `waves` names a VCD file to write.
    """
    if block not in BENCHES:
        raise InputError(f"--block {block}: no such block; {suggest(block, BENCHES)}")
    if core and block != "top":
        raise InputError("--source checks a whole core; for one block, dump its output and use `compare`")
    sources = core.hdl if core else tools.hdl_sources()
    return run_benches(config, simulator, sources, vectors, block, core, waves, progress, force=force)


def run_benches(
    config: Config,
    simulator: str,
    sources: Sequence[Path],
    vectors: Path | str | None = None,
    block: str = "top",
    core: UserCore | None = None,
    waves: Path | str | None = None,
    progress: Progress = silent,
    flags: Sequence[str] = (),
    collect: Callable[[Path], None] | None = None,
    stop_early: bool = False,
    force: bool = False,
) -> SimResult:
    """`simulate` on any sources, with more build `flags`. `collect` sees the folder of the run before it goes.

    With `stop_early`, the first test that fails is the last to run.
    """
    ours = Core.of(config)
    if block == "refine" and not ours.plan.refine.passes:
        raise InputError("--block refine: this core has no passes; set tracker.refine")
    tools.require(simulator)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pntrack-")))
        waves_file = stack.enter_context(output_file(Path(waves), "sim", _is_our_dump, force)) if waves else None
        stored = _matching_set(config, Path(vectors), block) if vectors else _new_set(config, folder, block, progress)
        write_memories(folder, ours.plan, stored.rom)
        for file in core.data if core else ():
            shutil.copy(file, folder)

        progress(f"build for {simulator}", 0, 1)
        top = core.top if core else tools.TOP if block == "top" else f"pnt_{block}"
        # A user who lists the kit's own package gets that one, and no second one beside it.
        package = "" if any(source.name == "pnt_pkg.sv" for source in sources) else sv_package(ours)
        cached = not core and list(sources) == tools.hdl_sources()
        design = Design(package, sources, top, cocotb=True, waves=bool(waves), flags=flags, cached=cached)
        command = stack.enter_context(built(design, simulator))
        progress(f"build for {simulator}", 1, 1)

        planned = _planned_tests(ours, block, foreign=core is not None)
        ports = dict(core.ports) if core else {}
        job = Job(str(stored.folder.absolute()), config.to_dict(), str(folder / "report"), core is not None, ports)
        job.save(folder / "job.json")

        def watch(notes: list[dict[str, Any]]) -> None:
            symbols = max((note.get("symbols_done", 0) for note in notes), default=0)
            tests = sum("test" in note for note in notes)
            progress("simulate", max(symbols, tests * stored.symbols), len(planned) * stored.symbols)

        env = _cocotb_environment(folder, simulator, top, block, planned)
        notes, problem = _execute(command, folder, env | {"COCOTB_MAX_FAILURES": str(int(stop_early))}, watch)
        if messages := [note["input_error"] for note in notes if "input_error" in note]:
            raise InputError(messages[0])
        if waves_file:
            _mark_dump(folder / WAVES_FILE, waves_file)
        if collect:
            collect(folder)
        tap = "output" if block == "top" else blocks_of(ours.plan)[block].outputs[-1] if block in BLOCKS else "pilot"
        expected = stored.symbols * ours.plan.taps[tap].length
        return judge(simulator, block, planned, expected, notes, passed_in(folder / "results.xml"), problem)


def _planned_tests(core: Core, block: str, foreign: bool) -> tuple[str, ...]:
    if block != "top":
        return (block,)
    if foreign:
        return STREAM_TESTS
    options = {"reload_under_traffic": core.reloadable, "scale_under_traffic": core.plan.refine.passes}
    return STREAM_TESTS + CONTROL_TESTS + tuple(test for test, present in options.items() if present)


def _new_set(config: Config, folder: Path, block: str, progress: Progress) -> VectorSet:
    block = block if block in BLOCKS else "top"
    check_size(config, block, folder, bare=True)
    write_set(folder / "set", config, block, build_rom(config), generate(config, block), progress, bare=True)
    return open_set(folder / "set")


def _matching_set(config: Config, folder: Path, block: str) -> VectorSet:
    """A pass speaks of `config`, while the memories are the set's own. So both must describe the same design."""
    stored = open_set(folder)
    if stored.block not in ("top", block):
        raise InputError(f"{folder} holds the vectors of {stored.block} alone; add --block {stored.block}")
    given, made = _design_keys(config), _design_keys(stored.config)
    if keys := [key for key in given | made if given.get(key) != made.get(key)]:
        changes = ", ".join(f"{key} = {made.get(key)} (not {given.get(key)})"[:80] for key in keys[:4])
        raise InputError(f"{folder} was made with {changes}; make the vectors again, or leave CONFIG out")
    return stored


def _design_keys(config: Config) -> dict[str, Any]:
    """The keys that shape the datapath or the contents of its memories."""
    data = config.to_dict()
    sections = data.keys() - {"seed", "rtl", "vectors", "loss", "code"}
    keys = {f"{name}.{key}": value for name in sorted(sections) for key, value in data[name].items()}
    designed_on_noise = config.tracker.refine or config.tracker.filter in ("trained", "online")
    return keys | ({"seed": config.seed} if designed_on_noise else {})


def _cocotb_environment(folder: Path, simulator: str, top: str, block: str, planned: Sequence[str]) -> dict[str, str]:
    from cocotb_tools.config import pygpi_entry_point
    from find_libpython import find_libpython

    if not (libpython := os.environ.get("LIBPYTHON_LOC") or find_libpython()):
        raise ToolError("cocotb needs Python's shared library, which was not found; apt install libpython3-dev")
    modules = ("top", "control") if block == "top" else ("blocks",)
    return {
        JOB_VARIABLE: str(folder / "job.json"),
        "GPI_USERS": f"{libpython};{pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "PYTHONOPTIMIZE": "",  # The benches check with assert.
        "COCOTB_TOPLEVEL": top,
        "COCOTB_TEST_MODULES": ",".join(f"pntrack_rtl.benches.{module}" for module in modules),
        "COCOTB_TEST_FILTER": rf"\.({'|'.join(planned)})$",
        "COCOTB_RESULTS_FILE": str(folder / "results.xml"),
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(simulator == "verilator")),
    }


def _execute(
    command: list[str], folder: Path, env: dict[str, str], watch: Callable[[list[dict[str, Any]]], None]
) -> tuple[list[dict[str, Any]], str]:
    """The bench's notes, and what is wrong with the run as a process, if anything."""
    report, log = folder / "report", folder / "log"
    report.touch()
    notes: list[dict[str, Any]] = []
    heard, problem = time.monotonic(), ""
    with log.open("wb") as sink:
        process = subprocess.Popen(
            command, cwd=folder, env=tools.environment(env), stdin=subprocess.DEVNULL, stdout=sink, stderr=sink
        )
        try:
            while not problem:
                ended = process.poll() is not None
                lines = report.read_text(encoding="utf-8").split("\n")[len(notes) : -1]
                heard = time.monotonic() if lines else heard
                notes += map(json.loads, lines)
                watch(notes)
                if ended:
                    break
                if time.monotonic() - heard > SILENCE_LIMIT_S:
                    problem = f"the simulator was stopped after {SILENCE_LIMIT_S:.0f} s without progress"
                time.sleep(0.05)
        finally:
            process.kill()
            process.wait()
    text = log.read_text(encoding="utf-8", errors="replace")
    # Both simulators carry on after a memory file that is missing or short.
    if complaint := re.search(r"^.*(\$readmem|^ERROR: |^%Error|^FATAL: ).*$", text, re.MULTILINE):
        problem = problem or complaint[0].strip()
    if process.returncode or not notes:
        problem = problem or f"the simulator ended with status {process.returncode}: {text.strip()[-400:]}"
    return notes, problem


def _is_our_dump(path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline(100) == _WAVES_MARK.encode()


def _mark_dump(dump: Path, target: Path) -> None:
    with target.open("wb") as marked:
        marked.write(_WAVES_MARK.encode())
        if dump.exists():
            with dump.open("rb") as source:
                shutil.copyfileobj(source, marked)
