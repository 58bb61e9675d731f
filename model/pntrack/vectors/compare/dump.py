"""A dump's numbers as the words of a tap. The ways to read it follow from its text, never from the expected words."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError, suggest
from pntrack.fixed.plan.datapath import Tap
from pntrack.io.text import excerpt
from pntrack.vectors.compare.dump_table import SAMPLE_LINES, Table
from pntrack.vectors.words import word_bits

RADICES = {"hex": 16, "bin": 2, "dec": 10, "unsigned": 10}
_WORDING = {"hex": "hex", "bin": "binary", "dec": "signed decimal", "unsigned": "unsigned decimal"}
_DIGITS = {"hex": "[0-9a-f]", "bin": "[01]", "dec": "[0-9]", "unsigned": "[0-9]"}
_PREFIXES = {"hex": r"0x|\d*'s?h|16#|#|\$", "bin": r"0b|\d*'s?b|2#", "dec": r"\d*'s?d", "unsigned": r"\d*'d"}
_UNKNOWN = "[xzuw?-]"
_MAX_CELL_CHARS = 2048
_MISFIT_SHARE = 0.3
"""With more words than this outside the format, a way to read the dump is taken to be wrong."""
_LARGEST = 1 << 62

Integers = NDArray[Any]
"""int64 where that holds them, else Python's own."""


class Dumped(NamedTuple):
    """Consecutive words. `parts` is (2, n) for a complex tap, else (1, n)."""

    parts: NDArray[np.int64]
    unknown: NDArray[np.bool_]
    """The word has an X or Z."""
    misfit: NDArray[np.bool_]
    """The word has more bits than the format."""

    @property
    def size(self) -> int:
        return len(self.unknown)

    def cut(self, start: int, stop: int | None = None) -> "Dumped":
        return Dumped(self.parts[:, start:stop], self.unknown[start:stop], self.misfit[start:stop])

    @staticmethod
    def join(pieces: Sequence["Dumped"]) -> "Dumped":
        return Dumped(*(np.concatenate(arrays, axis=-1) for arrays in zip(*pieces, strict=True)))


