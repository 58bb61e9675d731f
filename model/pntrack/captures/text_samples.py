"""Captures as text: columns of I and Q, or complex numbers such as 1+2j."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError
from pntrack.io.text import (
    excerpt,
    find_decimal_mark,
    find_separator,
    is_comment,
    is_failed_number,
    parse_number,
    read_lines,
    split_cells,
    split_unit,
)

MAX_BYTES = 16 << 30
MAX_UNSORTED_SAMPLES = 1 << 24
"""Rows that their index columns put in another order are sorted in memory."""
_BLOCK_SAMPLES = 1 << 14
_PART = r"(?:\d[\d.,]{0,60}?|[.,]\d{1,60})(?:e[+-]?\d{1,3})?"
_COMPLEX = re.compile(rf"\(?\s*(?:([+-]?{_PART})\s*(?=[+-]))??(?:\+(?=-))?([+-]?\s*{_PART})[ij]\s*\)?", re.IGNORECASE)
_NAMES = {
    "i": r"i|re|real|in ?phase",
    "q": r"q|im|imag|imaginary|quad|quadrature",
    "symbol": r"sym|symbol",
    "sample": r"n|k|t|no|idx|index|sample|time",
}
_NOT_A_RAIL = re.compile(r"(mag\w*|abs|phase|angle|index|idx|time|t|n|sample)$", re.IGNORECASE)
Line = tuple[int, str]


@dataclass(frozen=True)
class _Dialect:
    separator: str
    decimal_mark: str | None
    width: int
    columns: tuple[int, ...]
    """Those of I and Q, then those that give the order of the rows. Empty if every cell is a complex number."""

    def cells(self, line: str) -> list[str]:
        line = _uncommented(line)
        if not self.columns and self.separator == " ":
            line = re.sub(r" ([+-]) ", r"\1", line)
        cells = split_cells(line, self.separator)
        if len(cells) != self.width and (not self.columns or len(cells) <= max(self.columns) or self.width == 2):
            raise ValueError(f"{len(cells)} cell{'s' * (len(cells) != 1)} where the first row has {self.width}")
        return cells

    def numbers(self, line: str) -> list[float]:
        cells = self.cells(line)
        if self.columns:
            return [parse_number(cells[at], self.decimal_mark) for at in self.columns]
        parts = (match.groups("0") if (match := _COMPLEX.fullmatch(cell)) else (cell, "0") for cell in cells)
        return [parse_number(part, self.decimal_mark) for pair in parts for part in pair]


def spool_csv(path: Path, dft_size: int, spool: IO[bytes]) -> tuple[int, ...]:
    """Writes the samples to `spool` as complex128, and returns their shape."""
    lines = read_lines(path, MAX_BYTES)
    heading: list[str] = []
    for first in lines:
        if _starts_the_data(first[1]):
            break
        if first[1].strip(';,|" \t'):
            heading = [*heading[-3:], first[1]]
    else:
        raise InputError(f"{path} holds no samples; give one a row, as I and Q or as 1+2j")
    rows = chain([first], (line for line in lines if _has_content(line[1], heading)))
    sample = list(islice(rows, 1 + _BLOCK_SAMPLES // len(first[1])))
    dialect = _dialect(path, heading, sample, dft_size)
    count, ordered, last = 0, True, np.empty((0, 0))
    for values in _blocks(path, dialect, chain(sample, rows)):
        if len(dialect.columns) > 2:
            keys = np.vstack([last, values[:, 2:]]) if count else values[:, 2:]
            steps, last = np.diff(keys, axis=0), keys[-1:]
            ordered &= bool(np.where(steps[:, 0] == 0, steps[:, -1] > 0, steps[:, 0] > 0).all())
        count += spool.write(np.ascontiguousarray(values[:, :2] if dialect.columns else values).data) // 16
    if not ordered:
        lines = read_lines(path)
        again = (line for line in lines if line[0] >= first[0] and _has_content(line[1], heading))
        spool.seek(0)
        count = spool.write(_sorted(path, count, _blocks(path, dialect, again)).data) // 16
    return (count,) if dialect.columns or dialect.width == 1 else (count // dft_size, dft_size)


def _uncommented(line: str) -> str:
    return re.sub(r"(?<=[\d\sij])#.*", "", line)


def _starts_the_data(line: str) -> bool:
    """A title may start with a digit, as in "140 GHz run", but a row of data goes on as one, even a damaged row."""
    cells = [cell for cell in re.split(r'[\s;,|"()]+', _uncommented(line)) if cell]
    starts = [re.match(r"[+-]?\.?\d|[+-]$", cell) or is_failed_number(cell) for cell in cells[:2]]
    dated = re.match(r"\s*\d+([-/.])\d+\1\d+\b", line)
    numeric = all(starts) and re.search(r"\d", "".join(cells)) is not None
    return is_failed_number(line) or (numeric and not dated and not is_comment(line))


def _has_content(line: str, heading: list[str]) -> bool:
    return line[:1] in tuple("-0123456789") or bool(
        line.strip(';,|" \t') and not is_comment(line) and line not in heading
    )


def _dialect(path: Path, heading: list[str], sample: list[Line], dft_size: int) -> _Dialect:
    number, line = sample[0]
    texts = [_uncommented(text) for _, text in sample]
    if any(re.search(r"\d[ij]\b", text, re.IGNORECASE) for text in texts):
        between = re.search(r"(?i)\d[ij]\)?\"? *([;,\t|])", "\n".join(texts))
        separator = between[1] if between else " "
        parts = (part for text in texts for part in re.findall(rf"-?{_PART}(?=[-+ijIJ ])", text))
        mark = "." if separator == "," and '"' not in line else find_decimal_mark(parts)
        width = len(split_cells(re.sub(r" ([+-]) ", r"\1", texts[0]), separator))
        if width not in (1, dft_size):
            raise InputError(f"{path}, line {number}: {width} samples; a row holds one, or link.dft_size = {dft_size}")
        return _Dialect(separator, mark, width, ())
    separator = find_separator(texts[:200])
    rows = [split_cells(text, separator) for text in texts]
    mark, width = find_decimal_mark(cell for row in rows for cell in row), len(rows[0])
    headers = [split_cells(re.sub(r"^[#%/! ]+| ?[(\[][^(\[]*?[)\]]", "", text), separator) for text in heading]
    for names in reversed(headers):
        if len(columns := _named_columns(names)) >= 2:
            if names is not headers[-1] and any(map(split_unit, headers[-1])) and not is_comment(heading[-1]):
                raise InputError(f"{path}: the first row, {excerpt(heading[-1])}, is not all numbers; mend it")
            return _Dialect(separator, mark, max(width, len(names)), columns)
    names = headers[-1] if headers else []
    if len(names) == 2 and (other := next(filter(_NOT_A_RAIL.match, names), None)):
        raise InputError(f"{path}: the column {excerpt(other)} is neither I nor Q; save both, as I and Q")
    if width == 2:
        return _Dialect(separator, mark, 2, (0, 1))
    if width == 3 and [row[0] for row in rows] in ([str(at + base) for at in range(len(rows))] for base in (0, 1)):
        return _Dialect(separator, mark, 3, (1, 2, 0))
    raise InputError(
        f"{path}, line {number}: {width} real value{'s' * (width != 1)} in {excerpt(line)}; "
        "give two columns, name the columns I and Q in a header, or write complex numbers such as 1+2j"
    )


def _named_columns(names: list[str]) -> tuple[int, ...]:
    found: dict[str, list[int]] = {role: [] for role in _NAMES}
    for at, name in enumerate(names):
        words = re.sub(r"[\W_]+", " ", name.lower()).strip()
        roles = (role for role, pattern in _NAMES.items() if re.search(rf"\b({pattern})\b", words))
        if role := next(roles, None):
            found[role].append(at)
    if len(found["i"]) != 1 or len(found["q"]) != 1:
        return ()
    return tuple(columns[0] for columns in found.values() if columns)


def _blocks(path: Path, dialect: _Dialect, rows: Iterator[Line]) -> Iterator[NDArray[np.float64]]:
    """The numbers of each row. NumPy parses a clean block; any other goes line by line, which also finds the fault."""
    while block := list(islice(rows, max(1, _BLOCK_SAMPLES // dialect.width))):
        values = _clean_block(dialect, [line for _, line in block]) if dialect.columns else None
        if values is None:
            parsed = []
            for number, line in block:
                try:
                    parsed.append(dialect.numbers(line))
                except ValueError as error:
                    raise InputError(f"{path}, line {number}: {error}; mend the row") from None
            values = np.array(parsed)
        yield values


def _clean_block(dialect: _Dialect, lines: list[str]) -> NDArray[np.float64] | None:
    if dialect.decimal_mark == ",":
        if dialect.separator == "," or any("." in line for line in lines):
            return None
        lines = [line.replace(",", ".") for line in lines]
    try:
        values = np.loadtxt(lines, delimiter=dialect.separator.strip(" ") or None, comments=None, ndmin=2)
    except ValueError:
        return None
    return values[:, dialect.columns] if values.shape[1] == dialect.width and np.isfinite(values).all() else None


def _sorted(path: Path, count: int, blocks: Iterator[NDArray[np.float64]]) -> NDArray[np.float64]:
    """I and Q in the order of the index columns. A row that is repeated exactly counts once."""
    if count > MAX_UNSORTED_SAMPLES:
        raise InputError(
            f"{path}: over {MAX_UNSORTED_SAMPLES:,} rows must stand in the order of their index; sort them"
        )
    rows = np.unique(np.roll(np.concatenate(list(blocks)), -2, axis=1), axis=0)
    if (clash := np.flatnonzero((np.diff(rows[:, :-2], axis=0) == 0).all(axis=1))).size:
        index = ", ".join(f"{key:g}" for key in rows[clash[0], :-2])
        raise InputError(f"{path}: rows with index {index} differ; add a column `symbol`, or remove the index column")
    return np.ascontiguousarray(rows[:, -2:])
