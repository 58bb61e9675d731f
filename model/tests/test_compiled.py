"""The cache of compiled code, on a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pntrack
from pntrack.cache import read_entry, write_entry
from pntrack.compiled import compiled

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


@pytest.mark.slow
def test_the_cache_follows_a_file_that_a_kernel_only_imports_and_is_not_needed(tmp_path):
    package = shutil.copytree(Path(pntrack.__file__).parent, tmp_path / "pntrack")
    assert gain_and_cache_hits(tmp_path, tmp_path / "cache") == (220, 0)
    assert gain_and_cache_hits(tmp_path, tmp_path / "cache") == (220, 1)
    source = package / "fixed" / "fast" / "requantise.py"
    source.write_text(source.read_text().replace("shl(word, cut.pad)", "shl(word, cut.pad + 1)"))
    assert gain_and_cache_hits(tmp_path, tmp_path / "cache") == (440, 0)
    assert gain_and_cache_hits(tmp_path, source / "below a file") == (440, 0)
    assert not list(package.rglob("*.nbi"))


def flipped(data, place):
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


DAMAGE = {
    "truncated": lambda data: data[: len(data) // 2],
    "empty": lambda data: b"",
    "zeroed": lambda data: bytes(len(data)),
    "flipped": lambda data: flipped(data, len(data) // 3),
}


def doubled(number):
    return 2 * number


def result_and_cache_hits(number):
    kernel = compiled()(doubled)
    return kernel(number), sum(kernel.stats.cache_hits.values())


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr("pntrack.compiled._folder", lambda _: tmp_path)
    return tmp_path


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
def test_a_damaged_file_is_compiled_again_and_replaced(cache, suffix, damage):
    assert result_and_cache_hits(3) == (6, 0)
    (file,) = cache.rglob(f"*{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [result_and_cache_hits(3), result_and_cache_hits(3)] == [(6, 0), (6, 1)]


def test_the_code_of_another_signature_is_not_run(cache):
    """Two processes start at once on an empty cache. One writes the index last, and the other the code."""
    result_and_cache_hits(3)
    (index,) = cache.rglob("*.nbi")
    of_integers = index.read_bytes()
    index.unlink()
    result_and_cache_hits(0.25)
    index.write_bytes(of_integers)
    assert result_and_cache_hits(3) == (6, 0)


def test_an_entry_is_refused_after_any_flipped_byte_and_under_another_name(tmp_path):
    write_entry(file := tmp_path / "new" / "entry", b"machine code")
    content = file.read_bytes()
    assert read_entry(file) == b"machine code" and list(file.parent.iterdir()) == [file]
    assert read_entry(file.rename(tmp_path / "other")) is None
    for place in range(len(content)):
        file.write_bytes(flipped(content, place))
        assert read_entry(file) is None
