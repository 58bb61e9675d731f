"""Measured phase noise from the files that analysers and spreadsheets export."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pntrack.config.phase_noise import LEVEL_RANGE_DBC_HZ, MAX_POINTS, OFFSET_RANGE_HZ
from pntrack.config.section import spelling
from pntrack.errors import InputError
from pntrack.io.noise_layout import (
    Block,
    damaged_row,
    nearly_a_number,
    read_layout,
    stated_carrier_ghz,
    without_quantities,
)
from pntrack.io.noise_quantity import objection
from pntrack.io.text import (
    excerpt,
    find_decimal_mark,
    is_failed_number,
    parse_frequency,
    parse_number,
    split_cells,
    split_unit,
)

_NO_VALUE = ("", "-", "--", "---", "n/a", "na", "#n/a", "null", "none")
_FREQUENCY_UNIT = re.compile(r"(?<![a-z\d])(?<!\d )([kmg]?hz)\b|(?<=offset|quency)([kmg]hz)\b", re.IGNORECASE)
_SETTING = re.compile(r"power|level|dbm|carrier|cent(er|re)|signal|points|[rv]bw", re.IGNORECASE)
_ROW = re.compile(r"\W*\d[\d.,]*(e\+?\d+)?\W*-\d+([.,]\d+)?\W*", re.IGNORECASE)
"""An offset and a level with anything but the right separator between them."""
_REFERENCE = re.compile(r"(ref(erence)?[ _]?(level)?\W*(dbc.hz)?\W*)?", re.IGNORECASE)
"""The optional third column of a PN2060C, which usually has no name."""


@dataclass(frozen=True)
class _Trace:
    name: str
    block: Block
    offset_column: int
    level_column: int
    offset_unit: str
    offset_label: str
    level_label: str
    header: str


def read_table(path: Path, trace: str | None, trace_option: str) -> tuple[dict[str, Any], list[str]]:
    """The fields of a config.phase_noise.Table, and remarks on how the file was read.

    `trace` is a name or a number from 1. `trace_option` is how the user gives it, for messages.
    """
    layout = read_layout(path)
    traces = [found for block in layout.blocks for found in _traces(path, block, layout.separator)]
    if not traces:
        raise InputError(f"{path} holds no rows of an offset and a negative level in dBc/Hz, such as 10000, -92.5")
    notes = list(layout.notes)
    chosen = _choose(path, traces, trace, trace_option, notes)
    # A header also names the other columns, which may be anything.
    texts = [text for text in layout.texts[: chosen.block.texts_above] if text != chosen.header.lstrip(";")]
    if reason := objection(chosen.offset_label, chosen.level_label, texts):
        raise InputError(f"{path}: {reason}")
    _check_first_row(path, chosen, layout.separator, notes)
    mark = find_decimal_mark(cell for _, cells in chosen.block.rows for cell in cells)
    levels = _levels_by_offset(path, chosen, mark, notes)
    if not 2 <= len(levels) <= MAX_POINTS:
        raise InputError(f"{path} has {len(levels):,} different offsets; a table needs from 2 to {MAX_POINTS:,}")
    if repeats := sum(len(values) > 1 for values in levels.values()):
        notes.append(f"averaged the power at {repeats} repeated offset{'s' * (repeats > 1)}")
    offsets = sorted(levels)
    fields = {
        "file": _printable(path.name),
        "trace": _printable(chosen.name) if len(traces) > 1 else "",
        "carrier_ghz": stated_carrier_ghz(layout.texts, mark),
        "offset_hz": offsets,
        "dbc_hz": [_mean_db(levels[offset]) for offset in offsets],
    }
    return fields, notes


def _printable(name: str) -> str:
    return "".join(char if char.isprintable() else "?" for char in name)


def _mean_db(levels: set[float]) -> float:
    """Rounded, so that the result does not depend on the machine's logarithm."""
    if len(levels) == 1:
        return min(levels)
    return round(10 * math.log10(math.fsum(10 ** (level / 10) for level in levels) / len(levels)), 6)


