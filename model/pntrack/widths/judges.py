"""Ways to judge the designs of one link: by the loss itself, and by quick stand-ins."""

import math
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import numpy as np

from pntrack.config import Config
from pntrack.errors import warn
from pntrack.link.waveform import Real
from pntrack.measure.designs import Trackers
from pntrack.measure.reference import Penalty, Reference, Status, links, references
from pntrack.measure.statistics import Estimate
from pntrack.measure.trials import FLOOR_SNR_DB
from pntrack.widths.glance import Glance
from pntrack.widths.probe import probe_symbols

_MOST_THREADS, _FORECAST_RUNS = 8, 8


def worst(penalties: Iterable[Penalty]) -> Penalty:
    return max(penalties, key=lambda penalty: (penalty.status == "missed", penalty.total.high))


class Judge:
    """The loss as `pntrack loss` measures it. Of several targets and kinds of grant, the largest."""

    def __init__(self, config: Config, stream: int = 0) -> None:
        self._trackers = Trackers()
        self.references = [one for _, link, share in links(config) for one in references(link, stream, share)]
        for reference in self.references:
            # Ahead of any threads, which would each make the same noise.
            _ = reference.snr_db

    def __call__(self, design: Config) -> Penalty:
        return worst(self._penalty(design, one) for one in self.references)

    def each(self, design: Config, pool: Executor) -> list[Penalty]:
        return list(pool.map(partial(self._penalty, design), self.references))

    def sharpened(self, design: Config, budget_db: float) -> list[Penalty]:
        """`each`, after those references that are too blurred for this budget have taken more noise."""
        found = []
        for place, one in enumerate(self.references):
            while sharper := one.sharper(penalty := self._penalty(design, one), budget_db):
                one = self.references[place] = sharper
            found.append(penalty)
        return found

    def confirm(self, design: Config, budget_db: float, stream: int) -> Penalty:
        """On as much fresh noise. It stops at the first penalty that is not within the budget."""
        found: list[Penalty] = []
        for one in sorted(self.references, key=lambda one: one.trials.runs * one.trials.load.samples):
            found.append(self._penalty(design, one.afresh(stream)))
            if not found[-1].within(budget_db):
                break
        return worst(found)

    def warn_if_blurred(self, given: list[Penalty], budget_db: float) -> None:
        """Ahead of a search that too little noise is likely to make fail. `given` is what `each` gave."""
        penalty = worst(given)
        if not penalty.exceeds(budget_db) and 0 < budget_db < penalty.margin_db:
            one = self.references[given.index(penalty)]
            symbols = math.ceil((2 * penalty.margin_db / budget_db) ** 2) * one.trials.symbols * one.share
            warn(
                f"the given design's loss is known only to {penalty.margin_db:.2f} dB, so hardly any can be shown to "
                f"be within {budget_db:g} dB; raise the budget, loss.target_{one.trials.metric}, or loss.symbols to "
                f"about {symbols}"
            )

    def _penalty(self, design: Config, reference: Reference) -> Penalty:
        return reference.penalty(self._trackers(design, reference.config))


class Glances:
    """A glance for each of a judge's references. That of a whole schedule is the largest of its kinds'."""

    def __init__(self, judged: list[Reference]) -> None:
        whole = [one for one in judged if one.config is judged[0].config]
        self._trackers, self._targets = Trackers(), len(whole) if len(whole) < len(judged) else 0
        self._glances = [
            Glance(one.config, one.share, None if one.snr_db is None else one.working_snr_db)
            for one in judged[self._targets :]
        ]

    def __call__(self, design: Config) -> Real:
        own = np.array([glance(self._trackers(design, glance.link))[0] for glance in self._glances])
        return np.concatenate([own.reshape(-1, self._targets).max(axis=0), own]) if self._targets else own


class Forecast:
    """With soft bits: the loss by their information, with no decoder. Of several kinds of grant, the largest."""

    def __init__(self, config: Config) -> None:
        self._trackers, self._glances, found = Trackers(), list[tuple[Status, Glance]](), links(config)
        for _, link, share in found[1:] or found:
            reference = Reference(link, coded=True, share=share)
            snr_db = reference.curve.last_miss_db(link.link.snr_db, reference.trials.scout_runs)
            glance = Glance(link, share, snr_db if snr_db < FLOOR_SNR_DB else None, _FORECAST_RUNS)
            self._glances.append(("reached" if snr_db < FLOOR_SNR_DB else "floor", glance))

    def __call__(self, design: Config) -> Penalty:
        found = (Penalty(status, Estimate.of(one(self._trackers(design, one.link)))) for status, one in self._glances)
        return max(found, key=lambda penalty: penalty.total.value)


class Screen:
    """The loss in signal-to-error ratio on a few symbols, which hardly scatters and takes milliseconds."""

    def __init__(self, config: Config) -> None:
        # No errors are counted, so any target will do that a few symbols are enough for.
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
