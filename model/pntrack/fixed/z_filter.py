"""pnt_z_filter: Z a, where a row of Z is a window of real coefficients."""

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError
from pntrack.fixed.datapath import Datapath
from pntrack.fixed.formats import Cut, Words
from pntrack.fixed.lanes import LANES, add, kernel, multiply_lanes, word_type
from pntrack.fixed.requantise import rounded, saturated
from pntrack.fixed.rom import Rom


def z_filter(path: Datapath, rom: Rom, group: Words, banks: NDArray[np.integer]) -> tuple[Words, Words, int]:
    """`group` and each symbol's bank to `accumulator`, `estimate`, and how many I or Q values saturated."""
    rom.checked(path)
    if group.shape != (2, banks.size, path.taps["group"].length) or not set(banks.tolist()) <= set(range(path.banks)):
        raise InputError(f"each symbol needs one bank, from 0 to {path.banks - 1}")
    word = word_type(path.taps["accumulator"].format.bits + path.estimate_cut.pad + 1, 32)
    inputs, rows = np.ascontiguousarray(group, np.int32), rom.starts.shape[1]
    padded = np.empty((2, len(banks), rows + -rows % LANES), np.int64)
    band = np.empty((inputs.shape[2], LANES), word)
    _accumulate(inputs, rom.starts, rom.coefs, banks.astype(np.int64), band, padded)
    accumulator = np.ascontiguousarray(padded[..., :rows])
    estimate = np.empty(accumulator.shape, np.int32)
    return accumulator, estimate, _shorten(accumulator.reshape(-1), path.estimate_cut, word(0), estimate.reshape(-1))


@kernel
def _accumulate(group: Words, starts: Words, coefs: Words, banks: Words, band: Words, accumulator: Words) -> None:
    """Neighbouring rows have nearly the same window, so LANES of them make one small matrix, `band`."""
    (_, symbols, inputs), (_, rows, taps) = group.shape, coefs.shape
    for bank in range(len(starts)):
        for first in range(0, rows, LANES):
            last, low, high = min(first + LANES, rows), inputs, 0
            for row in range(first, last):
                low, high = min(low, starts[bank, row]), max(high, starts[bank, row] + taps)
            for u in range(high - low):
                for lane in range(LANES):
                    band[u, lane] = 0
            for row in range(first, last):
                for tap in range(taps):
                    band[np.uint64(starts[bank, row] - low + tap), np.uint64(row - first)] = coefs[bank, row, tap]

            for symbol in range(symbols):
                if banks[symbol] == bank:
                    for line in (symbol, symbols + symbol):  # I, then Q
                        at, to = line * inputs + low, line * accumulator.shape[2] + first
                        multiply_lanes(band, high - low, group, at, accumulator, to)


@kernel
def _shorten(accumulator: Words, cut: Cut, zero: int, estimate: Words) -> int:
    count = np.int32(0)
    for k in range(accumulator.size):
        word = rounded(type(zero)(accumulator[k]), cut)
        kept = saturated(word, cut)
        estimate[k] = kept
        count = add(count, kept != word)
    return int(count)
