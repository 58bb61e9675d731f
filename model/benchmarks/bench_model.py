"""The bit-true model against the same algorithm in vectorised NumPy int64, and the start-up of the command line."""

import runpy
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
from timing import best_seconds

from pntrack.analysis.engines import build_rom
from pntrack.fixed.converter import quantise
from pntrack.fixed.datapath import Datapath
from pntrack.fixed.tracker import track
from pntrack.io.configfile import load_config
from pntrack.link.simulate import simulate

ORACLE = Path(__file__).parents[1] / "tests" / "support" / "pntrack_oracle.py"
BATCHES = (14, 56, 224)
"""Symbols a call. Each side gets the size that suits it best, so neither loses to a cache."""


def _model(preset: str) -> tuple[str, float, float, str]:
    config, oracle_track = load_config(preset), runpy.run_path(str(ORACLE))["oracle_track"]
    path, rom, rates = Datapath.of(config), build_rom(config), []
    for symbols in BATCHES:
        samples, _ = quantise(path, simulate(config, symbols).received(config.link.snr_db))
        arguments = (path, rom, samples, path.pattern.signs(0, symbols), np.zeros(symbols, np.intp))
        if not np.array_equal(track(*arguments).taps["output"], oracle_track(*arguments)["output"]):
            raise RuntimeError("the model and its baseline give different bits")
        jobs = ((partial(track, *arguments), 40), (partial(oracle_track, *arguments), 10))
        rates.append([samples[0].size / best_seconds(*job) / 1e6 for job in jobs])
    ours, baseline = np.max(rates, axis=0)
    return f"bit-true model, {preset}, against NumPy int64", ours, baseline, "MS/s"


def _start_up() -> tuple[str, float, float, str]:
    ours, baseline = (
        best_seconds(partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True), 5)
        for arguments in (("-m", "pntrack", "--help"), ("-c", "import numpy"))
    )
    return "pntrack --help, against importing NumPy", ours, baseline, "s"


def measure() -> list[tuple[str, float, float, str]]:
    return [*map(_model, ("paper-140ghz", "paper-300ghz-l8", "paper-300ghz-l64")), _start_up()]
