"""Runs the cocotb benches on a core or one of its blocks: ours, a kit's, or the user's."""

import shutil
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from pntrack.config import Config
from pntrack.config.arguments import check_job, path_of
from pntrack.errors import InputError, suggest, whole_number
from pntrack.fixed.catalogue import BLOCKS, GRANT_BLOCKS, SOFT_BLOCKS, blocks_of
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import write_memories
from pntrack.progress import Progress, silent
from pntrack.vectors.stored import TOP, VectorSet
from pntrack_rtl import tools
from pntrack_rtl.benches.job import Job
from pntrack_rtl.scratch import scratch_folder
from pntrack_rtl.simulation import subject as subjects
from pntrack_rtl.simulation.build import built
from pntrack_rtl.simulation.execute import REPORT_FILE, RESULTS_FILE, Notes, cocotb_environment, execute
from pntrack_rtl.simulation.junit import junit_file
from pntrack_rtl.simulation.schedule import SEQUENCE_BLOCK, Schedule, schedule
from pntrack_rtl.simulation.sets import matching_set, new_set, signoff_of
from pntrack_rtl.simulation.verdict import SimResult, judge, passed_in
from pntrack_rtl.simulation.waves import dump_name, waves_file
from pntrack_rtl.user_core import UserCore

BENCHES = (TOP, SEQUENCE_BLOCK, *BLOCKS, *GRANT_BLOCKS, *SOFT_BLOCKS)


@dataclass(frozen=True)
class _Request:
    config: Config
    simulator: str
    block: str
    vectors: Path | str | None
    progress: Progress = silent
    user: UserCore | None = None
    sources: Sequence[Path] | None = None
    waves: str = ""
    full: bool = False
    timeout: int | None = None
    reset: int = 1
    flags: Sequence[str] = ()
    collect: Callable[[Path], None] | None = None
    stop_early: bool = False


def simulate(
    config: Config,
    simulator: str = "verilator",
    *,
    vectors: Path | str | None = None,
    block: str = TOP,
    core: UserCore | None = None,
    waves: Path | str | None = None,
    junit: Path | str | None = None,
    full: bool = False,
    timeout: int | None = None,
    progress: Progress = silent,
    force: bool = False,
    reset: int = 1,
) -> SimResult:
    """Checks RTL against the vector set in the folder `vectors`, or else a new one, and against its sign-off.

    The RTL is the user's `core`; without one, the kit's own if `vectors` has any; and else ours. `waves` and `junit`
    name files to write. `full` adds a whole frame. `timeout` is the cycles without a word that count as a hang,
    and `reset` those of the shortest reset.
    """
    check_job(config, progress)
    if block not in BENCHES:
        raise InputError(f"--block {block}: no such block; {suggest(block, BENCHES)}")
    if full and block not in (TOP, SEQUENCE_BLOCK):
        raise InputError(f"--full walks the slots of a frame, and {block} does not count them; leave it out")
    tools.require(simulator, vhdl=bool(core and core.is_vhdl))
    if core and block != TOP:
        config = config.replace({"rtl.lanes": 1})
    timeout = timeout if timeout is None else whole_number("--timeout", timeout, 1)
    if (reset := whole_number("--reset", reset, 1)) > 1 and block != TOP:
        raise InputError("--reset is for a whole core; leave it out with --block")
    request = _Request(config, simulator, block, vectors, progress, core, full=full, timeout=timeout, reset=reset)
    with ExitStack() as stack:
        record = stack.enter_context(junit_file(path_of("junit", junit), force)) if junit else None
        if waves:
            take = stack.enter_context(waves_file(path_of("waves", waves), force))
            request = replace(request, waves=dump_name(Path(waves)), collect=take)
        result = _run(request)
        if record:
            record(result)
        return result


