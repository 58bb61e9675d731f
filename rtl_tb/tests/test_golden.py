"""The sets in vectors/ pin the bits: each must open, and replay exactly through the model and through the core."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from pntrack.fixed.plan.datapath import Plan
from pntrack.hardware.core import Core
from pntrack.vectors.stimulus.generate import respond
from pntrack.vectors.stored import open_set
from pntrack_rtl.simulation.engine import open_bench

FOLDERS = sorted(file.parent for file in (Path(__file__).parents[2] / "vectors").glob("*/manifest.json"))


@pytest.fixture(scope="module", params=FOLDERS, ids=lambda folder: folder.name)
def stored(request):
    return open_set(request.param)


def test_the_sets_cover_each_class_and_each_rounding():
    manifests = [open_set(folder).manifest for folder in FOLDERS]
    assert {manifest.stimulus for manifest in manifests} == {"link", "corners", "random"}
    assert {manifest.rounding for manifest in manifests} == {"floor", "half-up", "half-even"}


def test_the_model_gives_every_tap_again(stored):
    plan, saturations = Plan.of(stored.config), Counter()
    for chunk in stored.chunks():
        again = respond(plan, stored.rom, stored.block, chunk.first_symbol, chunk.taps, chunk.banks)
        saturations.update(again.saturations)
        assert [name for name, words in chunk.taps.items() if not np.array_equal(again.taps[name], words)] == []
    assert saturations == stored.saturations - Counter(input=stored.saturations["input"])


def test_the_core_gives_the_output_again(stored, need):
    need("iverilog")
    with open_bench(Core.of(stored.config), stored.rom, "icarus") as bench:
        outcome = bench.check(stored.chunks())
    assert (outcome.failure, outcome.samples) == ("", stored.symbols * stored.config.link.dft_size)
