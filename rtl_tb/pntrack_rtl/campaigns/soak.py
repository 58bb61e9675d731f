"""Random configurations against the model, in bulk, on the file-driven bench."""

import random
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.errors import InputError, ToolError
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import PACKAGE_FILE, sv_package
from pntrack.nr.grant import SUBCARRIERS
from pntrack_rtl import tools
from pntrack_rtl.campaigns.bulk import Failure, any_packets, compare, play, random_rom, stimulus, with_rom
from pntrack_rtl.campaigns.command import SeedOption, conclude, main, say
from pntrack_rtl.campaigns.configs import as_options, draw
from pntrack_rtl.simulation.engine import Bench, Traffic, open_bench

LARGEST_DFT = 3300
POWER_UPS = 8


def soak(config: Config, samples: int) -> int:
    """Lints, then compares a little under Icarus and at least `samples` under Verilator. Raises Failure."""
    core, rom, any_rom, rng = Core.of(config), build_rom(config), random_rom(config), random.Random(config.seed)
    with tempfile.TemporaryDirectory(prefix="pntrack-") as folder:
        (Path(folder) / PACKAGE_FILE).write_text(sv_package(core), encoding="utf-8")
        if complaints := tools.lint(Path(folder) / PACKAGE_FILE):
            raise Failure(f"lint: {complaints.splitlines()[0]}")

    def pauses(most_percent: int) -> Traffic:
        idle, stall = (rng.choice((0, rng.randint(1, most_percent), most_percent)) for _ in range(2))
        return Traffic(idle, stall, rng.choice((1, 4, core.beats, 3 * core.latency)), rng.randrange(1, 2**30))

    def symbols(count: float) -> int:
        of_round = config.schedule.round_symbols if config.grants else 1
        per_round = config.schedule.first_sample(of_round) if config.grants else config.link.dft_size
        return -int(-count * of_round // per_round)

    def scrambled(bench: Bench, count: float, traffic: Traffic, least_prbs: int = 1) -> int:
        if config.grants:
            chunks = any_packets(core, any_rom, count, rng.randrange(2**30), least_prbs)
            return compare(replace(bench, rom=any_rom), chunks, traffic)
        return compare(*with_rom(bench, any_rom, stimulus(config, "random", symbols(count))), traffic)

    # Icarus has X, so it shows what depends on an uninitialised word.
    with open_bench(core, rom, "icarus") as bench:
        compared = scrambled(bench, 256, Traffic(10, 10))
    if not samples:
        return compared
    with open_bench(core, rom, "verilator") as bench:
        compared += compare(bench, stimulus(config, "link", symbols(0.25 * samples)), Traffic())
        compared += compare(bench, stimulus(config, "corners", symbols(0.05 * samples)), pauses(50))
        # Without pauses the bench holds the core to its rate: no idle cycle among long packets, the formula among all.
        long_prbs = -(-core.least_cycles * core.lanes // SUBCARRIERS)
        for least_prbs in (1, min(long_prbs, core.plan.grants.prb_counts[-1])) if core.plan.grants else ():
            compared += scrambled(bench, 0.1 * samples, Traffic(), least_prbs)
        compared += scrambled(bench, max(samples - compared, 1), pauses(15))
        for part in ("peers", "framing", "registers"):
            play(replace(bench, rom=any_rom), part, config)
        for _ in range(POWER_UPS):
            scrambled(bench, 2 * core.lanes * (core.buffer_depth + core.fifo_depth), pauses(90))
    return compared


def command(
    configs: Annotated[int | None, typer.Option(min=1, help="How many configurations: 30, or 10 of grants.")] = None,
    samples: Annotated[float, typer.Option(min=0, max=1e12, help="In all. With 0, only lint and Icarus run.")] = 1e8,
    grants: Annotated[bool, typer.Option("--grants", help="Cores of grants, with random schedules.")] = False,
    seed: SeedOption = 1,
    first: Annotated[int, typer.Option(min=1, help="The number of the first configuration.")] = 1,
) -> None:
    """Compares the core with the model over random configurations."""
    for simulator in tools.SIMULATORS:
        tools.require(simulator)
    configs = configs or (10 if grants else 30)
    compared, refused, problems = 0, 0, []
    for number in range(first, first + configs):
        drawn = draw(seed, number, LARGEST_DFT, grants)
        refused += drawn.refused
        try:
            count = soak(drawn.config, -int(-samples // configs))
        except ToolError:
            raise
        except (Failure, InputError) as error:
            problems.append(f"configuration {number} is {as_options(drawn.keys)}")
            say(f"{number}: {drawn}: FAIL: {error}")
        else:
            compared += count
            say(f"{number}: {drawn}: {count:,} samples")
    good = configs - len(problems)
    conclude(f"{compared:,} samples equal in {good} of {configs} configurations; {refused} more were refused", problems)


if __name__ == "__main__":
    main(command)
