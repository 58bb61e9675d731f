"""The QAM mappings of TS 38.211 5.1, at unit mean power. `qm` is the number of bits per sample."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

BITS_PER_SAMPLE = {"qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}


def half_spacing(qm: int) -> float:
    """The constellation's points lie at odd multiples of this on each axis."""
    return float(np.sqrt(1.5 / (2**qm - 1)))


def pilot_boost(qm: int) -> float:
    """beta' of TS 38.214 table 6.2.3.2-2, which is the magnitude of a corner point."""
    return float(np.sqrt(2) * (2 ** (qm // 2) - 1) * half_spacing(qm))


@cache
def constellation(qm: int) -> NDArray[np.complex128]:
    """The point of each label; a label's highest bit is sent first."""
    signs = 1 - 2 * ((np.arange(2**qm)[:, None] >> np.arange(qm - 1, -1, -1)) & 1)
    axes = signs[:, -2:]
    for depth in range(1, qm // 2):
        axes = signs[:, qm - 2 * depth - 2 : qm - 2 * depth] * (2**depth - axes)
    return (axes[:, 0] + 1j * axes[:, 1]) * half_spacing(qm)


def to_labels(bits: NDArray[np.uint8], qm: int) -> NDArray[np.uint8]:
    """(..., n * qm) bits to (..., n) labels."""
    labels = np.zeros((*bits.shape[:-1], bits.shape[-1] // qm), dtype=np.uint8)
    for bit in range(qm):
        labels = (labels << 1) | bits[..., bit::qm].astype(np.uint8, copy=False)
    return labels


def modulate(bits: NDArray[np.uint8], qm: int) -> NDArray[np.complex128]:
    """(..., n * qm) bits to (..., n) points."""
    return constellation(qm)[to_labels(bits, qm)]


def decide(samples: NDArray[np.complexfloating], qm: int) -> NDArray[np.uint8]:
    """The label of the nearest point."""

    def cell(points: NDArray[np.complexfloating]) -> NDArray[np.uint8]:
        side = 2 ** (qm // 2)
        axes = np.ascontiguousarray(points).view(points.real.dtype) * (0.5 / half_spacing(qm)) + side / 2
        level = np.clip(axes, 0, side - 1, out=axes).astype(np.uint8)
        return level[..., 0::2] * np.uint8(side) + level[..., 1::2]

    return np.argsort(cell(constellation(qm))).astype(np.uint8)[cell(samples)]


def bit_errors(samples: NDArray[np.complexfloating], labels: NDArray[np.uint8], qm: int) -> NDArray[np.int64]:
    """Wrong bits of hard decisions, summed over the last axis."""
    return np.bitwise_count(decide(samples, qm) ^ labels).sum(axis=-1, dtype=np.int64)
