"""`sim --vectors KIT` speaks of the kit's own HDL, and always runs a sign-off."""

import shutil
from pathlib import Path

import pytest
from planted_faults import change, only, short_signoff

from pntrack.config import Config
from pntrack.vectors.stored import open_set
from pntrack_rtl.kit.write import write_kit
from pntrack_rtl.simulation.sim import simulate

SMALL = Config().replace({"link.dft_size": 16, "pilots.spacing": 4, "rtl.prefix": "rx"})


@pytest.fixture(autouse=True)
def _replays_alone(need, monkeypatch):
    need("iverilog")
    short_signoff(monkeypatch)
    only(monkeypatch, "back_to_back", "signoff")


@pytest.mark.slow
def test_an_edit_that_only_the_signoff_shows_fails_the_kit(tmp_path):
    write_kit(SMALL, tmp_path)
    result = simulate(SMALL, "icarus", vectors=tmp_path)
    assert result.passed and result.hdl == "the kit's hdl/, which equals pntrack's own"
    assert result.signoff_samples == open_set(tmp_path / "signoff").symbols * 16
    assert result.coverage == (tmp_path / "signoff/coverage.txt").read_text().strip()

    change(tmp_path / "hdl/rx_saturate.sv", "word_o      <= too_large ?", "word_o <= too_large && !negative ?")
    result = simulate(SMALL, "icarus", vectors=tmp_path)
    assert not result.passed and result.tests["back_to_back"] == "passed"
    assert "differs from pntrack's in rx_saturate.sv" in result.summary()


@pytest.mark.slow
def test_a_set_of_the_first_release_gets_a_signoff_from_its_own_rom(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[3] / "vectors/random-banks", tmp_path / "set")
    stored, names = open_set(folder), sorted(folder.iterdir())
    assert stored.signoff is None
    result = simulate(stored.config, "icarus", vectors=folder)
    assert result.passed and result.signoff_samples and result.hdl == "pntrack's own"
    assert sorted(folder.iterdir()) == names
