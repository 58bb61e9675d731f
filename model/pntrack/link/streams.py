"""Random numbers addressed by position, so that any stretch of a run can be made alone, on any worker."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Kind(IntEnum):
    """What a sequence is for. Each kind is independent of the others."""

    DATA = 0
    THERMAL = 1
    PHASE = 2
    LEVEL = 3


def stretch(
    key: tuple[int, ...], start: int, stop: int, block: int, draw: Callable[[np.random.Generator], NDArray[Any]]
) -> NDArray[Any]:
    """Items start .. stop - 1 of the endless sequence named `key`, which `draw` makes `block` items at a time."""
    first = start // block
    parts = [draw(generator((*key, index))) for index in range(first, max(first + 1, -(-stop // block)))]
    return np.concatenate(parts)[start - first * block : stop - first * block]


def generator(key: tuple[int, ...]) -> np.random.Generator:
    # Words of a fixed width keep (1, 2**32) and (1, 0, 1) apart.
    words = np.array([part % 2**64 for part in key], dtype="<u8").view("<u4")
    return np.random.Generator(np.random.SFC64(words))


def white_noise(rng: np.random.Generator, symbols: int, size: int) -> NDArray[np.complex128]:
    """Of unit power."""
    return (rng.standard_normal((symbols, 2 * size)) * np.sqrt(0.5)).view(np.complex128)
