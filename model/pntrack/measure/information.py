"""What soft bits are worth without decoding them: their wrong signs, and their information as an effective SNR.

The doubt that an LLR leaves of a bit is log2(1 + exp(-s L)), with L positive if it is right. The decoder does not mind
a common factor s, so the best one is taken. The effective SNR is that at which white noise alone leaves as much doubt.
"""

from collections import Counter
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from pntrack.compiled import compiled
from pntrack.config import Config
from pntrack.link.waveform import Real
from pntrack.nr import qam

Llr = NDArray[np.float32]
"""log(P(0) / P(1)) of the bits of the data samples, flat and in the order sent."""

_STEPS, _REACH = 64, 32
"""A histogram's bins in a natural-log unit, as many as the finest `llr.fraction_bits` has words; and its units."""
_MIDDLE = _STEPS * _REACH
_SNR_DB = np.arange(-40, 45, 0.25)
_LEAST_DOUBT = 1e-9


@compiled()
def wrong_signs(llr: Llr, bits: NDArray[np.uint8], starts: NDArray[np.int64]) -> NDArray[np.int64]:
    """Between each two `starts`. An LLR of 0 decides for a zero, as its sign bit does: wrongly, half the time."""
    errors = np.zeros(len(starts) - 1, np.int64)
    for row in range(len(errors)):
        soft, sent, count = llr[starts[row] : starts[row + 1]], bits[starts[row] : starts[row + 1]], 0
        for k in range(len(soft)):
            count += (soft[k] < 0) != (sent[k] != 0)
        errors[row] = count
    return errors


@compiled()
def histogram(llr: Llr, bits: NDArray[np.uint8]) -> NDArray[np.int64]:
    """Of the LLRs, each with the sign that says whether it is right. Histograms of several stretches add up."""
    counts = np.zeros(2 * _MIDDLE + 1, np.int64)
    for k in range(len(llr)):
        place = llr[k] * np.float32(_STEPS - 2 * _STEPS * bits[k]) + np.float32(_MIDDLE + 0.5)
        counts[np.uint32(min(max(place, np.float32(0)), np.float32(2 * _MIDDLE)))] += 1
    return counts


def effective_snr_db(config: Config, histograms: NDArray[np.floating] | NDArray[np.int64]) -> Real:
    """Of each histogram of this link's soft bits."""
    used = np.flatnonzero(histograms.reshape(-1, histograms.shape[-1]).any(axis=0))
    doubt = (histograms[..., used] @ _doubts()[used]).min(axis=-1) / histograms.sum(axis=-1)
    shares = Counter({config.link.qm: int(not config.grants)})
    for grant in config.schedule.grants if config.grants else ():
        shares[grant.allocation.qm] += grant.data_samples * grant.allocation.qm
    offset_db = config.link.snr_offset_db
    white = sum(count * np.interp(_SNR_DB + offset_db(qm), _SNR_DB, _white_doubt(qm)) for qm, count in shares.items())
    logs = -np.log(np.maximum(white / shares.total(), 1e-300))
    return np.asarray(np.interp(-np.log(np.maximum(doubt, _LEAST_DOUBT)), logs, _SNR_DB))


@cache
def _doubts() -> Real:
    """By bin and by common factor."""
    llr = np.arange(-_MIDDLE, _MIDDLE + 1) / _STEPS
    return np.logaddexp(0, -np.outer(llr, np.geomspace(1 / 16, 16, 193))) / np.log(2)


@cache
def _white_doubt(qm: int) -> Real:
    """For each bit, at each of _SNR_DB. One rail tells all."""
    labels = [label for label in range(1 << qm) if not label & 0x55]
    points, ones = qam.constellation(qm).real[labels], np.array(labels)[:, None] >> np.arange(1, qm, 2) & 1
    noise, weights = special.roots_hermite(48)
    apart = (points[:, None] - points)[None, :, None, :] * 10 ** (_SNR_DB[:, None, None, None] / 20)
    likelihood = np.exp(-apart * (apart + 2 * noise[:, None]))
    same = (ones[:, None] == ones).astype(float)
    doubt = np.log1p((likelihood @ (1 - same)) / (likelihood @ same)).mean(axis=(1, 3))
    return np.asarray(doubt @ weights / weights.sum() / np.log(2))
