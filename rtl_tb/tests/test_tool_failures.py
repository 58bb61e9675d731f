"""A failure of the tools is no verdict on the core, and is not cached. An awkward path is no failure at all."""

import os
import shutil
import tempfile

import numpy as np
import pytest
from kit_runs import AWKWARD, EXAMPLES, TINY, assert_verdict, awkward_folder, kit, original, run
from planted_faults import change, only

import pntrack
from pntrack.errors import InputError, ToolError
from pntrack_rtl import tools
from pntrack_rtl.simulation import sim
from pntrack_rtl.simulation.engine import rtl_tracker
from pntrack_rtl.user_core import UserCore

__all__ = ["kit", "original", "run"]

DEATHS = {
    "killed": ("kill -KILL $$", "signal 9"),
    "crashed": ("kill -SEGV $$", "signal 11"),
    "aborted": ("kill -ABRT $$", "signal 6|status 134"),
    "unable to start": ("exit 127", "status 127"),
}


@pytest.fixture(autouse=True)
def one_test(need, monkeypatch):
    need("iverilog")
    only(monkeypatch, "back_to_back")


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """Lists the builds in a cache of the test's own."""
    cache = awkward_folder(tmp_path / "cache")
    monkeypatch.setenv("PNTRACK_CACHE", str(cache))
    return lambda: list(cache.glob("builds/*"))


def path_with(folder, program, script):
    """A PATH on which `program` is this script. There, $real is the program itself."""
    (folder := folder / "bin").mkdir()
    (folder / program).write_text(f"#!/bin/sh\nreal={shutil.which(program)}\n{script}\n")
    (folder / program).chmod(0o755)
    return f"{folder}{os.pathsep}{os.environ['PATH']}"


@pytest.mark.parametrize("death", DEATHS)
def test_a_simulator_that_dies_gives_no_verdict(kit, run, builds, tmp_path, monkeypatch, death):
    script, cause = DEATHS[death]
    path = path_with(tmp_path, "vvp", f'case "$*" in *" -s "*) exec $real "$@" ;; esac; {script}')
    result = run(kit, "icarus", "+dump=dump", PATH=path)
    assert (result.returncode, result.stdout) == (2, "") and any(text in result.stderr for text in cause.split("|"))
    assert (tmp_path / "dump").read_text().startswith("// FAIL: ")

    monkeypatch.setenv("PATH", path)
    with pytest.raises(ToolError, match=cause):
        sim.simulate(TINY, "icarus", vectors=kit, junit=tmp_path / "junit.xml")
    assert not builds() and 'errors="1"' in (tmp_path / "junit.xml").read_text()


def test_vvp_under_sigterm_is_not_taken_for_a_core_that_stops(kit, run, tmp_path):
    """The signal comes once the dump is open. Without a timeout, this core would keep the run going for ever."""
    change(kit / "hdl/pnt_scheduler.sv", "waiting_q != '0 && has_room", "1'b0")
    script = '(until [ -f "$TMPDIR/dump" ]; do sleep 0.05; done; kill -TERM $$) & exec $real "$@"'
    result = run(kit, "icarus", "+dump=dump", "+timeout=2000000000", PATH=path_with(tmp_path, "vvp", script))
    assert result.returncode == 2 and "was stopped" in result.stderr


@pytest.mark.slow
@pytest.mark.parametrize("task", ["$finish", "$stop", "$fatal"])
@pytest.mark.parametrize("time", [0, 200])
def test_a_core_that_ends_the_run_fails(kit, run, task, time):
    change(kit / "hdl/pnt_tracker.sv", "endmodule", f"initial {f'#{time}' * bool(time)} {task}; endmodule")
    assert_verdict(run(kit, "icarus"), "FAIL: the run ended without a verdict")
    assert not sim.simulate(TINY, "icarus", vectors=kit).passed


@pytest.mark.slow
@pytest.mark.parametrize("statement", ["std.env.finish", "std.env.stop(3)", "assert false severity failure"])
def test_a_vhdl_core_that_ends_the_run_fails(kit, run, need, statement):
    need("ghdl")
    sources = [shutil.copy(source, kit) for source in sorted(EXAMPLES.glob("*.vhd"))]
    ending = f"process begin wait for 200 ns; {statement}; wait; end process;\nend architecture;"
    change(kit / "my_tracker.vhd", "end architecture;", ending)
    assert_verdict(run(kit, "--top", "my_tracker", *sources), "FAIL: the run ended without a verdict")
    assert not sim.simulate(TINY, "ghdl", vectors=kit, core=UserCore(sources, "my_tracker")).passed


def test_a_program_that_the_compiler_left_short_is_not_run_or_cached(kit, run, builds, tmp_path, monkeypatch):
    script = '$real "$@" || exit; while [ "$1" != -o ]; do shift; done; head -c 9000 "$2" >"$2.new"; mv "$2.new" "$2"'
    path = path_with(tmp_path, "iverilog", script)
    assert run(kit, "icarus", PATH=path).returncode == 2
    monkeypatch.setenv("PATH", path)
    with pytest.raises(InputError, match="vvp could not load"):
        sim.simulate(TINY, "icarus", vectors=kit)
    assert not builds()


def test_a_damaged_build_is_built_again(builds):
    received = pntrack.simulate(TINY, 2).received(20)
    right = rtl_tracker(TINY, "icarus")(received)
    (entry,) = builds()
    whole = entry.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole.replace(b"%add;", b"%sub;")):
        entry.write_bytes(damaged)
        assert np.array_equal(rtl_tracker(TINY, "icarus")(received), right)
        assert entry.read_bytes() != damaged


@pytest.mark.slow
@pytest.mark.parametrize("simulator", tools.SIMULATORS)
def test_awkward_paths_do_not_matter(kit, tmp_path, monkeypatch, simulator):
    folder = awkward_folder(tmp_path / "work")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    (folder / "mine.svh").write_text(f"// {AWKWARD}")
    sources = [shutil.copy(source, f"{AWKWARD}{source.name}") for source in sorted(kit.glob("hdl/*"))]
    change(folder / f"{AWKWARD}pnt_gain.sv", "endmodule", '`include "mine.svh"\nendmodule')
    only(monkeypatch, "gain")
    assert sim.simulate(TINY, simulator, vectors=kit, block="gain", core=UserCore(sources, "pnt_gain")).passed
