"""pnt_z_filter and pnt_z_row: Z a, where a row of Z is a window of real coefficients."""

import numpy as np

from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Banks, Words, rounded, saturated
from pntrack.fixed.plan.rom import Rom


def z_filter(plan: Plan, rom: Rom, group: Words, banks: Banks) -> tuple[Words, Words, int]:
    """`group` and each symbol's bank to `accumulator`, `estimate`, and how many I or Q values saturated."""
    starts = rom.starts[banks]  # [symbol, row]: the first input of the row's window
    coefs = rom.coefs[banks]  # [symbol, row, k]: the weight of input start + k

    accumulator = np.zeros((2, *starts.shape), np.int64)
    for k in range(plan.row_coefs):
        window = np.take_along_axis(group, starts[None] + k, axis=-1).astype(np.int64)
        accumulator += window * coefs[..., k]  # accumulator[row] += group[start + k] * coefs[k]

    estimate, saturations = saturated(rounded(accumulator, plan.estimate_cut), plan.estimate_cut.bits)
    return accumulator, estimate, saturations