def _check_first_row(path: Path, trace: _Trace, separator: str, notes: list[str]) -> None:
    """A line between the header and the rows that holds an offset or a level is a damaged row."""
    headed = _names_offset(trace.header) or _names_offset(trace.offset_label)
    first = trace.block.rows[0][1]
    for number, line in reversed(trace.block.above):
        if line.strip() == trace.header.strip() or _SETTING.search(line):
            return
        cells = split_cells(line, separator)
        offset, level = (_cell(cells, at) for at in (trace.offset_column, trace.level_column))
        has_offset, has_level = split_unit(offset), split_unit(level) and level[0] == "-"
        # A title such as "10 MHz OCXO" or "2024 run" falls into such cells between blanks.
        wordy = len(cells) > len(first) or (separator == " " and level.isalpha() and not is_failed_number(level))
        if has_offset and level.lower() in _NO_VALUE and len(cells) <= len(first):
            notes.append(f"ignored line {number}, which has no level")
        elif has_level and not nearly_a_number(offset) and offset and headed:
            raise InputError(f"{path}, line {number}: the first row, {excerpt(line)}, has no offset; mend or remove it")
        elif has_offset and (
            headed or not (wordy or (has_offset[1] and level.isalpha() and not is_failed_number(level)))
        ):
            raise InputError(f"{path}, line {number}: the level {excerpt(level)} is no finite number; mend the row")
        elif (has_level and (not offset or nearly_a_number(offset))) or _ROW.fullmatch(line):
            raise damaged_row(path, number, line)
        elif has_level or has_offset or (headed and len(cells) == len(first) and not re.search(r"(?i)hz|db", line)):
            notes.append(f"took line {number}, {excerpt(line)}, for text")
        else:
            return


def _cell(cells: list[str], at: int) -> str:
    return cells[at] if at < len(cells) else ""


def _header(block: Block, separator: str, width: int) -> tuple[list[str], str]:
    """A name for each column, and the nearest line that has one for each; a row of units joins the row above."""
    units = [""] * width
    for line in reversed(block.heading[-8:]):
        splits = [split_cells(line, mark) for mark in (separator, "\t", ";", ",")]
        if separator == " ":
            glued = re.sub(r"\s+(?=[(\[/]|[kmg]?hz\b|dbc\b|in\s)|(?<=\bin)\s+", "\0", line.strip(), flags=re.I)
            splits += [re.split(r"\s{2,}", line.strip()), [name.replace("\0", " ") for name in glued.split()]]
        for names in splits:
            if len(names) < width or (len(names) > width and (separator == " " or names is not splits[0])):
                continue
            numbers = [number for number in map(split_unit, names) if number]
            if numbers and (width == 2 or not all(unit for _, unit in numbers) or split_unit(names[0])):
                continue
            if all(re.fullmatch(r"[(\[]?([kmg]?hz|db\S*|-?)[)\]]?", name, re.IGNORECASE) for name in names):
                units = [name.strip("-") for name in names]
            elif any(map(_names_offset, names)):
                return [f"{name} {unit}".strip() for name, unit in zip(names, units, strict=False)], line
            elif line is block.heading[-1] and separator != " " and names is splits[0]:
                return names[:width], line
    return units[:width], ""


def _names_offset(name: str) -> bool:
    return bool(re.search(r"freq|offset|(?<![a-z])[kmg]?hz\b", name, re.I)) and not re.search(r"db|bw", name, re.I)


def _offset_unit(block: Block, name: str) -> str:
    """From the column's name, an x-Unit line, or a remark such as "offsets in kHz"."""
    remarks = (line for line in reversed(block.heading) if not re.search(r"(?i)[rv]bw|carrier\W*[kmg]?hz", line))
    for text in (name, block.units.get("x", ""), *remarks):
        if unit := _FREQUENCY_UNIT.search(without_quantities(text)):
            return unit[1] or unit[2]
    return "hz"


