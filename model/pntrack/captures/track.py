"""Runs a tracker over a user's own samples: an array, or a file of any length."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pntrack.captures.capture import Capture, checked_samples
from pntrack.captures.framing import CHUNK_SAMPLES, Framing
from pntrack.captures.grant_check import GrantCheck
from pntrack.captures.output import writer, written_type
from pntrack.captures.pilot_check import PilotCheck, PilotFit
from pntrack.captures.stored import Samples
from pntrack.captures.train import train_checked
from pntrack.config import Config
from pntrack.config.arguments import check_job
from pntrack.engines import Built, Engine, tracker_of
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


def _check(framing: Framing, source: str, cut: tuple[int, int] | None = None) -> PilotCheck | GrantCheck:
    return (GrantCheck if framing.config.grants else PilotCheck)(framing.config, framing.first_symbol, source, cut)


def _learned(framing: Framing, chunks: Iterable[Samples], source: str, cut: tuple[int, int] | None = None) -> Config:
    """The `online` filter learns from the pilots of the user's first symbols, not from the simulated link."""
    config, first_symbol = framing.config, framing.first_symbol
    if (config.tracker.filter, config.tracker.estimator) != ("online", "if"):
        return config
    if config.grants:
        raise InputError("tracker.filter = online cannot learn from samples of grants; choose matched, robust or bank")

    def first_rows() -> Iterator[tuple[Samples, None]]:
        left = config.tracker.training_symbols
        for rows in chunks:
            yield rows[:left], None
            if (left := left - len(rows)) <= 0:
                return

    return train_checked(config, first_rows(), first_symbol, source, PilotCheck(config, first_symbol, source, cut))


def _precision(config: Config, engine: Engine, given: np.dtype) -> np.dtype:
    enough = engine == "float" or config.fixed.output_bits <= _SINGLE_PRECISION_BITS
    return np.dtype(np.complex64 if given.itemsize == 8 and enough else np.complex128)


def _result(
    framing: Framing, symbols: int, shape: tuple[int, ...], dtype: np.dtype
) -> tuple[tuple[int, ...], np.dtype]:
    """The shape and the type of the result, given those of the samples."""
    return ((framing.bits(symbols),), np.dtype(np.float32)) if framing.config.gives_soft_bits else (shape, dtype)


def track(config: Config, received: ArrayLike, engine: Engine = "float", *, first_symbol: int = 0) -> np.ndarray:
    """Removes the phase noise from complex samples at unit nominal data power; the result has their shape and scale.

    `received` is (symbols, dft_size) or flat. `first_symbol` is the index of its first symbol in the frame. Pilots that
    do not fit the configuration get a warning. With grants it is flat, and `first_symbol` counts through them.

    With `tracker.output = "llr"` the result is flat: log(P(0) / P(1)) of the data samples' bits, in the order sent.
    """
    check_job(config)
    source = "the array"
    if not (isinstance(engine, str) or callable(engine)):
        raise InputError(f"engine is of type {type(engine).__name__}; give float, fixed, reference or rtl_tracker")
    if isinstance(engine, Built) and engine.config != config:
        raise InputError("engine was built for another configuration; give rtl_tracker the one that track gets")
    framing = Framing.of(config, whole_number("first_symbol", first_symbol))
    samples = checked_samples(source, received, framing)
    flat = samples.astype(_precision(config, engine, samples.dtype), copy=False).reshape(-1)
    firsts = [first for first, _ in framing.spans(framing.whole(len(flat)))]
    starts = [framing.start(first) for first in firsts]
    chunks: list[np.ndarray] = [framing.shaped(chunk) for chunk in np.split(flat, starts[1:])]
    config, check = _learned(framing, chunks, source), _check(framing, source)
    shape, dtype = _result(framing, framing.whole(len(flat)), np.shape(received), flat.dtype)
    tracker, tracked, filled = tracker_of(config, engine), np.empty(shape, dtype), 0
    for first, chunk in zip(firsts, chunks, strict=True):
        check.add(chunk)
        part = tracker(chunk, framing.first_symbol + first).reshape(-1)
        tracked.reshape(-1)[filled : filled + part.size] = part
        filled += part.size
    check.report(config)
    return tracked


def track_capture(
    config: Config, capture: Capture, out: Path, engine: Engine, progress: Progress = silent, force: bool = False
) -> Tracked:
    """Streams a capture through a tracker into the file `out`: in its own shape and scale, or as LLRs."""
    dtype, step, source = _precision(config, engine, capture.dtype), CHUNK_SAMPLES, str(capture.path)
    framing, cut = capture.framing, (capture.selection.skip, capture.selection.trim)
    shape, result = _result(framing, capture.symbols, capture.shape, dtype)
    written, scale = written_type(out, result), 1 if config.gives_soft_bits else capture.scale
    with writer(out, shape, written, force) as append:
        if not isinstance(engine, str):
            capture.check()
            step = _SIMULATOR_CHUNK_SAMPLES
        progress("track", 0, capture.symbols)
        with listening(progress):
            config = _learned(framing, (rows for _, rows in capture.chunks()), source, cut)
            tracker, check = tracker_of(config, engine), _check(framing, source, cut)
        for first, rows in capture.chunks(samples=step):
            check.add(rows)
            tracked = tracker(rows.astype(dtype, copy=False), framing.first_symbol + first).astype(result, copy=False)
            append(tracked if scale == 1 else tracked * scale)
            progress("track", framing.whole(framing.start(first) + rows.size), capture.symbols)
    counter = getattr(tracker, "__self__", tracker)
    saturations, weak_symbols = (getattr(counter, name, None) for name in ("saturations", "weak_symbols"))
    counted = None if saturations is None else dict(saturations)
    return Tracked(shape, written, counted, weak_symbols, check.report(config))
