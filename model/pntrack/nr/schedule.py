"""Grants taken in turn and repeated without end. A run counts its grants from 0, and its symbols without DM-RS."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pntrack.errors import InputError
from pntrack.nr.grant import Allocation, Grant
from pntrack.nr.packets import Counts, Packets, Ragged


@dataclass(frozen=True)
class Schedule:
    grants: tuple[Grant, ...]
    slots_per_frame: int
    terminals: int
    """Grant n of a run is that of terminal n % terminals."""

    @property
    def allocations(self) -> list[Allocation]:
        """The kinds of grant, in the order in which they first occur."""
        return list(dict.fromkeys(grant.allocation for grant in self.grants))

    @property
    def round_symbols(self) -> int:
        """Of each grant taken once."""
        return self._symbols.total

    @property
    def round_slots(self) -> int:
        """How many slots those grants occupy. Unused slots between them do not count."""
        return len(np.unique(self._slots[-1]))

    def grant(self, number: int) -> Grant:
        return self.grants[number % len(self.grants)]

    def first_symbol(self, number: int) -> int:
        """The index in the run of the first symbol of this grant."""
        return _start(self._symbols, number)

    def number(self, symbol: int) -> int:
        """The grant that this symbol belongs to."""
        return int(self.numbers(symbol, 1)[0])

    def grant_end(self, symbol: int) -> int:
        """The first symbol behind this one's grant."""
        return self.first_symbol(self.number(symbol) + 1)

    def first_sample(self, symbol: int) -> int:
        """Where this symbol of the run starts in a flat file."""
        return _start(self._round.samples, symbol)

    def numbers(self, first_symbol: int, symbols: int) -> Counts:
        """The grant that each of these symbols belongs to."""
        rounds, place = np.divmod(first_symbol + np.arange(symbols), self.round_symbols)
        return rounds * len(self.grants) + np.searchsorted(self._symbols.starts, place, side="right") - 1

    def slots(self, numbers: Counts) -> Counts:
        """The slot of each of these grants, counted from the run's first frame on."""
        (first, second, third), (rounds, place) = self._slots, np.divmod(numbers, len(self.grants))
        return np.where(rounds == 0, first[place], second[place] + (rounds - 1) * (third - second)[place])

    def seats(self, numbers: Counts) -> Counts:
        """For each of these grants, how many before it share its slot."""
        slots = self._slots.ravel()
        early = np.where(numbers < len(slots), numbers, numbers % len(self.grants) + 2 * len(self.grants))
        return early - np.searchsorted(slots, slots[early])

    def packets(self, first_symbol: int, symbols: int) -> Packets:
        numbers = self.numbers(first_symbol, symbols)
        packets = self._round[(first_symbol + np.arange(symbols)) % self.round_symbols]
        return replace(packets, slot=self.slots(numbers) % self.slots_per_frame, terminal=numbers % self.terminals)

    def packets_in(self, samples: int, first_symbol: int = 0) -> Packets:
        """Those that are exactly so many samples."""
        return self.packets(first_symbol, self.count_symbols("the samples", samples, first_symbol))

    def whole_symbols(self, samples: int, first_symbol: int = 0) -> int:
        """How many symbols from `first_symbol` on lie wholly within so many samples."""
        rounds, rest = divmod(self.first_sample(first_symbol) + samples, self._round.samples.total)
        within = int(np.searchsorted(self._round.samples.starts, rest, side="right")) - 1
        return rounds * self.round_symbols + within - first_symbol

    def count_symbols(self, source: str, samples: int, first_symbol: int = 0) -> int:
        """The symbols that are exactly so many samples. Raises InputError, naming `source`, if one is cut."""
        symbols = self.whole_symbols(samples, first_symbol)
        start, stop, beyond = (self.first_sample(first_symbol + n) for n in (0, symbols, symbols + 1))
        if stop - start != samples or not samples:
            place = self.number(first_symbol + symbols) % len(self.grants)
            raise InputError(
                f"{source}: {samples:,} samples end inside a symbol of grants.{place}; give "
                f"{f'{stop - start:,} or ' if symbols else ''}{beyond - start:,}, and leave the DM-RS symbols out"
            )
        return symbols

    def spans(self, first_symbol: int, symbols: int, samples: int) -> Iterator[tuple[int, int]]:
        """The first symbol and the length of pieces of about so many samples, cut only between grants.

        Nothing passes from one grant to the next, so a tracker gives the same for the pieces as for the whole.
        """
        first, stop = first_symbol, first_symbol + symbols
        while first < stop:
            end = min(self.grant_end(first + max(self.whole_symbols(samples, first), 1) - 1), stop)
            yield first, end - first
            first = end

    @cached_property
    def _round(self) -> Packets:
        return Packets.joined(map(Packets.of, self.grants))

    @cached_property
    def _symbols(self) -> Ragged:
        return Ragged(np.array([len(grant.symbols) for grant in self.grants], np.int64))

    @cached_property
    def _slots(self) -> Counts:
        """Of the first three rounds. From the second on, each is the one before plus the same number of slots."""
        slots = [-1]
        for number in range(3 * len(self.grants)):
            # A round begins in a later slot than the one before ended in.
            earliest = slots[-1] + (number % len(self.grants) == 0)
            wanted = self.grant(number).slot
            slots.append(slots[-1] + 1 if wanted is None else earliest + (wanted - earliest) % self.slots_per_frame)
        return np.array(slots[1:], np.int64).reshape(3, -1)


def _start(layout: Ragged, row: int) -> int:
    rounds, place = divmod(row, len(layout.lengths))
    return rounds * layout.total + int(layout.starts[place])
