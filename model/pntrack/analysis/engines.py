"""Joins the float design of Z to the bit-true model, behind the same call as a float tracker."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from pntrack.config import Config
from pntrack.estimators.banded import design_banks
from pntrack.estimators.pilots import Samples
from pntrack.estimators.refine_design import design_passes
from pntrack.estimators.selection import Selector, bank_selector
from pntrack.fixed.converter import quantise, to_float
from pntrack.fixed.datapath import Datapath
from pntrack.fixed.refine_plan import RefineRom
from pntrack.fixed.rom import Rom
from pntrack.fixed.tracker import Trace, track

_CHUNK_SAMPLES = 1 << 15
"""So many samples at a time keep all taps in the second-level cache."""


@lru_cache(maxsize=8)
def build_rom(config: Config) -> Rom:
    """The configuration's filter banks and refinement passes, designed in float and quantised."""
    path = Datapath.of(config)
    banks = design_banks(config)
    rom = Rom.quantise(path, np.stack([bank.starts for bank in banks]), np.stack([bank.coefs for bank in banks]))
    if not (passes := design_passes(config)):
        return rom
    tables = np.stack([one.pooled(path.refine.cell_bits) for one in passes])
    return replace(rom, refine=RefineRom.quantise(path.refine, tables, [one.stages for one in passes]))


@dataclass(frozen=True)
class FixedTracker:
    """Quantises, tracks and scales back. `saturations` adds up over calls, by tap."""

    path: Datapath
    rom: Rom
    select: Selector
    saturations: Counter[str] = field(default_factory=Counter)

    def trace(self, received: Samples, first_symbol: int = 0) -> Trace:
        """Every tap for `received`, shape (symbols, dft_size)."""
        return self._trace(received, first_symbol, self.select(received, first_symbol))

    def __call__(self, received: Samples, first_symbol: int = 0) -> Samples:
        banks = self.select(received, first_symbol)
        tracked = np.empty(received.shape, received.dtype)
        step = max(1, _CHUNK_SAMPLES // received.shape[1])
        for first in range(0, len(received), step):
            rows = slice(first, first + step)
            trace = self._trace(received[rows], first_symbol + first, banks[rows])
            to_float(self.path, trace.taps["output"], tracked[rows])
        return tracked

    def _trace(self, received: Samples, first_symbol: int, banks: np.ndarray) -> Trace:
        samples, clipped = quantise(self.path, received)
        trace = track(self.path, self.rom, samples, self.path.pattern.signs(first_symbol, len(received)), banks)
        trace.saturations["input"] = clipped
        self.saturations.update(trace.saturations)
        return trace


def fixed_tracker(config: Config) -> FixedTracker:
    return FixedTracker(Datapath.of(config), build_rom(config), bank_selector(config))
