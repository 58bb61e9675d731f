"""pnt_z_filter: Z a, where a row of Z is a window of real coefficients."""

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError
from pntrack.fixed.datapath import Datapath
from pntrack.fixed.formats import Cut, Words
from pntrack.fixed.requantise import kernel, rounded, saturated
from pntrack.fixed.rom import Rom


def z_filter(path: Datapath, rom: Rom, group: Words, banks: NDArray[np.integer]) -> tuple[Words, Words, int]:
    """`group` and each symbol's bank to `accumulator`, `estimate`, and how many I or Q values saturated."""
    rom.checked(path)
    if banks.shape != group.shape[1:2] or np.any((banks < 0) | (banks >= path.banks)):
        raise InputError(f"each symbol needs one bank, from 0 to {path.banks - 1}")
    accumulator = np.empty((*group.shape[:2], rom.starts.shape[1]), np.int64)
    estimate = np.empty(accumulator.shape, np.int32)
    _accumulate(np.ascontiguousarray(group), rom.starts, rom.coefs, banks.astype(np.int64), accumulator)
    return accumulator, estimate, _shorten(accumulator.reshape(-1), path.estimate_cut, estimate.reshape(-1))


@kernel
def _accumulate(group: Words, starts: Words, coefs: Words, banks: Words, accumulator: Words) -> None:
    for symbol, bank in enumerate(banks):
        for row in range(starts.shape[1]):
            start, sum_i, sum_q = np.uint64(starts[bank, row]), 0, 0
            for tap in range(coefs.shape[2]):
                sum_i += coefs[bank, row, tap] * group[0, symbol, start + np.uint64(tap)]
                sum_q += coefs[bank, row, tap] * group[1, symbol, start + np.uint64(tap)]
            accumulator[0, symbol, row], accumulator[1, symbol, row] = sum_i, sum_q


@kernel
def _shorten(accumulator: Words, cut: Cut, estimate: Words) -> int:
    count = 0
    for k in range(accumulator.size):
        word = rounded(accumulator[k], cut)
        estimate[k] = saturated(word, cut)
        count += estimate[k] != word
    return count
