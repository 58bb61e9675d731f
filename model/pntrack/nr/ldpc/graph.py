"""The two base graphs of TS 38.212 5.3.2, lifted, and the parity bits that satisfy them."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

LIFTING_SETS = {a << j: i for i, a in enumerate((2, 3, 5, 7, 9, 11, 13, 15)) for j in range(8) if a << j <= 384}
"""Table 5.3.2-1: each lifting size, and the set of shifts that it takes."""
INFO_COLUMNS = {1: 22, 2: 10}
ROWS = {1: 46, 2: 42}
CORE_ROWS = 4
"""These rows are solved together. Each later row adds one parity column that no other row uses."""


@dataclass(frozen=True, eq=False)
class Graph:
    """Check t of a row includes bit (t + shift) mod `lifting` of the column of each of the row's edges."""

    lifting: int
    info_columns: int
    row_starts: NDArray[np.int64]
    """Row r owns the edges row_starts[r] to row_starts[r + 1] - 1."""
    columns: NDArray[np.int64]
    shifts: NDArray[np.int64]

    @property
    def rows(self) -> int:
        return len(self.row_starts) - 1

    @property
    def width(self) -> int:
        return self.info_columns + self.rows

    def edges(self, row: int) -> list[tuple[int, int]]:
        """The column and the shift of each edge of a row."""
        span = slice(self.row_starts[row], self.row_starts[row + 1])
        return list(zip(self.columns[span].tolist(), self.shifts[span].tolist(), strict=True))


@cache
def _table(base_graph: int) -> NDArray[np.int64]:
    """Table 5.3.2-2 or 5.3.2-3: row, column and the eight shifts of each edge, row by row."""
    return np.loadtxt(Path(__file__).with_name(f"bg{base_graph}.csv"), dtype=np.int64, delimiter=",", skiprows=1)


def lift(base_graph: int, lifting: int, rows: int) -> Graph:
    """The first `rows` rows of a base graph."""
    table = _table(base_graph)
    table = table[table[:, 0] < rows]
    starts = np.searchsorted(table[:, 0], np.arange(rows + 1))
    shifts = table[:, 2 + LIFTING_SETS[lifting]] % lifting
    return Graph(lifting, INFO_COLUMNS[base_graph], starts, table[:, 1].copy(), shifts)


def add_parity(graph: Graph, info: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """(blocks, info_columns * lifting) bits to (blocks, width * lifting) codewords."""
    k, z = graph.info_columns, graph.lifting
    # Each column is held twice in a row, so that a cyclic shift is a slice. Unsolved columns are zero.
    word = np.zeros((graph.width, 2 * z, len(info)), dtype=np.uint8)
    word[:k, :z] = word[:k, z:] = info.T.reshape(k, z, len(info))

    def syndrome(row: int) -> NDArray[np.uint8]:
        total = np.zeros((z, len(info)), dtype=np.uint8)
        for column, shift in graph.edges(row):
            total ^= word[column, shift : shift + z]
        return total

    # In the sum of the core rows every parity column cancels, but for one shifted copy of the first.
    shifts = [shift for row in range(CORE_ROWS) for column, shift in graph.edges(row) if column == k]
    lone = next(shift for shift in shifts if shifts.count(shift) % 2)
    word[k, :z] = word[k, z:] = np.roll(syndrome(0) ^ syndrome(1) ^ syndrome(2) ^ syndrome(3), lone, axis=0)
    for column in range(1, graph.rows):
        word[k + column, :z] = word[k + column, z:] = syndrome(column - 1 if column < CORE_ROWS else column)
    return word[:, :z].reshape(graph.width * z, len(info)).T