def run_benches(
    config: Config,
    simulator: str,
    sources: Sequence[Path],
    vectors: Path | str | None = None,
    block: str = TOP,
    *,
    flags: Sequence[str] = (),
    collect: Callable[[Path], None] | None = None,
    stop_early: bool = False,
) -> SimResult:
    """`simulate` on a copy of our sources, with more build `flags`. `collect` sees the folder of the run before it
    goes. With `stop_early`, the first test that fails is the last to run."""
    tools.require(simulator)
    request = _Request(config, simulator, block, vectors, sources=sources, flags=flags)
    return _run(replace(request, collect=collect, stop_early=stop_early))


def _run(request: _Request) -> SimResult:
    config, simulator, block, progress = request.config, request.simulator, request.block, request.progress
    core = Core.of(config)
    if block == "refine" and not core.plan.refine.passes:
        raise InputError("--block refine: this core has no passes; set tracker.refine")
    if block not in (TOP, SEQUENCE_BLOCK, *blocks_of(core.plan)):
        raise InputError(f"--block {block}: this core has no such block; choose from {', '.join(blocks_of(core.plan))}")
    with ExitStack() as stack:
        folder = stack.enter_context(scratch_folder())
        given = request.vectors
        stored = matching_set(config, Path(given), block) if given else new_set(config, folder, block, progress)
        subject = _subject(request, core, stored, folder)
        write_memories(folder, core.plan, stored.rom, core.prefix)
        for file in subject.user.data if subject.user else ():
            shutil.copy(file, folder)

        progress(f"build for {simulator}", 0, 1)
        design = replace(subject.design, cocotb=True, waves=request.waves, flags=request.flags)
        command = stack.enter_context(built(design, simulator))
        progress(f"build for {simulator}", 1, 1)

        signoff, foreign = signoff_of(stored, folder, block, progress), subject.user is not None
        planned = schedule(
            core, block, stored, signoff, foreign, request.full, "TABLES_LAYOUT" in subject.optional_registers
        )
        job = Job(
            vectors=str(stored.folder.absolute()),
            signoff=str(signoff.folder.absolute()) if signoff else None,
            config=config.to_dict(),
            block=block,
            report=str(folder / REPORT_FILE),
            latency=subject.latency,
            foreign=foreign,
            ports=dict(subject.user.ports) if subject.user else {},
            optional_registers=list(subject.optional_registers),
            timeout=request.timeout,
            full=request.full,
            reset=request.reset,
        )
        env = cocotb_environment(job, folder, simulator, design.top, planned.modules, planned.tests)
        env["COCOTB_MAX_FAILURES"] = str(int(request.stop_early))
        notes, problem = execute(command, folder, env, lambda notes: _show(progress, planned, notes))
        if request.collect:
            request.collect(folder)
        coverage = signoff.manifest.coverage.line if signoff and signoff.manifest.coverage else ""
        labels = {"simulator": simulator, "block": block, "hdl": subject.description, "coverage": coverage}
        return judge(planned, notes, passed_in(folder / RESULTS_FILE), problem, **labels)


def _subject(request: _Request, core: Core, stored: VectorSet, folder: Path) -> subjects.Subject:
    if request.user:
        return subjects.users_hdl(core, request.block, stored, request.user)
    if request.sources is not None:
        return subjects.given_sources(core, request.block, request.sources)
    if subjects.has_hdl(stored):
        return subjects.kit_hdl(core, request.block, stored)
    return subjects.our_hdl(core, request.block, folder)


def _show(progress: Progress, planned: Schedule, notes: Notes) -> None:
    """In samples. A test whose length is not known counts as much as the shortest that is."""
    weights = {test: planned.samples.get(test, min(planned.samples.values(), default=1)) for test in planned.tests}
    done = {note["by"]: note["compared"] for note in notes if note.get("by") in planned.samples}
    done |= {note["test"]: weights[note["test"]] for note in notes if "test" in note}
    progress("simulate", sum(done.values()), sum(weights.values()))
