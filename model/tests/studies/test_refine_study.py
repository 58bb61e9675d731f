import importlib
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from pntrack.config import Config
from pntrack.link.simulate import simulate

SMALL = {"link.dft_size": 128, "link.fft_size": 256, "link.cp_length": 18}


@pytest.fixture
def study(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "studies")
    return importlib.import_module("refine")


@pytest.mark.parametrize("near_db", [0, 30])
def test_the_search_finds_the_snr_of_qpsk_in_white_noise(study, near_db):
    bench = study.Bench(Config().replace(SMALL | {"link.modulation": "qpsk"}), 8)
    found = bench.required(lambda config: lambda batch: batch.ideal(config.link.snr_db), "ber", near_db, limits=True)
    assert found.snr_db.low < 20 * np.log10(norm.isf(1e-3)) < found.snr_db.high < found.snr_db.low + 0.5


def test_the_variants_start_from_the_product_and_the_bounds_lie_beyond_it(study):
    link = study.SPARSE.replace(SMALL)
    batch = simulate(link, 112)
    product = study.floating(link, 2)(batch)
    errors = {name: np.var(variant(link)(batch) - batch.sent) for name, variant in study.VARIANTS.items()}
    assert errors["the chosen design"] == pytest.approx(np.var(product - batch.sent), rel=0.01)
    assert errors["hard decisions for the table"] > errors["the chosen design"]
    neighbours = study.VARIANTS["pilots of the neighbouring symbols"].front
    assert np.var(neighbours(link)(batch) - batch.sent) < np.var(study.dense(link)(batch) - batch.sent)


def test_a_wrong_level_costs_until_the_scale_is_set(study):
    bench = study.Bench(study.SPARSE.replace(SMALL), 1)
    right, wrong, mended = (
        bench.tally(partial(study.fixed, passes=2, **level), "ber", 22).errors
        for level in ({}, {"gain_db": -3}, {"gain_db": -3, "known": True})
    )
    assert mended == pytest.approx(right, rel=0.02) and wrong > 1.2 * right


def test_the_grid_has_a_cell_for_each_link(study, monkeypatch, tmp_path):
    monkeypatch.setattr(study, "CARRIERS_GHZ", (300,))
    monkeypatch.setattr(study, "WATERFALLS_DB", {"qpsk": 5})
    monkeypatch.setattr(study, "PATTERNS", {"L = 64": SMALL | {"pilots.spacing": 64}})
    cells, least = study.grid(tmp_path)
    gains = cells.splitlines()[-1].split(" | ")[-1].rstrip(" |").split(" / ")
    assert len(gains) == 3 and all(0.5 < float(gain) < 10 for gain in gains[:2])
    assert f"| awgn | 1 | {gains[0]} (" in least
