"""pnt_pilot_demod: a = r conj(s). With s = +-1 +-j, that takes additions only."""

import numpy as np

from pntrack.fixed.fast.simd import kernel
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words


def pilot_demod(plan: Plan, samples: Words, signs: Words) -> Words:
    """`input` and the pilots' signs (2, symbols, pilots) to `pilot`."""
    shape = (2, samples.shape[1], plan.pattern.count)
    if samples.shape[::2] != (2, plan.pattern.dft_size) or signs.shape != shape:
        raise ValueError(f"samples of shape {samples.shape} and signs of shape {signs.shape} do not fit the pattern")
    pilot = np.empty(shape, np.int32)
    _demodulate(np.ascontiguousarray(samples, np.int32), plan.pattern.positions, signs, pilot)
    return pilot


@kernel
def _demodulate(samples: Words, positions: Words, signs: Words, pilot: Words) -> None:
    for symbol in range(samples.shape[1]):
        for k in range(positions.size):
            word_re, word_im = samples[0, symbol, np.uint64(positions[k])], samples[1, symbol, np.uint64(positions[k])]
            sign_re, sign_im = signs[0, symbol, k], signs[1, symbol, k]
            pilot[0, symbol, k], pilot[1, symbol, k] = (
                sign_re * word_re + sign_im * word_im,
                sign_re * word_im - sign_im * word_re,
            )
