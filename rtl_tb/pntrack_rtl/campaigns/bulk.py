"""Stimulus for the file-driven bench, and the verdict on a run of it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from pntrack.config import Config
from pntrack.fixed.blocks.weak_estimate import weak_estimate
from pntrack.fixed.packets import TWIN, packet_datapath
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.core import Core
from pntrack.nr.grant import SUBCARRIERS
from pntrack.vectors.stimulus.generate import generate, respond
from pntrack.vectors.stored import TOP, Chunk
from pntrack_rtl.any_rom import any_rom
from pntrack_rtl.kit.bench_files import PARTS
from pntrack_rtl.kit.parts.registers import COUNTERS
from pntrack_rtl.kit.parts.tape import Tape
from pntrack_rtl.simulation.engine import Bench, Traffic

_CHUNK_SAMPLES = 1 << 17


class Failure(Exception):
    """The core and the model differ, or a tool objects to the HDL."""


def stimulus(config: Config, kind: str, symbols: int) -> Iterator[Chunk]:
    return generate(config.replace({"vectors.stimulus": kind, "vectors.symbols": symbols}))


def any_packets(core: Core, rom: Rom, samples: float, seed: int, least_prbs: int = 1) -> Iterator[Chunk]:
    """For a core of grants: at least so many random samples, in legal packets of any kinds in any order."""
    assert core.plan.grants
    tape, sizes = Tape("bulk", core.plan, rom, seed), [n for n in core.plan.grants.prb_counts if n >= least_prbs]
    while samples > 0:
        count = int(min(samples, _CHUNK_SAMPLES) / (SUBCARRIERS * np.mean(sizes))) + 2
        drawn = tape.noise(count, prbs=np.take(sizes, tape.below(len(sizes), count)))
        # Only the smaller words stay clear of the rails.
        words = drawn.samples >> np.repeat(tape.below(4, count), drawn.sizes).astype(np.int32)
        yield respond(core.plan, rom, TOP, tape.symbol, {"input": words}, drawn.banks, drawn.packets)
        tape.symbol, samples = tape.symbol + count, samples - words.shape[1]


def random_rom(config: Config) -> Rom:
    return any_rom(Plan.of(config), np.random.default_rng(config.seed))


def with_rom(bench: Bench, rom: Rom, chunks: Iterable[Chunk]) -> tuple[Bench, Iterator[Chunk]]:
    """The same core and input with other memories, which takes no new build."""
    plan = bench.core.plan
    answers = (respond(plan, rom, TOP, one.first_symbol, one.taps, one.banks, one.packets) for one in chunks)
    return replace(bench, rom=rom), answers


def play(bench: Bench, part: str, config: Config) -> None:
    """One of the parts that a kit has, made for the bench's memories. Raises Failure."""
    bench, (chunk,) = with_rom(bench, bench.rom, stimulus(config, "random", 1))
    if failure := bench.play(chunk, part, PARTS[part](bench.core, bench.rom, config.seed)).failure:
        raise Failure(f"{failure}, in the part {part}")


def _weak_symbols(bench: Bench, chunk: Chunk) -> int:
    plan, taps = bench.core.plan, chunk.taps
    if chunk.packets:
        return int(packet_datapath(TWIN, plan, bench.rom, taps["input"], chunk.packets, chunk.banks, []).weak.sum())
    return int(weak_estimate(plan.weak, taps["pilot"], taps["estimate"]).sum())


def compare(bench: Bench, chunks: Iterable[Chunk], traffic: Traffic) -> int:
    """How many samples were compared. The core's counters must equal the model's too. Raises Failure."""
    expected = Counter[str]()

    def counted() -> Iterator[Chunk]:
        for chunk in chunks:
            expected.update({f"SAT_{tap.upper()}": count for tap, count in chunk.saturations.items()})
            expected["SYMBOLS"] += len(chunk.banks)
            expected["WEAK_ESTIMATE"] += _weak_symbols(bench, chunk)
            yield chunk

    # Under Verilator the seed also sets the state in which the flip-flops power up.
    outcome = replace(bench, command=[*bench.command, f"+verilator+seed+{traffic.seed}"]).check(counted(), traffic)
    if outcome.failure:
        raise Failure(f"{outcome.failure}, with {traffic}")
    for name in (name for name in COUNTERS if name not in bench.core.absent_registers):
        if outcome.registers.get(name) != expected[name]:
            raise Failure(f"{name} is {outcome.registers.get(name)}, not {expected[name]}, with {traffic}")
    return outcome.samples
