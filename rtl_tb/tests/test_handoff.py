"""Runs the commands of docs/handoff.md in their order, and holds their output against the page."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from pntrack_rtl import tools

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_the_walk_through(need, tmp_path):
    need("iverilog")
    shutil.copytree(ROOT / "rtl_tb/examples", tmp_path / "rtl_tb/examples")
    page = (ROOT / "docs/handoff.md").read_text(encoding="utf-8")
    steps = [
        step for block in re.findall(r"```console\n(.*?)```", page, re.S) for step in re.split(r"(?m)^\$ ", block)[1:]
    ]
    assert len(steps) >= 8
    for step in steps:
        command, shown = re.fullmatch(r"((?:.*\\\n)*.*)\n((?s:.*))", step).groups()
        result = subprocess.run(
            ["sh", "-c", command], cwd=tmp_path, env=tools.environment(), capture_output=True, text=True
        )
        assert result.returncode == (1 if "FAIL" in shown else 0), (command, result.stdout, result.stderr)
        for line in shown.splitlines():
            assert re.search("(?m)^" + re.escape(line).replace(r"\.\.\.", ".*") + "$", result.stdout), (
                line,
                result.stdout,
            )
