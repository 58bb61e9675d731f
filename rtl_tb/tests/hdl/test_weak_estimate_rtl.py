"""The register WEAK_ESTIMATE against the model."""

from dataclasses import replace

import numpy as np
import pytest

import pntrack
from pntrack.engines import fixed_tracker
from pntrack.fixed.blocks.weak_estimate import magnitude_sum
from pntrack.fixed.plan.formats import rounded
from pntrack.hardware.core import Core
from pntrack.vectors.stored import Chunk
from pntrack_rtl.campaigns.configs import SMALL
from pntrack_rtl.simulation.engine import Traffic, open_bench

CONFIGS = SMALL | {
    "two beats": SMALL["groups"].replace(
        {"link.dft_size": 13, "pilots.groups": 2, "pilots.per_group": 2, "tracker.refine": 0, "fixed.row_step": 1}
    )
}


def counted(config, tracker, traces, traffic):
    """What the register reads after each trace, run from reset."""
    counts = []
    with open_bench(Core.of(config), tracker.rom, "icarus") as bench:
        for trace in traces:
            outcome = bench.check([Chunk(0, trace.taps, np.zeros(len(trace.weak), np.intp))], traffic)
            assert outcome.failure == ""
            counts.append(outcome.registers["WEAK_ESTIMATE"])
    return counts


def symbols_at_the_limit(tracker, symbols=14, tries=400):
    """The closest random symbols that are weak, and the closest that are not. Their levels differ widely."""
    plan, rng = tracker.plan, np.random.default_rng(1)
    format, banks = plan.taps["input"].format, np.zeros(symbols, np.intp)
    pool = rng.integers(format.low, format.high + 1, (tries, 2, symbols, plan.pattern.dft_size), np.int32)
    pool >>= rng.integers(0, format.bits, (1, 1, symbols, 1), np.int32)
    pool[1::2, :, :, plan.pattern.positions] //= 4
    pool[1::2, :, :, plan.pattern.positions] += pool[1::2, :1, :, :1] // 2 * plan.pattern.signs(0, symbols)
    margins = []
    for samples in pool:
        taps = tracker.trace_words(samples, 0, banks).taps
        limit = rounded(magnitude_sum(taps["pilot"]) * plan.weak.factor, plan.weak.cut)
        margins.append(magnitude_sum(taps["estimate"]) - limit - 0.5)
    for side in (-1, 1):
        closest = (side / np.array(margins)).argmax(axis=0)
        yield tracker.trace_words(pool[closest, :, np.arange(symbols)].swapaxes(0, 1), 0, banks)


@pytest.mark.parametrize("name", CONFIGS)
def test_the_core_agrees_with_the_model_on_both_sides_of_the_limit(name, need):
    need("iverilog")
    tracker = fixed_tracker(CONFIGS[name])
    traces = list(symbols_at_the_limit(tracker))
    expected = [trace.weak.sum() for trace in traces]
    assert expected[0] > expected[1] + 3
    for traffic in (Traffic(), Traffic(30, 60, 20)):
        assert counted(CONFIGS[name], tracker, traces, traffic) == expected


def test_an_empty_rom_counts_every_symbol_and_the_right_one_none(need):
    need("iverilog")
    config = SMALL["groups"].replace({"tracker.refine": 0, "link.carrier_ghz": 140})
    received, right = pntrack.simulate(config, 6).received(20), fixed_tracker(config)
    empty = replace(right, rom=replace(right.rom, starts=0 * right.rom.starts, coefs=0 * right.rom.coefs))
    assert counted(config, right, [right.trace(received)], Traffic()) == [0]
    assert counted(config, empty, [empty.trace(received)], Traffic()) == [6]
