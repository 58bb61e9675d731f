"""pnt_level: the scale that brings the mean power of a grant's symbols so far, or of a slot's, to the nominal one."""

import math
from functools import lru_cache

import numpy as np

from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.formats import Flags, Words
from pntrack.fixed.plan.level import LevelPlan


def level(plan: LevelPlan, energy: Words, counts: Words, firsts: Flags, terminals: Words) -> Words:
    """`energy` to `scale`, from reset on."""
    scale = np.empty(energy.shape, np.int64)
    symbols = (np.ascontiguousarray(column, np.int64) for column in (energy[:, 0], counts, firsts, terminals))
    bits = (plan.mantissa_bits, plan.log_frac, plan.scale_bits)
    _scales(*symbols, plan.longest, plan.offset, *bits, *_tables(plan), scale[:, 0])
    return scale


@lru_cache(maxsize=8)
def _tables(plan: LevelPlan) -> tuple[Words, Words]:
    return np.array(plan.log_table), np.array(plan.exp_table)


@kernel
def _logarithm(word: int, mantissa_bits: int, frac: int, table: Words) -> int:
    exponent = max(math.frexp(float(word))[1] - 1, 0)
    return (exponent << frac) + table[word << mantissa_bits >> exponent & table.size - 1]


@kernel
def _scales(
    energy: Words, counts: Words, firsts: Words, terminals: Words, longest: int, offset: int,
    mantissa_bits: int, frac: int, scale_bits: int, logs: Words, exps: Words, scale: Words,
) -> None:  # fmt: skip
    kept = np.zeros((terminals.max() + 1 if terminals.size else 0, 3), np.int64)
    for n in range(energy.size):
        sums = kept[terminals[n]]
        if firsts[n] or sums[2] == longest:
            sums[:] = 0
        sums[0], sums[1], sums[2] = sums[0] + energy[n], sums[1] + counts[n], sums[2] + 1
        ratio = _logarithm(sums[1], mantissa_bits, frac, logs) - _logarithm(sums[0], mantissa_bits, frac, logs)
        steps = min(max(offset + ratio, 0), (scale_bits << frac + 1) - 1) >> frac + 1 - mantissa_bits
        scale[n] = exps[steps & exps.size - 1] >> scale_bits - 1 - (steps >> mantissa_bits)
