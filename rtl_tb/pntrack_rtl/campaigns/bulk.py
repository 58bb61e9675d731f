"""Stimulus for the file-driven bench, and the verdict on a run of it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.fixed.blocks.weak_estimate import weak_estimate
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import levels
from pntrack.fixed.plan.refine import RefineRom
from pntrack.fixed.plan.rom import Rom
from pntrack.vectors.stimulus.generate import generate, respond
from pntrack.vectors.stored import TOP, Chunk
from pntrack_rtl.kit.parts.registers import COUNTERS
from pntrack_rtl.simulation.engine import Bench, Traffic


class Failure(Exception):
    """The core and the model differ, or a tool objects to the HDL."""


def stimulus(config: Config, kind: str, symbols: int) -> Iterator[Chunk]:
    return generate(config.replace({"vectors.stimulus": kind, "vectors.symbols": symbols}))


def random_rom(config: Config) -> Rom:
    """A designed filter is smooth and mostly positive, and a designed pass may do nothing. This one has any words."""
    plan, designed, rng = Plan.of(config), build_rom(config), np.random.default_rng(config.seed)
    starts = rng.integers(plan.taps["group"].length - plan.row_coefs + 1, size=designed.starts.shape, dtype=np.int32)
    coefs = rng.integers(plan.coef.low, plan.coef.high + 1, designed.coefs.shape, dtype=np.int32)
    # Only rows of small coefficients stay out of saturation.
    coefs >>= rng.integers(min(levels(plan.row_coefs) + 2, plan.coef.bits - 1), size=(*starts.shape, 1), dtype=np.int32)
    if designed.refine is None:
        return Rom(starts, coefs)
    refinement = plan.refine
    tables = rng.integers(refinement.error.low, refinement.error.high + 1, designed.refine.tables.shape, dtype=np.int32)
    stages = rng.integers(refinement.stages + 1, size=refinement.passes, dtype=np.int32)
    stages[0] = refinement.stages
    return Rom(starts, coefs, RefineRom(tables, stages))


def with_rom(bench: Bench, rom: Rom, chunks: Iterable[Chunk]) -> tuple[Bench, Iterator[Chunk]]:
    """The same core and input with other memories, which takes no new build."""
    answers = (respond(bench.core.plan, rom, TOP, chunk.first_symbol, chunk.taps, chunk.banks) for chunk in chunks)
    return replace(bench, rom=rom), answers


def compare(bench: Bench, chunks: Iterable[Chunk], traffic: Traffic) -> int:
    """How many samples were compared. The core's counters must equal the model's too. Raises Failure."""
    expected = Counter[str]()

    def counted() -> Iterator[Chunk]:
        for chunk in chunks:
            expected.update({f"SAT_{tap.upper()}": count for tap, count in chunk.saturations.items()})
            expected["SYMBOLS"] += len(chunk.banks)
            weak = weak_estimate(bench.core.plan.weak, chunk.taps["pilot"], chunk.taps["estimate"])
            expected["WEAK_ESTIMATE"] += int(weak.sum())
            yield chunk

    # Under Verilator the seed also sets the state in which the flip-flops power up.
    outcome = replace(bench, command=[*bench.command, f"+verilator+seed+{traffic.seed}"]).check(counted(), traffic)
    if outcome.failure:
        raise Failure(f"{outcome.failure}, with {traffic}")
    for name in COUNTERS:
        if outcome.registers.get(name) != expected[name]:
            raise Failure(f"{name} is {outcome.registers.get(name)}, not {expected[name]}, with {traffic}")
    return outcome.samples
