"""A short stretch of the link with every tap of the bit-true model: what ranges, budget and report look at."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.grants import no_grants
from pntrack.engines import FixedTracker, fixed_tracker
from pntrack.fixed.plan.datapath import Trace
from pntrack.link.simulate import Batch, simulate
from pntrack.link.waveform import Samples
from pntrack.measure.stretch import carrier_rad
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

_SAMPLES = 1 << 18
_MOST_SLOTS = 160


def probe_symbols(config: Config) -> int:
    """Whole slots of about 2**18 samples in all."""
    return SYMBOLS_PER_SLOT * min(-(-_SAMPLES // (SYMBOLS_PER_SLOT * config.link.dft_size)), _MOST_SLOTS)


@dataclass(frozen=True, eq=False)
class Probe:
    config: Config
    tracker: FixedTracker
    batch: Batch
    carrier: Samples
    """What each symbol was turned by; shape (symbols, 1)."""
    received: Samples
    trace: Trace

    @classmethod
    def of(cls, config: Config) -> Self:
        if config.grants:
            raise no_grants("the study of word lengths")
        tracker, symbols = fixed_tracker(config), probe_symbols(config)
        batch = simulate(config, symbols)
        carrier = np.exp(1j * carrier_rad(config, symbols))
        received = batch.received(config.link.snr_db) * carrier
        return cls(config, tracker, batch, carrier, received, tracker.trace(received))

    def values(self, name: str) -> NDArray[np.float64]:
        """A real tap in its own unit: turns or radians."""
        return self.trace.taps[name].astype(np.float64) * self.tracker.plan.taps[name].format.lsb

    def samples(self, name: str) -> Samples:
        """A complex tap at the scale of the float link."""
        re, im = self.values(name) / self.tracker.plan.unit
        return re + 1j * im
