"""One pass of the refinement in floating point: a table, a window and a small rotation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pntrack.link.waveform import Real, Samples

Radians = NDArray[np.float32]
"""Shape (symbols, dft_size)."""


@dataclass(frozen=True, eq=False)
class Pass:
    span: float
    table: Real
    """The phase error in radians that a sample in the first quadrant stands for, by cell [I, Q] of 0 .. span."""
    density: Real
    """How often a sample falls in each cell."""
    stages: int
    """The window is a triangle with 2**stages samples a side."""

    def __call__(self, samples: Samples, wrap: int | None = None) -> Samples:
        return samples * self.turn(samples, wrap)

    def turn(self, samples: Samples, wrap: int | None) -> Samples:
        """What the samples are multiplied by."""
        correction = look_up(self.table, self.span, samples)
        for stage in range(self.stages):
            correction = widen(correction, stage, wrap)
        return 1 - 1j * correction

    def pooled(self, cell_bits: int) -> Real:
        """The table with 2**cell_bits cells a rail. Each is the mean over the samples that fall in it."""
        shape = (1 << cell_bits, len(self.table) >> cell_bits) * 2
        weighted, total = (x.reshape(shape).sum(axis=(1, 3)) for x in (self.table * self.density, self.density))
        return weighted / total


def look_up(table: Real, span: float, samples: Samples) -> Radians:
    """Mirroring a sample in an axis mirrors its phase error, so one quadrant gives all four."""
    cells = len(table)
    half = np.vstack([-table[::-1], table]).astype(np.float32)
    rails = np.ascontiguousarray(samples).view(samples.real.dtype) * (cells / span) + cells
    index = np.clip(rails, 0, 2 * cells - 1, out=rails).astype(np.int32)
    return np.hstack([-half[:, ::-1], half]).take(index[:, 0::2] * (2 * cells) + index[:, 1::2])


def joined(size: int, reach: int, wrap: int | None) -> NDArray[np.bool_]:
    """Whether each sample has a neighbour `reach` ahead of it. The phase jumps at `wrap`, so none lies across that."""
    place = np.arange(size)
    return np.where(place < (wrap or size), place, place - (wrap or size)) >= reach


def widen(errors: Radians, stage: int, wrap: int | None = None) -> Radians:
    """Weights of 1/4, 1/2, 1/4 at a distance of 2**stage. A sample stands in for a neighbour that it lacks.

    Stages 0 .. n - 1 in a row make a triangle with 2**n samples a side.
    """
    reach = 1 << stage
    steps = (errors[:, reach:] - errors[:, :-reach]) * (joined(errors.shape[1], reach, wrap)[reach:] / np.float32(4))
    result = errors.copy()
    result[:, :-reach] += steps
    result[:, reach:] -= steps
    return result


def own_weights(size: int, stages: int, wrap: int | None = None) -> Radians:
    """The share that each sample has in its own correction; shape (size,)."""
    share = np.ones(size)
    for reach in 1 << np.arange(stages):
        has_left = joined(size, reach, wrap)
        share *= 1 - has_left / 4 - np.roll(has_left, -reach) / 4
    return share.astype(np.float32)
