"""Random builds for grants against the model, in bulk."""

from typing import Annotated, Any

import numpy as np
import typer

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.hardware.core import Core
from pntrack.nr.grant import MODULATIONS, PRB_COUNTS, SPACINGS_KHZ, SUBCARRIERS
from pntrack_rtl import tools
from pntrack_rtl.campaigns.command import SeedOption, conclude, main, say
from pntrack_rtl.campaigns.grants.bench import Mismatch, PacketBench, packet_bench
from pntrack_rtl.campaigns.grants.traffic import random_packets, random_rom, random_samples, traffic

_RUN_SAMPLES = 1 << 21
_LANES = (8, 4, 2, 1)


def drawn_keys(number: int, rng: np.random.Generator) -> dict[str, Any]:
    """The lane counts take turns, and the first build of each takes every size and modulation."""
    lanes, is_whole = _LANES[number % len(_LANES)], number < len(_LANES)

    def one_of(*values: Any) -> Any:
        return values[rng.integers(len(values))]

    modulations = [name for name in MODULATIONS if is_whole or rng.random() < 0.6] or ["16qam"]
    return {
        "grants": [{"prbs": 1, "groups": 0, "modulation": modulations[0]}],
        "link.fft_size": 4096,
        "link.sample_rate_mhz": 4.096 * one_of(*SPACINGS_KHZ),
        "link.window_advance": one_of(0, 144, 256, int(rng.integers(289))),
        "tracker.refine": one_of(0, 1, 2),
        "tracker.filter": one_of("matched", "bank"),
        "refine.window": one_of(4, 64),
        "refine.cell_bits": one_of(3, 5),
        "fixed.taps": one_of(8, 8, 5, 3),
        "fixed.input_bits": one_of(12, 12, 9, 16),
        "fixed.angle_bits": one_of(12, 12, 7, 11, 15),
        "fixed.rounding": one_of("half-up", "half-even", "floor"),
        "rtl.lanes": lanes,
        "rtl.packing": one_of("tight", "bytes"),
        "rtl.max_prbs": PRB_COUNTS[-1] if is_whole else one_of(*PRB_COUNTS),
        "rtl.modulations": modulations,
        "rtl.terminals": one_of(1, 3, 4, 16),
    }


def check_pace(bench: PacketBench, rng: np.random.Generator, samples: int) -> int:
    """With no pause on either side, the output takes max(beats, rows) cycles a packet, and long ones never wait."""
    core, compared = bench.core, 0
    assert core.plan.grants
    long_prbs = -(-core.least_cycles * core.lanes // SUBCARRIERS)
    for least_prbs in (1, long_prbs) if long_prbs <= core.plan.grants.prb_counts[-1] else (1,):
        rom, packets = random_rom(core.plan, rng), random_packets(core.plan, rng, _count(core, samples), least_prbs)
        clean = traffic(core, rom, packets, random_samples(core.plan, rng, packets), rng)
        timing, beats = bench.check(rom, clean), -(-packets.samples.lengths // core.lanes)
        span = int(np.maximum(beats[:-1], core.least_cycles).sum() + beats[-1])
        if (timing.latency, timing.span) != (core.latency, span) or (least_prbs > 1 and timing.refused):
            raise Mismatch(f"{timing}, but the latency should be {core.latency} and the span {span}")
        compared += clean.samples
    return compared


def check_faults(bench: PacketBench, rng: np.random.Generator, samples: int, most_percent: int) -> int:
    core = bench.core
    rom, packets = random_rom(core.plan, rng), random_packets(core.plan, rng, _count(core, samples))
    faulty = traffic(core, rom, packets, random_samples(core.plan, rng, packets), rng, 0.05)
    idle, stall = rng.integers(most_percent + 1, size=2).tolist()
    burst, reset = int(rng.choice((1, 4, 3 * core.latency))), int(rng.integers(1, 2 * core.latency))
    bench.check(rom, faulty, idle=idle, stall=stall, burst=burst, reset=reset, seed=int(rng.integers(1 << 30)))
    return faulty.samples


def _count(core: Core, samples: int) -> int:
    assert core.plan.grants
    return max(3, round(samples / (SUBCARRIERS * float(np.mean(core.plan.grants.prb_counts)))))


def soak(core: Core, rng: np.random.Generator, samples: int) -> int:
    """Compares a little under Icarus, which has X, and at least `samples` under Verilator. Raises Mismatch."""
    with packet_bench(core, "icarus") as bench:
        compared = check_faults(bench, rng, 2000, 10)
    with packet_bench(core, "verilator") as bench:
        run = min(samples // 4, _RUN_SAMPLES)
        compared += check_pace(bench, rng, run // 2) + check_faults(bench, rng, run // 8, 90)
        while compared < samples:
            compared += check_faults(bench, rng, run, 15)
    return compared


def command(
    builds: Annotated[int, typer.Option(min=1, help="How many random builds.")] = 12,
    samples: Annotated[float, typer.Option(min=0, max=1e12, help="In all.")] = 1e8,
    seed: SeedOption = 1,
) -> None:
    """Compares the core for grants with the model, on random packets with faults, pauses and resets."""
    for simulator in tools.SIMULATORS:
        tools.require(simulator)
    compared, problems = 0, []
    for number in range(builds):
        rng = np.random.default_rng([seed, number])
        keys = drawn_keys(number, rng)
        name = f"{number}: {keys['rtl.lanes']} lanes, {keys['rtl.max_prbs']} PRB, {keys['tracker.refine']} passes"
        try:
            count = soak(Core.of(Config().replace(keys)), rng, -int(-samples // builds))
        except (Mismatch, InputError) as error:
            problems.append(f"build {number} is {keys}")
            say(f"{name}: FAIL: {error}")
        else:
            compared += count
            say(f"{name}: {count:,} samples")
    conclude(f"{compared:,} samples equal in {builds - len(problems)} of {builds} builds", problems)


if __name__ == "__main__":
    main(command)
