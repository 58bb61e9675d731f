"""pnt_pilot_demod: a = r conj(s). With s = +-1 +-j, that takes additions only."""

import numpy as np

from pntrack.fixed.datapath import Datapath
from pntrack.fixed.formats import Words
from pntrack.fixed.lanes import kernel


def pilot_demod(path: Datapath, samples: Words, signs: Words) -> Words:
    """`input` and the pilots' signs (2, symbols, pilots) to `pilot`."""
    shape = (2, samples.shape[1], path.pattern.count)
    if samples.shape[::2] != (2, path.pattern.dft_size) or signs.shape != shape:
        raise ValueError(f"samples of shape {samples.shape} and signs of shape {signs.shape} do not fit the pattern")
    pilot = np.empty(shape, np.int32)
    _demodulate(np.ascontiguousarray(samples, np.int32), path.pattern.positions, signs, pilot)
    return pilot


@kernel
def _demodulate(samples: Words, positions: Words, signs: Words, pilot: Words) -> None:
    for symbol in range(samples.shape[1]):
        for k in range(positions.size):
            i, q = samples[0, symbol, np.uint64(positions[k])], samples[1, symbol, np.uint64(positions[k])]
            sign_i, sign_q = signs[0, symbol, k], signs[1, symbol, k]
            pilot[0, symbol, k], pilot[1, symbol, k] = sign_i * i + sign_q * q, sign_i * q - sign_q * i
