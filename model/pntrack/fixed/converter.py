"""The only two places where the bit-true path meets floating point: its input quantiser, and the way back."""

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.datapath import Datapath
from pntrack.fixed.formats import ROUNDING_CODES, Words
from pntrack.fixed.lanes import kernel

_HALF_UP, _HALF_EVEN = ROUNDING_CODES["half-up"], ROUNDING_CODES["half-even"]


def quantise(path: Datapath, samples: NDArray[np.complexfloating]) -> tuple[Words, int]:
    """Finite samples at unit nominal power to the `input` tap, and how many I or Q values saturated."""
    target = path.taps["input"].format
    values = np.ascontiguousarray(samples).reshape(-1)
    words = np.empty((2, samples.size), np.int32)
    count = _quantise(values, path.unit / target.lsb, ROUNDING_CODES[path.rounding], float(target.high), *words)
    return words.reshape(2, *samples.shape), count


def to_float(path: Datapath, words: Words, samples: NDArray[np.complexfloating]) -> None:
    """Writes the `output` tap into the contiguous array `samples`, at the scale of the float link."""
    pairs = samples.view(samples.real.dtype).reshape(-1)
    real, imag = np.ascontiguousarray(words, np.int32).reshape(2, samples.size)
    _interleave(real, imag, path.taps["output"].format.lsb / path.unit, pairs)


@kernel
def _nearest(value: float, rounding: int) -> float:
    if rounding == _HALF_EVEN:
        return np.rint(value)
    below = np.floor(value)
    return below + (1.0 if value - below >= (0.5 if rounding == _HALF_UP else 2.0) else 0.0)


@kernel
def _quantise(values: np.ndarray, scale: float, rounding: int, high: float, real: Words, imag: Words) -> int:
    count = 0
    for k in range(real.size):
        i, q = _nearest(values[k].real * scale, rounding), _nearest(values[k].imag * scale, rounding)
        kept_i, kept_q = min(max(i, -high - 1), high), min(max(q, -high - 1), high)
        count += (kept_i != i) + (kept_q != q)
        real[k], imag[k] = np.int32(kept_i), np.int32(kept_q)
    return count


@kernel
def _interleave(real: Words, imag: Words, scale: float, pairs: NDArray[np.floating]) -> None:
    for k in range(real.size):
        pairs[2 * k], pairs[2 * k + 1] = real[k] * scale, imag[k] * scale
