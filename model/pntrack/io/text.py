"""Text as people really save it: its encoding, line ends, separators and numbers. Every reader goes through here."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from pntrack.errors import InputError

MAX_LINE_CHARS = 1 << 20
SEPARATORS = (";", "\t", " ", ",", "|")
"""In order of preference; a space stands for any run of blanks."""
COMMENT_MARKS = ("#", "%", ";", "//", "!", "```")

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u201c\u201d\u201e\u00ab\u00bb", '"')
    | dict.fromkeys("\u2018\u2019\u201a", "'")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    | {chr(wide): chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
)
_NUMBER = re.compile(r"([+-]?) ?(\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d(?:[\d.,]*\d)?\.?|[.,]\d+)([eE][+-]?\d{1,3})?")
_UNIT = re.compile(r"[kmg]?hz|[kmg]|db[a-z]*(?:/hz)?", re.IGNORECASE)
_NOT_A_NUMBER = re.compile(r'"?([+-]?(nan|inf(inity)?)\b|#[a-z/0]+[!?]"?[;,\t]|#n/a)', re.IGNORECASE)
_POWERS = {"": 0, "k": 3, "m": 6, "g": 9}


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# The Windows code pages agree on ASCII, dashes, quotes and the no-break space, which is all that numbers need.
codecs.register_error("pntrack-cp1252", _as_windows_text)


def _encoding(head: bytes) -> str:
    for mark, name in _MARKED_ENCODINGS:
        if head.startswith(mark):
            return name
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"


def check_file(path: Path, max_bytes: int | None = None) -> int:
    """The size of a regular file. Anything else, or a file over the limit, is refused."""
    try:
        if not path.is_file():
            problem = "is not a regular file" if path.exists() else "does not exist"
            raise InputError(f"{path} {problem}; check the name")
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if max_bytes is not None and size > max_bytes:
        raise InputError(f"{path} has {size:,} bytes, over the limit of {max_bytes:,}; is it the right file?")
    return size


def plain(text: str) -> str:
    """Typographic minus signs, quotes and spaces become their ASCII forms."""
    return text if text.isascii() else text.translate(_TYPOGRAPHY)


def read_lines(path: Path, max_bytes: int | None = None, *, verbatim: bool = False) -> Iterator[tuple[int, str]]:
    """Streams (number from 1, line without its end), made `plain` unless `verbatim`. Empty lines are included.

    Takes UTF-8, UTF-16 and Windows code pages, with or without a byte-order mark, and LF, CRLF or CR.
    """
    check_file(path, max_bytes)
    try:
        with path.open("rb") as raw:
            encoding = _encoding(raw.read(4096))
        with path.open(encoding=encoding, errors="pntrack-cp1252") as file:
            done, rest = 0, ""
            while block := file.read(1 << 16):
                *lines, rest = (rest + (block if verbatim else plain(block))).replace("\x1a", "").split("\n")
                if len(lines[0] if lines else rest) > MAX_LINE_CHARS:
                    raise InputError(f"{path}, line {done + 1}: over the limit of {MAX_LINE_CHARS:,} characters a line")
                if "\0" in block:
                    raise InputError(f"{path} is not a text file; save or export it as text")
                yield from enumerate(lines, done + 1)
                done += len(lines)
            if rest:
                yield done + 1, rest
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def excerpt(text: str) -> str:
    """A user's text, quoted and short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 40 else text[:37] + "...")


def is_failed_number(text: str) -> bool:
    """Whether the text starts with what a program writes for a number that it could not compute."""
    return _NOT_A_NUMBER.match(text) is not None


def is_comment(line: str) -> bool:
    """A row that starts with a spreadsheet's #N/A is damaged data, not a comment."""
    line = line.lstrip()
    return line.startswith(COMMENT_MARKS) and not is_failed_number(line)


def split_cells(line: str, separator: str) -> list[str]:
    """Trimmed, unquoted cells, without the empty ones at the end. Between blanks, a unit stays with its number."""
    if separator == " ":
        cells: list[str] = []
        for word in re.findall(r'"[^"]*"|[(\[][^()\[\]]*[)\]]|\S+', line):
            if cells and _UNIT.fullmatch(word) and _NUMBER.fullmatch(cells[-1]):
                cells[-1] += f" {word}"
            else:
                cells.append(word.strip('"').strip())
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    else:
        cells = [cell.strip() for cell in line.split(separator)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split_unit(cell: str) -> tuple[str, str] | None:
    """("1,5", "khz") from "1,5 kHz"; None if the cell is not a number with at most a unit of frequency or level."""
    cell = cell.strip()
    if number := _NUMBER.match(cell):
        unit = cell[number.end() :].replace(" ", "")
        if not unit or _UNIT.fullmatch(unit):
            return number[0], unit.lower()
    return None


def find_separator(lines: Sequence[str]) -> str:
    """The separator under which most lines hold two numbers or more, and nothing else before them."""

    def score(separator: str) -> int:
        rows = ([cell for cell in split_cells(line, separator) if cell][:2] for line in lines)
        return sum(len(row) == 2 and all(map(split_unit, row)) for row in rows)

    return max(SEPARATORS, key=score)


def _decimal_mark(digits: str) -> str | None:
    """The decimal mark that these digits prove, if any: 1,5 and 1.000.000 prove a comma, 1,500 proves nothing."""
    marks = [char for char in digits if char in ".,"]
    if not marks or re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return marks[-1]


def find_decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of a file, or None if its cells show none or both. No negative number here has thousands."""
    marks = set()
    for cell in cells:
        if number := _NUMBER.match(cell):
            marks.add(_decimal_mark("0" + number[2] if number[1] == "-" or number[3] else number[2]))
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def _exact(text: str, decimal_mark: str | None) -> Decimal:
    if not (number := _NUMBER.fullmatch(text.strip())):
        raise ValueError(f"{excerpt(text)} is not a finite number")
    sign, digits, exponent = number.groups("")
    mark = _decimal_mark("0" + digits if exponent else digits) or decimal_mark
    if mark is None and "," in digits:
        either = f"{sign}{digits.replace(',', '.')} or {sign}{digits.replace(',', '')}"
        raise ValueError(f"{excerpt(text)} may mean {either}; write one of those")
    whole, _, fraction = digits.partition(mark or ".")
    if not re.fullmatch(r"\d*|\d{1,3}([ '.,]\d{3})+", whole) or not re.fullmatch(r"\d*", fraction):
        raise ValueError(f"{excerpt(text)} is not a finite number")
    return Decimal(sign + re.sub(r"\D", "", whole) + "." + fraction + exponent)


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """A number with a decimal point or comma and any grouping of thousands. `decimal_mark` settles "1,500".

    Raises ValueError with the reason; the caller adds the place.
    """
    return float(_exact(text, decimal_mark))


def parse_frequency(text: str, decimal_mark: str | None = None, *, unit: str = "hz", into: str = "hz") -> float:
    """A frequency such as "10 kHz", "1M" or "1e6" (which is in `unit`), in the unit `into`. Raises ValueError."""
    parts = split_unit(text)
    if parts is None or parts[1].startswith("db"):
        raise ValueError(f"{excerpt(text)} is not a frequency such as 1e4 or 10kHz")
    given, wanted = (_POWERS[name.lower().removesuffix("hz")] for name in (parts[1] or unit, into))
    return float(_exact(parts[0], decimal_mark).scaleb(given - wanted))
