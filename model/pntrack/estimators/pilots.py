"""What all estimators share: demodulated pilots in, a derotation out."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.link.waveform import Samples, rotor
from pntrack.nr.packets import Packets, Rows, Shape

Tracker = Callable[[Samples, int], Samples]
"""Takes received symbols and the index of the first in its run, and returns them derotated."""
Estimator = Callable[[Samples, NDArray[np.intp]], NDArray[np.float64]]
"""Takes demodulated pilots and each symbol's bank, and returns phases that broadcast to (symbols, dft_size)."""


def demodulate(config: Config, received: Samples, first_symbol: int) -> Samples:
    """The paper's a = r conj(s) / |s|^2; shape (symbols, pilots)."""
    pilots = config.pattern.values(first_symbol, len(received))
    return received[:, config.pattern.positions] * pilots.conj() / config.pilot_amplitude


def demodulate_packets(config: Config, received: Samples, packets: Packets, shape: Shape, rows: Rows) -> Samples:
    """The same for the packets of one shape, whose samples are the rows of `received`."""
    pilots = packets.pilot_values(shape, rows)
    return received[:, shape.pilots.positions] * pilots.conj() / config.boost(shape.allocation.qm)


def group_sums(pilots: Samples, per_group: int) -> Samples:
    return pilots.reshape(len(pilots), pilots.shape[1] // per_group, per_group).sum(axis=2)


def filtered_phase(pilots: Samples, z: NDArray[np.float64]) -> NDArray[np.float64]:
    """arg(Z a) of each symbol, for a real Z."""
    return np.arctan2(np.ascontiguousarray(pilots.imag) @ z.T, np.ascontiguousarray(pilots.real) @ z.T)


def interpolate(phase: NDArray[np.float64], knots: NDArray[np.floating], size: int) -> NDArray[np.float64]:
    """Joins the phases at `knots` by straight lines, the shortest way round, and holds both ends."""
    return along(phase, np.interp(np.arange(size), knots, np.arange(len(knots))))


def along(phase: NDArray[np.float64], place: NDArray[np.float64]) -> NDArray[np.float64]:
    """The phase at places such as 2.25, which is a quarter of the shortest way from column 2 to column 3."""
    left = place.astype(np.intp)
    steps = np.diff(phase, axis=1, append=phase[:, -1:])
    steps -= 2 * np.pi * np.rint(steps / (2 * np.pi))
    return phase.take(left, axis=1) + steps.take(left, axis=1) * (place - left)


def derotate(received: Samples, phase: NDArray[np.float64]) -> Samples:
    return np.multiply(received, rotor(-phase), dtype=np.complex128)
