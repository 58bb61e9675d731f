"""Two ways to judge the designs of one link: by the loss itself, and by a quick stand-in."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from pntrack.config import Config
from pntrack.measure.designs import Trackers
from pntrack.measure.kinds import abridged
from pntrack.measure.reference import Penalty, Reference, links, references
from pntrack.widths.probe import probe_symbols

_MOST_THREADS = 8


class Judge:
    """The loss as `pntrack loss` measures it. Of several targets and kinds of grant, the largest."""

    def __init__(self, config: Config, stream: int = 0) -> None:
        self._trackers = Trackers()
        self._references = [one for _, link, share in links(config) for one in references(link, stream, share)]
        self.symbols = self._references[0].trials.symbols
        for reference in self._references:
            # Ahead of any threads, which would each make the same noise.
            _ = reference.snr_db

    def __call__(self, design: Config) -> Penalty:
        penalties = [one.penalty(self._trackers(design, one.config)) for one in self._references]
        return max(penalties, key=lambda penalty: (penalty.status == "missed", penalty.total.high))


class Screen:
    """The loss in signal-to-error ratio on a few symbols, which hardly scatters and takes milliseconds."""

    def __init__(self, config: Config) -> None:
        # No errors are counted, so any target will do that a few symbols are enough for.
        config = abridged(config)
        few = config.replace({"loss.symbols": probe_symbols(config) // 2, "loss.target_ber": 0.19})
        self._trackers, self._reference = Trackers(), Reference(few)
        _ = self._reference.quality

    def __call__(self, design: Config) -> float:
        # Rounded, so that a search does not chase differences that mean nothing.
        return round(float(self._reference.stand_in_db(self._trackers(design, self._reference.config))[0]), 5)


@contextmanager
def threads() -> Iterator[Executor]:
    """For judging designs side by side: the kernels and NumPy release the interpreter's lock."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
