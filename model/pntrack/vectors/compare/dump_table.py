"""Finds the numbers in a simulator's dump: which lines hold data, and which columns. Their radix is for dump.py."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from pathlib import Path
from typing import Self

from pntrack.errors import InputError
from pntrack.io.text import excerpt, read_lines, split_cells

SAMPLE_LINES = 8192
MAX_SORTED_ROWS = 1 << 21
_BATCH_LINES = 1 << 14
_BATCH_CHARS = 1 << 20

_NUMBER = re.compile(
    r"[+-]?(\d*'s?[hbd]|#|\$|\d+#)?[0-9a-fxzuw?_]+#?|[+-]?[\d.,' ]*\d\.?(e[+-]?\d+)?|nan|-{2,}", re.IGNORECASE
)
_PLAIN = re.compile(r"[0-9a-fA-F\s,;+-]*")
_COMMENT = re.compile(
    r"/\*.*?\*/|(//|--(\s|$|[a-zA-Z])|\s#\s).*|^\s*(#(?![0-9a-fA-F]+\s*$)|%|!|```|[-=*]{3,}[-=*\s|+]*$).*"
)
_LABEL = re.compile(r"\b([A-Za-z_][\w.]*+)(?:\[[\d:]+\])?\s*[=:]\s*")
_TIME_UNIT = re.compile(r"(?<=\d)\s*[fpnum]s\b")
_COMPLEX = re.compile(r"(?<=\d)\s*([+-])\s*([\d.]+(?:e[+-]?\d+)?)[ij]\b")
_NAMES = {
    "i": r"(.*_)?(i|re|real|in_?phase)",
    "q": r"(.*_)?(q|im|imag|imaginary|quadrature)",
    "word": r"(.*_)?(t?data|dout|value|word|out|output|hex)",
    "handshake": r"(.*_)?t?(valid|ready)",
    "place": r"symbol|index|idx|sample|n|k|addr|address|row",
}


@dataclass(frozen=True)
class Table:
    path: Path
    separator: str = ","
    transcript: bool = False
    """Each line starts with "# ", as in the log of some simulators."""
    first_line: int = SAMPLE_LINES
    row_cells: int = 1
    picked: tuple[int, ...] = ()
    """The columns that hold the words. With none, every cell counts, and rows may differ in length."""
    handshake: tuple[int, ...] = ()
    """A row counts only if these columns are 1."""
    places: tuple[int, ...] = ()
    """Columns that number the rows."""
    reordered: bool = False

    @classmethod
    def of(cls, path: Path, tap: str, is_complex: bool, columns: Sequence[str] = ()) -> Self:
        lines = [line for _, line in islice(read_lines(path), SAMPLE_LINES)]
        table = cls(path, transcript=all(line.startswith("#") for line in lines if line.strip()))
        texts = [text for text in map(table._uncommented, lines) if text]
        common = [mark for mark in ";\t|," if 2 * sum(mark in text.strip() for text in texts) >= max(1, len(texts))]
        table = replace(table, separator=common[0] if common else ",")
        mixed = {k: cells for k, cells in enumerate(map(table._cells, lines)) if any(map(_NUMBER.fullmatch, cells))}
        if not (widths := Counter(len(cells) for cells in mixed.values())):
            return table
        width = widths.most_common(1)[0][0]
        known = "|".join([*_NAMES.values(), tap, *(re.escape(_simple(column)) for column in columns)])
        # The data start at the first row of numbers, or at the first row with any number below a header.
        header: list[str] = []
        for first, line in enumerate(lines):
            if table._data(line) or (header and len(mixed.get(first, ())) == width > 1):
                header = _header([_LABEL.findall(line)], width, known) or header
                break
            names = re.sub(r"^\W+", "", line)
            header = _header([split_cells(names, table.separator), names.split()], width, known) or header
        rows = [cells for k, cells in mixed.items() if k >= first]

        def named(kind: str) -> tuple[int, ...]:
            return tuple(k for k, name in enumerate(header) if re.fullmatch(_NAMES.get(kind, kind), name))

        if columns:
            picked = tuple(_column(path, column, header, width) for column in columns)
        elif is_complex and named("i") and named("q"):
            picked = named("i") + named("q")
        else:
            picked = named(tap) or named("word") or (named("sample")[-1:] if header[-1:] == ["sample"] else ())
        handshake, counters = named("handshake"), _counters(rows, width)
        if not picked and (handshake or counters or named("place")):
            picked = tuple(k for k in range(width) if k not in (*handshake, *counters, *named("place")))
        if len(picked) > 1 + is_complex or (not picked and header and width > 1 + is_complex):
            raise InputError(f"{path} has {width} columns; name the word's column, or those of I and Q, with --columns")
        places = tuple(k for k in named("place") if k not in picked)
        return replace(table, first_line=first + 1, row_cells=width, picked=picked, handshake=handshake, places=places)

    @property
    def width(self) -> int:
        """The cells that each row must have; 0 for any."""
        return self.row_cells if self.picked else 0

    def batches(self) -> Iterator[tuple[int, list[str]]]:
        """The picked cells, row after row, with the number of the line at which each batch starts."""
        if self.reordered:
            yield 1, self._in_order()
            return
        for number, cells in self._rows():
            if self.width:
                rows = (cells[start : start + self.width] for start in range(0, len(cells), self.width))
                cells = [row[k] for row in rows if not self.handshake or self._is_transfer(row) for k in self.picked]
            yield number, cells

    def line_of(self, cell: str, start: int) -> int:
        """For a message: the first line from `start` on that holds the cell."""
        return next((n for n, line in read_lines(self.path) if n >= start and cell in self._data(line)), start)

    def _is_transfer(self, row: list[str]) -> bool:
        # An unknown handshake may hide a word, so its row stays.
        return not any(re.fullmatch(r"(1'[bh]|0x)?0+", row[k]) for k in self.handshake)

    def _in_order(self) -> list[str]:
        """Sorted by the columns that number the rows. A row that is repeated, number and all, counts once."""
        rows: dict[tuple[int, ...], list[str]] = {}
        for _, cells in self._rows():
            for row in (cells[start : start + self.width] for start in range(0, len(cells), self.width)):
                if not all(row[k].isdecimal() and len(row[k]) < 20 for k in self.places):
                    raise InputError(f"{self.path}: the rows are not numbered in decimal")
                words = [row[k] for k in self.picked]
                if self._is_transfer(row) and rows.setdefault(tuple(int(row[k]) for k in self.places), words) != words:
                    raise InputError(f"{self.path}: two rows have the same number")
            if len(rows) > MAX_SORTED_ROWS:
                raise InputError(f"{self.path}: too many rows to sort")
        return [cell for place in sorted(rows) for cell in rows[place]]

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        """All cells of the data lines. Text may stand above and below the data, but not within."""
        count, closing, opening = 0, "", set[str]()
        for batch in _batched(read_lines(self.path)):
            text = "\n".join(line for _, line in batch)
            if count and not closing and (cells := self._plain_cells(text, len(batch))):
                count += len(cells)
                yield batch[0][0], cells
                continue
            cells = []
            for number, line in batch:
                place = f"{self.path}, line {number}"
                if number < self.first_line:
                    opening.add(line)
                elif row := self._data(line):
                    if closing:
                        raise InputError(closing)
                    if row[0].startswith("@") and int(row.pop(0)[1:], 16) != count:
                        raise InputError(f"{place}: the address is not that of the next word; dump them in order")
                    if self.width and row and len(row) != self.width:
                        raise InputError(f"{place}: {len(row)} columns where most rows have {self.width}")
                    cells += row
                    count += len(row)
                elif self._cells(line) and not line.lstrip().startswith(";") and line not in opening:
                    closing = closing or f"{place}: {excerpt(line)} is no row of numbers; mend it or remove it"
                    if not re.search(r"(?<![\w'])[^\W\d_]{3,}", line):
                        raise InputError(closing)
            yield batch[0][0], cells

    def _plain_cells(self, text: str, lines: int) -> list[str]:
        """The quick way through a batch of bare integers; empty for any other."""
        if self.transcript or not _PLAIN.fullmatch(text) or "--" in text or "- " in text or "+ " in text:
            return []
        if self.separator != "," and ("," in text or re.search(r"\d \d", text)):
            return []
        cells = text.replace(",", " ").replace(";", " ").split()
        return cells if not self.width or len(cells) == lines * self.width else []

    def _uncommented(self, line: str) -> str:
        return _COMMENT.sub("", line[1:] if self.transcript else line).strip()

    def _cells(self, line: str) -> list[str]:
        if line.isalnum():
            return [line]
        text = re.sub(r'\b[xX]"(\w+)"', r"0x\1", self._uncommented(line))
        text = _LABEL.sub("", _COMPLEX.sub(self.separator + r"\1\2", _TIME_UNIT.sub("", text)))
        # Brackets around a lone number may stand for its minus sign, so they stay.
        text = re.sub(r"(\([\d.]+\))|[()\[\]{}]", lambda match: match[1] or " ", text).replace(":", self.separator)
        if self.separator not in text:
            return text.replace(";", " ").replace('"', " ").split()
        cells: list[str] = []
        for cell in split_cells(text, self.separator):
            # Blanks between numbers separate too, unless they group thousands.
            apart = cell and all(map(_NUMBER.fullmatch, cell.split())) and not re.fullmatch(r"-?\d{1,3}( \d{3})+", cell)
            cells += cell.split() if apart else [cell] * bool(cell or cells)
        return cells

    def _data(self, line: str) -> list[str]:
        """The cells of a line that has numbers wherever they are needed; else none."""
        numbers = cells = self._cells(line)
        if cells and re.fullmatch(r"@[0-9a-fA-F]+", cells[0]):
            numbers = cells[1:]
        elif len(cells) == self.width:
            numbers = [cells[k] for k in (*self.picked, *self.handshake)]
        return cells if all(map(_NUMBER.fullmatch, numbers)) else []


def _header(candidates: list[list[str]], width: int, known: str) -> list[str]:
    """The first candidate that has a name for each column, and a known one among them."""
    names = ([_simple(cell) for cell in cells] for cells in candidates if len(cells) == width)
    return next((cells for cells in names if any(re.fullmatch(known, cell) for cell in cells)), [])


def _batched(lines: Iterator[tuple[int, str]]) -> Iterator[list[tuple[int, str]]]:
    """The first batch is short: it holds the header, and so goes the slow way."""
    size = 64
    while batch := list(islice(lines, size)):
        yield batch
        size = max(1, min(_BATCH_LINES, _BATCH_CHARS // (1 + len(batch[-1][1]))))


def _simple(name: str) -> str:
    """m_axis_tdata from "top/core/M_AXIS_TDATA[23:0]", and i from "I (LSB)"."""
    name = re.sub(r"\s*[(\[].*", "", name.strip().lower())
    return re.sub(r"[\s-]+", "_", re.sub(r".*[/.]", "", name))


def _column(path: Path, column: str, header: list[str], width: int) -> int:
    if column.strip().isdecimal() and len(column) < 9 and 1 <= int(column) <= width:
        return int(column) - 1
    if header.count(_simple(column)) == 1:
        return header.index(_simple(column))
    names = f", or one of {', '.join(header)}" if header else ""
    raise InputError(f"--columns {column}: {path} has no such column; give a number from 1 to {width}{names}")


def _counters(rows: list[list[str]], width: int) -> tuple[int, ...]:
    """The first column if it rises on every row, as a time or an index does; or the first two, as symbol and index."""
    for count in range(1, min(width, 3)):
        heads = [row[:count] for row in rows if len(row) == width]
        numbered = len(heads) >= 12 and all(cell.isdecimal() and len(cell) < 20 for head in heads for cell in head)
        if numbered and all(early < late for early, late in pairwise([*map(int, head)] for head in heads)):
            return tuple(range(count))
    return ()
