"""Vector sets of each released format, as the release wrote them. Users hold such sets, so they keep their bits."""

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
from pntrack.vectors.stored import Chunk

HERE = Path(__file__).parent
DIGESTS = {
    "format-1": "c8434560ffe938e6c443f6b97f239bdeb68d98d856da8b739595dbfc50ad8f60",
    "format-2": "a89683c5f0b78f7c8a7b3a7749ee540e74df675fd3b3bc3e4f0010ecb953991d",
}
every_set = pytest.mark.parametrize("folder", sorted(HERE.glob("format-*/[a-z]*")), ids=lambda folder: folder.name)
# Two of the sets have DM-RS symbols that the standard does not have.
pytestmark = pytest.mark.filterwarnings("ignore::pntrack.errors.InputWarning")


@pytest.mark.parametrize("format", DIGESTS)
def test_nobody_has_written_them_again(format):
    digest, frozen = hashlib.sha256(), HERE / format
    for name in sorted(file.relative_to(frozen).as_posix() for file in frozen.glob("*/**/*") if file.is_file()):
        digest.update(name.encode() + (frozen / name).read_bytes().replace(b"\r\n", b"\n"))
    assert digest.hexdigest() == DIGESTS[format]


@every_set
@pytest.mark.parametrize("engine", ["fixed", "reference"])
def test_trace_gives_every_tap_again(folder, engine):
    stored, config = pntrack.open_set(folder), pntrack.load_config(folder / "config.toml")
    assert config == stored.config
    assert (stored.signoff is not None) == (folder / "signoff").exists()
    for part in filter(None, (stored, stored.signoff)):
        chunk = Chunk.joined(list(part.chunks()))
        expected = {
            name: np.moveaxis(words, 0, -1) if part.taps[name].is_complex else words
            for name, words in chunk.taps.items()
        }
        sideband = {"tuser": chunk.tuser} if config.grants else {"banks": chunk.banks}
        taps = pntrack.trace(config, expected["input"], engine=engine, **sideband)
        assert [name for name, words in expected.items() if not np.array_equal(taps[name], words)] == []


@every_set
def test_the_configuration_gives_the_same_memories(folder):
    config = pntrack.load_config(folder / "config.toml")
    for name, text in memory_texts(Plan.of(config), build_rom(config)).items():
        assert text == (folder / name).read_text(encoding="ascii"), name


@every_set
def test_a_rerun_into_the_set_gives_the_same_words(folder, tmp_path):
    """The set with a sign-off is a kit without its HDL and its record of files, so it must be forced."""
    out, has_signoff = shutil.copytree(folder, tmp_path / "set"), (folder / "signoff").exists()
    pntrack_rtl.write_kit(pntrack.load_config(out / "config.toml"), out, bare=True, force=has_signoff)
    assert [file.name for file in folder.glob("*.mem") if file.read_text() != (out / file.name).read_text()] == []
    assert pntrack.open_set(out).symbols == pntrack.open_set(folder).symbols
