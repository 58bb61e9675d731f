"""pnt_energy and pnt_level on many symbols at once, with each inner signal on a wire. Each has one word a symbol."""

from collections.abc import Mapping

import numpy as np

from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.level import LevelPlan
from pntrack.vectors.signoff.wires import Wires


def cells(plan: LevelPlan, words: Words) -> Words:
    return np.minimum((words ^ words >> 63).astype(np.int64) >> plan.cell_shift, (1 << plan.cell_bits) - 1)


def squares(plan: LevelPlan) -> Words:
    """Of each cell."""
    return np.arange(1 << plan.cell_bits).cumsum()


def probe(plan: LevelPlan, wire: Wires, symbols: Mapping[str, Words]) -> Words:
    """The `scale`, from each symbol's `energy`, data `samples`, `first` and `terminal`, among others."""
    wire.update(symbols)
    energy, samples, first, terminal = (
        wire(name, symbols[name]) for name in ("energy", "samples", "first", "terminal")
    )
    order = np.argsort(terminal, kind="stable")
    places = np.arange(order.size)
    starts = (first[order] > 0) | (np.diff(terminal[order], prepend=-1) != 0)
    earlier = (places - np.maximum.accumulate(places * starts)) % wire("longest", np.array(plan.longest))
    total, count = np.empty((2, order.size), np.int64)
    for sums, terms in ((total, energy[order]), (count, samples[order])):
        sums[order] = terms.cumsum() - (terms.cumsum() - terms)[places - earlier]
    return scale_of(plan, wire, total, count)


def scale_of(plan: LevelPlan, wire: Wires, total: Words, count: Words) -> Words:
    logs, bits, logarithm = wire("log_table", np.array(plan.log_table)), plan.mantissa_bits, {}
    for name, word in (("total", wire("total", total)), ("count", wire("count", count))):
        exponent = wire(f"exponent of {name}", np.maximum(np.frexp(word)[1] - 1, 0))
        mantissa = wire(f"mantissa of {name}", (word << bits >> exponent) % (1 << bits))
        logarithm[name] = (exponent << plan.log_frac) + logs[mantissa]
    log_scale = wire("log_scale", plan.offset + logarithm["count"] - logarithm["total"])
    steps = wire("limited", log_scale.clip(0, highest_log(plan))) >> plan.log_frac + 1 - bits
    exponent, mantissa = wire("exponent of scale", steps >> bits), wire("mantissa of scale", steps % (1 << bits))
    exps = wire("exp_table", np.array(plan.exp_table))
    return wire("scale", exps[mantissa] << exponent >> plan.scale_bits - 1) % (1 << plan.scale_bits)


def highest_log(plan: LevelPlan) -> int:
    return (plan.scale_bits << plan.log_frac + 1) - 1


def lowest_log(plan: LevelPlan) -> int:
    """A bound: every word in the last cell, and each logarithm a step of its table the wrong way."""
    wire, one = Wires({}), np.ones(1, np.int64)
    scale_of(plan, wire, 2 * squares(plan)[-1:], one)
    return int(wire["log_scale"][0]) - 4 * int(np.diff(plan.log_table).max())


def scales(plan: LevelPlan) -> Words:
    """All that a measured level can give, and perhaps a few more at the low end."""
    steps = np.arange(max(lowest_log(plan), 0), highest_log(plan) + 1) >> plan.log_frac + 1 - plan.mantissa_bits
    exponent, mantissa = np.divmod(steps, 1 << plan.mantissa_bits)
    return np.unique(np.array(plan.exp_table)[mantissa] << exponent >> plan.scale_bits - 1)
