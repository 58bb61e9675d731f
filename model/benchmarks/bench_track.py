"""`track --engine fixed`, file to file, against NumPy merely turning the same samples in memory."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from timing import best_seconds

from pntrack.captures.capture import open_capture
from pntrack.captures.track import track_capture
from pntrack.config import Config
from pntrack.io.configfile import load_config
from pntrack.link.simulate import simulate

SYMBOLS, COPIES = 280, 16


def _file_to_file(config: Config, folder: Path) -> None:
    with open_capture(folder / "in.npy", config) as capture:
        track_capture(config, capture, folder / "out.npy", "fixed")


def _bare(r: np.ndarray) -> np.ndarray:
    return r * np.exp(-1j * np.angle(r))


def measure() -> list[tuple[str, float, float, str]]:
    rows = []
    for preset in ("paper-140ghz", "paper-300ghz-l8"):
        config = load_config(preset)
        received = np.tile(simulate(config, SYMBOLS).received(config.link.snr_db), (COPIES, 1))
        # Each copy lies in other slots, and needs their pilots.
        pilots = config.pattern.values(0, len(received))
        received[:, config.pattern.positions] *= pilots / np.tile(pilots[:SYMBOLS], (COPIES, 1))
        for dtype in ("complex64", "complex128"):
            samples = received.astype(dtype)
            with tempfile.TemporaryDirectory() as folder:
                np.save(Path(folder) / "in.npy", samples)
                jobs = (partial(_file_to_file, config, Path(folder)), partial(_bare, samples))
                ours, baseline = (samples.size / best_seconds(job, 4) / 1e6 for job in jobs)
            rows.append((f"track fixed, {preset}, {dtype}, against r * exp(-1j * angle(r))", ours, baseline, "MS/s"))
    return rows
