"""A quick estimate of the loss on one link, from the loss's stand-in at the SNR that meets the target."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from pntrack.config import Config
from pntrack.engines import fixed_tracker
from pntrack.estimators.pilots import Tracker
from pntrack.estimators.track import float_tracker
from pntrack.link.waveform import Real
from pntrack.measure.reception import tracked, yardstick
from pntrack.measure.reference import quality_loss_db
from pntrack.measure.statistics import jackknife
from pntrack.measure.stretch import Load, Stretch, whole_slots
from pntrack.measure.trials import quality
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

_STREAM = 0x61A << 48
_SAMPLES = 1 << 16
"""Of one run, for all kinds of grant together."""
_DRAWS = 3
_LEAST_SLOPE = 0.1


class Glance:
    """Without `snr_db` no SNR meets the target, and the stand-in at `link.snr_db` is the loss itself."""

    def __init__(self, link: Config, share: int, snr_db: float | None, runs: int = 1) -> None:
        self.link, self._snr_db = link, link.link.snr_db if snr_db is None else snr_db
        unit, dense = whole_slots(link, coded=False), float_tracker(yardstick(link))
        units = max(-(-_SAMPLES // (share * Load.of(link, unit).samples)), 3 if link.link.level_range_db else 1)
        self._stretches, unrest = [], partial(_unrest, (dense, fixed_tracker(link)), self._snr_db)
        for run in range(runs):
            streams = range(_STREAM + run * _DRAWS, _STREAM + (run + 1) * _DRAWS)
            drawn = (Stretch.of(link, units * unit, coded=False, first_symbol=0, stream=stream) for stream in streams)
            self._stretches.append(min((_even_levels(one, run, runs).slim() for one in drawn), key=unrest))
        self._dense, self._slope = self._quality(dense, self._snr_db), 1.0
        if snr_db is not None:
            # Phase noise stays, so a dB of SNR buys less than a dB of the stand-in.
            slope = quality_loss_db(link, self._quality(dense, snr_db - 1), self._dense)[0]
            self._slope = min(max(float(slope), _LEAST_SLOPE), 1)

    def __call__(self, tracker: Tracker) -> Real:
        """In dB of SNR. Of several runs, as Replicates."""
        return quality_loss_db(self.link, self._quality(tracker, self._snr_db), self._dense) / self._slope

    def _quality(self, tracker: Tracker, snr_db: float) -> Real:
        found = quality(self.link, tracker, snr_db, self._stretches)
        return jackknife(found) if len(found) > 1 else found


def _unrest(trackers: Iterable[Tracker], snr_db: float, stretch: Stretch) -> float:
    """The worst symbol's error over the usual one. In so few symbols, a slip by chance would outweigh every width."""
    errors = np.array([stretch.energies(tracked(tracker, snr_db, stretch.batch))[:, 0] for tracker in trackers])
    return float(errors.max() / np.median(errors))


def _even_levels(stretch: Stretch, run: int, runs: int) -> Stretch:
    """A few random levels could miss the ends of the range, where words clip or run out."""
    batch, packets = stretch.batch, stretch.batch.packets
    if batch.level is None:
        return stretch
    numbers = np.cumsum(packets.first) - 1 if packets else np.arange(len(batch.labels)) // SYMBOLS_PER_SLOT
    steps = np.linspace(-1, 1, (numbers[-1] + 1) * runs)[numbers * runs + run]
    level = 10 ** (stretch.config.link.level_range_db * steps / 20)
    level = np.repeat(level, packets.samples.lengths) if packets else level[:, None]
    return replace(stretch, batch=replace(batch, level=level))
