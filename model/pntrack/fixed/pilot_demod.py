"""pnt_pilot_demod: a = r conj(s). With s = +-1 +-j, that takes additions only."""

import numpy as np

from pntrack.fixed.datapath import Datapath
from pntrack.fixed.formats import Words


def pilot_demod(path: Datapath, samples: Words, signs: Words) -> Words:
    """`input` and the pilots' signs (2, symbols, pilots) to `pilot`."""
    i, q = samples.take(path.pattern.positions, axis=2)
    sign_i, sign_q = signs
    return np.stack([sign_i * i + sign_q * q, sign_i * q - sign_q * i])
