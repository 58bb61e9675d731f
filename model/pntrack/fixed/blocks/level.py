"""pnt_level: the scale that brings the mean power of a grant's symbols so far, or of a slot's, to the nominal one."""

import numpy as np

from pntrack.fixed.plan.formats import Flags, Words
from pntrack.fixed.plan.level import LevelPlan


def level(plan: LevelPlan, energy: Words, counts: Words, firsts: Flags, terminals: Words) -> Words:
    """`energy` to `scale`, from reset on. Each symbol has a count of data samples, and may start a grant or a slot."""
    scale = np.empty(energy.shape, np.int64)
    kept = [(0, 0, 0)] * plan.terminals
    for n, terminal in enumerate(terminals):
        total, count, symbols = kept[terminal]
        if firsts[n] or symbols == plan.longest:
            total, count, symbols = 0, 0, 0
        total, count = total + int(energy[n, 0]), count + int(counts[n])
        kept[terminal] = (total, count, symbols + 1)

        # The scale goes with the root of count / total, so this has one more fraction bit than a logarithm.
        log_scale = plan.offset + logarithm(plan, count) - logarithm(plan, total)
        scale[n] = exponential(plan, log_scale)
    return scale


def logarithm(plan: LevelPlan, word: int) -> int:
    """To the base 2, with `log_frac` fraction bits. 0 counts as 1."""
    exponent = max(word.bit_length() - 1, 0)
    mantissa = (word << plan.mantissa_bits >> exponent) % (1 << plan.mantissa_bits)
    return (exponent << plan.log_frac) + plan.log_table[mantissa]


def exponential(plan: LevelPlan, log_scale: int) -> int:
    """The scale, between 1 and the largest entry of the table."""
    limited = min(max(log_scale, 0), (plan.scale_bits << plan.log_frac + 1) - 1)
    exponent, mantissa = divmod(limited >> plan.log_frac + 1 - plan.mantissa_bits, 1 << plan.mantissa_bits)
    return plan.exp_table[mantissa] >> plan.scale_bits - 1 - exponent
