"""The length-31 Gold sequence of TS 38.211 5.2.1."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

STATE_BITS = 31
WARM_UP = 1600
X1_FEEDBACK = (0, 3)
X2_FEEDBACK = (0, 1, 2, 3)


def m_sequence(seed: ArrayLike, feedback: tuple[int, ...], length: int) -> NDArray[np.uint8]:
    """x(1600), x(1601), ... of one shift register for each seed; shape (*seed.shape, length)."""
    seeds = np.asarray(seed, dtype=np.int64)
    total = WARM_UP + length
    x = np.zeros((*seeds.shape, total), dtype=np.uint8)
    x[..., :STATE_BITS] = (seeds[..., None] >> np.arange(STATE_BITS)) & 1
    known, stride = STATE_BITS, 1
    while known < total:
        # Squaring a polynomial over GF(2) spreads its terms, so each step can be twice as long.
        if known >= 2 * stride * STATE_BITS:
            stride *= 2
        count = min(stride * (STATE_BITS - max(feedback)), total - known)
        for term in feedback:
            start = known - stride * (STATE_BITS - term)
            x[..., known : known + count] ^= x[..., start : start + count]
        known += count
    return x[..., WARM_UP:]


def sequence(c_init: ArrayLike, length: int) -> NDArray[np.uint8]:
    """c(0) .. c(length - 1) for each c_init; shape (*c_init.shape, length)."""
    return m_sequence(1, X1_FEEDBACK, length) ^ m_sequence(c_init, X2_FEEDBACK, length)