@dataclass(frozen=True)
class Reading:
    """One way to read a dump."""

    table: Table
    tap: Tap
    radix: str
    prefixed: bool
    """Every number has a prefix. Only then is "0x12" not a word with an unknown digit."""
    grouping: str = ""
    """The mark between thousands."""
    paired: bool = False
    """I and Q are numbers of their own."""
    stride: int = 0
    """In a packed word, the place of Q's lowest bit."""
    lanes: int = 1
    lane_bits: int = 0

    def __str__(self) -> str:
        packing = "I then Q" if self.paired else "{Q, I}" if self.tap.is_complex else "one word a number"
        notes = [_WORDING[self.radix], packing]
        notes += [f"each padded to {self.stride} bits"] * (self.stride > self.tap.format.bits)
        notes += [f"{self.lanes} lanes a number"] * (self.lanes > 1)
        notes += [f"column {' and '.join(str(k + 1) for k in self.table.picked)}"] * bool(self.table.picked)
        notes += ["rows with a handshake only"] * bool(self.table.handshake)
        return ", ".join(notes + ["rows sorted by their numbers"] * self.table.reordered)

    def words(self) -> Iterator[Dumped]:
        """Streams the dump. Raises InputError at a number of another radix."""
        left: list[str] = []
        done = 0
        for line, cells in self.table.batches():
            cells = left + cells
            left = [cells.pop()] if self.paired and len(cells) % 2 else []
            try:
                yield self.convert(cells, done)
            except ValueError as error:
                cell = error.args[0]
                raise InputError(
                    f"{self.table.path}, line {self.table.line_of(cell, line)}: {excerpt(cell)} is not an integer in "
                    f"{_WORDING[self.radix]} like those before it; dump the raw words in one radix, or give --radix"
                ) from None
            done += len(cells)
        if left:
            yield self.convert([*left, "x"], done)

    def convert(self, cells: list[str], done: int = 0) -> Dumped:
        """`done` numbers came before. Raises ValueError with a cell that is no number in this radix."""
        values, widths, unknown = self._integers(cells)
        bits = self.tap.format.bits
        if self.paired or not self.tap.is_complex:
            words, misfit = self._signed(values, widths, bits)
            parts = np.clip(words, -_LARGEST, _LARGEST).astype(np.int64).reshape(-1, 1 + self.paired).T
            if self.paired:
                return Dumped(parts, unknown[::2] | unknown[1::2], misfit[::2] | misfit[1::2])
            return Dumped(parts, unknown, misfit)
        if self.lanes > 1:
            values, widths, unknown = self._lanes(cells, done)
        words, misfit = self._signed(values, widths, 2 * self.stride)
        fields = np.stack([words, words >> self.stride]) & (1 << self.stride) - 1
        parts, padding = _extended(fields, np.full(fields.shape, self.stride), bits)
        return Dumped(parts.astype(np.int64), unknown, misfit | padding.any(axis=0))

    def _lanes(self, cells: list[str], done: int) -> tuple[Integers, Integers, NDArray[np.bool_]]:
        """Whole beats, lane 0 lowest. The lanes behind a symbol's end hold nothing."""
        digits, beats = self.lane_bits // (4 if self.radix == "hex" else 1), -(-self.tap.length // self.lanes)
        lanes = []
        for beat, cell in enumerate(cells, done):
            if len(text := self._bare(cell).rjust(digits * self.lanes, "0")) > digits * self.lanes:
                raise ValueError(cell)
            used = min(self.lanes, self.tap.length - beat % beats * self.lanes)
            lanes += [text[len(text) - (k + 1) * digits :][:digits] for k in range(used)]
        return replace(self, prefixed=False)._integers(lanes)

    def _signed(self, values: Integers, widths: Integers, bits: int) -> tuple[Integers, NDArray[np.bool_]]:
        values = values.astype(object) if bits > 62 else values
        if self.radix == "dec":
            return values, (values < -(1 << bits - 1)) | (values >= 1 << bits - 1)
        return _extended(values, widths, bits)

    def _bare(self, cell: str) -> str:
        text = cell.lower().replace("_", "")
        if self.prefixed and not re.fullmatch(f"{_UNKNOWN}+", text):
            text, found = re.subn(f"^(-?)(?:{_PREFIXES[self.radix]})", r"\1", text.removesuffix("#"))
            if not found:
                raise ValueError(cell)
        return text

    def _integers(self, cells: list[str]) -> tuple[Integers, Integers, NDArray[np.bool_]]:
        """Each cell's value, the bits that its digits span, and whether it is unknown."""
        base, unknown = RADICES[self.radix], np.zeros(len(cells), bool)
        if len(longest := max(cells, key=len, default="")) > _MAX_CELL_CHARS:
            raise ValueError(longest)
        whole = re.compile(("[+-]?" if self.radix == "dec" else "") + _DIGITS[self.radix] + "++", re.IGNORECASE)
        if self.prefixed or not re.fullmatch(f"(?:{whole.pattern}\n)*+", "\n".join([*cells, ""]), re.IGNORECASE):
            vague = re.compile(f"(?:{_DIGITS[self.radix]}|{_UNKNOWN})+|nan" if base != 10 else "[xzuw?]+|nan")
            cells = list(cells)
            for k, cell in enumerate(cells):
                text = self._bare(cell)
                if not whole.fullmatch(text):
                    # A leading minus is a sign, which only decimal has; VHDL's don't-care fills a whole word.
                    unknown[k] = bool(vague.fullmatch(text)) and not re.match(r"-[^-]", text)
                    text = "0" if unknown[k] else self._whole_number(cell, text)
                cells[k] = text
        digit_bits = {16: 4, 2: 1}.get(base, 0)
        kind = object if max(map(len, cells), default=0) * (digit_bits or 3.33) > 62 else np.int64
        values = np.array(list(map(int, cells, repeat(base))), kind)
        return values, np.array(list(map(len, cells)), kind) * digit_bits, unknown

    def _whole_number(self, cell: str, text: str) -> str:
        """As a spreadsheet or numpy.savetxt writes an integer: 1,200 or 12,0 or 1.2e+03."""
        text = re.sub(f"[ '{self.grouping}]", "", text).replace(",", ".")
        if RADICES[self.radix] == 10 and re.fullmatch(r"[+-]?\d+\.?\d*(e[+-]?\d\d?)?", text):
            number = Decimal(text)
            if number == int(number) and (number >= 0 or self.radix == "dec"):
                return str(int(number))
        raise ValueError(cell)


