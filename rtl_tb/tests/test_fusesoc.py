"""The FuseSoC core, run by FuseSoC, alone and from a user's core."""

import shutil
from pathlib import Path

import pytest

from pntrack.cache import cache_folder
from pntrack_rtl import tools

CORES = Path(tools.__file__).parent / "fusesoc"
RECEIVER = """CAPI=2:
name: ::receiver:1
filesets:
  rtl: {depend: [pntrack]}
generate:
  tracker:
    generator: pntrack
    parameters: {config: link.toml, set: [rtl.lanes=4, tracker.refine=1, rtl.prefix=rx], %s: true}
targets:
  sim:
    filesets: [rtl]
    generate: [tracker]
    toplevel: rx_bench
    flow: sim
    flow_options: {tool: icarus, iverilog_options: [-g2012]}
"""


@pytest.fixture
def fusesoc(need, tmp_path):
    def run(*args, env=None):
        homes = {f"XDG_{name}_HOME": str(tmp_path / "home") for name in ("CACHE", "CONFIG", "DATA")}
        homes["PNTRACK_CACHE"] = str(cache_folder(""))
        command = [need("fusesoc"), "--cores-root", CORES, "--cores-root", tmp_path / "mine", "run", *args]
        return tools.run(command, tmp_path, homes | (env or {}))

    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "link.toml").write_text(
        "[link]\ndft_size = 30\nfft_size = 64\ncp_length = 4\n[pilots]\nspacing = 5\n"
    )
    return run


@pytest.mark.slow
def test_the_sim_target_passes(fusesoc, need):
    need("iverilog")
    result = fusesoc("--target", "sim", "pntrack", "--quick")
    assert result.returncode == 0 and f"PASS: {16 * 1024} samples" in result.stdout, result.stdout


def test_the_lint_target_passes(fusesoc):
    program, env = tools.verilator()
    result = fusesoc(
        "--target", "lint", "pntrack", env=env | {"PATH": f"{Path(program).parent}:{tools.environment()['PATH']}"}
    )
    assert result.returncode == 0 and "verilator" in result.stdout, result.stdout


@pytest.mark.slow
def test_a_users_core_gets_its_own_configuration(fusesoc, need, tmp_path):
    need("iverilog")
    (tmp_path / "mine" / "receiver.core").write_text(RECEIVER % "bench")
    result = fusesoc("--target", "sim", "receiver")
    assert result.returncode == 0 and f"PASS: {16 * 30} samples" in result.stdout, result.stdout
    (work,) = (tmp_path / "build").glob("*/sim")
    assert (work / "rx_refine_table.mem").exists()

    shutil.copy(work / "input.mem", work / "output.mem")
    assert tools.run(["make", "run"], work).returncode != 0


def test_a_misspelt_parameter_is_refused(fusesoc, tmp_path):
    (tmp_path / "mine" / "receiver.core").write_text(RECEIVER % "bensh")
    result = fusesoc("--target", "sim", "receiver")
    assert result.returncode != 0 and "did you mean bench?" in result.stdout