def _traces(path: Path, block: Block, separator: str) -> Iterator[_Trace]:
    """A column of levels has a negative number. It belongs to the nearest column of offsets, the left one first."""
    width = max(len(cells) for _, cells in block.rows)
    columns = [[cells[at] for _, cells in block.rows if at < len(cells) and cells[at]] for at in range(width)]
    numbers = [[cell for cell in column if re.match(r"[+-]? ?[.,]?\d", cell)] for column in columns]
    filled = max((at + 1 for at in range(width) if numbers[at]), default=0)
    names, header = _header(block, separator, filled)
    names += [""] * width
    positive = [2 * sum(cell[0] != "-" for cell in column) > len(column) for column in numbers]
    offsets = [at for at in range(width) if positive[at] and _names_offset(names[at])]
    levels = [at for at in range(width) if at not in offsets and any(cell[0] == "-" for cell in numbers[at])]
    whole_numbers = all(cell.lstrip("-").isdecimal() for column in numbers for cell in column)
    if separator == "," and whole_numbers and levels[-1:] == [filled - 2] and filled > 2 and not names[filled - 1]:
        raise InputError(f"{path}: commas seem to be both decimal marks and separators; export with semicolons")
    if not offsets:
        offsets = [at for at in range(width) if numbers[at] and at not in levels] or [0] * positive[0]
        levels = [at for at in levels if at not in offsets]
        counter = [str(number) for number in range(len(block.rows) + 1)]
        if len(offsets) > 1 and offsets[1] == offsets[0] + 1 and numbers[offsets[0]] in (counter[1:], counter[:-1]):
            del offsets[0]
        offsets = [at for at in offsets if at - 1 not in offsets]
    for level in levels if offsets else ():
        offset = max((at for at in offsets if at < level), default=offsets[0])
        name = block.name if len(levels) == 1 and block.name else f"{block.name} {names[level]}".strip()
        label = f"{names[level]} {block.units.get('y', '')}"
        offset_label = names[offset] or block.units.get("x", "")
        yield _Trace(name, block, offset, level, _offset_unit(block, names[offset]), offset_label, label, header)


def _choose(path: Path, traces: list[_Trace], wanted: str | None, option: str, notes: list[str]) -> _Trace:
    named = [replace(trace, name=trace.name or str(number)) for number, trace in enumerate(traces, 1)]
    by_number = all(re.fullmatch(r"(Trace )?\d+", trace.name) for trace in named)
    by_number &= len({trace.name for trace in named}) == len(named)
    listing = ", ".join(
        trace.name if by_number else f"{number} {excerpt(trace.name)}" for number, trace in enumerate(named, 1)
    )
    if wanted is None:
        if len(traces) == 1:
            return named[0]
        second = traces[1]
        beside = second.block is traces[0].block and second.offset_column == traces[0].offset_column
        if len(traces) == 2 and beside and _REFERENCE.fullmatch(second.name):
            notes.append(f"took the second column of levels for a reference; {option} = 2 reads it instead")
            return named[0]
        raise InputError(f"{path} holds {len(traces)} traces: {listing}; choose one by name or number with {option}")
    key = spelling(wanted)
    for matches in (
        [trace for trace in named if spelling(trace.name) in (key, f"trace{key}" if by_number else key)],
        [trace for trace in named if spelling(re.sub(r"[(\[].*|dBc/Hz", "", trace.name, flags=re.I)) == key],
        [trace for number, trace in enumerate(named, 1) if str(number) == key and not by_number],
    ):
        if len(matches) == 1:
            return matches[0]
    raise InputError(f"{path} has no single trace {excerpt(wanted)}; give {option} one of: {listing}")


def _levels_by_offset(path: Path, trace: _Trace, mark: str | None, notes: list[str]) -> dict[float, set[float]]:
    levels, empty = defaultdict(set), []
    for number, cells in trace.block.rows:
        offset_cell, level_cell = _cell(cells, trace.offset_column), _cell(cells, trace.level_column)
        try:
            if level_cell.lower() in _NO_VALUE:
                if offset_cell:
                    parse_frequency(offset_cell, mark or ".")
                    # Traces side by side have their points at different offsets.
                    empty += [number] if level_cell or sum(map(bool, cells)) == 1 else []
                continue
            digits, unit = split_unit(level_cell) or (level_cell, "")
            offset, level = parse_frequency(offset_cell, mark, unit=trace.offset_unit), parse_number(digits, mark)
            if unit not in ("", "db", "dbc", "dbc/hz"):
                raise ValueError(f"{excerpt(level_cell)} is not in dBc/Hz")
            if offset == 0:
                notes.append(f"ignored line {number}, at an offset of 0 Hz")
                continue
            for what, value, (low, high) in (("offset", offset, OFFSET_RANGE_HZ), ("level", level, LEVEL_RANGE_DBC_HZ)):
                if not low <= value <= high:
                    raise ValueError(f"the {what} {value:g} is not between {low:g} and {high:g}")
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}; mend or remove the row") from None
        levels[offset].add(level)
    if empty:
        notes.append(f"ignored {len(empty)} row{'s' * (len(empty) > 1)} without a level, from line {empty[0]}")
    return levels
