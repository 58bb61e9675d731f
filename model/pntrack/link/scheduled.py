"""The random parts of a run of grants: data, white noise and phase, for any stretch of its symbols."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.link.oscillators import Oscillators
from pntrack.link.phase import phase_noise
from pntrack.link.streams import Kind, generator, white_noise
from pntrack.link.waveform import Real, Samples, Waveform, rotor
from pntrack.nr.grant import Grant, pilot_pattern
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.nr.schedule import Schedule

_BRIDGED_SLOTS = 4
"""To make the phase noise of so many unused slots costs less than to start again behind them."""


def _grants(schedule: Schedule, first: int, symbols: int) -> Iterator[tuple[int, Grant, slice]]:
    """Each grant of the stretch, with its number and the part of its symbols that lies within."""
    for number in np.unique(schedule.numbers(first, symbols)).tolist():
        start = schedule.first_symbol(number)
        yield number, schedule.grant(number), slice(max(first - start, 0), first + symbols - start)


def grant_labels(config: Config, key: tuple[int, int], first: int, symbols: int) -> NDArray[np.uint8]:
    parts = [np.empty(0, np.uint8)]
    for number, grant, within in _grants(config.schedule, first, symbols):
        kind, with_ptrs = grant.allocation, grant.ptrs_symbols
        data = kind.size - pilot_pattern(kind.prbs, kind.pattern).count
        rows = generator((*key, Kind.DATA, number)).integers(
            1 << kind.qm, size=(len(grant.symbols), kind.size), dtype=np.uint8
        )
        parts += [row[:data] if symbol in with_ptrs else row for row, symbol in zip(rows, grant.symbols, strict=True)][
            within
        ]
    return np.concatenate(parts)


def grant_noise(config: Config, key: tuple[int, int], first: int, symbols: int) -> Samples:
    parts = [np.empty(0, np.complex128)]
    for number, grant, within in _grants(config.schedule, first, symbols):
        noise = white_noise(generator((*key, Kind.THERMAL, number)), len(grant.symbols), grant.allocation.size)
        parts.append(noise[within].ravel() * 10 ** (-config.link.snr_offset_db(grant.allocation.qm) / 20))
    return np.concatenate(parts)


def grant_phase(config: Config, key: tuple[int, int], first: int, symbols: int) -> Real:
    """The phase in each symbol's window; shape (symbols, span).

    It runs on through prefixes, DM-RS symbols and unused time. Grants that share a slot have independent oscillators.
    The equaliser takes out the common phase of a grant's first DM-RS symbol, as a channel estimate from there does.
    """
    schedule, waveform, oscillators = config.schedule, Waveform.of(config), Oscillators.of(config)
    phase, period = np.zeros((symbols, waveform.span)), waveform.prefix + waveform.span
    grants = {number: (grant, within) for number, grant, within in _grants(schedule, first, symbols)}
    for seat, numbers, slots in _neighbours(schedule, np.array(list(grants), np.int64)) if oscillators.sources else ():
        start, stop = (slot * SYMBOLS_PER_SLOT * period for slot in (slots[0], slots[-1] + 1))
        record = phase_noise(oscillators, waveform.rate_hz, (*key, Kind.PHASE, seat), start, stop)
        for number, slot in zip(numbers, slots, strict=True):
            grant, within = grants[number]
            windows = waveform.window(record.reshape(-1, SYMBOLS_PER_SLOT, period)[slot - slots[0]])
            common = np.angle(rotor(windows[grant.dmrs_symbols[0]]).mean()) if grant.dmrs_symbols else 0.0
            rows, row = windows[list(grant.symbols[within])], max(schedule.first_symbol(number) - first, 0)
            phase[row : row + len(rows)] = rows - common
    return phase


def _neighbours(schedule: Schedule, numbers: NDArray[np.int64]) -> Iterator[tuple[int, list[int], list[int]]]:
    """Grants whose phase comes from one record: the same place within their slots, their numbers, and those slots."""
    slots, seats = schedule.slots(numbers), schedule.seats(numbers)
    for seat in np.unique(seats).tolist():
        rows = np.flatnonzero(seats == seat)
        for near in np.split(rows, np.flatnonzero(np.diff(slots[rows]) > _BRIDGED_SLOTS) + 1):
            yield seat, numbers[near].tolist(), slots[near].tolist()
