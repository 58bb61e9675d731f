"""The signal's level in floating point: the mean power of the data of a grant's symbols so far, or of a slot's."""

from collections.abc import Callable

import numpy as np

from pntrack.config import Config
from pntrack.estimators.pilots import Tracker
from pntrack.link.waveform import Real, Samples
from pntrack.nr.ptrs import slot_starts

_LEAST_POWER = 1e-30


def amplitude(config: Config, received: Samples, first_symbol: int) -> Real:
    """Over the nominal one, in a shape that broadcasts to `received`."""
    if config.grants:
        packets = config.schedule.packets_in(len(received), first_symbol)
        squares = np.abs(received[packets.data_positions]).astype(np.float64) ** 2
        energy, firsts = np.add.reduceat(squares, packets.data.starts[:-1]), packets.first == 1
        nominal = (
            packets.data.lengths
            * np.array([config.measured_power(2 * code + 2) for code in range(4)])[packets.modulation]
        )
        return np.repeat(_running(energy, nominal, firsts), packets.samples.lengths)
    data = received[:, config.pattern.data_positions].astype(np.complex128)
    nominal = np.full(len(data), data.shape[1] * config.measured_power(config.link.qm))
    return _running(np.vecdot(data, data).real, nominal, slot_starts(first_symbol, len(data)))[:, None]


def _running(energy: Real, nominal: Real, firsts: np.ndarray) -> Real:
    """Sums run on from each first symbol alone, so that a strong grant leaves no rounding error in a weak one."""
    starts = np.flatnonzero(firsts[1:]) + 1
    total, expected = (np.concatenate([np.cumsum(part) for part in np.split(x, starts)]) for x in (energy, nominal))
    return np.sqrt(np.maximum(total / expected, _LEAST_POWER))


def at_nominal_level(config: Config, tracker: Tracker) -> Callable[[Samples, int], tuple[Samples, Real | float]]:
    """The tracker's samples at the nominal level, and the amplitude that they had."""

    def track(received: Samples, first_symbol: int) -> tuple[Samples, Real | float]:
        if not config.measures_level:
            return tracker(received, first_symbol), 1.0
        measured = amplitude(config, received, first_symbol)
        return tracker(received / measured, first_symbol), measured

    return track
