"""The sets of the first release, frozen in format-1/. Users hold such sets, so they keep their bits for good."""

import hashlib
import shutil
from pathlib import Path

import numpy as np
import pytest

import pntrack
import pntrack_rtl
from pntrack.engines import build_rom
from pntrack.fixed.plan.datapath import Plan
from pntrack.hardware.sv_package import memory_texts

FROZEN = Path(__file__).with_name("format-1")
every_set = pytest.mark.parametrize("folder", sorted(FROZEN.glob("[a-z]*")), ids=lambda folder: folder.name)


def test_nobody_has_written_them_again():
    digest = hashlib.sha256()
    for name in sorted(file.relative_to(FROZEN).as_posix() for file in FROZEN.glob("*/*")):
        digest.update(name.encode() + (FROZEN / name).read_bytes().replace(b"\r\n", b"\n"))
    assert digest.hexdigest() == "c8434560ffe938e6c443f6b97f239bdeb68d98d856da8b739595dbfc50ad8f60"


@every_set
@pytest.mark.parametrize("engine", ["fixed", "reference"])
def test_trace_gives_every_tap_again(folder, engine):
    stored, config = pntrack.open_set(folder), pntrack.load_config(folder / "config.toml")
    assert config == stored.config
    (chunk,) = stored.chunks()
    expected = {name: np.moveaxis(words, 0, -1) if words.ndim == 3 else words for name, words in chunk.taps.items()}
    taps = pntrack.trace(config, expected["input"], engine=engine, banks=chunk.banks)
    assert [name for name, words in expected.items() if not np.array_equal(taps[name], words)] == []


@every_set
def test_the_configuration_gives_the_same_memories(folder):
    config = pntrack.load_config(folder / "config.toml")
    for name, text in memory_texts(Plan.of(config), build_rom(config)).items():
        assert text == (folder / name).read_text(encoding="ascii"), name


@every_set
@pytest.mark.filterwarnings("ignore::pntrack.errors.InputWarning")
def test_a_rerun_into_the_set_gives_the_same_words(folder, tmp_path):
    out = shutil.copytree(folder, tmp_path / "set")
    pntrack_rtl.write_kit(pntrack.load_config(out / "config.toml"), out, bare=True)
    assert [file.name for file in folder.glob("*.mem") if file.read_text() != (out / file.name).read_text()] == []
    assert pntrack.open_set(out).symbols == pntrack.open_set(folder).symbols
