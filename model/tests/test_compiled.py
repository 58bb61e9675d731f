"""The cache of compiled code, on a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pntrack

GAIN = """
import numpy as np
from pntrack.config import Config
from pntrack.fixed.fast import gain
from pntrack.fixed.plan.datapath import Plan
print(gain.gain(Plan.of(Config()).gain, np.array([1024]))[0][0], sum(gain._scale.stats.cache_hits.values()))
"""


def gain_and_cache_hits(home, cache):
    env = os.environ | {"PYTHONPATH": str(home), "PNTRACK_CACHE": str(cache)}
    result = subprocess.run([sys.executable, "-c", GAIN], env=env, cwd=home, capture_output=True, text=True, check=True)
    return tuple(map(int, result.stdout.split()))


def test_the_cache_follows_a_file_that_a_kernel_only_imports_and_is_not_needed(tmp_path):
    package = shutil.copytree(Path(pntrack.__file__).parent, tmp_path / "pntrack")
    assert gain_and_cache_hits(tmp_path, tmp_path / "cache") == (220, 0)
    assert gain_and_cache_hits(tmp_path, tmp_path / "cache") == (220, 1)
    source = package / "fixed" / "fast" / "requantise.py"
    source.write_text(source.read_text().replace("shl(word, cut.pad)", "shl(word, cut.pad + 1)"))
    assert gain_and_cache_hits(tmp_path, tmp_path / "cache") == (440, 0)
    assert gain_and_cache_hits(tmp_path, source / "below a file") == (440, 0)
    assert not list(package.rglob("*.nbi"))
