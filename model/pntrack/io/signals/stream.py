"""The chosen columns of a table, in the rows at which a word was handed over."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError
from pntrack.io.signals.table import Column, Rows, Table
from pntrack.io.text import excerpt

MAX_SORTED_ROWS = 1 << 24
_MAX_HELD_CYCLES = 1 << 16
_LEVELS = {"0": "0 l low false no", "1": "1 h high true yes", "x": "x z u w ? - nan hiz"}
Row = tuple[int, tuple[str, ...]]


@lru_cache(maxsize=64)
def level(cell: str) -> str:
    """0, 1 or x, from a bit in any notation; otherwise nothing. In a signed radix 1 is written -1."""
    text = re.sub(r"^(\d*'[bhd]?|0[xb](?=.)|st|-(?=.))0*(?=.)|^0+(?=\d)|[.,]0*(e[+-]?0+)?$|'$", "", cell.lower())
    return next((bit for bit, spellings in _LEVELS.items() if text in spellings.split()), "")


@dataclass(frozen=True)
class Stream:
    table: Table
    data: tuple[Column, ...]
    """The word, or I and Q. With none, the table has nothing else, and every cell counts."""
    valid: Column | None = None
    ready: Column | None = None
    clock: Column | None = None
    order: tuple[Column, ...] = ()
    """The columns that number the rows."""
    time: Column | None = None

    @property
    def gates(self) -> list[Column]:
        return list(filter(None, [self.valid, self.ready]))

    @property
    def others(self) -> list[Column]:
        """The columns beside the data and the handshake, and beside the single bits of those."""
        used = [*self.data, *self.gates] if self.data else self.table.columns
        buses = [re.sub(r"\[.*", "[", column.name) for column in used if column.bits]
        return [c for c in self.table.columns if c not in used and re.sub(r"\[\d+\]$", "[", c.name) not in buses]

    def rows(self, *more: Column) -> Iterator[Rows]:
        """The data, then `more`. An unknown handshake may hide a word, so past the start it gives an unknown one."""
        wanted, gates, started = [*self.data, *more], self.gates, False
        timing = [*self.table.columns[:1] * self.table.events, *filter(None, [self.clock])]
        batches = self.table.rows([*wanted, *gates, *timing])
        if not (gates or timing):
            yield from batches
            return
        rows = (row for numbers, cells in batches for row in zip(numbers, zip(*cells, strict=True), strict=True))
        kept: list[Row] = []
        for number, cells in self._cycles(rows, len(wanted)) if timing else rows:
            levels = list(map(level, handshake := cells[len(wanted) : len(wanted) + len(gates)]))
            if "" in levels:
                cell = excerpt(handshake[levels.index("")])
                raise InputError(
                    f"{self.table.path}, line {number}: the handshake {cell} is not 0, 1 or X; mend the row"
                )
            started = started or "x" not in levels or levels[0] == "1"
            if started and "0" not in levels:
                kept.append((number, ("x",) * len(wanted) if "x" in levels else cells[: len(wanted)]))
            if len(kept) >= 1 << 14:
                yield _transposed(kept)
                kept = []
        yield from map(_transposed, filter(None, [kept]))

    def _cycles(self, rows: Iterator[Row], wanted: int) -> Iterator[Row]:
        """A row for each rising edge, with the values just before it."""
        at = wanted + len(self.gates)
        if self.table.events:
            rows = ([*deltas][-1] for _, deltas in groupby(rows, lambda row: row[1][at]))
        if self.clock:
            yield from (early for early, late in pairwise(rows) if level(early[1][-1]) + level(late[1][-1]) == "01")
            return
        # Without a clock, the data's quickest change is a cycle, and a row counts for each that it lasts.
        changes = dict(zip(map(self._time, self.table.columns[0].sample), self.data[0].sample, strict=True))
        edges = [time for (_, was), (time, now) in pairwise(changes.items()) if was != now] or [0.0]
        period = min((late - early for early, late in pairwise(edges)), default=math.inf)
        timed = ((math.floor((self._time(row[1][at]) - edges[-1]) / period + 1e-6), row) for row in rows)
        for (begin, row), (end, _) in pairwise(chain(timed, [(-math.inf, (0, ()))])):
            yield from [row] * int(min(end - begin, _MAX_HELD_CYCLES) if self.gates and end >= begin else 1)

    def _time(self, cell: str) -> float:
        if not cell.replace(".", "", 1).isdecimal():
            raise InputError(f"{self.table.path}: {excerpt(cell)} is no time; mend its row")
        return float(cell)

    def sorting(self, keys: NDArray[np.float64], values: NDArray[np.generic]) -> NDArray[np.intp]:
        """The rows in the order of their keys. A row that is repeated, number and all, counts once."""
        _, first, inverse = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        if (clash := (values != values[first[inverse.ravel()]]).any(axis=1)).any():
            index = ", ".join(f"{key:g}" for key in keys[clash].min(axis=0))
            raise InputError(f"{self.table.path}: rows with index {index} differ; add a column `symbol`, or remove it")
        return first


def _transposed(rows: list[Row]) -> Rows:
    return [number for number, _ in rows], list(zip(*(cells for _, cells in rows), strict=True))
