"""pnt_weak_estimate: whether each symbol's estimate is too weak for its pilots."""

import numpy as np

from pntrack.fixed.fast.simd import add, kernel, shr
from pntrack.fixed.plan.formats import Flags, Words
from pntrack.fixed.plan.weak_estimate import WeakPlan


def weak_estimate(plan: WeakPlan, pilot: Words, estimate: Words) -> Flags:
    """`pilot` and `estimate`, as the twin's blocks give them, to one flag a symbol."""
    if pilot.shape[:2] != estimate.shape[:2] or len(pilot) != 2:
        raise ValueError(f"pilots of shape {pilot.shape} and estimates of shape {estimate.shape} do not go together")
    weak = np.empty(pilot.shape[1], np.bool_)
    _compare(pilot, estimate, plan.factor << plan.cut.pad, plan.cut.drop, weak)
    return weak


@kernel
def _compare(pilot: Words, estimate: Words, factor: int, drop: int, weak: Flags) -> None:
    for symbol in range(weak.size):
        weak[symbol] = _magnitude_sum(estimate, symbol) <= _magnitude_sum(pilot, symbol) * factor >> drop


@kernel
def _magnitude_sum(words: Words, symbol: int) -> int:
    total = 0
    for k in range(words.shape[2]):
        size_re, size_im = abs(words[0, symbol, k]), abs(words[1, symbol, k])
        total += add(max(size_re, size_im), shr(min(size_re, size_im), 1))
    return total
