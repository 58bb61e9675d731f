"""pnt_phase_interp: a straight line from each row's angle to the next, the short way round; the last row holds."""

import numpy as np

from pntrack.fixed.fast.requantise import Shifts, rounded, shifts, wrapped
from pntrack.fixed.fast.simd import add, kernel, word_type
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words


def phase_interp(plan: Plan, angle: Words) -> Words:
    """`angle` to `phase`."""
    phase = np.empty((*angle.shape, plan.row_step), np.int32)
    # A tuple's length is part of its type, so each row step gets a loop that is unrolled for it.
    offsets = tuple(map(word_type(plan.arg.angle.bits + plan.phase_cut.drop, 32), range(plan.row_step)))
    _interpolate(np.ascontiguousarray(angle, np.int32), offsets, shifts(plan.phase_cut), phase.reshape(-1))
    return np.ascontiguousarray(phase.reshape(len(angle), -1)[:, : plan.pattern.dft_size])


@kernel
def _interpolate(angle: Words, offsets: tuple[int, ...], cut: Shifts, phase: Words) -> None:
    symbols, rows = angle.shape
    step, word = len(offsets), type(offsets[0])
    slope = np.zeros(rows, np.int32)
    for symbol in range(symbols):
        base, line = angle[symbol], phase[symbol * rows * step :]
        for row in range(rows - 1):
            slope[row] = wrapped(add(base[row + 1], -base[row]), cut)
        for row in range(rows):
            for offset in range(step):
                line[row * step + offset] = wrapped(rounded(word(base[row] * step + slope[row] * offset), cut), cut)
