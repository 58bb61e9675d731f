"""Finds the blocks of numbers in a phase-noise export, and what the text around them says."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pntrack.config.phase_noise import CARRIER_RANGE_GHZ, MAX_POINTS
from pntrack.errors import InputError
from pntrack.io.noise_quantity import names_other_quantity
from pntrack.io.text import (
    COMMENT_MARKS,
    SEPARATORS,
    excerpt,
    find_separator,
    is_comment,
    is_failed_number,
    parse_frequency,
    read_lines,
    split_cells,
    split_unit,
)

MAX_BYTES = 16 << 20
MAX_LINES = 3 * MAX_POINTS
MAX_COLUMNS = 64
MAX_LINE_CHARS = 4096

_GAP = r"""[\s;,:=|"']{0,64}"""
_REMARK = re.compile(r"\s(#|//|%).*")
_SUMMARY = re.compile(r"\W*(grand total|total|sum|mean|average|integrated)\b", re.IGNORECASE)
"""A row with such a label is no point of the trace."""
_COUNT = re.compile(rf"values{_GAP}(\d{{1,9}}){_GAP}", re.IGNORECASE)
_TRACE = re.compile(rf"trace{_GAP}(\d+){_GAP}", re.IGNORECASE)
_AXIS_UNIT = re.compile(rf"([xy])[- _]?(?:axis[- _]?)?units?{_GAP}([^\s;,|\"]+){_GAP}", re.IGNORECASE)
_FREQUENCY = r"(?P<number>\+?\d(?:[\d.,']| \d{3})*(?:e[+-]?\d+)?)" + rf"{_GAP}(?P<unit>[kmg]?hz)?"
_LABEL_END = rf"(?:[ _]*freq(?:uency|\.)?)?[ _]*[(\[/]?(?P<label>[kmg]?hz)?[)\]]?{_GAP}{_FREQUENCY}(?![\w.]|\s*db)"
_CARRIERS = (
    re.compile(rf"\b(?:carrier|signal(?=[ _]*freq)){_LABEL_END}", re.IGNORECASE),
    re.compile(rf"(?<![\w.,]){_FREQUENCY}(?<=hz)(?P<label>) carrier\b", re.IGNORECASE),
    re.compile(rf"\b(?:cent(?:er|re)(?=[ _]*freq)|fc\b){_LABEL_END}", re.IGNORECASE),
)
"""Ways to state the carrier, the most trusted first."""


@dataclass
class Block:
    """Rows of cells with their line numbers, and the lines of text before them."""

    heading: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    name: str = ""
    units: dict[str, str] = field(default_factory=dict)
    count: int | None = None
    distinct: set[tuple[str, ...]] = field(default_factory=set)
    above: list[tuple[int, str]] = field(default_factory=list)
    """The lines right above the rows, but for comments. One of them may be a damaged row."""
    texts_above: int = 0
    """How many of the layout's texts come before the rows."""


@dataclass(frozen=True)
class Layout:
    blocks: list[Block]
    separator: str
    texts: list[str]
    notes: list[str]


def _uncommented(line: str) -> str:
    return line.lstrip("".join(COMMENT_MARKS) + " \t")


def _is_data(cells: Sequence[str], inside: bool) -> bool:
    """Among data, whatever starts like a number counts, so that a damaged row is refused and not skipped."""
    filled = [cell for cell in cells if cell]
    if filled and is_failed_number(f"{filled[0]},"):
        return True
    if not filled or not (first := split_unit(filled[0])):
        return inside and bool(filled) and re.match(r"[+-]?\.?\d", filled[0]) is not None
    return inside or any(split_unit(cell) or (not first[1] and cell[0] == "-") for cell in filled[1:])


def nearly_a_number(cell: str) -> bool:
    """Mostly digits, as after a slip of the finger; but no date and no time of day."""
    return 2 * sum(map(str.isdigit, cell)) >= len(cell) > 0 and not re.search(r"\d+([-/.])\d+\1\d|\d:\d\d", cell)


def _first_number(cells: Sequence[str]) -> int:
    return next((at for at, cell in enumerate(cells) if split_unit(cell)), len(cells))


def _dialect(sample: Sequence[str]) -> tuple[str, int]:
    """The separator, and how many columns of text stand before the numbers."""
    likeliest = find_separator(sample)
    for separator in (likeliest, *SEPARATORS):
        rows = [split_cells(line, separator) for line in sample]
        numbers = ([cell for cell in row if split_unit(cell)] for row in rows)
        starts = Counter(
            min(_first_number(row), 1) if separator == " " else _first_number(row)
            for row, found in zip(rows, numbers, strict=True)
            if len(found) > 1 and any(cell[0] == "-" for cell in found)
        )
        if usual := [start for start, count in starts.items() if count > 1]:
            return (separator, min(usual)) if min(usual) else (likeliest, 0)
    return likeliest, 0


def _cells(line: str, separator: str, labels: int) -> list[str]:
    """With the cells of text before the numbers made empty. Between blanks, all words of a label are one cell."""
    cells = split_cells(_REMARK.sub("", line), separator)
    if _SUMMARY.match(line):
        return cells
    if labels and separator == " ":
        return ["", *cells[_first_number(cells) :]]
    return [""] * labels + cells[labels:]


def _carries_on(last: tuple[int, list[str]], number: int, cells: list[str]) -> bool:
    """Whether a line is the next row of a trace, and not of a table of results behind it."""
    if number != last[0] + 1 or len(cells) != len(last[1]):
        return False
    try:
        return parse_frequency(cells[0]) > parse_frequency(last[1][0])
    except ValueError:
        return False


def damaged_row(path: Path, number: int, line: str) -> InputError:
    return InputError(f"{path}, line {number}: {excerpt(line)} is not an offset and a level; mend it")


def _check_stray(path: Path, stray: tuple[int, str] | None, block: Block, separator: str) -> None:
    """Text may follow the rows, but a damaged last row is no text."""
    cells = split_cells(stray[1], separator) if stray else []
    if stray and len(cells) == len(block.rows[-1][1]) and sum(map(nearly_a_number, cells)) > 1:
        raise damaged_row(path, *stray)


def read_layout(path: Path) -> Layout:
    lines = []
    for number, line in read_lines(path, MAX_BYTES):
        if number > MAX_LINES or len(line) > MAX_LINE_CHARS:
            limit = f"{MAX_LINES:,} lines of {MAX_LINE_CHARS:,} characters"
            raise InputError(f"{path}, line {number}: over the limit of {limit}; export fewer points, one a line")
        if line.strip(';,|" \t'):
            lines.append((number, line.rstrip()))
    sample = [_REMARK.sub("", line) for _, line in lines if not is_comment(line)]
    separator, labels = _dialect(sample[:: len(sample) // 400 + 1])
    counted = any(_COUNT.fullmatch(_uncommented(line)) for _, line in lines)
    blocks, texts = [Block()], list[str]()
    stray: tuple[int, str] | None = None
    for number, line in lines:
        block = blocks[-1]
        empty_first_cell = separator == ";" and re.match(r";+[\d\"][^;]*;", line) and not line.count(" ")
        led_by_empty_cell = empty_first_cell and not (block.rows and block.rows[0][1][0])
        level_alone = separator == ";" and re.fullmatch(r";+-\d[\d.,eE+-]*;*", line)
        comment = is_comment(line) and not (led_by_empty_cell or level_alone)
        cells = [] if comment else _cells(line, separator, labels)
        if len(blocks) > 1 and blocks[-2].count and _carries_on(blocks[-2].rows[-1], number, cells):
            raise InputError(
                f"{path}, line {number}: more than the {blocks[-2].count} values announced; export it again"
            )
        if _is_data(cells, bool(block.rows)) and (block.count is not None or not counted):
            if stray:
                raise damaged_row(path, *stray)
            if len(cells) > MAX_COLUMNS:
                raise InputError(f"{path}, line {number}: over the limit of {MAX_COLUMNS} columns; export fewer")
            block.texts_above = block.texts_above if block.rows else len(texts)
            block.rows.append((number, cells))
            block.distinct.add(tuple(cells))
            if len(block.distinct) == block.count:
                blocks.append(Block())
            continue
        text = _uncommented(line)
        texts.append(text)
        trace = _TRACE.fullmatch(text)
        if block.rows:
            full = len(block.rows) >= (block.count or MAX_LINES)
            if not (
                trace or full or _COUNT.fullmatch(text) or (names_other_quantity(text) and text not in block.heading)
            ):
                if not comment and text not in block.heading:
                    stray = stray or (number, line)
                continue
            _check_stray(path, stray, block, separator)
            blocks.append(block := Block())
            stray = None
        above, block.above = block.above, []
        if trace:
            block.name = f"Trace {trace[1]}"
        elif unit := _AXIS_UNIT.fullmatch(text):
            block.units[unit[1].lower()] = unit[2]
        elif count := _COUNT.fullmatch(text):
            block.count = int(count[1]) or None
        else:
            block.heading.append(line if separator == ";" and re.match(r";\S.*;", line) else text)
            block.above = above if comment else [*above[-8:], (number, line)]
    for block in blocks:
        if block.count is not None and len(block.rows) < block.count:
            raise InputError(f"{path} announces {block.count} values but holds {len(block.rows)}; export it again")
    _check_stray(path, stray, blocks[-1], separator)
    notes = [f"ignored the text after the data, from line {stray[0]}"] if stray else []
    return Layout([block for block in blocks if block.rows], separator, texts, notes)


def without_quantities(text: str) -> str:
    """What remains of a line without dBc/Hz and without frequencies such as "10 MHz" or "Span (kHz): 5"."""
    quantity = rf"db[a-z]*[ /_]*(per[ _])?hz|\d{_GAP}[kmg]?hz|[kmg]?hz[)\]]?{_GAP}\+?\d"
    return re.sub(quantity, "", text, flags=re.IGNORECASE)


def stated_carrier_ghz(texts: Sequence[str], decimal_mark: str | None) -> float | None:
    """The carrier that the text states, if it states exactly one."""
    for pattern in _CARRIERS:
        found = set()
        for match in filter(None, map(pattern.search, texts)):
            unit = match["unit"] or match["label"] or "hz"
            try:
                found.add(parse_frequency(match["number"].rstrip(",."), decimal_mark, unit=unit, into="ghz"))
            except ValueError:
                return None
        if found := {value for value in found if CARRIER_RANGE_GHZ[0] <= value <= CARRIER_RANGE_GHZ[1]}:
            return min(found) if max(found) <= 1.001 * min(found) else None
    return None
