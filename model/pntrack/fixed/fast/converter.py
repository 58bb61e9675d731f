"""The only places where the bit-true path meets floating point: its input quantiser, and the ways back."""

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import ROUNDING_CODES, Words

_HALF_UP, _HALF_EVEN = ROUNDING_CODES["half-up"], ROUNDING_CODES["half-even"]


def quantise(plan: Plan, samples: NDArray[np.complexfloating]) -> tuple[Words, int]:
    """Finite samples at unit nominal power to the `input` tap, and how many I or Q values saturated."""
    target = plan.taps["input"].format
    values = np.ascontiguousarray(samples).reshape(-1)
    words = np.empty((2, samples.size), np.int32)
    count = _quantise(values, plan.unit / target.lsb, ROUNDING_CODES[plan.rounding], float(target.high), *words)
    return words.reshape(2, *samples.shape), count


def to_float(plan: Plan, words: Words, samples: NDArray[np.complexfloating]) -> None:
    """Writes the `output` tap into the contiguous array `samples`, at the scale of the float link."""
    pairs = samples.view(samples.real.dtype).reshape(-1)
    re, im = np.ascontiguousarray(words, np.int32).reshape(2, samples.size)
    _interleave(re, im, plan.taps["output"].format.lsb / plan.unit, pairs)


def to_natural(plan: Plan, words: Words, llr: NDArray[np.float32]) -> None:
    """Writes the `llr` tap into `llr`, in natural-log units."""
    np.multiply(words, np.float32(plan.taps["llr"].format.lsb), out=llr, dtype=np.float32, casting="unsafe")


@kernel
def _nearest(value: float, rounding: int) -> float:
    if rounding == _HALF_EVEN:
        return np.rint(value)
    below = np.floor(value)
    return below + (1.0 if value - below >= (0.5 if rounding == _HALF_UP else 2.0) else 0.0)


@kernel
def _quantise(values: np.ndarray, scale: float, rounding: int, high: float, re: Words, im: Words) -> int:
    count = 0
    for k in range(re.size):
        word_re, word_im = _nearest(values[k].real * scale, rounding), _nearest(values[k].imag * scale, rounding)
        kept_re, kept_im = min(max(word_re, -high - 1), high), min(max(word_im, -high - 1), high)
        count += (kept_re != word_re) + (kept_im != word_im)
        re[k], im[k] = np.int32(kept_re), np.int32(kept_im)
    return count


@kernel
def _interleave(re: Words, im: Words, scale: float, pairs: NDArray[np.floating]) -> None:
    for k in range(re.size):
        pairs[2 * k], pairs[2 * k + 1] = re[k] * scale, im[k] * scale
