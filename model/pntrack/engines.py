"""A configuration becomes a tracker: in float, or bit-true by the reference or by its fast twin."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pntrack.config import Config
from pntrack.config.arguments import check_job
from pntrack.config.fourth_power import FOLLOWED_CLASSES
from pntrack.errors import InputError, suggest, whole_number
from pntrack.estimators.filter.banded import design_banks
from pntrack.estimators.filter.selection import Selector, bank_selector
from pntrack.estimators.filter.table import design_table
from pntrack.estimators.fourth_power import design_rows
from pntrack.estimators.pilots import Tracker
from pntrack.estimators.refine.design import design_passes
from pntrack.estimators.refine.families import design_families
from pntrack.estimators.soft import design_tables
from pntrack.estimators.track import SoftTracker, float_soft_tracker, float_tracker
from pntrack.fixed.blocks import datapath as reference
from pntrack.fixed.blocks.pilot_sequence import pilot_sequence
from pntrack.fixed.fast import datapath as twin
from pntrack.fixed.fast.converter import quantise, to_float, to_natural
from pntrack.fixed.packets import REFERENCE, TWIN, packet_datapath
from pntrack.fixed.plan.datapath import Plan, Trace
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan, RefineRom
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware import user_word
from pntrack.link.waveform import Samples
from pntrack.nr.packets import Packets
from pntrack.nr.ptrs import SLOTS_PER_FRAME, SYMBOLS_PER_SLOT, slot_starts
from pntrack.nr.schedule import Schedule
from pntrack.progress import Progress, listening, silent


@runtime_checkable
class Built(Protocol):
    """A tracker that was already built, such as the RTL in a simulator."""

    config: Config

    def built_for(self, config: Config) -> Tracker | SoftTracker:
        """Itself, or its like if the filter has been learned from the samples since."""


Engine = str | Built | Callable[[Config], Tracker | SoftTracker]
"""`float`, one of BIT_TRUE, another bit-true tracker, or a function that makes one."""
BIT_TRUE = ("fixed", "reference")
_CHUNK_SAMPLES = 1 << 15
"""So many samples at a time keep all taps in the second-level cache."""


def build_rom(config: Config, progress: Progress = silent) -> Rom:
    """The configuration's filter banks, passes and demapper, designed in float and quantised."""
    with listening(progress):
        return _designed_rom(config)


@lru_cache(maxsize=8)
def _designed_rom(config: Config) -> Rom:
    plan = Plan.of(config)
    followed = FOLLOWED_CLASSES if config.grants and config.tracker.refine else ()
    followers = [design_rows(config, size_class, config.row_coefs) for size_class in followed]
    banks = design_table(config, followers) if config.grants else design_banks(config)
    rom = Rom.quantise(plan, np.stack([bank.starts for bank in banks]), np.stack([bank.coefs for bank in banks]))
    refine = _refine_rom(config, plan.refine) if config.tracker.refine else None
    return replace(rom, refine=refine, llr_table=plan.demap.quantise(design_tables(config)) if plan.demap else None)


def _refine_rom(config: Config, plan: RefinePlan) -> RefineRom:
    if not config.grants:
        passes = design_passes(config)
        tables = np.stack([one.pooled(plan.cell_bits) for one in passes])
        return RefineRom.quantise(plan, tables, [one.stages for one in passes])
    by_pass = list(zip(*(design_families(config, modulation) for modulation in config.modulations), strict=True))
    return RefineRom.quantise(
        plan,
        np.array([[[one.pooled(plan.cell_bits) for one in family.tables] for family in row] for row in by_pass]),
        np.array([[family.stages for family in row] for row in by_pass]),
        np.array([[family.gains for family in row] for row in by_pass]),
    )


