"""Symbols of changing size, one after the other: what each one is, and where it lies in a flat array."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pntrack.nr import ptrs
from pntrack.nr.grant import SUBCARRIERS, Allocation, Grant, pilot_pattern

Counts = NDArray[np.int64]
Rows = NDArray[np.intp]
"""Some of the packets, by their numbers."""

OWN, HELD, STALE = range(3)
"""A packet's `source` of phase: its own PT-RS; or none, with or without a DM-RS symbol since the grant's last one."""


@dataclass(frozen=True)
class Shape:
    """Packets of one shape go through every block alike, so the model takes them as the rows of one array."""

    allocation: Allocation
    source: int

    @property
    def pilots(self) -> ptrs.PilotPattern:
        """Where the pilots lie; nowhere in a symbol without PT-RS."""
        return pilot_pattern(self.allocation.prbs, self.allocation.pattern if self.source == OWN else 0)


@dataclass(frozen=True, eq=False)
class Ragged:
    """Rows of these lengths, end to end along an array's last axis."""

    lengths: Counts

    @cached_property
    def starts(self) -> Counts:
        """Of each row, and then the end of the last."""
        return np.concatenate([[0], np.cumsum(self.lengths)])

    @property
    def total(self) -> int:
        return int(self.starts[-1])

    def take(self, flat: NDArray[Any], rows: Rows) -> NDArray[Any]:
        """Rows of equal length, as (..., rows, length)."""
        return sliding_window_view(flat, int(self.lengths[rows[0]]), -1)[..., self.starts[rows], :]

    def put(self, flat: NDArray[Any], rows: Rows, values: NDArray[Any]) -> None:
        """The inverse of `take`."""
        sliding_window_view(flat, int(self.lengths[rows[0]]), -1, writeable=True)[..., self.starts[rows], :] = values


@dataclass(frozen=True, eq=False)
class Packets:
    """One entry for each symbol: all that the core is told about it in tuser, but the filter bank."""

    prbs: Counts
    pattern: Counts
    modulation: Counts
    source: Counts
    first: Counts
    """1 in a grant's first packet, which takes over nothing from the terminal's earlier ones."""
    terminal: Counts
    slot: Counts
    ptrs_symbol: Counts
    """The l of c_init: the grant's first symbol with PT-RS."""
    n_id: Counts
    rnti: Counts
    """Its two low bits, which are all that the cover uses."""

    @classmethod
    def of(cls, grant: Grant, slot: int = 0, terminal: int = 0) -> Self:
        """The grant's symbols, in order."""
        kind, with_ptrs, rows = grant.allocation, grant.ptrs_symbols, list[tuple[int, ...]]()
        for symbol in grant.symbols:
            stale = symbol - 1 in grant.dmrs_symbols and any(earlier < symbol for earlier in with_ptrs)
            source = OWN if symbol in with_ptrs else STALE if stale else HELD
            sequence = (slot, min(with_ptrs, default=0), grant.n_id, grant.rnti % 4)
            rows.append((kind.prbs, kind.pattern, kind.modulation, source, not rows, terminal, *sequence))
        return cls(*np.array(rows, np.int64).T)

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(part.columns().values() for part in parts), strict=True)))

    def columns(self) -> dict[str, Counts]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __len__(self) -> int:
        return len(self.prbs)

    def __getitem__(self, rows: slice | NDArray[Any]) -> Self:
        return type(self)(*(column[rows] for column in self.columns().values()))

    @cached_property
    def samples(self) -> Ragged:
        return Ragged(SUBCARRIERS * self.prbs)

    @cached_property
    def data(self) -> Ragged:
        """The samples that are no pilots."""
        counts = np.zeros(len(self), np.int64)
        for shape, rows in self.shapes():
            counts[rows] = len(shape.pilots.data_positions)
        return Ragged(counts)

    @cached_property
    def bits(self) -> Ragged:
        """Those of `data`."""
        return Ragged(self.data.lengths * 2 * (self.modulation + 1))

    @cached_property
    def data_positions(self) -> Rows:
        """Where `data` lie among `samples`."""
        positions = np.empty(self.data.total, np.intp)
        for shape, rows in self.shapes():
            self.data.put(positions, rows, self.samples.starts[rows, None] + shape.pilots.data_positions)
        return positions

    def shapes(self) -> Iterator[tuple[Shape, Rows]]:
        """Each shape that occurs, with its packets."""
        codes = ((self.prbs * 8 + self.pattern) * 4 + self.modulation) * 4 + self.source
        order = np.argsort(codes, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if len(self) else ():
            *kind, source = (int(column[rows[0]]) for column in (self.prbs, self.pattern, self.modulation, self.source))
            yield Shape(Allocation(*kind), source), rows

    def signs(self, shape: Shape, rows: Rows) -> NDArray[np.int8]:
        """The signs of the real and imaginary part of the pilots of packets of one shape; (2, rows, pilots)."""
        seeds = ptrs.c_init(self.slot[rows], self.n_id[rows], self.ptrs_symbol[rows])
        return shape.pilots.slot_signs(seeds, self.rnti[rows])

    def pilot_values(self, shape: Shape, rows: Rows) -> NDArray[np.complex128]:
        """At unit magnitude; (rows, pilots)."""
        re, im = self.signs(shape, rows)
        return (re + 1j * im) / np.sqrt(2)

    def last_with_ptrs(self) -> Rows:
        """For each packet, the latest with PT-RS of its terminal's grant, itself included; -1 if there is none."""
        found = np.full(len(self), -1, np.intp)
        for terminal in np.unique(self.terminal):
            rows = np.flatnonzero(self.terminal == terminal)
            own = self.source[rows] == OWN
            decides = own | (self.first[rows] == 1) | (self.pattern[rows] == 0)
            latest = np.maximum.accumulate(np.where(decides, np.arange(len(rows)), 0))
            found[rows] = np.where(own[latest], rows[latest], -1)
        return found

    def started_from(self) -> Rows:
        """For each packet, the one whose last phase it starts from; itself if it needs none."""
        found = np.arange(len(self))
        for terminal in np.unique(self.terminal):
            rows = np.flatnonzero(self.terminal == terminal)
            found[rows[1:]] = rows[:-1]
        return np.where((self.source == OWN) | (self.first == 1) | (self.pattern == 0), np.arange(len(self)), found)
