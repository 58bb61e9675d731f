"""A user's dump of one tap against a vector set, streamed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pntrack.errors import InputError, suggest
from pntrack.io.text import check_file
from pntrack.progress import Progress, silent
from pntrack.vectors.compare.causes import Cause, Window, errors_lsb, find_causes
from pntrack.vectors.compare.dump import Dumped, Reading, readings
from pntrack.vectors.stored import VectorSet, open_set

MAX_BYTES_A_WORD = 512
MAX_SPARE_BYTES = 1 << 28
_WINDOW_CHUNKS = 2


@dataclass(frozen=True)
class Mismatch:
    """Raw words in LSBs: [I, Q], or one value. `got` and `error_lsb` are None for X or Z."""

    tap: str
    symbol: int
    sample: int
    """The word's place in its symbol."""
    expected: list[int]
    got: list[int] | None
    error_lsb: list[int] | None


@dataclass(frozen=True)
class Comparison:
    tap: str
    reading: str
    samples: int
    """The words that the set has."""
    dumped: int
    wrong: int
    """Among the words that both have; X and Z included."""
    unknown: int
    max_error_lsb: int
    first_mismatch: Mismatch | None
    causes: tuple[Cause, ...] = ()

    @property
    def mismatches(self) -> int:
        """Wrong, missing and extra words, so that 0 always means a pass."""
        return self.wrong + abs(self.samples - self.dumped)

    @property
    def passed(self) -> bool:
        return not self.mismatches

    def to_dict(self) -> dict[str, Any]:
        return {"passed": self.passed, "mismatches": self.mismatches, **asdict(self)}

    def summary(self) -> str:
        if self.passed:
            return f"PASS: all {self.samples} words of {self.tap} match (read as {self.reading})."
        lines = [f"FAIL: {self.mismatches} mismatches in {self.samples} words of {self.tap} (read as {self.reading})."]
        if self.dumped != self.samples:
            odd = f"{abs(self.samples - self.dumped)} {'missing' if self.dumped < self.samples else 'extra'}"
            lines.append(f"The dump has {self.dumped} words: {odd}, {self.wrong} wrong.")
        if first := self.first_mismatch:
            got = f"{_shown(first.got)}, off by {_shown(first.error_lsb)} LSB" if first.got else "X or Z"
            place = f"symbol {first.symbol}, sample {first.sample} of {first.tap}"
            lines.append(f"First at {place}: expected {_shown(first.expected)}, got {got}.")
        if self.max_error_lsb:
            lines.append(f"Largest error: {self.max_error_lsb} LSB.")
        lines += [f"Likely cause: {cause.text}" for cause in self.causes]
        if not self.causes:
            lines.append(
                "No known pattern. Dump an earlier tap and give it with --tap, to find the first that differs."
            )
        return "\n".join(lines)


def _shown(parts: list[int] | None) -> str:
    return str(parts[0]) if parts and len(parts) == 1 else str(tuple(parts or ()))


def compare(
    vectors: VectorSet | Path | str,
    dump: Path | str,
    tap: str | None = None,
    *,
    radix: str | None = None,
    columns: Sequence[str] = (),
    progress: Progress = silent,
) -> Comparison:
    """`tap` is the set's output unless given. Raises InputError where a pass would rest on a guess of the radix."""
    stored, dump = vectors if isinstance(vectors, VectorSet) else open_set(vectors), Path(dump)
    name = tap or stored.manifest.outputs[-1]
    if name not in stored.taps:
        raise InputError(f"--tap {name}: the set has no such tap; {suggest(name, stored.taps)}")
    check_file(dump, MAX_SPARE_BYTES + MAX_BYTES_A_WORD * stored.symbols * stored.taps[name].length)

    scans, errors = [], []
    for reading in readings(dump, name, stored.taps[name], stored.config.rtl.lanes, radix, columns):
        try:
            scans.append(_scan_in_order(stored, name, reading, progress))
        except InputError as error:
            errors.append(error)
    if not scans:
        raise errors[0]
    best = min(scans, key=lambda scan: (scan.result.mismatches, scan.misfits))
    if best.result.passed:
        if rivals := [scan.reading.radix for scan in scans if not scan.result.passed and not scan.misfits]:
            raise InputError(
                f"{dump} can be read as {best.reading.radix} or as {rivals[0]}, with different values; "
                "say which with --radix"
            )
        return best.result
    return replace(best.result, causes=_causes(stored, best))


