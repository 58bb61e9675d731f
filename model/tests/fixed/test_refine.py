"""The bit-true refinement against exact fractions, and against the float passes."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from pntrack.config import Config
from pntrack.engines import build_rom, fixed_tracker
from pntrack.errors import InputError
from pntrack.estimators.track import banded_tracker
from pntrack.fixed.blocks import refine as reference
from pntrack.fixed.blocks.refine_window import refine_window
from pntrack.fixed.fast.datapath import datapath
from pntrack.fixed.fast.refine import refine
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.refine import RefineRom
from pntrack.fixed.plan.rom import Rom
from pntrack.link.simulate import simulate
from pntrack.vectors.stimulus.generate import generate
from pntrack.vectors.stored import open_set
from pntrack.vectors.writer import write_set

SMALL = Config().replace(
    {"link.carrier_ghz": 300, "link.dft_size": 120, "link.fft_size": 256, "pilots.spacing": 40, "tracker.refine": 2}
)
ROUND = {"floor": math.floor, "half-up": lambda x: math.floor(x + Fraction(1, 2)), "half-even": round}


def oracle(plan, rounding, table, stages, pairs):
    """One pass over one symbol, a sample at a time. The floor of a cell is taken ahead of the quarter turns."""
    words = []
    for pair in pairs:
        re, im = (Fraction(x * plan.scale, 2**plan.scale_shift) // 1 + Fraction(1, 2) for x in pair)
        while re < 0 or im < 0:
            re, im = im, -re
        words.append(8 * int(table[min(int(re), len(table) - 1), min(int(im), len(table) - 1)]))
    for stage in range(stages):
        at = dict(enumerate(words))
        sums = (at.get(k - 2**stage, x) + 2 * x + at.get(k + 2**stage, x) for k, x in at.items())
        words = [ROUND["half-up"](Fraction(total, 4)) for total in sums]
    angles = [Fraction(word, 2**plan.correction.frac) for word in words]
    return [[ROUND[rounding](x) for x in (re + t * im, im - t * re)] for (re, im), t in zip(pairs, angles, strict=True)]


@pytest.mark.parametrize("rounding", ROUND)
@pytest.mark.parametrize(("bits", "cell_bits", "error_bits"), [(4, 2, 3), (12, 6, 8), (24, 7, 14)])
@pytest.mark.parametrize("block", [reference.refine, refine], ids=["reference", "twin"])
def test_passes_equal_exact_fractions(block, rounding, bits, cell_bits, error_bits):
    keys = {"fixed.output_bits": bits, "fixed.rounding": rounding, "link.dft_size": 45}
    plan = Plan.of(SMALL.replace(keys | {"refine.cell_bits": cell_bits, "refine.error_bits": error_bits}))
    refinement, top, rng = plan.refine, 1 << bits - 1, np.random.default_rng(bits)
    tables = rng.integers(
        refinement.error.low, refinement.error.high + 1, (2, 1 << cell_bits, 1 << cell_bits), dtype=np.int32
    )
    tables[0, -1, -1] = refinement.error.low
    samples = rng.integers(-top, top, (2, 3, 45), dtype=np.int32) >> np.arange(3, dtype=np.int32)[:, None]
    samples[:, 0, :20] = -top

    words, saturations = block(refinement, Rom(None, None, RefineRom(tables, np.int32([2, 6]))), samples)
    expected, clipped = samples, 0
    for table, stages, got in zip(tables, (2, 6), words[2::3], strict=True):
        exact = [oracle(refinement, rounding, table, stages, pairs) for pairs in expected.transpose(1, 2, 0).tolist()]
        exact = np.array(exact).transpose(2, 0, 1)
        expected = exact.clip(-top, top - 1)
        clipped += np.count_nonzero(expected != exact)
        assert np.array_equal(got, expected)
    assert saturations == clipped > 0


def test_the_window_is_a_triangle_that_keeps_any_constant():
    plan, impulse = Plan.of(SMALL).refine, np.zeros((1, 41), np.int32)
    impulse[0, 20] = 8 * 5
    assert refine_window(plan, 3, impulse)[0].tolist() == [5 * max(8 - abs(k - 20), 0) for k in range(41)]
    for word in (-128, -1, 127):
        assert (refine_window(plan, 6, np.full((2, 41), word, np.int32)) == 8 * word).all()


@pytest.mark.parametrize("backoff_db", [9, 20])
@pytest.mark.parametrize(("modulation", "snr_db"), [("qpsk", 10), ("16qam", 17), ("64qam", 22), ("256qam", 28)])
def test_fixed_point_follows_float(modulation, snr_db, backoff_db):
    config = SMALL.replace({"link.modulation": modulation, "link.snr_db": snr_db, "fixed.backoff_db": backoff_db})
    received = simulate(config, 56).received(snr_db)
    refined, plain = (banded_tracker(c)(received, 0) for c in (config, config.replace({"tracker.refine": 0})))
    assert np.var(fixed_tracker(config)(received) - refined) < 0.05 * np.var(plain - refined)


def test_the_paper_s_path_is_untouched():
    plain, received = SMALL.replace({"tracker.refine": 0}), simulate(SMALL, 4).received(20)
    before, after = (fixed_tracker(config).trace(received).taps for config in (plain, SMALL))
    assert list(after)[8:] == ["derotated", "error_1", "correction_1", "refined_1", "error_2", "correction_2", "output"]
    assert all(np.array_equal(before[name], after["derotated" if name == "output" else name]) for name in before)
    assert not np.array_equal(after["derotated"], after["output"])
    assert Plan.of(plain) == Plan.of(plain.replace({"refine.window": 2, "link.modulation": "qpsk"}))


def test_the_scale_follows_the_gain_and_zero_turns_the_passes_off():
    plan, rom = Plan.of(SMALL).refine, build_rom(SMALL)
    samples = fixed_tracker(SMALL).trace(simulate(SMALL, 4).received(20)).taps["derotated"] // 2
    weak = refine(replace(plan, scale=2 * plan.scale), rom, samples)[0]
    assert np.array_equal(weak[1], refine(plan, rom, 2 * samples)[0][1])
    assert np.array_equal(refine(replace(plan, scale=0), rom, samples)[0][-1], samples)


def test_a_stored_set_replays_with_its_own_tables(tmp_path):
    rom = build_rom(SMALL)
    write_set(tmp_path, SMALL, "top", rom, generate(SMALL))
    stored, plan = open_set(tmp_path), Plan.of(SMALL)
    chunk = next(stored.chunks())
    trace = datapath(plan, stored.rom, chunk.taps["input"], plan.pattern.signs(0, len(chunk.banks)), chunk.banks)
    assert all(np.array_equal(trace.taps[name], words) for name, words in chunk.taps.items())
    word = int((tmp_path / "refine_table.mem").read_text().split()[40 * 64 + 45], 16)
    assert word.to_bytes(2, "little") == rom.refine.tables[:, 40, 45].astype(np.int8).tobytes() != bytes(2)

    (tmp_path / "refine_window.mem").write_text("0\n0\n")
    with pytest.raises(InputError, match=r"refine_window\.mem fails its checksum"):
        open_set(tmp_path)


def test_tables_that_do_not_fit_are_refused():
    plan, rom, samples = Plan.of(SMALL).refine, build_rom(SMALL).refine, np.zeros((2, 1, 120), np.int32)
    for wrong, message in (
        (None, "no tables"),
        (replace(rom, tables=rom.tables[:, :32]), "shape"),
        (replace(rom, tables=rom.tables + 256), "error_bits"),
        (replace(rom, stages=rom.stages + 6), "window"),
    ):
        with pytest.raises(InputError, match=message):
            refine(plan, replace(build_rom(SMALL), refine=wrong), samples)
    with pytest.raises(InputError, match="words of 16 bits"):
        RefineRom.from_words(plan, [1 << 16] * 4096, [1, 1])
    with pytest.raises(InputError, match="nothing to decide on"):
        Plan.of(SMALL.replace({"fixed.output_bits": 3, "fixed.backoff_db": 60}))
