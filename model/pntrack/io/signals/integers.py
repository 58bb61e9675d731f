"""Cells as integers in a radix, with their X and Z bits."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import repeat
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

BASES = {"hex": 16, "bin": 2, "oct": 8, "dec": 10, "unsigned": 10}
WORDING = {"hex": "hex", "bin": "binary", "oct": "octal", "dec": "signed decimal", "unsigned": "unsigned decimal"}
_DIGITS = {16: "[0-9a-f]", 2: "[01]", 8: "[0-7]", 10: "[0-9]"}
_PREFIXES = {16: r"0x|\d*'s?h|16#|#|\$", 2: r"0b|\d*'s?b|2#", 8: r"0o|\d*'s?o|8#", 10: r"\d*'s?d"}
_UNKNOWN = "[xzuw?-]"
_MAX_CELL_CHARS = 2048

Integers = NDArray[Any]
"""int64 where that holds them, else Python's own."""


class NoInteger(ValueError):
    """Its arguments are the cell and the radix."""


class Bits(NamedTuple):
    values: Integers
    unknown: Integers
    """A mask of the bits that are X or Z."""
    spans: Integers
    """The bits that the digits span; in decimal, the notation's width."""


@dataclass(frozen=True)
class Notation:
    radix: str
    prefixed: bool = False
    """Every number has a prefix. Only then is "0x12" not a word with an unknown digit."""
    grouping: str = ""
    """The mark between thousands."""
    width: int = 0
    """In unsigned decimal, the bits of the register that was printed, if they are known."""

    @classmethod
    def of(cls, radix: str, sample: Sequence[str]) -> Self:
        known = [cell.lower() for cell in sample if not re.fullmatch(f"(?i){_UNKNOWN}+", cell)]
        grouped = (re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])(?!000$)\d{3}(\1\d{3})*", cell) for cell in known)
        prefixed = bool(known) and all(re.match(f"-?(?:{_PREFIXES[BASES[radix]]}).", cell) for cell in known)
        return cls(radix, prefixed, next((found[1] for found in grouped if found), ""))

    def read(self, cells: Sequence[str]) -> Bits:
        base, masks = BASES[self.radix], (0,) * len(cells)
        whole = "[+-]?" * (self.radix == "dec") + _DIGITS[base] + f"{{1,{_MAX_CELL_CHARS}}}+"
        if self.prefixed or not re.fullmatch(f"(?i)(?:{whole}\n)*+", "\n".join([*cells, ""])):
            cells, masks = zip(*(self._digits(cell, whole) for cell in cells), strict=True) if cells else ((), ())
        digit_bits = {16: 4, 8: 3, 2: 1}.get(base, 0)
        kind = object if max(map(len, cells), default=0) * (digit_bits or 3.33) > 62 else np.int64
        spans = np.array(list(map(len, cells)), kind) * digit_bits + self.width
        return Bits(np.array(list(map(int, cells, repeat(base))), kind), np.array(masks, kind), spans)

    def _digits(self, cell: str, whole: str) -> tuple[str, int]:
        base, text = BASES[self.radix], cell.lower().replace("_", "")
        if re.fullmatch(f"{_UNKNOWN}+|nan", text):
            return "0", -1
        text, found = re.subn(f"^(-?)(?:{_PREFIXES[base] * self.prefixed})", r"\1", text.removesuffix("#"))
        if found and re.fullmatch(whole, text):
            return text, 0
        # A leading minus is a sign, which only decimal has.
        if (
            found
            and base != 10
            and re.fullmatch(f"(?!-[^-])(?:{_DIGITS[base]}|{_UNKNOWN}){{1,{_MAX_CELL_CHARS}}}", text)
        ):
            mask = re.sub(_UNKNOWN, f"{base - 1:x}", re.sub(_DIGITS[base], "0", text))
            return re.sub(_UNKNOWN, "0", text), int(mask, base)
        # As a spreadsheet or numpy.savetxt writes an integer: 1,200 or 12,0 or 1.2e+03.
        text = re.sub(f"[ '{self.grouping}]", "", text).replace(",", ".")
        if found and base == 10 and re.fullmatch(r"[+-]?\d{1,99}\.?\d*(e[+-]?\d\d?)?", text):
            number = Decimal(text)
            if number == int(number) and (number >= 0 or self.radix == "dec"):
                return str(int(number)), 0
        raise NoInteger(cell, self.radix)


def signed(values: Integers, spans: Integers | int, bits: int) -> tuple[Integers, NDArray[np.bool_]]:
    """Two's complement of `bits` bits, and whether the bits above, up to `spans`, are neither zeros nor the sign."""
    values = values.astype(object) if max(bits, np.max(spans, initial=0)) > 62 else values
    above, negative = values >> bits, values >> bits - 1 & 1
    ones = (1 << np.maximum(np.atleast_1d(spans) - bits, 0).astype(values.dtype)) - 1
    return (values & (1 << bits) - 1) - (negative << bits), (above != 0) & (above != ones * negative)
