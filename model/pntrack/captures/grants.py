"""Runs a tracker over a user's flat samples of grants."""

import numpy as np
from numpy.typing import ArrayLike

from pntrack.config import Config
from pntrack.engines import Engine, tracker_of
from pntrack.errors import InputError

_CHUNK_SAMPLES = 1 << 19


def checked_flat(source: str, received: ArrayLike) -> np.ndarray:
    """Raises InputError unless the samples are complex, finite and flat."""
    try:
        samples = np.asarray(received)
    except ValueError:
        raise InputError(f"{source}: with grants, join the symbols end to end into one flat array") from None
    if samples.dtype.kind != "c":
        raise InputError(f"{source}: the samples are {samples.dtype}, not complex; pass I + 1j * Q")
    if samples.ndim != 1:
        raise InputError(f"{source}: the shape is {samples.shape}; with grants, give the symbols end to end, flat")
    if not (finite := np.isfinite(samples)).all():
        raise InputError(f"{source}: sample {finite.argmin()} (counted from 0) is {samples[finite.argmin()]}; mend it")
    return samples


def track_grants(config: Config, samples: np.ndarray, engine: Engine, first_symbol: int, source: str) -> np.ndarray:
    """`first_symbol` counts through the schedule, without the DM-RS symbols."""
    if (config.tracker.filter, config.tracker.estimator) == ("online", "if"):
        raise InputError("tracker.filter = online cannot learn from samples of grants; choose matched, robust or bank")
    schedule, tracked = config.schedule, np.empty_like(samples)
    symbols, tracker = schedule.count_symbols(source, len(samples), first_symbol), tracker_of(config, engine)
    for first, count in schedule.spans(first_symbol, symbols, _CHUNK_SAMPLES):
        part = slice(*(schedule.first_sample(n) - schedule.first_sample(first_symbol) for n in (first, first + count)))
        tracked[part] = tracker(samples[part], first)
    return tracked
