"""Runs a tracker over a user's own samples: an array, or a file of any length."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pntrack.captures.capture import FRAME_SYMBOLS, Capture, checked_config, checked_rows, chunk_symbols
from pntrack.captures.grants import checked_flat, track_grants
from pntrack.captures.npy import npy_writer
from pntrack.captures.pilot_check import PilotCheck, PilotFit
from pntrack.captures.stored import Samples
from pntrack.captures.train import train_checked
from pntrack.config import Config
from pntrack.engines import Engine, tracker_of
from pntrack.errors import InputError, whole_number
from pntrack.progress import Progress, listening, silent

_SINGLE_PRECISION_BITS = 22
"""Up to this width a complex64 holds each output word to within an eighth of an LSB, at any scale."""
_SIMULATOR_CHUNK_SAMPLES = 1 << 19


@dataclass(frozen=True)
class Tracked:
    shape: tuple[int, ...]
    dtype: np.dtype
    saturations: dict[str, int] | None
    """By tap; None if the engine does not count them."""
    weak_symbols: int | None
    pilots: PilotFit | None


def _learned(config: Config, chunks: Iterable[Samples], first_symbol: int, source: str, check: PilotCheck) -> Config:
    """The `online` filter learns from the pilots of the user's first symbols, not from the simulated link."""
    if (config.tracker.filter, config.tracker.estimator) != ("online", "if"):
        return config

    def first_rows() -> Iterator[tuple[Samples, None]]:
        left = config.tracker.training_symbols
        for rows in chunks:
            yield rows[:left], None
            if (left := left - len(rows)) <= 0:
                return

    return train_checked(config, first_rows(), first_symbol, source, check)


def _precision(config: Config, engine: Engine, given: np.dtype) -> np.dtype:
    enough = engine == "float" or config.fixed.output_bits <= _SINGLE_PRECISION_BITS
    return np.dtype(np.complex64 if given.itemsize == 8 and enough else np.complex128)


def track(config: Config, received: ArrayLike, engine: Engine = "float", *, first_symbol: int = 0) -> Samples:
    """Removes the phase noise from complex samples at unit nominal data power; the result has their shape and scale.

    `received` is (symbols, dft_size) or flat. `first_symbol` is the index of its first symbol in the frame. Pilots that
    do not fit the configuration get a warning. With grants it is flat, and `first_symbol` counts through them.
    """
    size, source = checked_config(config).link.dft_size, "the array"
    if not (isinstance(engine, str) or callable(engine)):
        raise InputError(f"engine is of type {type(engine).__name__}; give float, fixed, reference or rtl_tracker")
    if config.grants:
        flat = checked_flat(source, received)
        flat = np.ascontiguousarray(flat, _precision(config, engine, flat.dtype))
        return track_grants(config, flat, engine, whole_number("first_symbol", first_symbol), source)
    first_symbol = whole_number("first_symbol", first_symbol) % FRAME_SYMBOLS
    rows = checked_rows(source, received, size)
    rows = rows.astype(_precision(config, engine, rows.dtype), copy=False)
    firsts = range(0, len(rows), chunk_symbols(size))
    new_check, chunks = partial(PilotCheck, config, first_symbol, source), np.split(rows, firsts[1:])
    config, check = _learned(config, chunks, first_symbol, source, new_check()), new_check()
    tracker, tracked = tracker_of(config, engine), np.empty_like(rows)
    for first in firsts:
        check.add(chunk := rows[first : first + firsts.step])
        tracked[first : first + len(chunk)] = tracker(chunk, first_symbol + first)
    check.report(config)
    return tracked.reshape(np.shape(received))


def track_capture(
    config: Config, capture: Capture, out: Path, engine: Engine, progress: Progress = silent, force: bool = False
) -> Tracked:
    """Streams a capture through a tracker into the .npy file `out`, in the capture's shape and scale."""
    dtype, step, source = _precision(config, engine, capture.dtype), None, str(capture.path)
    first_symbol = capture.first_symbol
    new_check = partial(PilotCheck, config, first_symbol, source, (capture.selection.skip, capture.selection.trim))
    with npy_writer(out, capture.shape, dtype, force) as append:
        if not isinstance(engine, str):
            capture.check()
            step = chunk_symbols(capture.dft_size, _SIMULATOR_CHUNK_SAMPLES)
        progress("track", 0, capture.symbols)
        with listening(progress):
            config = _learned(config, (rows for _, rows in capture.chunks()), first_symbol, source, new_check())
            tracker, check = tracker_of(config, engine), new_check()
        for first, rows in capture.chunks(step):
            check.add(rows)
            tracked = tracker(rows.astype(dtype, copy=False), first_symbol + first).astype(dtype, copy=False)
            append(tracked if capture.scale == 1 else tracked * capture.scale)
            progress("track", first + len(rows), capture.symbols)
    saturations, weak_symbols = (getattr(tracker, name, None) for name in ("saturations", "weak_symbols"))
    counted = None if saturations is None else dict(saturations)
    return Tracked(capture.shape, dtype, counted, weak_symbols, check.report(config))
