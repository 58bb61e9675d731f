import subprocess
import sys
from pathlib import Path

import pytest

import pntrack
import pntrack_rtl

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.slow
def test_the_example_passes_a_right_core_and_fails_a_wrong_one(tmp_path, need):
    need("iverilog")
    pntrack_rtl.write_kit(pntrack.load_config(EXAMPLES / "my_tracker.toml"), kit := tmp_path / "kit", bare=True)
    right, wrong = EXAMPLES / "my_tracker.sv", tmp_path / "wrong.sv"
    wrong.write_text(right.read_text().replace("rotated * GAIN", "rotated * (GAIN + 1)"))
    good, bad = (
        subprocess.run([sys.executable, EXAMPLES / "scoreboard.py", kit, source], capture_output=True, text=True)
        for source in (right, wrong)
    )
    assert good.returncode == 0 and "PASS=1" in good.stdout, good.stdout + good.stderr
    assert bad.returncode == 1 and "where the phase is" in bad.stdout
