"""Where a file's rows are, and what its columns are called: in a header, or in the labels of a log."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Self

from pntrack.errors import InputError
from pntrack.io.signals import names
from pntrack.io.signals.lines import NUMBER, TEXT, Dialect
from pntrack.io.text import excerpt, read_lines, split_cells

_BATCH_CHARS = 1 << 18
_RARE = 8
"""A few lines of a kind, among so many times as many rows, are messages."""
_RADIX_WORDS = {"hex": "hex", "bin": "bin", "oct": "oct", "uns": "unsigned", "sig": "dec", "dec": "dec", "two": "dec"}

Rows = tuple[Sequence[int], list[Sequence[str]]]
"""The numbers of some lines, and for each column that was asked for its cells in them."""


@dataclass(frozen=True)
class Column:
    name: str
    place: int
    labels: tuple[str, ...] = ()
    """In a log, the labels of the lines that have this column."""
    radix: str | None = None
    sample: Sequence[str] = field(default=(), compare=False)

    @property
    def bits(self) -> int | None:
        found = re.search(r"[\[(](\d{1,5})(?::|\.\.| downto )(\d{1,5})[\])]$", self.name)
        return abs(int(found[1]) - int(found[2])) + 1 if found else None


@dataclass(frozen=True)
class Table:
    path: Path
    dialect: Dialect
    columns: tuple[Column, ...]
    first_line: int = 1
    headed: bool = False
    events: bool = False
    """A row stands for a change, not for a cycle: a Questa list."""
    aside: dict[str, tuple[int, str, bool]] = field(default_factory=dict, compare=False)
    """What `rows` passed over, one text of each shape: its line's number, the text, and whether it was beside a row."""

    @classmethod
    def of(cls, path: Path) -> Self:
        lines = next(_batches(path, 8192), (0, []))[1]
        if any(re.fullmatch(r"@\d+ \+\d+\s*", line) for line in lines[:2]):
            raise InputError(f"{path} is a list of events; write it as a table, by `write list` without -events")
        dialect = Dialect.of(lines)
        rows = [dialect.cells(line) for line in lines]
        widths = Counter(len(row) for row in rows if any(map(NUMBER.fullmatch, row)))
        width = max(widths, key=lambda cells: (widths[cells], cells), default=1)
        header, first = _header(lines, rows, width, dialect.separator)
        head = "\n".join(lines[:first])
        if events := bool(re.match(r"\s*[fpnum]s\b[^,;\t]*/[^,;\t]*$", head)):
            # Questa staggers the names over several lines; each ends above the end of its column.
            ends = sorted((name.end(), name[0]) for line in lines[:first] for name in re.finditer(r"\S+", line))
            header = [name.removesuffix("-.") for _, name in ends]
        sure = events or _is_known(header) or (header and dialect.separator in head)
        labelled = any("=" in lines[k] or set(header) & set(rows[k]) for k in range(first, len(lines))[:1])
        labelled |= first > _RARE * (len(lines) - first)  # So late, it is a closing message and no header.
        if (labelled or not sure) and not dialect.opening and (log := _log_columns(dialect, lines)):
            return cls(path, dialect, log)
        # SignalTap starts with a row of X.
        while "time unit" in head and first < len(rows) and set("".join(rows[first][1:])) == {"X"}:
            first += 1
        radices = _radices(lines[:first], header, dialect.separator)
        body = zip(lines[first:], rows[first:], strict=True)
        rows = [row for line, row in body if _is_row(line, row, width, bool(header) and dialect.separator in line)]
        columns = (
            Column(name, k, (), radices.get(name), [row[k] for row in rows if len(row) >= max(width, k + 1)])
            for k, name in enumerate(header or [""] * width)
        )
        return cls(path, dialect, tuple(columns), first + 1, bool(header), events)

    def listed(self, groups: Sequence[Sequence[Column]]) -> str:
        """For a message: "got (3), out_i and out_q (4,5)"."""
        numbers = [",".join(str(self.columns.index(column) + 1) for column in group) for group in groups[:24]]
        called = [" and ".join(dict.fromkeys(column.name or "column" for column in group)) for group in groups]
        return ", ".join(map("{} ({})".format, called, numbers)) + ", ..." * (len(groups) > 24)

    def rows(self, columns: Sequence[Column]) -> Iterator[Rows]:
        """With no columns, every cell counts as a row of its own, and lines may differ in length."""
        width, mark, count, closing, opening = len(self.columns), self.dialect.separator, 0, "", set[str]()
        cell, gap = r"[+-]?[\da-fA-FxX.][\da-fA-FxX.+-]*+", f"(?: *+{re.escape(mark)} *+| ++)"
        quick = re.compile(f"(?: *+{cell}(?:{gap}{cell}){{{width - 1}}}{gap}?\n)*+")
        for start, lines in _batches(self.path, 1 << 14):
            usable = start >= self.first_line and not (closing or self.columns[0].labels or self.dialect.is_complex)
            if usable and quick.fullmatch(text := "\n".join([*lines, ""])):
                cells = text.replace(mark, " ").split()
                numbers, count = range(start, start + len(lines)), count + len(cells)
                picked: list[Sequence[str]] = [cells[column.place :: width] for column in columns]
                yield (numbers, picked) if columns else ([n for n in numbers for _ in range(width)], [cells])
                continue
            found: list[tuple[int, list[str]]] = []
            for number, line in enumerate(lines, start):
                place, row = f"{self.path}, line {number}", list[str]()
                if number < self.first_line:
                    opening.add(line)
                elif self.columns[0].labels:
                    labels, row = self._logged(place, line, columns[0].labels)
                    if labels == columns[0].labels:
                        found.append((number, [row[column.place] for column in columns]))
                elif line not in opening and (row := self.dialect.cells(line)):
                    if re.fullmatch(r"@[0-9a-fA-F]+", row[0]):
                        if int(row.pop(0)[1:], 16) != count:
                            raise InputError(f"{place}: the address is not that of the next word; dump them in order")
                        line = line.partition(" ")[2]
                    if row and not _is_row(line, row, width, self.headed and mark in line):
                        closing = closing or f"{place}: {excerpt(line)} is no row of numbers; mend it or remove it"
                        row = []
                    if closing and line and (row or not TEXT.search(line)):
                        raise InputError(closing)
                    least = 1 + max(column.place for column in columns) if self.headed and columns else width
                    if row and columns and not least <= len(row) <= width:
                        cut = f"{len(row)} cell{'s' * (len(row) > 1)}"
                        raise InputError(f"{place}: {cut} where the first row has {width}; mend the row")
                    kept = [[row[column.place] for column in columns]] if row and columns else [[cell] for cell in row]
                    found += [(number, each) for each in kept]
                    count += len(row)
                if text := self.dialect.comment(line) if row else line.removeprefix("#" * self.dialect.transcript):
                    self.aside.setdefault(re.sub(r"(?i)[\da-f]", "0", text), (number, text, bool(row)))
            if found:
                yield [number for number, _ in found], list(zip(*(row for _, row in found), strict=True))

    def _logged(self, place: str, line: str, wanted: tuple[str, ...]) -> tuple[tuple[str, ...], list[str]]:
        """The line's labels and cells, if it is of a kind that recurs. No other line may have the wanted label."""
        labels, cells = self.dialect.labelled(line)
        if any(labels == column.labels for column in self.columns):
            return labels, cells
        ours = [re.escape(label.split()[-1]) for label in wanted if label and not names.role(label)]
        if any(re.search(rf"\b{label}\W+(\w*\d|[a-fxzu]{{3,}}\b)", self.dialect.bare(line)) for label in ours):
            raise InputError(f"{place}: {excerpt(self.dialect.bare(line))} is unlike the other rows; mend or remove it")
        return (), []


