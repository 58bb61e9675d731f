"""`compare` names the block of faults that were planted in the reference's source."""

from collections import Counter
from itertools import islice

import numpy as np
import pytest

import pntrack
from pntrack.fixed.blocks import datapath as reference
from pntrack.fixed.blocks.cordic_arg import cordic_arg
from pntrack.fixed.plan.formats import wrapped
from pntrack.vectors.words import mem_lines
from pntrack_rtl.campaigns.blame import outcomes
from pntrack_rtl.kit.write import write_kit

CONFIG = pntrack.Config().replace({"link.dft_size": 240})


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    return pntrack.open_set(write_kit(CONFIG, tmp_path_factory.mktemp("kit")).out)


def dumped(stored, path, tap="output", change=lambda words: words):
    words = np.concatenate([chunk.taps["input"] for chunk in stored.chunks(["input"])], axis=1)
    taps = pntrack.trace(CONFIG, np.moveaxis(words, 0, -1), engine="reference")
    words = np.moveaxis(taps[tap], -1, 0) if stored.taps[tap].is_complex else taps[tap]
    path.write_bytes(mem_lines(stored.taps[tap], change(words)))
    return path


@pytest.mark.slow
@pytest.mark.parametrize("tap", ["output", "rotated", "phase", "angle"])
def test_a_wrong_half_plane_is_named_with_its_situation(kit, tmp_path, monkeypatch, tap):
    monkeypatch.setattr(reference, "cordic_arg", lambda plan, a: wrapped(cordic_arg(plan, a) + 2048 * (a[0] < 0), 12))
    dumped(kit, tmp_path / "dump", tap)
    dumped(kit.signoff, tmp_path / "dump.signoff", tap)
    result = pntrack.compare(kit, tmp_path / "dump", tap)
    assert result.to_dict()["block"] == "cordic_arg"
    assert "have an estimate in the left half-plane" in result.summary()


def test_words_out_of_order_name_no_block(kit, tmp_path):
    rng = np.random.default_rng(0)
    result = pntrack.compare(kit, dumped(kit, tmp_path / "dump", change=lambda words: rng.permutation(words, axis=2)))
    assert not result.passed and result.to_dict()["block"] is None


@pytest.mark.slow
def test_a_slice_of_the_campaign(tmp_path):
    grades = Counter(one.grade(part) for one in islice(outcomes(CONFIG, 0, tmp_path), 21) for part in one.causes)
    assert grades["right"] >= 0.75 * grades.total() >= 20 and grades["wrong"] <= 2
