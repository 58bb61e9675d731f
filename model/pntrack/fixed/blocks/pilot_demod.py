"""pnt_pilot_demod: a = r conj(s). With s = +-1 +-j, that takes additions only."""

import numpy as np

from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words


def pilot_demod(plan: Plan, samples: Words, signs: Words) -> Words:
    """`input` and the pilots' signs to `pilot`."""
    sample_re, sample_im = samples.take(plan.pattern.indices, axis=-1).astype(np.int64)
    sign_re, sign_im = signs

    # r (1 - j) = total + j difference. The other three pilots turn that by quarters.
    total = sample_im + sample_re
    difference = sample_im - sample_re
    swap = sign_re != sign_im

    pilot_re = np.where(swap, difference, total) * sign_im
    pilot_im = np.where(swap, total, difference) * sign_re
    return np.stack([pilot_re, pilot_im])