@dataclass(frozen=True)
class _Scan:
    reading: Reading
    result: Comparison
    misfits: int
    first_symbol: int
    """Of the chunk with the first mismatch, where `kept` starts."""
    kept: list[Dumped]


def _scan_in_order(stored: VectorSet, name: str, reading: Reading, progress: Progress) -> _Scan:
    """A spreadsheet may have sorted rows that carry their own numbers."""
    scan = _scan(stored, name, reading, progress)
    if not scan.result.passed and reading.table.places:
        with suppress(InputError):
            again = _scan(stored, name, replace(reading, table=replace(reading.table, reordered=True)), progress)
            return again if again.result.mismatches < scan.result.mismatches else scan
    return scan


class _Queue:
    """Gives a stream of words in pieces of any length."""

    def __init__(self, reading: Reading) -> None:
        self._pieces: Iterator[Dumped] = reading.words()
        self._left = reading.convert([])

    def take(self, count: int) -> Dumped:
        pieces, size = [self._left], self._left.size
        while size < count and (piece := next(self._pieces, None)) is not None:
            pieces.append(piece)
            size += piece.size
        words = Dumped.join(pieces)
        self._left = words.cut(count)
        return words.cut(0, count)


def _scan(stored: VectorSet, name: str, reading: Reading, progress: Progress) -> _Scan:
    tap, queue = stored.taps[name], _Queue(reading)
    dumped = wrong = unknown = misfits = largest = first_symbol = 0
    first, kept = None, list[Dumped]()
    for chunk in stored.chunks([name]):
        expected = chunk.taps[name].reshape(1 + tap.is_complex, -1)
        got = queue.take(expected.shape[1])
        errors = errors_lsb(tap, expected[:, : got.size], got.parts)
        bad = (got.parts != expected[:, : got.size]).any(axis=0) | got.unknown | got.misfit
        if first is None and bad.any():
            k, first_symbol = int(bad.argmax()), chunk.first_symbol
            values = (None, None) if got.unknown[k] else (got.parts[:, k].tolist(), errors[:, k].tolist())
            first = Mismatch(name, first_symbol + k // tap.length, k % tap.length, expected[:, k].tolist(), *values)
        if first and len(kept) < _WINDOW_CHUNKS:
            kept.append(got)
        dumped, wrong = dumped + got.size, wrong + int(bad.sum())
        unknown, misfits = unknown + int(got.unknown.sum()), misfits + int(got.misfit.sum())
        largest = max(largest, int(np.abs(errors[:, ~got.unknown]).max(initial=0)))
        progress("compare", chunk.first_symbol + len(chunk.banks), stored.symbols)
    while (got := queue.take(1 << 17)).size:
        # A late dump goes on beyond the set's end.
        if kept and dumped == stored.symbols * tap.length == first_symbol * tap.length + sum(k.size for k in kept):
            kept.append(got)
        dumped += got.size
    result = Comparison(name, str(reading), stored.symbols * tap.length, dumped, wrong, unknown, largest, first)
    return _Scan(reading, result, misfits, first_symbol, kept)


def _causes(stored: VectorSet, scan: _Scan) -> tuple[Cause, ...]:
    result, causes = scan.result, []
    if scan.kept:
        chunks = (chunk for chunk in stored.chunks() if chunk.first_symbol >= scan.first_symbol)
        near = [chunk for _, chunk in zip(range(_WINDOW_CHUNKS), chunks, strict=False)]
        causes = find_causes(Window.of(stored, result.tap, near, Dumped.join(scan.kept)))
    if result.unknown:
        where = "a register without reset, a memory that was not loaded, or an undriven port"
        causes.append(Cause("unknown", f"X or Z bits in {result.unknown} of the words: look for {where}."))
    if not result.dumped:
        causes.append(
            Cause("empty", "the dump holds no words: the core gave nothing, or the bench never closed the file.")
        )
    elif result.dumped != result.samples and not any(cause.name in ("latency", "slip", "repeats") for cause in causes):
        others = [name for name, tap in stored.taps.items() if tap.length * stored.symbols == result.dumped]
        if others and 2 * result.wrong > min(result.dumped, result.samples):
            causes.append(Cause("tap", f"the dump has the length of {' or '.join(others)}; name its tap with --tap."))
        elif result.dumped < result.samples:
            causes.append(Cause("short", "the dump is short: the run ended too soon, or the core hangs."))
        else:
            causes.append(Cause("long", "the dump is too long: write a word only while tvalid and tready are high."))
    return tuple(causes)
