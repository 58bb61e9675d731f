"""The SNR that any receiver needs on one link, with intervals, for the study of the refinement."""

from collections.abc import Callable
from functools import cache

import numpy as np

from pntrack.config import Config
from pntrack.link.coded import calibrate, simulate_coded
from pntrack.link.simulate import Batch
from pntrack.link.waveform import Samples
from pntrack.measure.sweep.crossing import Crossing, crossing, penalty_db
from pntrack.measure.sweep.results import interval_text
from pntrack.measure.sweep.tally import CLUSTERS, Tally
from pntrack.nr import qam
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

Receive = Callable[[Batch], Samples]
Receiver = Callable[[Config], Receive]
"""From the link at one SNR, to what tracks a batch at that SNR."""

DEMAPPERS = ("awgn", "phase-aware")
TARGETS = {"awgn": 0.1, "phase-aware": 0.1, "ber": 1e-3}
"""A TBLER with either demapper, and the BER of hard decisions."""
STEP_DB, HIGHEST_DB = 0.25, 40
CHUNK_SYMBOLS = CLUSTERS * SYMBOLS_PER_SLOT
FIRST_STREAM = 1 << 40
"""Nothing is designed or calibrated on these streams."""


class Bench:
    """Every receiver sees the same blocks and noise, so that differences are paired."""

    def __init__(self, link: Config, chunks: int) -> None:
        self.link = link
        self._chunks = [simulate_coded(link, CHUNK_SYMBOLS, stream=FIRST_STREAM + k) for k in range(chunks)]

    def tally(self, receiver: Receiver, metric: str, snr_db: float) -> Tally:
        config = self.link.replace({"link.snr_db": snr_db, "code.demapper": "awgn" if metric == "ber" else metric})
        receive, data, qm = receiver(config), config.pattern.data_positions, config.link.qm
        if metric == "ber":
            tally = Tally(SYMBOLS_PER_SLOT * len(data) * qm)
            errors = (qam.bit_errors(receive(c.batch).take(data, axis=1), c.batch.labels, qm) for c in self._chunks)
        else:
            tally, soft = Tally(SYMBOLS_PER_SLOT), calibrate(config, receive)
            errors = (c.block_errors(receive(c.batch), soft).astype(np.int64) for c in self._chunks)
        for counts in errors:
            tally.add(counts.reshape(CLUSTERS, -1).sum(axis=1).tolist())
        return tally

    def required(self, receiver: Receiver, metric: str, near_db: float, limits: bool = False) -> Crossing:
        """Searches from `near_db` in growing steps, then halves the bracket down to STEP_DB.

        A difference of two results always has an interval. With `limits`, the result itself has one too.
        """
        tally = cache(lambda step: self.tally(receiver, metric, step * STEP_DB))
        target, top = TARGETS[metric], round(HIGHEST_DB / STEP_DB)

        def fails(step: int) -> bool:
            return tally(step).errors > target * tally(step).trials

        low = min(int(near_db / STEP_DB), top - 1)
        high, stride = low + 1, 1
        while not fails(low):
            low, high, stride = low - stride, low, 2 * stride
        while fails(high) and high < top:
            low, high, stride = high, min(high + stride, top), 2 * stride
        while high - low > 1 and not fails(high):
            middle = (low + high) // 2
            low, high = (middle, high) if fails(middle) else (low, middle)
        # The interval needs points on both sides that surely miss and surely meet the target.
        while limits and tally(low).rate().low <= target:
            low -= 1
        while limits and tally(high).rate().high > target and high < top:
            high += 1
        steps = range(low, high + 1) if limits else (low, high)
        return crossing([step * STEP_DB for step in steps], [tally(step) for step in steps], target)


def gain_db(ours: Crossing, reference: Crossing) -> str:
    """How much less SNR `ours` needs, with its interval."""
    return interval_text(*penalty_db(reference, ours))
