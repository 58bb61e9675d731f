"""What a tracker makes of a batch in a measurement: samples at the nominal level, or soft bits.

Only the bit-true model meets the level that the link varies, and only it has a demapper of its own. A float tracker is
a yardstick: it is given the nominal level, knows it, and is followed by the demapper that is fitted to it.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pntrack.config import Config
from pntrack.engines import FixedTracker
from pntrack.estimators.pilots import Tracker
from pntrack.link.coded import calibrate, soft_bits
from pntrack.link.simulate import Batch
from pntrack.link.waveform import Samples
from pntrack.measure.information import Llr


def yardstick(config: Config) -> Config:
    """What the float trackers are made from."""
    tracker = config.tracker.model_copy(update={"level": "nominal", "output": "samples"})
    return config.at_nominal_level().model_copy(update={"tracker": tracker})


def received(batch: Batch, snr_db: float, *, nominal: bool) -> Samples:
    return (replace(batch, level=None) if nominal else batch).received(float(snr_db)).astype(np.complex128, copy=False)


def tracked(tracker: Tracker, snr_db: float, batch: Batch) -> Samples:
    """What decides on the samples of the bit-true model knows their true level."""
    nominal = batch.level is None or not isinstance(tracker, FixedTracker)
    samples = tracker(received(batch, snr_db, nominal=nominal), batch.first_symbol)
    if not nominal:
        assert batch.level is not None
        samples *= 1 / batch.level
    return samples


def own_soft_bits(tracker: FixedTracker, snr_db: float, batch: Batch) -> Llr:
    return tracker.soft_bits(received(batch, snr_db, nominal=False), batch.first_symbol)


def demapping(config: Config, tracker: Tracker, snr_db: float) -> Callable[[Batch], Llr]:
    """From a batch of this link to the soft bits that a decoder gets behind the tracker."""
    if isinstance(tracker, FixedTracker) and tracker.plan.demap:
        return partial(own_soft_bits, tracker, snr_db)
    receive = partial(tracked, tracker, snr_db)
    soft = calibrate(config, receive)
    return lambda batch: soft_bits(batch, receive(batch), soft)
