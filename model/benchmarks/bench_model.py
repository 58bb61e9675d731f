"""The fast twin against the reference, and the start-up of the command line."""

import subprocess
import sys
from functools import partial

import numpy as np
from timing import best_seconds

from pntrack.engines import build_rom
from pntrack.fixed.blocks import datapath as reference
from pntrack.fixed.fast.converter import quantise
from pntrack.fixed.fast.datapath import datapath
from pntrack.fixed.plan.datapath import Plan
from pntrack.io.configfile import load_config
from pntrack.link.simulate import simulate

BATCHES = (14, 56, 224)
"""Symbols a call. Each side gets the size that suits it best, so neither loses to a cache."""


def _model(preset: str) -> tuple[str, float, float, str]:
    config = load_config(preset)
    plan, rom, rates = Plan.of(config), build_rom(config), []
    for symbols in BATCHES:
        samples, _ = quantise(plan, simulate(config, symbols).received(config.link.snr_db))
        arguments = (plan, rom, samples, plan.pattern.signs(0, symbols), np.zeros(symbols, np.intp))
        if not np.array_equal(datapath(*arguments).taps["output"], reference.datapath(*arguments).taps["output"]):
            raise RuntimeError("the twin and the reference give different bits")
        jobs = ((partial(datapath, *arguments), 40), (partial(reference.datapath, *arguments), 10))
        rates.append([samples[0].size / best_seconds(*job) / 1e6 for job in jobs])
    ours, baseline = np.max(rates, axis=0)
    return f"fast twin, {preset}, against the reference", ours, baseline, "MS/s"


def _start_up() -> tuple[str, float, float, str]:
    ours, baseline = (
        best_seconds(partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True), 5)
        for arguments in (("-m", "pntrack", "--help"), ("-c", "import numpy"))
    )
    return "pntrack --help, against importing NumPy", ours, baseline, "s"


def measure() -> list[tuple[str, float, float, str]]:
    return [*map(_model, ("paper-140ghz", "paper-300ghz-l8", "paper-300ghz-l64")), _start_up()]
