"""The SNR that any receiver needs on one link, with intervals, for the study of the refinement."""

from collections.abc import Callable
from functools import cache

from pntrack.config import Config
from pntrack.link.coded import calibrate
from pntrack.measure.crossing import Crossing, crossing, last_miss, penalty_db
from pntrack.measure.stretch import Load, Receive, Stretch
from pntrack.measure.sweep.results import interval_text
from pntrack.measure.tally import CLUSTERS, Tally
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

Receiver = Callable[[Config], Receive]
"""From the link at one SNR, to what tracks a batch at that SNR."""

DEMAPPERS = ("awgn", "phase-aware")
TARGETS = {"awgn": 0.1, "phase-aware": 0.1, "ber": 1e-3}
"""A TBLER with either demapper, and the BER of hard decisions."""
STEP_DB, LOWEST_DB, HIGHEST_DB = 0.25, -30, 40
CHUNK_SYMBOLS = CLUSTERS * SYMBOLS_PER_SLOT
FIRST_STREAM = 1 << 40
"""Nothing is designed or calibrated on these streams."""


class Bench:
    """Every receiver sees the same blocks and noise, so that differences are paired."""

    def __init__(self, link: Config, chunks: int) -> None:
        self.link = link
        self._chunks = [
            Stretch.of(link, CHUNK_SYMBOLS, coded=True, first_symbol=0, stream=FIRST_STREAM + k) for k in range(chunks)
        ]

    def tally(self, receiver: Receiver, metric: str, snr_db: float) -> Tally:
        config = self.link.replace({"link.snr_db": snr_db, "code.demapper": "awgn" if metric == "ber" else metric})
        receive, load = receiver(config), Load.of(config, SYMBOLS_PER_SLOT)
        if metric == "ber":
            tally, errors = Tally(load.bits), (c.bit_errors(receive(c.batch)) for c in self._chunks)
        else:
            tally, soft = Tally(load.blocks), calibrate(config, receive)
            errors = (c.block_errors(receive(c.batch), soft, config).astype(int) for c in self._chunks)
        for counts in errors:
            tally.add(counts.reshape(CLUSTERS, -1).sum(axis=1).tolist())
        return tally

    def required(self, receiver: Receiver, metric: str, near_db: float, limits: bool = False) -> Crossing:
        """Searches a grid of STEP_DB from `near_db`.

        A difference of two results always has an interval. With `limits`, the result itself has one too.
        """
        tally = cache(lambda step: self.tally(receiver, metric, step * STEP_DB))
        target, top = TARGETS[metric], round(HIGHEST_DB / STEP_DB)

        def fails(step: int) -> bool:
            return tally(step).errors > target * tally(step).trials

        low = min(last_miss(fails, int(near_db / STEP_DB), round(LOWEST_DB / STEP_DB), top), top - 1)
        high = low + 1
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
