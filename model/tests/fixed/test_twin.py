"""The fast twin equals the reference at every tap."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_grants import random_llr_table

from pntrack.config import Config
from pntrack.fixed.blocks import cordic_arg, datapath
from pntrack.fixed.blocks.pilot_sequence import pilot_sequence
from pntrack.fixed.fast import cordic_arg as fast_arg
from pntrack.fixed.fast import datapath as fast_datapath
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.refine import RefineRom
from pntrack.fixed.plan.rom import Rom, RomLayout
from pntrack.nr.ptrs import GROUP_PATTERNS

# Each kernel takes the narrowest machine word that its formats allow. These lie on both sides of each limit.
LIMITS = [
    *({"input_bits": bits, "output_bits": bits} for bits in (12, 13, 14, 20, 21)),
    *({"estimate_bits": bits} for bits in (12, 13, 14)),
    *({"angle_bits": bits} for bits in (14, 15, 16, 17)),
    *({"arg_iterations": count, "rotate_iterations": count} for count in (15, 16, 17)),
    *({"coef_bits": bits} for bits in (12, 13, 14)),
    *({"gain_bits": bits} for bits in (16, 17, 18)),
    *({"angle_bits": 28, "row_step": step} for step in (16, 32)),
    {"input_bits": 3, "coef_bits": 2, "estimate_bits": 28, "arg_guard_bits": 0},
    {"input_bits": 3, "output_bits": 24, "gain_bits": 6},
]


def hard_words(rng, format, shape):
    """Half of them lie at an end of the format, or next to zero."""
    ends = rng.choice([format.low, format.low, format.high, format.high, -1, 0, 1], shape)
    return np.where(rng.random(shape) < 0.5, ends, rng.integers(format.low, format.high + 1, shape)).astype(np.int32)


def up_to(low, high):
    return st.integers(low, high) | st.sampled_from([low, high])


PILOTS = st.sampled_from(
    [{"pilots.groups": groups, "pilots.per_group": size} for groups, size in GROUP_PATTERNS]
    + [{"pilots.spacing": spacing} for spacing in (2, 5, 16, 64)]
)
CHANGES = st.fixed_dictionaries(
    {
        "link.dft_size": st.sampled_from([60, 61, 96]),
        "link.modulation": st.sampled_from(["qpsk", "16qam", "256qam"]),
        "pilots.n_id": up_to(0, 1007),
        "pilots.rnti": up_to(0, 65535),
        "tracker.filter": st.sampled_from(["matched", "bank"]),
        "tracker.refine": up_to(0, 4),
        "tracker.level": st.sampled_from(["nominal", "auto"]),
        "tracker.output": st.sampled_from(["samples", "llr"]),
        "fixed.level_bits": up_to(2, 8),
        "llr.bits": up_to(2, 8),
        "llr.cell_bits": up_to(3, 7),
        "llr.cross_bits": up_to(0, 3),
        "refine.window": st.sampled_from([2, 16, 256]),
        "refine.cell_bits": up_to(2, 7),
        "refine.error_bits": up_to(3, 14),
        "fixed.sum_groups": st.booleans(),
        "fixed.taps": up_to(0, 9),
        "fixed.row_step": st.sampled_from([1, 4, 32]),
        "fixed.rounding": st.sampled_from(["floor", "half-up", "half-even"]),
        **{f"fixed.{name}_bits": up_to(4, 24) for name in ("input", "coef", "estimate", "angle", "output", "gain")},
        **{f"fixed.{name}_iterations": up_to(1, 28) for name in ("arg", "rotate")},
        **{f"fixed.{name}_guard_bits": up_to(0, 4) for name in ("arg", "rotate")},
    }
)


def hard_rom(plan, rng):
    """Its windows jump about, and its first rows add up the largest products that there are."""
    shape, refine = (plan.banks, plan.taps["estimate"].length, plan.row_coefs), plan.refine
    starts = rng.integers(0, plan.taps["group"].length - plan.row_coefs + 1, shape[:2], dtype=np.int32)
    coefs = hard_words(rng, plan.coef, shape) >> rng.integers(0, 4, (*shape[:2], 1), dtype=np.int32)
    coefs[:, 0] = plan.coef.low
    tables = hard_words(rng, refine.error, (refine.passes, 1 << refine.cell_bits, 1 << refine.cell_bits))
    stages = rng.integers(refine.stages + 1, size=refine.passes, dtype=np.int32)
    llr_table = random_llr_table(plan, rng)
    return Rom(starts, coefs, RefineRom(tables, stages) if refine.passes else None, llr_table)


def assert_twins(config, rng):
    plan, symbols, first = Plan.of(config), 16, int(rng.integers(20_000))
    rom, format = hard_rom(plan, rng), plan.taps["input"].format
    samples = hard_words(rng, format, (2, symbols, config.link.dft_size))
    samples[:, 12:] >>= rng.integers(format.bits, size=(4, 1), dtype=np.int32)
    signs = pilot_sequence(plan, first + np.arange(symbols))
    np.testing.assert_array_equal(plan.pattern.signs(first, symbols), signs)
    samples[:, 0], signs[:, 0] = format.low, 1
    arguments = (plan, rom, samples, signs.astype(np.int8), rng.integers(plan.banks, size=symbols))
    firsts = rng.random(symbols) < rng.choice([0, 0.5])
    reference, twin = datapath.datapath(*arguments, firsts), fast_datapath.datapath(*arguments, firsts)
    for name, tap in plan.taps.items():
        np.testing.assert_array_equal(twin.taps[name], reference.taps[name], name)
        assert tap.format.low <= reference.taps[name].min() and reference.taps[name].max() <= tap.format.high, name
    assert twin.saturations == reference.saturations
    estimate = hard_words(rng, plan.arg.source, (2, 1, 3000))
    np.testing.assert_array_equal(fast_arg.cordic_arg(plan.arg, estimate), cordic_arg.cordic_arg(plan.arg, estimate))
    again = Rom.from_words(plan, rom.words(RomLayout.of(plan)))
    assert np.array_equal(again.starts, rom.starts) and np.array_equal(again.coefs, rom.coefs)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(PILOTS, CHANGES, st.integers(0, 1000))
def test_random_configurations(pilots, changes, seed):
    assert_twins(Config().replace(pilots | changes), np.random.default_rng(seed))


@pytest.mark.parametrize("pilots", [{"pilots.groups": 8}, {"pilots.spacing": 5}])
@pytest.mark.parametrize("keys", LIMITS, ids=str)
def test_no_word_type_changes_a_bit(keys, pilots):
    config = Config().replace({"link.dft_size": 150, "tracker.filter": "bank"} | pilots)
    for rounding in ("floor", "half-up", "half-even"):
        changes = {f"fixed.{key}": value for key, value in (keys | {"rounding": rounding}).items()}
        assert_twins(config.replace(changes), np.random.default_rng(1))
