"""Each way in which a simulation could pass without having shown anything."""

import hashlib
import json
import os
import shutil

import pytest
from planted_faults import only, planted, short_signoff

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack_rtl import tools
from pntrack_rtl.kit.write import write_kit
from pntrack_rtl.simulation import execute, sim
from pntrack_rtl.simulation.schedule import Schedule
from pntrack_rtl.simulation.verdict import judge
from pntrack_rtl.user_core import UserCore

SMALL = Config().replace({"link.dft_size": 16, "pilots.spacing": 4, "vectors.symbols": 15, "rtl.lanes": 2})


@pytest.fixture
def icarus(need, monkeypatch):
    short_signoff(monkeypatch)
    need("iverilog")
    return "icarus"


@pytest.fixture
def stored(tmp_path):
    write_kit(SMALL, tmp_path / "set", bare=True)
    return tmp_path / "set"


def flip_last_word(folder, sign_again):
    lines = (folder / "output.mem").read_text().splitlines()
    lines[-1] = f"{int(lines[-1], 16) ^ 1:06x}"
    (folder / "output.mem").write_text("\n".join(lines) + "\n")
    if sign_again:
        manifest = json.loads((folder / "manifest.json").read_text())
        manifest["checksums"]["output.mem"] = hashlib.sha256((folder / "output.mem").read_bytes()).hexdigest()
        (folder / "manifest.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize("simulator", tools.SIMULATORS)
def test_a_flipped_expected_bit_fails(simulator, icarus, stored, monkeypatch):
    only(monkeypatch, "back_to_back")
    flip_last_word(stored, sign_again=True)
    result = sim.simulate(SMALL, simulator, vectors=stored)
    assert (result.passed, result.mismatches) == (False, 1)
    assert "symbol 14, sample 15" in result.problems[0]


def test_checks_hold_with_python_asserts_switched_off(icarus, stored, monkeypatch):
    only(monkeypatch, "back_to_back")
    monkeypatch.setenv("PYTHONOPTIMIZE", "2")
    flip_last_word(stored, sign_again=True)
    assert "mismatches" in sim.simulate(SMALL, icarus, vectors=stored).tests["back_to_back"]


def test_a_damaged_set_is_refused(stored):
    flip_last_word(stored, sign_again=False)
    with pytest.raises(InputError, match=r"output\.mem fails its checksum"):
        sim.simulate(SMALL, vectors=stored)


@pytest.mark.parametrize("keep", [None, 3])
def test_a_set_with_a_missing_or_short_rom_is_refused(stored, keep):
    lines = (stored / "rom.mem").read_text().splitlines(keepends=True)
    (stored / "rom.mem").unlink()
    if keep:
        (stored / "rom.mem").write_text("".join(lines[:keep]))
    with pytest.raises(InputError, match=r"rom\.mem"):
        sim.simulate(SMALL, vectors=stored)


@pytest.mark.slow
@pytest.mark.parametrize("simulator", tools.SIMULATORS)
@pytest.mark.parametrize("keep", [None, 4])
def test_a_rom_that_the_simulator_cannot_read_whole_fails(simulator, keep, icarus, monkeypatch):
    """The 4 rows that are kept are all that the data use, so only the simulator's complaint can show the fault."""
    only(monkeypatch, "back_to_back")

    def with_damaged_rom(command, folder, *rest):
        lines = (folder / "rom.mem").read_text().splitlines(keepends=True)
        (folder / "rom.mem").unlink()
        if keep:
            (folder / "rom.mem").write_text("".join(lines[:keep]))
        return execute.execute(command, folder, *rest)

    monkeypatch.setattr(sim, "execute", with_damaged_rom)
    result = sim.simulate(SMALL, simulator)
    assert not result.passed
    assert "$readmem" in result.problems[0]


@pytest.mark.parametrize(("key", "value"), [("fixed.rounding", "floor"), ("link.carrier_ghz", 300)])
def test_a_set_of_another_design_is_refused(stored, key, value):
    """Another carrier changes only the ROM, so the set would replay without a mismatch."""
    with pytest.raises(InputError, match=rf"{key} = .* \(not {value}"):
        sim.simulate(SMALL.replace({key: value}), vectors=stored)


FIFO = "pnt_output_fifo.sv"
FAULTS = {
    "X or Z on m_axis_tdata": (FIFO, "samples_q <= fetched_q;", "samples_q <= {1'bx, fetched_q[BITS-2:0]};"),
    "X or Z on m_axis_tvalid": (FIFO, "fetched_valid_q, m_axis_tvalid, freed_o}", "fetched_valid_q, freed_o}"),
    "the core hung": ("pnt_scheduler.sv", "waiting_q != '0 && has_room", "1'b0"),
    "changed while the sink stalled": (FIFO, "if (output_moves) samples_q <=", "samples_q <="),
    "tlast is 0": (FIFO, ".step_i(m_axis_tvalid && m_axis_tready)", ".step_i(1'b0)"),
}


@pytest.mark.parametrize("symptom", FAULTS)
def test_a_fault_in_the_users_core_fails(symptom, icarus, tmp_path, monkeypatch):
    only(monkeypatch, "idle_and_stall")
    result = sim.simulate(SMALL, icarus, core=UserCore(planted(tmp_path, *FAULTS[symptom]), "pnt_tracker"))
    assert not result.passed
    assert symptom in result.summary()


def test_a_core_that_ends_the_simulation_fails(icarus, tmp_path):
    sources = planted(tmp_path, FIFO, "endmodule", "initial #200 $finish; endmodule")
    result = sim.simulate(SMALL, icarus, core=UserCore(sources, "pnt_tracker"))
    assert not result.passed
    assert "passed" not in result.tests.values()


def test_a_simulator_stuck_in_one_time_step_is_stopped(icarus, tmp_path, monkeypatch):
    monkeypatch.setattr(execute, "SILENCE_LIMIT_S", 2)
    sources = planted(tmp_path, FIFO, "endmodule", "initial while (1) fill_q = ~fill_q; endmodule")
    result = sim.simulate(SMALL, icarus, core=UserCore(sources, "pnt_tracker"))
    assert not result.passed
    assert "without progress" in result.problems[0]


def test_a_run_of_zero_tests_fails(icarus, monkeypatch):
    only(monkeypatch, "no_such_test")
    result = sim.simulate(SMALL, icarus)
    assert (result.passed, result.samples, result.tests) == (False, 0, {"no_such_test": "it did not run"})


def test_only_whole_evidence_passes():
    def passes(tests, notes, cocotb_passed="ab", problem="", samples=8, skippable=()):
        planned = Schedule((), tuple(tests), {"a": samples}, skippable)
        return judge(planned, notes, set(cocotb_passed), problem, simulator="", block="", hdl="", coverage="").passed

    note = {"test": "a", "problem": "", "samples": 8, "mismatches": 0, "skipped": False, "not_reached": []}
    skipped = note | {"test": "b", "skipped": True}
    assert passes("a", [note])
    assert passes("ab", [note, skipped], skippable=("b",))
    assert not passes("ab", [note, skipped])
    assert not passes("ab", [note], skippable=("b",))
    assert not passes("ab", [note, note | {"test": "b", "samples": 0}])
    assert not passes("", [])
    assert not passes("a", [note], samples=9)
    assert not passes("a", [note], cocotb_passed="")
    assert not passes("a", [note], problem="it crashed")
    assert not passes("a", [note | {"mismatches": 1}])


@pytest.mark.slow
@pytest.mark.parametrize("simulator", tools.SIMULATORS)
def test_a_changed_width_or_source_in_a_used_cache_is_built_again(simulator, icarus, tmp_path, monkeypatch):
    for bits in (12, 9):
        assert sim.simulate(SMALL.replace({"fixed.output_bits": bits}), simulator, block="gain").passed
    sources = planted(tmp_path, "pnt_gain.sv", "product - shifted", "product + shifted")
    monkeypatch.setattr(tools, "hdl_sources", lambda: sources)
    assert sim.simulate(SMALL, simulator, block="gain").mismatches > 0


@pytest.mark.slow
@pytest.mark.parametrize(("simulator", "missing"), [("icarus", "iverilog"), ("verilator", "g++")])
def test_a_missing_tool_is_named_and_nothing_is_written(simulator, missing, cli, tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "make").symlink_to(shutil.which("make"))
    env = os.environ | {"PATH": str(tmp_path / "bin")}
    result = cli("run", "--simulator", simulator, "--out", tmp_path / "out", env=env)
    assert result.returncode == 2
    assert f"{missing} was not found" in result.stderr and "apt install" in result.stderr
    assert not (tmp_path / "out").exists()
