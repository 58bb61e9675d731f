"""pnt_z_filter: Z a, where a row of Z is a window of real coefficients."""

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError
from pntrack.fixed.fast.requantise import Shifts, rounded, saturated, shifts
from pntrack.fixed.fast.simd import BAND_ROWS, add, kernel, multiply_band, word_type
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.rom import Rom


def z_filter(plan: Plan, rom: Rom, group: Words, banks: NDArray[np.integer]) -> tuple[Words, Words, int]:
    """`group` and each symbol's bank to `accumulator`, `estimate`, and how many I or Q values saturated."""
    rom.checked(plan)
    if group.shape != (2, banks.size, plan.taps["group"].length) or not set(banks.tolist()) <= set(range(plan.banks)):
        raise InputError(f"each symbol needs one bank, from 0 to {plan.banks - 1}")
    word = word_type(plan.taps["accumulator"].format.bits + plan.estimate_cut.pad + 1, 32)
    inputs, rows = np.ascontiguousarray(group, np.int32), rom.starts.shape[1]
    padded = np.empty((2, len(banks), rows + -rows % BAND_ROWS), np.int64)
    band = np.empty((inputs.shape[2], BAND_ROWS), word)
    _accumulate(inputs, rom.starts, rom.coefs, banks.astype(np.int64), band, padded)
    accumulator = np.ascontiguousarray(padded[..., :rows])
    estimate = np.empty(accumulator.shape, np.int32)
    return (
        accumulator,
        estimate,
        _shorten(accumulator.reshape(-1), shifts(plan.estimate_cut), word(0), estimate.reshape(-1)),
    )


@kernel
def _accumulate(group: Words, starts: Words, coefs: Words, banks: Words, band: Words, accumulator: Words) -> None:
    """Neighbouring rows have nearly the same window, so BAND_ROWS of them make one small matrix, `band`."""
    (_, symbols, inputs), (_, rows, columns) = group.shape, coefs.shape
    for bank in range(len(starts)):
        for first in range(0, rows, BAND_ROWS):
            last, low, high = min(first + BAND_ROWS, rows), inputs, 0
            for row in range(first, last):
                low, high = min(low, starts[bank, row]), max(high, starts[bank, row] + columns)
            for u in range(high - low):
                for row in range(BAND_ROWS):
                    band[u, row] = 0
            for row in range(first, last):
                for k in range(columns):
                    band[np.uint64(starts[bank, row] - low + k), np.uint64(row - first)] = coefs[bank, row, k]

            for symbol in range(symbols):
                if banks[symbol] == bank:
                    for line in (symbol, symbols + symbol):  # I, then Q
                        at, to = line * inputs + low, line * accumulator.shape[2] + first
                        multiply_band(band, high - low, group, at, accumulator, to)


@kernel
def _shorten(accumulator: Words, cut: Shifts, zero: int, estimate: Words) -> int:
    count = np.int32(0)
    for k in range(accumulator.size):
        word = rounded(type(zero)(accumulator[k]), cut)
        kept = saturated(word, cut)
        estimate[k] = kept
        count = add(count, kept != word)
    return int(count)