def _extended(values: Integers, widths: Integers, bits: int) -> tuple[Integers, NDArray[np.bool_]]:
    """Two's complement of `bits` bits, and whether the bits above, up to `widths`, are neither zeros nor the sign."""
    above, negative = values >> bits, values >> bits - 1 & 1
    ones = (1 << np.maximum(widths - bits, 0).astype(values.dtype)) - 1
    return (values & (1 << bits) - 1) - (negative << bits), (above != 0) & (above != ones * negative)


def readings(
    path: Path, name: str, tap: Tap, lanes: int = 1, radix: str | None = None, columns: Sequence[str] = ()
) -> list[Reading]:
    """The ways to read the dump that fit its first lines best; at least one. `lanes` words may share a number."""
    if radix is not None and radix not in RADICES:
        raise InputError(f"--radix {radix}: no such radix; {suggest(radix, RADICES)}")
    table, cells = Table.of(path, name, tap.is_complex, columns), []
    for _, batch in table.batches():
        cells += batch[:SAMPLE_LINES]
        if len(cells) >= SAMPLE_LINES:
            break
    known = [cell for cell in cells if not re.fullmatch(f"{_UNKNOWN}+", cell, re.IGNORECASE)]
    grouped = (re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])(?!000$)\d{3}(\1\d{3})*", cell) for cell in known)
    grouping = next((match[1] for match in grouped if match), "")
    found, refusal = [], []
    for each in [radix] if radix else RADICES:
        prefixed = bool(known) and all(re.match(f"-?(?:{_PREFIXES[each]}).", cell, re.IGNORECASE) for cell in known)
        plain = Reading(table, tap, each, prefixed, grouping)
        try:
            found += _fitting(plain, cells, lanes)
        except ValueError as error:
            refusal.append((cells.index(error.args[0]), error.args[0]))
    if found:
        fewest = min(misfits for misfits, _ in found)
        return [reading for misfits, reading in found if misfits == fewest]
    if len(refusal) == (1 if radix else len(RADICES)):
        cell, kinds = max(refusal)[1], _WORDING[radix] if radix else "hex, binary or decimal like those before it"
        raise InputError(f"{path}, line {table.line_of(cell, 1)}: {excerpt(cell)} is not an integer in {kinds}")
    shape = f"I and Q of {tap.format.bits} bits each" if tap.is_complex else f"{tap.format.bits} bits"
    raise InputError(f"{path}: its numbers do not fit the tap {name}, which has {shape}; check --tap and --columns")


def _fitting(plain: Reading, cells: list[str], lanes: int) -> list[tuple[int, Reading]]:
    """The likeliest packing under which most of the cells fit the format, if any, with how many words do not."""
    tap, columns = plain.tap, len(plain.table.picked) or plain.table.row_cells
    values, spans, unknown = plain._integers(cells)
    widths = set(spans[~unknown].tolist()) - {0}
    options = [plain]
    if tap.is_complex:
        packed = replace(plain, stride=tap.format.bits)
        wide = len(widths) == 1 and min(widths) >= word_bits(tap)
        in_turn = not (wide or plain.table.picked) and (columns % 2 == 0 or (columns == 1 and values.any()))
        options = [replace(plain, paired=True)] * bool(columns == 2 or in_turn)
        options += [packed] * (columns == 1 or (wide and not plain.table.picked))
        if wide and min(widths) > word_bits(tap) + 1:
            options.append(replace(plain, stride=min(widths) // 2))
        if wide and lanes > 1 and min(widths) >= lanes * word_bits(tap) and min(widths) % (4 * lanes) == 0:
            options.insert(0, replace(packed, lanes=lanes, lane_bits=min(widths) // lanes))
    for option in options:
        words = option.convert(cells[: len(cells) // 2 * 2] if option.paired else cells)
        if (misfits := int(words.misfit.sum())) <= _MISFIT_SHARE * (words.size - words.unknown.sum()):
            return [(misfits, option)]
    return []
