"""A kit, run as its user runs it: from a folder with an awkward name, with no Python on PATH."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from planted_faults import short_signoff

from pntrack.config import Config
from pntrack_rtl.kit.write import write_kit

EXAMPLES = Path(__file__).parents[3] / "rtl_tb/examples"
TINY = Config().replace(
    {"link.dft_size": 7, "pilots.spacing": 2, "rtl.lanes": 2, "tracker.filter": "bank", "tracker.banks": 3}
    | {"fixed.input_bits": 6, "fixed.output_bits": 5, "fixed.estimate_bits": 6, "fixed.angle_bits": 6, "fixed.taps": 2}
    | {"fixed.arg_iterations": 4, "fixed.rotate_iterations": 3, "fixed.gain_bits": 2, "fixed.row_step": 4}
    | {"vectors.symbols": 3, "vectors.stimulus": "random"}
)
"""It has banks, padding and a null lane."""
AWKWARD = 'it\'s a "$(kit)" <b> é漢 \\c #%s: `$HOME`\n'
"""A name with each kind of character that a shell, make or a simulator takes amiss."""


def short_kit(config, folder, block="top"):
    with pytest.MonkeyPatch.context() as monkeypatch:
        short_signoff(monkeypatch)
        write_kit(config, folder, block)
    return folder


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return short_kit(TINY, tmp_path_factory.mktemp("kit"))


@pytest.fixture
def kit(original, tmp_path):
    return shutil.copytree(original, tmp_path / AWKWARD)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    programs = tmp_path_factory.mktemp("bin")
    for folder in filter(Path.is_dir, map(Path, os.environ["PATH"].split(os.pathsep))):
        for program in folder.iterdir():
            if not program.name.startswith(("py", "verilator")) and not os.path.lexists(programs / program.name):
                (programs / program.name).symlink_to(program)

    def script(kit, *args, **env):
        command, env = ["sh", kit / "run.sh", *args], {"PATH": str(programs)} | env
        return subprocess.run(command, cwd=kit.parent, env=env, capture_output=True, text=True)

    return script


def awkward_folder(parent):
    """Its path is also longer than the buffers of Icarus."""
    (folder := parent.joinpath(AWKWARD, *["x" * 240] * 10)).mkdir(parents=True)
    return folder


def assert_verdict(result, *texts):
    """A run whose first text is PASS must pass; any other must fail, and never say PASS."""
    passes = texts[0].startswith("PASS")
    assert result.returncode == (0 if passes else 1), result.stdout + result.stderr
    assert result.stdout.startswith("PASS") if passes else "PASS" not in result.stdout
    for text in (*texts, "\nHDL: "):
        assert text in result.stdout


def change_lines(file, change):
    file.write_text("".join(change(file.read_text().splitlines(keepends=True))))


def flip_last_bit(file):
    change_lines(file, lambda old: [*old[:-1], f"{int(old[-1], 16) ^ 1:x}\n"])
