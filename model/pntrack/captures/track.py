"""Runs a tracker over a user's own samples: an array, or a file of any length."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pntrack.captures.capture import Capture, Samples, checked_energy, chunk_symbols, count_symbols
from pntrack.captures.npy import npy_writer
from pntrack.config import Config
from pntrack.engines import Engine, tracker_of
from pntrack.errors import InputError
from pntrack.progress import Progress, silent

_SINGLE_PRECISION_BITS = 22
"""Up to this width a complex64 holds each output word to within an eighth of an LSB, at any scale."""
_SIMULATOR_CHUNK_SAMPLES = 1 << 19


@dataclass(frozen=True)
class Tracked:
    shape: tuple[int, ...]
    dtype: np.dtype
    saturations: dict[str, int] | None
    """By tap; None if the engine does not count them."""


def _learned(config: Config, chunks: Iterable[Samples], first_symbol: int, source: str) -> Config:
    """The `online` filter learns from the pilots of the user's first symbols, not from the simulated link."""
    if (config.tracker.filter, config.tracker.estimator) != ("online", "if"):
        return config
    from pntrack.estimators.filter.learn import train

    def first_rows() -> Iterator[tuple[Samples, None]]:
        left = config.tracker.training_symbols
        for rows in chunks:
            yield rows[:left], None
            if (left := left - len(rows)) <= 0:
                return

    return train(config, first_rows(), first_symbol, source)


def _precision(config: Config, engine: Engine, given: np.dtype) -> np.dtype:
    enough = engine == "float" or config.fixed.output_bits <= _SINGLE_PRECISION_BITS
    return np.dtype(np.complex64 if given.itemsize == 8 and enough else np.complex128)


def track(config: Config, received: ArrayLike, engine: Engine = "float", *, first_symbol: int = 0) -> Samples:
    """Removes the phase noise from complex samples at unit nominal data power; the result has their shape and scale.

    `received` is (symbols, dft_size) or flat. `first_symbol` is the index of its first symbol in the run.
    """
    samples = np.asarray(received)
    if samples.dtype.kind != "c":
        raise InputError(f"the samples are {samples.dtype}, not complex; pass I + 1j * Q")
    if first_symbol < 0:
        raise InputError(f"first_symbol = {first_symbol} is negative; count from the start of a frame")
    symbols = count_symbols("the array", samples.shape, config.link.dft_size)
    rows = np.ascontiguousarray(samples, _precision(config, engine, samples.dtype)).reshape(symbols, -1)
    checked_energy("the array", rows, 0)
    step = chunk_symbols(config.link.dft_size)
    config = _learned(config, np.split(rows, range(step, symbols, step)), first_symbol, "the array")
    tracker, tracked = tracker_of(config, engine), np.empty_like(rows)
    for first in range(0, symbols, step):
        tracked[first : first + step] = tracker(rows[first : first + step], first_symbol + first)
    return tracked.reshape(samples.shape)


def track_capture(
    config: Config, capture: Capture, out: Path, engine: Engine, progress: Progress = silent, force: bool = False
) -> Tracked:
    """Streams a capture through a tracker into the .npy file `out`, in the capture's shape and scale."""
    if out.exists() and capture.path.exists() and out.samefile(capture.path):
        raise InputError(f"{out} is the input; choose another name for the output")
    dtype, step = _precision(config, engine, capture.dtype), None
    with npy_writer(out, capture.shape, dtype, force) as append:
        if not isinstance(engine, str):
            capture.check()
            step = chunk_symbols(capture.dft_size, _SIMULATOR_CHUNK_SAMPLES)
        progress("track", 0, capture.symbols)
        tracker = tracker_of(_learned(config, (rows for _, rows in capture.chunks()), 0, str(capture.path)), engine)
        for first, rows in capture.chunks(step):
            tracked = tracker(rows.astype(dtype, copy=False), first).astype(dtype, copy=False)
            append(tracked if capture.scale == 1 else tracked * capture.scale)
            progress("track", first + len(rows), capture.symbols)
    saturations = getattr(tracker, "saturations", None)
    return Tracked(capture.shape, dtype, None if saturations is None else dict(saturations))
