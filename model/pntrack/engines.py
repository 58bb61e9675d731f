"""A configuration becomes a tracker: in float, or bit-true by the reference or by its fast twin."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pntrack.config import Config
from pntrack.errors import InputError, suggest, whole_number
from pntrack.estimators.filter.banded import design_banks
from pntrack.estimators.filter.selection import Selector, bank_selector
from pntrack.estimators.pilots import Tracker
from pntrack.estimators.refine.design import design_passes
from pntrack.estimators.track import float_tracker
from pntrack.fixed.blocks import datapath as reference
from pntrack.fixed.blocks.pilot_sequence import pilot_sequence
from pntrack.fixed.fast import datapath as twin
from pntrack.fixed.fast.converter import quantise, to_float
from pntrack.fixed.plan.datapath import Plan, Trace
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefineRom
from pntrack.fixed.plan.rom import Rom
from pntrack.link.waveform import Samples
from pntrack.nr.ptrs import SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack.progress import Progress, listening, silent

Engine = str | Callable[[Config], Tracker]
"""`float`, one of BIT_TRUE, or a function that makes another bit-true tracker, such as the RTL in a simulator."""
BIT_TRUE = ("fixed", "reference")
_CHUNK_SAMPLES = 1 << 15
"""So many samples at a time keep all taps in the second-level cache."""


def build_rom(config: Config, progress: Progress = silent) -> Rom:
    """The configuration's filter banks and refinement passes, designed in float and quantised."""
    with listening(progress):
        return _designed_rom(config)


@lru_cache(maxsize=8)
def _designed_rom(config: Config) -> Rom:
    plan = Plan.of(config)
    banks = design_banks(config)
    rom = Rom.quantise(plan, np.stack([bank.starts for bank in banks]), np.stack([bank.coefs for bank in banks]))
    if not (passes := design_passes(config)):
        return rom
    tables = np.stack([one.pooled(plan.refine.cell_bits) for one in passes])
    return replace(rom, refine=RefineRom.quantise(plan.refine, tables, [one.stages for one in passes]))


@dataclass
class FixedTracker:
    """Quantises, tracks and scales back. `saturations`, by tap, and `weak_symbols` add up over calls."""

    plan: Plan
    rom: Rom
    select: Selector
    saturations: Counter[str] = field(default_factory=Counter)
    engine: str = "fixed"
    weak_symbols: int = 0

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
            to_float(self.plan, trace.taps["output"], tracked[rows])
        return tracked

    def trace_words(self, samples: Words, first_symbol: int, banks: Words) -> Trace:
        """Every tap for the words of the `input` tap, which must fit its format."""
        if self.engine == "reference":
            signs = pilot_sequence(self.plan, first_symbol + np.arange(len(banks)))
            return reference.datapath(self.plan, self.rom, samples, signs, banks)
        return twin.datapath(self.plan, self.rom, samples, self.plan.pattern.signs(first_symbol, len(banks)), banks)

    def _trace(self, received: Samples, first_symbol: int, banks: np.ndarray) -> Trace:
        samples, clipped = quantise(self.plan, received)
        trace = self.trace_words(samples, first_symbol, banks)
        trace.saturations["input"] = clipped
        self.saturations.update(trace.saturations)
        self.weak_symbols += int(np.count_nonzero(trace.weak))
        return trace


def fixed_tracker(config: Config, engine: str = "fixed") -> FixedTracker:
    if engine not in BIT_TRUE:
        raise InputError(f"{engine} is no bit-true engine; {suggest(str(engine), BIT_TRUE)}")
    return FixedTracker(Plan.of(config), build_rom(config), bank_selector(config), engine=engine)


def tracker_of(config: Config, engine: Engine) -> Tracker:
    if callable(engine):
        return engine(config)
    if engine not in ("float", *BIT_TRUE):
        raise InputError(f"{engine} is no engine of the model; {suggest(str(engine), ('float', *BIT_TRUE))}")
    return float_tracker(config) if engine == "float" else fixed_tracker(config, engine)


def trace(
    config: Config, words: ArrayLike, first_symbol: int = 0, engine: str = "fixed", *, banks: ArrayLike | None = None
) -> dict[str, NDArray[np.int64]]:
    """The words of every tap, for the words at the core's input.

    `words` has shape (symbols, dft_size, 2), I then Q, and each complex tap has that last axis too. `first_symbol`
    counts from the start of a frame. `banks` is each symbol's tuser, or one for all; without it the banks are chosen
    from the pilots, as `track` does. A ROM of several banks adds the entry `bank`.
    """
    tracker, first = fixed_tracker(config, engine), whole_number("first_symbol", first_symbol)
    plan = tracker.plan
    samples, first = input_words(plan, words), first % (SLOTS_PER_FRAME * SYMBOLS_PER_SLOT)
    used = chosen_banks(tracker, samples, first) if banks is None else _given_banks(plan, banks, samples.shape[1])
    taps = tracker.trace_words(samples, first, used).taps | ({"bank": used} if plan.banks > 1 else {})
    return {
        name: np.array(np.moveaxis(tap, 0, -1) if tap.ndim == 3 else tap, np.int64, order="C")
        for name, tap in taps.items()
    }


def input_words(plan: Plan, words: ArrayLike, source: str = "words") -> Words:
    """A user's (symbols, dft_size, 2) as the `input` tap. Raises InputError unless they are integers that fit it."""
    array, size, format = _integers(source, words), plan.pattern.dft_size, plan.taps["input"].format
    if array.shape[1:] != (size, 2) or not array.size:
        raise InputError(f"{source}: the shape is {array.shape}; give (symbols, {size}, 2), with I then Q")
    if (outside := (array < format.low) | (array > format.high)).any():
        symbol, sample, part = place = np.unravel_index(outside.argmax(), array.shape)
        raise InputError(
            f"{source}: {'IQ'[part]} of sample {sample} in symbol {symbol} is {array[place]}, which does not fit "
            f"fixed.input_bits = {format.bits}; give signed words from {format.low} to {format.high}"
        )
    return np.ascontiguousarray(np.moveaxis(array, -1, 0), np.int32)


def chosen_banks(tracker: FixedTracker, samples: Words, first_symbol: int) -> Words:
    """The bank of each symbol, by the rule of `track`, from the words of the `input` tap."""
    re, im = samples
    return tracker.select(re + 1j * im, first_symbol)


def _given_banks(plan: Plan, banks: ArrayLike, symbols: int) -> Words:
    given = _integers("banks", banks)
    if given.shape not in ((), (symbols,)) or given.min() < 0 or given.max() >= plan.banks:
        raise InputError(f"banks: give one for each of the {symbols} symbols, from 0 to {plan.banks - 1}")
    return np.full(symbols, given, np.intp)


def _integers(source: str, values: ArrayLike) -> NDArray[np.integer]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{source}: the rows differ in length; give an array of integers") from None
    if array.dtype.kind not in "iu":
        raise InputError(f"{source}: the values are {array.dtype}; give integers of at most 64 bits")
    return array
