"""With grants and soft bits: what one grant's packets give under other phases."""

from collections.abc import Sequence

import numpy as np

from pntrack.fixed.fast.datapath import sample_side
from pntrack.fixed.fast.energy import energy
from pntrack.fixed.fast.level import level
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.rom import Rom


def soft_bits(models: Sequence[tuple[Plan, Rom]], samples: Sequence[Words], phases: Sequence[Words]) -> Words:
    """[variant, bit]. Each packet has its shape's plan and ROM, samples (2, n), and phases (variants, n)."""
    scales: Sequence[Words | None] = [None] * len(models)
    if plan := models[0][0].level:
        data = [one.pattern.data_positions for one, _ in models]
        sums = np.vstack([energy(plan, words[:, None], at) for words, at in zip(samples, data, strict=True)])
        zeros = np.zeros(len(data), np.int64)
        scales = list(level(plan, sums, np.array([len(at) for at in data]), zeros > 0, zeros))
    parts = (
        sample_side(*model, words[:, None].repeat(len(phase), axis=1), phase, scale)[0][-1]
        for model, words, phase, scale in zip(models, samples, phases, scales, strict=True)
    )
    return np.hstack(list(parts))
