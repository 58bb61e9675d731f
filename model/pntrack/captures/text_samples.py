"""Captures as text: columns of I and Q, packed words, or complex numbers such as 1+2j."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError, warn
from pntrack.io.signals import names
from pntrack.io.signals.choice import Choice, choose
from pntrack.io.signals.integers import WORDING, Notation, signed
from pntrack.io.signals.left_out import left_out
from pntrack.io.signals.stream import MAX_SORTED_ROWS, Stream
from pntrack.io.signals.table import Column, Table
from pntrack.io.text import check_file, excerpt, find_decimal_mark, parse_number

MAX_BYTES = 16 << 30
_TELLING_ROWS = 24
Values = NDArray[np.float64]
Reader = Callable[[Sequence[str]], Values]
"""Gives a row for each cell. Raises ValueError."""


def spool_csv(path: Path, dft_size: int, spool: IO[bytes], choice: Choice = Choice()) -> tuple[int, ...]:  # noqa: B008
    """Writes the samples to `spool` as complex128, and returns their shape."""
    check_file(path, MAX_BYTES)
    table = Table.of(path)
    if not any(column.sample for column in table.columns):
        raise InputError(f"{path} holds no samples; give one a row, as I and Q or as 1+2j")
    stream = _stream(table, choice, dft_size)
    keys = (*stream.order, *filter(None, [stream.time]))[:2] if not stream.gates else ()
    mark = find_decimal_mark(cell for column in stream.data for cell in column.sample)
    readers = [_reader(stream, column, choice, mark) for column in stream.data] or [partial(_reals, mark)]
    blocks = partial(_blocks, stream, readers + [partial(_reals, mark)] * len(keys), keys)
    count, ordered, last = 0, True, np.empty((0, len(keys)))
    for values, order in blocks():
        if not count:
            _check_parts(stream, values, choice)
        if keys:
            steps, last = np.diff(np.vstack([last, order]), axis=0), order[-1:]
            ordered &= bool(np.where(steps[:, 0] == 0, steps[:, -1] > 0, steps[:, 0] > 0).all())
        count += spool.write(np.ascontiguousarray(values).data) // 16
    for note in left_out(stream, 1)[0]:
        warn(note)
    if not ordered:
        if count > MAX_SORTED_ROWS:
            raise InputError(f"{path}: over {MAX_SORTED_ROWS:,} rows must stand in the order of their index; sort them")
        values, order = map(np.concatenate, zip(*blocks(), strict=True))
        spool.seek(0)
        count = spool.write(values[stream.sorting(order, values)].data) // 16
    return (count,) if len(stream.data) <= 2 else (count // dft_size, dft_size)


def _stream(table: Table, choice: Choice, dft_size: int) -> Stream:
    place, width = f"{table.path}, line {table.first_line}", len(table.columns)
    if table.dialect.is_complex and not choice.columns:
        # A vector may stand on one line, and then every cell counts.
        is_vector = len(table.columns[0].sample) == 1 and table.dialect.opening
        if width not in (2, 2 * dft_size) and not is_vector:
            raise InputError(f"{place}: {width // 2} samples; a row holds one, or link.dft_size = {dft_size}")
        return Stream(table, () if is_vector else table.columns)
    others = [c.name for c in table.columns if names.role(c.name) or c.name.lower().startswith(("phase", "angle"))]
    if width == 2 and others and not (choice.columns or choice.bits or any(c.bits for c in table.columns)):
        raise InputError(f"{table.path}: the column {excerpt(others[0])} is neither I nor Q; save both, as I and Q")
    stream = choose(table, choice, 2)
    data = stream.data or table.columns
    lone = len(data) == 1 and not names.RE.union(names.IM).isdisjoint(names.words(names.path(data[0].name)[-1])[-1:])
    if len(data) > 2 or (len(data) == 1 and not (choice.bits or (data[0].bits and not lone))):
        raise InputError(
            f"{place}: {len(data)} real value{'s' * (len(data) != 1)} a row; name I and Q in a header or with "
            "--columns, give --bits for packed words {Q, I}, or write complex numbers such as 1+2j"
        )
    order = table.columns[:1] if width == 3 and stream.data and not (table.headed or choice.columns) else stream.order
    return replace(stream, data=data, order=order)


def _reader(stream: Stream, column: Column, choice: Choice, mark: str | None) -> Reader:
    """Decimal, unless the file or the user says otherwise, or the digits can only be binary or hex."""
    sample = [cell for each in stream.data for cell in each.sample if cell.lower().strip("xzu")]
    binary = all(re.fullmatch(f"(0b|.*'b)[01_]+|[01]{{{column.bits or '6,'}}}", cell) for cell in sample)
    letters = any(re.fullmatch(r"(?i)(0x|.*'h).*|(?!\d+e\d+$)\d*[a-f][\da-f]*", cell) for cell in sample)
    radix = choice.radix or column.radix or ("bin" if binary else "hex" if letters else "dec")
    parts, notation = 2 // len(stream.data[:2]), Notation.of(radix, sample)
    bits = choice.bits or (column.bits and column.bits // parts)
    if radix == "dec" and parts == 1 and not choice.bits and (column.radix or not bits):
        return partial(_reals, mark)
    if not bits:
        raise InputError(f"{stream.table.path} is in {WORDING[radix]}; give the width of I and of Q with --bits")

    def read(cells: Sequence[str]) -> Values:
        with suppress(ValueError):
            words, unknown, spans = notation.read(cells)
            words = np.where(words >> parts * bits - 1 == -1, words.astype(object) + (1 << parts * bits), words)
            words, misfit = signed(words, column.bits or spans, parts * bits)
            if not (misfit | (unknown != 0)).any():
                return np.stack([signed(words >> k * bits, 0, bits)[0] for k in range(parts)], axis=1).astype(float)
        raise ValueError(f"{excerpt(cells[0])} is no {parts * bits}-bit word in {WORDING[radix]} (see --radix, --bits)")

    return read


def _reals(mark: str | None, cells: Sequence[str]) -> Values:
    with suppress(ValueError):
        if mark != "," and np.isfinite(values := np.array(list(map(float, cells)))).all():
            return values[:, None]
    return np.array([[parse_number(cell, mark)] for cell in cells])


def _blocks(stream: Stream, readers: list[Reader], keys: Sequence[Column]) -> Iterator[list[Values]]:
    """I and Q, and the keys. A block with a fault is read again cell by cell, to find the line."""
    for numbers, columns in stream.rows(*keys):
        try:
            values = np.hstack([read(cells) for read, cells in zip(readers, columns, strict=True)])
        except ValueError:
            for number, *row in zip(numbers, *columns, strict=True):
                try:
                    [read([cell]) for read, cell in zip(readers, row, strict=True)]
                except ValueError as error:
                    first = number == stream.table.first_line
                    which = f"first row, {excerpt(stream.table.dialect.separator.join(row))}" if first else "row"
                    raise InputError(f"{stream.table.path}, line {number}: {error}; mend the {which}") from None
            raise
        yield np.hsplit(values, [values.shape[1] - len(keys)])


def _check_parts(stream: Stream, values: Values, choice: Choice) -> None:
    """I and Q swing about zero. A column that only rises is a time; words never negative have lost their sign."""
    if len(values) < _TELLING_ROWS or len(stream.data) != 2 or stream.table.dialect.is_complex:
        return
    for column, steps in zip(stream.data, np.diff(values, axis=0).T, strict=True):
        if steps.min() >= 0 and np.mean(steps > 0) > 0.1 and not choice.columns:
            listed = f"{stream.table.path}: {stream.table.listed([(column,)])}"
            raise InputError(f"{listed} only rises, as a time does; save I and Q, or give --columns")
    if values.min() >= 0 and values.max() > 1 and np.all(values % 1 == 0) and not (choice.radix or choice.bits):
        raise InputError(
            f"{stream.table.path} has no negative value. For two's complement printed unsigned, give its width, such "
            f"as --bits {int(values.max()).bit_length()}; to take the numbers as they are, give --radix dec"
        )