def _batches(path: Path, most: int) -> Iterator[tuple[int, list[str]]]:
    """Lines, with the number of the first. Long lines make short batches."""
    lines = read_lines(path)
    while batch := list(islice(lines, 16)):
        batch += islice(lines, min(most, _BATCH_CHARS // (1 + len(batch[-1][1]))))
        yield batch[0][0], [line for _, line in batch]


def _header(lines: list[str], rows: list[list[str]], width: int, separator: str) -> tuple[list[str], int]:
    """The names above the data, and the index of its first line. A title does not displace known names."""
    header: list[str] = []
    for first, line in enumerate(lines):
        # Names such as a,b or d0,d1 are hex numbers too, but not above rows without such digits.
        lettered = re.fullmatch(r"(?i)(?=.*[a-f])(?!.*nan)[a-fx]\w*(\W+[a-fx]\w*)+", line)
        if lettered and not re.search("(?i)[a-df]", "".join(lines[first + 1 :][:64]) or "a"):
            return rows[first], first + 1
        if _is_row(line, rows[first], width, _is_known(header)):
            return header, first
        for text in (line, re.sub(r'^[^\w"]+', "", line)):
            cells = split_cells(text.strip("| "), separator if separator in text else " ")
            cells = [cell for cell in cells if not cell.startswith(("(", "["))]
            known, alike = _is_known(cells), (separator in text) == (separator in lines[len(lines) // 2])
            fits = (len(cells) == width and (alike or known)) or (len(cells) > width and separator in text and known)
            if fits and any(re.match(r"[+-]?\d|Radix|.*=|(.*: +-?[\da-fA-FxX]+|[\da-fA-FxX]{4,})$", c) for c in cells):
                header = header if _is_known(header) or line.lstrip('"').startswith("Radix") else []
            elif fits and (known or not _is_known(header)) and re.search(r"\w", text):
                header = cells
    return header, len(lines)


def _is_known(header: list[str]) -> bool:
    return 2 * sum(bool(names.role(name)) or names.says_data(name) or "/" in name for name in header) > len(header)


def _is_row(line: str, cells: list[str], width: int, headed: bool) -> bool:
    """Whether a line is data, if only a damaged row of it."""
    numbers = sum(map(bool, map(NUMBER.fullmatch, cells)))
    if numbers == len(cells) or line.startswith("@"):
        return bool(cells)
    damaged = re.search(r"(?<!\w)\d", line) and not TEXT.search(line)
    return bool(headed and numbers) or (len(cells) == width and (2 * numbers > width or bool(damaged)))


def _radices(head: list[str], header: list[str], separator: str) -> dict[str, str | None]:
    """By column, from Vivado's row of radices or from SignalTap's groups."""
    said: dict[str, str] = {}
    for cells in (split_cells(line, separator) for line in head if separator in line):
        if cells and cells[0].startswith("Radix"):
            said |= dict(zip(header, [cells[0].split()[-1], *cells[1:]], strict=False))
        elif cells and cells[0].endswith("="):
            said[cells[0].rstrip(" =")] = cells[-1]
    return {name: _RADIX_WORDS.get(word[:3].lower()) for name, word in said.items()}


def _log_columns(dialect: Dialect, lines: list[str]) -> tuple[Column, ...]:
    """The columns of each kind of line that recurs; none unless a good share of the lines have labels."""
    kinds: dict[tuple[str, ...], list[list[str]]] = {}
    for labels, cells in filter(lambda row: row[0], map(dialect.labelled, lines)):
        kinds.setdefault(labels, []).append(cells)
    most = max(map(len, kinds.values()), default=0)
    if not any(any(labels) and 4 * len(rows) > max(most, 4) for labels, rows in kinds.items()):
        return ()
    return tuple(
        Column(label, k, labels, None, [row[k] for row in rows])
        for labels, rows in kinds.items()
        for k, label in enumerate(labels)
        if len(rows) > 1 and (_RARE * len(rows) > most or len(rows) > _RARE)
    )
