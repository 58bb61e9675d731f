"""A table's numbers as the words of a tap. The ways to read it follow from its text, never from the expected words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Tap
from pntrack.io.signals.integers import WORDING, Bits, Integers, NoInteger, Notation, signed
from pntrack.io.signals.stream import Stream
from pntrack.io.signals.table import Rows
from pntrack.io.text import excerpt
from pntrack.nr.packets import Ragged
from pntrack.vectors.compare.frames import Frames

MISFIT_SHARE = 0.3
"""With more words than this outside the format, a way to read the dump is taken to be wrong."""
_LARGEST = 1 << 62
Columns = Sequence[Sequence[str]]


class Dumped(NamedTuple):
    """Consecutive words. `parts` is (2, n) for a complex tap, else (1, n)."""

    parts: NDArray[np.int64]
    unknown: NDArray[np.bool_]
    """The word has an X or Z."""
    misfit: NDArray[np.bool_]
    """The word has more bits than the format, or a wrong tlast or tkeep."""

    @property
    def size(self) -> int:
        return len(self.unknown)

    def cut(self, start: int, stop: int | None = None) -> "Dumped":
        return self.at(slice(start, stop))

    def at(self, places: slice | NDArray[np.intp] | NDArray[np.bool_]) -> "Dumped":
        return Dumped(self.parts[:, places], self.unknown[places], self.misfit[places])

    def beside(self, im: "Dumped") -> "Dumped":
        """These words as I, and those as Q."""
        return Dumped(np.vstack([self.parts, im.parts]), self.unknown | im.unknown, self.misfit | im.misfit)

    @staticmethod
    def join(pieces: Sequence["Dumped"]) -> "Dumped":
        return Dumped(*(np.concatenate(arrays, axis=-1) for arrays in zip(*pieces, strict=True)))

    @staticmethod
    def blank(parts: int, size: int) -> "Dumped":
        return Dumped(np.zeros((parts, size), np.int64), np.ones(size, bool), np.zeros(size, bool))


@dataclass(frozen=True)
class Packing:
    """How words of `bits` bits a part lie in a number: {Q, I}, and lane 0 lowest."""

    bits: int
    im_lsb: int = 0
    """0 for a number that is a single part."""
    lanes: int = 1
    lane_bits: int = 0

    def words(self, numbers: Bits) -> Dumped:
        values, unknown, spans = numbers
        if self.lanes > 1:
            values, unknown = self._lanes(values), self._lanes(unknown)
            spans = np.full(len(values), self.lane_bits)
        words, misfit = signed(values, spans, 2 * self.im_lsb or self.bits)
        if not self.im_lsb:
            return Dumped(words.astype(np.int64)[None], unknown != 0, misfit)
        fields = np.stack([words, words >> self.im_lsb]) & (1 << self.im_lsb) - 1
        parts, padding = signed(fields, self.im_lsb, self.bits)
        return Dumped(parts.astype(np.int64), unknown != 0, misfit | padding.any(axis=0))

    def _lanes(self, numbers: Integers) -> Integers:
        """Bits above the last lane stay with it, and so do not fit."""
        if not numbers.any():
            return np.zeros(len(numbers) * self.lanes, np.int64)
        wide, limit = numbers.astype(object), 1 << self.lane_bits
        lanes = [wide >> k * self.lane_bits & limit - 1 for k in range(self.lanes - 1)]
        lanes.append(np.minimum(wide >> (self.lanes - 1) * self.lane_bits, limit))
        return np.stack(lanes, axis=1).ravel().astype(object if self.lane_bits > 61 else np.int64)


@dataclass(frozen=True)
class Reading:
    """One way to read a dump."""

    stream: Stream
    tap: Tap
    layout: Ragged
    notations: tuple[Notation, ...]
    """Of each column."""
    packing: Packing

    def __str__(self) -> str:
        data, packing = self.stream.data, self.packing
        order = "{Q, I}" if packing.im_lsb else "I then Q" if self.tap.is_complex else "one word a number"
        notes = [*dict.fromkeys(WORDING[notation.radix] for notation in self.notations), order]
        notes += [f"each padded to {packing.im_lsb} bits"] * (packing.im_lsb > packing.bits)
        notes += [f"{packing.lanes} lanes a number"] * (packing.lanes > 1)
        notes += [f"column {' and '.join(str(self.stream.table.columns.index(c) + 1) for c in data)}"] * bool(data)
        return ", ".join(notes + ["rows with a handshake only"] * bool(self.stream.gates))

    def rows(self) -> Iterator[Rows]:
        return self.stream.rows()

    def words(self, start: int = 0) -> Iterator[Dumped]:
        """Streams the dump, whose first word is the set's word `start`. Raises InputError at a wrong number."""
        beat, left = self.frames.beat_of(start), list[str]()
        for lines, columns in self.rows():
            cells = [[*left, *column] for column in columns]
            left = [cells[0].pop()] if self._in_turn and len(cells[0]) % 2 else []
            try:
                yield self.convert(cells, beat)
            except NoInteger as error:
                raise _refusal(self.stream, lines, columns, [error]) from None
            beat += len(cells[0])
        if left:
            yield Dumped.blank(2, 1)

    @cached_property
    def frames(self) -> Frames:
        return Frames(self.layout, self.packing.lanes)

    @property
    def _in_turn(self) -> bool:
        return self.tap.is_complex and not self.packing.im_lsb and len(self.notations) == 1

    def convert(self, columns: Columns, beat: int = 0) -> Dumped:
        found, packing = [], self.packing
        for k, (notation, cells) in enumerate(zip(self.notations, columns, strict=True)):
            values, unknown, spans = notation.read(cells)
            if (notation.radix == "dec" or notation.width) and not packing.im_lsb:
                if width := notation.width:
                    values = np.where(values >> width - 1 == 1, values.astype(object) - (1 << width), values)
                values = np.clip(values, -_LARGEST, _LARGEST).astype(np.int64)
                outside = (values < self.tap.format.low) | (values > self.tap.format.high)
                found.append(Dumped(values[None], unknown != 0, outside))
                continue
            width = (self.stream.data and self.stream.data[k].bits) or 2 * packing.im_lsb * (notation.radix == "dec")
            if width:
                values, spans = values.astype(object) if width > 61 else values, np.full(len(values), width)
                values = np.where((values < 0) & (values >> width - 1 == -1), values + (1 << width), values)
            found.append(packing.words(Bits(values, unknown, spans)))
        if self._in_turn:
            found = [found[0].at(slice(k, found[0].size // 2 * 2, 2)) for k in (0, 1)]
        if found[1:] and not self.tap.is_complex:
            return Dumped.join(found).at(np.arange(len(found) * found[0].size).reshape(len(found), -1).T.ravel())
        words = found[0].beside(found[1]) if found[1:] else found[0]
        return words.at(self.frames.used(beat, words.size // packing.lanes)) if packing.lanes > 1 else words


def readings(
    stream: Stream, name: str, tap: Tap, layout: Ragged, lanes: int, radix: str | None, share: float = MISFIT_SHARE
) -> list[Reading]:
    """The ways to read the dump that fit its first rows best; at least one. `lanes` words may share a number."""
    lines, columns = next(stream.rows(), ([], [[]] * max(1, len(stream.data))))
    declared = [radix or column.radix for column in stream.data] or [radix]
    found, errors = [], []
    options = dict.fromkeys(tuple(own or each for own in declared) for each in ("hex", "bin", "dec", "unsigned"))
    for radices in options:
        plain = Reading(stream, tap, layout, tuple(map(Notation.of, radices, columns)), Packing(tap.format.bits))
        try:
            plain = replace(plain, notations=tuple(map(partial(_sized, tap.format.bits), plain.notations, columns)))
            for packing in _packings(plain, columns[0], lanes):
                words = replace(plain, packing=packing).convert(columns)
                if (misfits := int(words.misfit.sum())) <= share * (words.size - words.unknown.sum()):
                    found.append((misfits, replace(plain, packing=packing)))
                    break
        except NoInteger as error:
            errors.append(error)
    if found:
        return [reading for misfits, reading in found if misfits == min(misfits for misfits, _ in found)]
    if len(errors) == len(options):
        raise _refusal(stream, lines, columns, errors)
    shape = f"I and Q of {tap.format.bits} bits each" if tap.is_complex else f"{tap.format.bits} bits"
    raise InputError(
        f"{stream.table.path}: its numbers do not fit the tap {name}, which has {shape}; check --tap and --columns"
    )


def _refusal(stream: Stream, lines: Sequence[int], columns: Columns, errors: Sequence[NoInteger]) -> InputError:
    """Names the line at which the last of the radices failed."""
    first = {cell: line for line, *row in [*zip(lines, *columns, strict=True)][::-1] for cell in row}
    line, cell, radix = max((first.get(error.args[0], lines[0]), *error.args) for error in errors)
    kinds = "hex, binary or decimal" if errors[1:] else WORDING[radix]
    problem = f"{excerpt(cell)} is not an integer in {kinds} like those before it"
    return InputError(f"{stream.table.path}, line {line}: {problem}; dump the raw words in one radix, or give --radix")


def _sized(bits: int, notation: Notation, cells: Sequence[str]) -> Notation:
    """Negative words that were sign-extended to whole bytes and printed unsigned all have the register's length."""
    values = notation.read(cells).values.tolist() if notation.radix == "unsigned" else []
    [(width, count)] = Counter(n.bit_length() for n in values if n >> bits).most_common(1) or [(0, 0)]
    return replace(notation, width=width) if width in (8, 16, 32, 64) and 8 * count > len(cells) else notation


def _packings(plain: Reading, cells: Sequence[str], lanes: int) -> Iterator[Packing]:
    """The likeliest first."""
    data, bits = plain.stream.data, plain.packing.bits
    count = len(data) or len(plain.stream.table.columns)
    values, unknown, spans = plain.notations[0].read(cells)
    widths = {data[0].bits} if data and data[0].bits else set(spans[unknown == 0].tolist()) - {0}
    width = min(widths) if len(widths) == 1 else 0
    wide = width >= 2 * bits and len(data) < 2
    if not plain.tap.is_complex:
        yield plain.packing
        return
    if wide and lanes > 1 and width >= lanes * 2 * bits and width % lanes == 0:
        yield from (Packing(bits, im_lsb, lanes, width // lanes) for im_lsb in (bits, width // lanes // 2))
    if count == 2 or (not (wide or data) and (count % 2 == 0 or (count == 1 and values.any()))):
        yield plain.packing
    if count == 1 or (wide and not data):
        yield Packing(bits, bits)
    if wide and width > 2 * bits + 1:
        yield Packing(bits, width // 2)