@dataclass
class FixedTracker:
    """Quantises, tracks and scales back. `saturations`, by tap, and `weak_symbols` add up over calls.

    Each call starts as the core does after a reset, so a measured level needs calls that start with a slot.
    """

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
        tracked = np.empty(received.shape, received.dtype)
        for rows, trace in self._pieces(received, first_symbol):
            to_float(self.plan, trace.taps["output"], tracked[rows])
        return tracked

    def soft_bits(self, received: Samples, first_symbol: int = 0) -> NDArray[np.float32]:
        """The tap `llr`, flat and in natural-log units."""
        tap = self.plan.taps["llr"]
        llr = np.empty((len(received), tap.length), np.float32)
        for rows, trace in self._pieces(received, first_symbol):
            to_natural(self.plan, trace.taps["llr"], llr[rows])
        return llr.reshape(-1)

    def _pieces(self, received: Samples, first_symbol: int) -> Iterator[tuple[slice, Trace]]:
        """A measured level runs on through a slot, so no piece ends within one."""
        banks, unit = self.select(received, first_symbol), SYMBOLS_PER_SLOT if self.plan.level else 1
        step = unit * max(1, _CHUNK_SAMPLES // (unit * received.shape[1]))
        for start in range(-(first_symbol % unit), len(received), step):
            rows = slice(max(start, 0), start + step)
            yield rows, self._trace(received[rows], first_symbol + rows.start, banks[rows])

    def trace_words(self, samples: Words, first_symbol: int, banks: Words) -> Trace:
        """Every tap for the words of the `input` tap, which must fit its format."""
        plan, firsts = self.plan, slot_starts(first_symbol, len(banks))
        if self.engine == "reference":
            signs = pilot_sequence(plan, first_symbol + np.arange(len(banks)))
            return reference.datapath(plan, self.rom, samples, signs, banks, firsts)
        return twin.datapath(plan, self.rom, samples, plan.pattern.signs(first_symbol, len(banks)), banks, firsts)

    def _trace(self, received: Samples, first_symbol: int, banks: np.ndarray) -> Trace:
        samples, clipped = quantise(self.plan, received)
        return self._counted(self.trace_words(samples, first_symbol, banks), clipped)

    def _counted(self, trace: Trace, clipped: int) -> Trace:
        trace.saturations["input"] = clipped
        self.saturations.update(trace.saturations)
        self.weak_symbols += int(np.count_nonzero(trace.weak))
        return trace


@dataclass
class GrantTracker(FixedTracker):
    """The same for grants, where samples and taps are flat."""

    schedule: Schedule = field(kw_only=True)

    def __call__(self, received: Samples, first_symbol: int = 0) -> Samples:
        tracked = np.empty(received.shape, received.dtype)
        to_float(self.plan, self._tap("output", received, first_symbol), tracked)
        return tracked

    def soft_bits(self, received: Samples, first_symbol: int = 0) -> NDArray[np.float32]:
        words = self._tap("llr", received, first_symbol)
        to_natural(self.plan, words, llr := np.empty(len(words), np.float32))
        return llr

    def _tap(self, name: str, received: Samples, first_symbol: int) -> Words:
        packets = self.schedule.packets_in(len(received), first_symbol)
        samples, clipped = quantise(self.plan, received)
        trace = self.trace_packets(samples, packets, self.select(received, first_symbol), [name])
        return self._counted(trace, clipped).taps[name]

    def trace_words(self, samples: Words, first_symbol: int, banks: Words) -> Trace:
        return self.trace_packets(samples, self.schedule.packets(first_symbol, len(banks)), banks)

    def trace_packets(
        self, samples: Words, packets: Packets, banks: Words, taps: Collection[str] | None = None
    ) -> Trace:
        """Every tap, or those named, for any legal packets in any order."""
        blocks = REFERENCE if self.engine == "reference" else TWIN
        return packet_datapath(blocks, self.plan, self.rom, samples, packets, banks, taps)


def fixed_tracker(config: Config, engine: str = "fixed") -> FixedTracker:
    if engine not in BIT_TRUE:
        raise InputError(f"{engine} is no bit-true engine; {suggest(str(engine), BIT_TRUE)}")
    parts = (Plan.of(config), build_rom(config), bank_selector(config))
    if config.grants:
        return GrantTracker(*parts, engine=engine, schedule=config.schedule)
    return FixedTracker(*parts, engine=engine)


def tracker_of(config: Config, engine: Engine) -> Tracker | SoftTracker:
    """It gives what `tracker.output` says."""
    if isinstance(engine, Built):
        return engine.built_for(config)
    if callable(engine):
        return engine(config)
    if engine not in ("float", *BIT_TRUE):
        raise InputError(f"{engine} is no engine of the model; {suggest(str(engine), ('float', *BIT_TRUE))}")
    if engine == "float":
        return (float_soft_tracker if config.gives_soft_bits else float_tracker)(config)
    tracker = fixed_tracker(config, engine)
    return tracker.soft_bits if config.gives_soft_bits else tracker


def equivalent_symbol(config: Config, symbol: int) -> int:
    """A symbol near the start of the run, from which on the pilots and the packets are the same as from this one."""
    if not config.grants:
        return symbol % (SLOTS_PER_FRAME * SYMBOLS_PER_SLOT)
    # The first round of a schedule may have other slots than the later ones, so the first period is kept apart.
    period = config.schedule.round_symbols * config.schedule.slots_per_frame * config.schedule.terminals
    return min(symbol, period + symbol % period)


def trace(
    config: Config,
    words: ArrayLike,
    first_symbol: int = 0,
    engine: str = "fixed",
    *,
    banks: ArrayLike | None = None,
    tuser: ArrayLike | None = None,
) -> dict[str, NDArray[np.int64]]:
    """The words of every tap, for the words at the core's input.

    `words` has shape (symbols, dft_size, 2), I then Q, and each complex tap has that last axis too. `first_symbol`
    counts from the start of a frame. `banks` is each symbol's tuser, or one for all; without it the banks are chosen
    from the pilots, as `track` does. A ROM of several banks adds the entry `bank`. A measured level starts afresh.

    With grants, `words` is (samples, 2), the taps are as flat, and the entry `tuser` has each packet's word. Given as
    an argument, those words take the place of the schedule, of `first_symbol` and of `banks`.
    """
    check_job(config)
    tracker, first = fixed_tracker(config, engine), whole_number("first_symbol", first_symbol)
    plan, extra = tracker.plan, {}
    samples = input_words(plan, words)
    if tuser is not None and (not plan.grants or banks is not None or first):
        raise InputError(
            "tuser needs [[grants]], and says all about each packet; give it without first_symbol and banks"
        )
    if tuser is not None:
        packets, used = _given_packets(plan, tuser, samples.shape[1])
    else:
        first = equivalent_symbol(config, first)
        symbols = config.schedule.count_symbols("words", samples.shape[1], first) if plan.grants else samples.shape[1]
        used = chosen_banks(tracker, samples, first) if banks is None else _given_banks(plan, banks, symbols)
    if isinstance(tracker, GrantTracker):
        packets = config.schedule.packets(first, len(used)) if tuser is None else packets
        taps, extra = tracker.trace_packets(samples, packets, used).taps, {"tuser": user_word.pack(packets, used)}
    else:
        taps = tracker.trace_words(samples, first, used).taps
    turned = {name: np.moveaxis(tap, 0, -1) if plan.taps[name].is_complex else tap for name, tap in taps.items()}
    entries = turned | extra | ({"bank": used} if plan.banks > 1 else {})
    return {name: np.array(entry, np.int64, order="C") for name, entry in entries.items()}


def input_words(plan: Plan, words: ArrayLike, source: str = "words") -> Words:
    """A user's (symbols, dft_size, 2), or with grants (samples, 2), as the `input` tap.

    Raises InputError unless they are integers that fit it.
    """
    array, tap = _integers(source, words), plan.taps["input"]
    shape, format = (2,) if plan.grants else (tap.length, 2), tap.format
    if array.shape[1:] != shape or not array.size:
        wanted = "(samples, 2)" if plan.grants else f"(symbols, {tap.length}, 2)"
        raise InputError(f"{source}: the shape is {array.shape}; give {wanted}, with I then Q")
    if (outside := (array < format.low) | (array > format.high)).any():
        *symbol, sample, part = place = np.unravel_index(outside.argmax(), array.shape)
        where = f"sample {sample}" + (f" in symbol {symbol[0]}" if symbol else "")
        raise InputError(
            f"{source}: {'IQ'[part]} of {where} is {array[place]}, which does not fit "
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


def _given_packets(plan: Plan, tuser: ArrayLike, samples: int) -> tuple[Packets, Words]:
    assert plan.grants
    given = _integers("tuser", tuser)
    if given.ndim != 1 or not given.size or given.min() < 0 or int(given.max()) >> user_word.USER_BITS:
        raise InputError(f"tuser: give one unsigned word of {user_word.USER_BITS} bits for each packet")
    packets, banks = user_word.unpack(given)
    for reason, illegal in user_word.faults(plan.grants, packets).items():
        if illegal.any():
            raise InputError(
                f"tuser: in word {illegal.argmax()}, {reason}; the core drops such a packet, so leave it out"
            )
    if packets.samples.total != samples:
        raise InputError(f"tuser: its packets have {packets.samples.total:,} samples, but words has {samples:,}")
    return packets, np.where(banks < plan.banks, banks, 0)


def _integers(source: str, values: ArrayLike) -> NDArray[np.integer]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{source}: the rows differ in length; give an array of integers") from None
    if array.dtype.kind not in "iu":
        raise InputError(f"{source}: the values are {array.dtype}; give integers of at most 64 bits")
    return array
