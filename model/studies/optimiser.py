"""Checks the optimiser: its designs by simulation and synthesis, and its search against an enumeration.

python model/studies/optimiser.py --out DIR [--only presets|enumeration]
"""

import argparse
import json
import math
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from pntrack.config import Config
from pntrack.hardware.core import Core
from pntrack.io.atomic import output_folder
from pntrack.io.configfile import load_config
from pntrack.widths.cost import estimate
from pntrack.widths.judges import Judge
from pntrack.widths.optimise import optimise
from pntrack.widths.optimise_view import trade_off_figure
from pntrack_rtl.simulation.sim import simulate
from pntrack_rtl.synthesis.synth import synthesise

BUDGET_DB = 0.1
PRESETS = ("paper-140ghz", "paper-300ghz-l8", "paper-300ghz-l64")
SIXTEEN_BITS = {f"fixed.{key}_bits": 16 for key in ("input", "coef", "estimate", "angle", "gain", "output")} | {
    f"fixed.{cordic}_{key}": value
    for cordic in ("arg", "rotate")
    for key, value in (("iterations", 16), ("guard_bits", 0))
}
"""The preset's filter, with no guard bits."""
SMALL_SPACE: dict[str, Any] = {
    "fixed.taps": (2, 3, 4),
    "fixed.row_step": (8, 32),
    "fixed.input_bits": (7, 8, 9, 10),
    "fixed.output_bits": (7, 8, 10),
    "fixed.estimate_bits": (8, 10),
    "fixed.arg_iterations": (7, 8, 9),
    "fixed.rotate_iterations": (6, 7, 8),
}


def resources(config: Config) -> dict[str, Any]:
    real = synthesise(config, "xc7")
    counted = {"luts": real.luts, "dsps": real.dsps, "block_rams": real.block_rams}
    return {"model": estimate(Core.of(config)).to_dict(), "synthesis": counted}


def presets(folder: Path) -> Iterator[dict[str, Any]]:
    for preset in PRESETS:
        config, start = load_config(preset), time.process_time()
        optimum = optimise(config, BUDGET_DB)
        seconds, winner = time.process_time() - start, optimum.best.config
        trade_off_figure(optimum).savefig(folder / f"{preset}.png", dpi=90)
        yield {
            "preset": preset,
            "processor_seconds": round(seconds),
            "fresh_noise": optimum.confirmation and optimum.confirmation.to_dict(),
            "fixed": winner.fixed.model_dump(),
            "sim_passed": simulate(winner, "verilator").passed,
            "winner": resources(winner),
            "sixteen_bits": resources(config.replace(SIXTEEN_BITS)),
        }


def enumeration() -> Iterator[dict[str, Any]]:
    """Judges the designs from the cheapest up, so the first within the budget is the best."""
    for preset in ("paper-140ghz", "paper-300ghz-l64"):
        config = load_config(preset, ["loss.symbols=1120"])
        fixed = {f"fixed.{key}": (value,) for key, value in config.fixed.model_dump().items()}
        designs = [config.replace(dict(zip(SMALL_SPACE, x, strict=True))) for x in product(*SMALL_SPACE.values())]
        priced, judge = sorted((estimate(Core.of(x)).cost, n) for n, x in enumerate(designs)), Judge(config)
        for budget_db in (0.1, 0.2):
            best = next((cost for cost, n in priced if judge(designs[n]).within(budget_db)), math.nan)
            optimum = optimise(config, budget_db, fixed | SMALL_SPACE)
            found = optimum.best.resources.cost if optimum.met else math.nan
            yield {"preset": preset, "designs": len(designs), "budget_db": budget_db, "best": best, "found": found}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--only", choices=("presets", "enumeration"))
    arguments = parser.parse_args()
    with (
        output_folder(arguments.out, "optimiser study") as folder,
        (folder / "optimiser.jsonl").open("w", encoding="utf-8") as file,
    ):
        parts = {"presets": presets(folder), "enumeration": enumeration()}
        for name in [arguments.only] if arguments.only else parts:
            for row in parts[name]:
                print(json.dumps(row), flush=True)
                print(json.dumps(row), file=file)


if __name__ == "__main__":
    main()
