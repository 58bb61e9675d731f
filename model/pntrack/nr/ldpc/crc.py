"""The cyclic redundancy checks of TS 38.212 5.1: zero start, no reflection, no final inversion."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from pntrack.compiled import compiled

CRC24A = 0x1864CFB
CRC24B = 0x1800063
CRC16 = 0x11021


def size(polynomial: int) -> int:
    """The number of check bits."""
    return polynomial.bit_length() - 1


@cache
def _byte_table(polynomial: int) -> NDArray[np.int64]:
    width = size(polynomial)
    table = np.arange(256, dtype=np.int64) << (width - 8)
    for _ in range(8):
        table = (table << 1) ^ (table >> (width - 1)) * polynomial
    return table


@compiled()
def _divide(messages: NDArray[np.uint8], table: NDArray[np.int64], width: int) -> NDArray[np.int64]:
    state = np.zeros(len(messages), dtype=np.int64)
    for byte in range(messages.shape[1]):
        for i in range(len(messages)):
            state[i] = (state[i] << 8) & ((1 << width) - 1) ^ table[(state[i] >> (width - 8)) ^ messages[i, byte]]
    return state


def remainder(bits: NDArray[np.uint8], polynomial: int) -> NDArray[np.int64]:
    """The check word of each row of bits. It is zero for a row that ends in its own check bits."""
    whole_bytes = np.zeros((len(bits), -(-bits.shape[1] // 8) * 8), dtype=np.uint8)
    whole_bytes[:, -bits.shape[1] :] = bits  # Leading zeros change nothing.
    return _divide(np.packbits(whole_bytes, axis=1), _byte_table(polynomial), size(polynomial))


def attach(bits: NDArray[np.uint8], polynomial: int) -> NDArray[np.uint8]:
    """Each row of bits followed by its check bits."""
    check = (remainder(bits, polynomial)[:, None] >> np.arange(size(polynomial) - 1, -1, -1)) & 1
    return np.concatenate([bits, check.astype(np.uint8)], axis=1)
