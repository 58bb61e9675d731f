import importlib
from pathlib import Path

import pytest

from pntrack.measure.sweep.run import sweep


@pytest.mark.slow
def test_the_study_runs_on_a_small_link(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "studies")
    paper = importlib.import_module("paper")
    names = []

    def run(name, config, **options):
        names.append(name)
        small = config.replace({"link.dft_size": 256, "link.fft_size": 256, "tracker.training_symbols": 14})
        return sweep(small, **options | {"snr_db": [12, 30], "max_symbols": 1, "workers": 1})

    monkeypatch.setattr(paper, "DCT_TERMS", (1, 2))
    monkeypatch.setattr(paper, "CODED_READINGS", {"boosted pilots": paper.CODED_READINGS["boosted pilots"]})
    figures, tables = paper.study(run)
    assert len(set(names)) == len(names)  # Each sweep needs a folder of its own.
    assert [len(figure.axes) for figure in figures.values()] == [2, 2, 2]
    rows = [line.split(" | ")[1:] for line in tables.splitlines() if line.startswith(("| genie", "| cpe"))]
    common_phase, genie = rows[:2]
    assert all(12 < float(cell.split()[0]) < 30 for cell in genie)
    assert all(float(a.split()[0]) > float(b.split()[0]) for a, b in zip(common_phase, genie, strict=True))
