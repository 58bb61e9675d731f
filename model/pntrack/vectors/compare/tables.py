"""A dump in text, or I and Q in two, against a vector set."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Tap
from pntrack.io.signals import names
from pntrack.io.signals.choice import Choice, choose, require_ready
from pntrack.io.signals.left_out import left_out
from pntrack.io.signals.stream import MAX_SORTED_ROWS, Stream
from pntrack.io.signals.table import Table
from pntrack.io.text import check_file, excerpt, read_lines
from pntrack.progress import Progress
from pntrack.vectors.compare.causes import Cause
from pntrack.vectors.compare.dump import Dumped, Reading, readings
from pntrack.vectors.compare.result import Comparison
from pntrack.vectors.compare.soft_beats import BeatReading, beat_readings
from pntrack.vectors.compare.tally import Tally
from pntrack.vectors.compare.window import Words, compare_window, with_window_hint
from pntrack.vectors.stored import VectorSet

MAX_BYTES_A_WORD = 512
MAX_SPARE_BYTES = 1 << 28
_COMPLAINT = re.compile(r"(?i)(?<![a-z])(error|mismatch|fail(ed|ure)?|fatal)(?![a-z])(?!\w*\s*=)")
_NO_COMPLAINT = re.compile(r"(?i)(error|mismatch|fail|fatal)\w*\W+0\b|\b(0|no) (error|mismatch|fail)")


@dataclass(frozen=True)
class _Files:
    """One way to read the file, or the two files."""

    readings: tuple[Reading, ...]

    def __str__(self) -> str:
        return str(self.readings[0]) + ", I and Q in a file each" * (len(self.readings) - 1)

    @property
    def as_window(self) -> tuple[Words, int]:
        """The words, and how many of them a beat has. Soft bits go by their own tkeep, and may start anywhere."""
        first = self.readings[0]
        return (
            (replace(first, window=True).words, 1)
            if isinstance(first, BeatReading)
            else (self.words, first.packing.lanes)
        )

    def words(self, start: int = 0) -> Iterator[Dumped]:
        first, *others = (reading.words(start) for reading in self.readings)
        if not others:
            yield from first
            return
        ahead = Dumped.blank(1, 0)
        for piece in first:
            while ahead.size < piece.size:
                ahead = Dumped.join([ahead, next(others[0], Dumped.blank(1, piece.size - ahead.size))])
            yield piece.beside(ahead.cut(0, piece.size))
            ahead = ahead.cut(piece.size)
        yield from (Dumped.blank(2, piece.size) for piece in (ahead, *others[0]))


def compare_tables(
    stored: VectorSet, name: str, paths: Sequence[Path], choice: Choice, window: bool, progress: Progress
) -> Comparison:
    """Raises InputError where a pass would rest on a guess of the column or of the radix."""
    tap = stored.taps[name]
    if paths[1:] and not tap.is_complex:
        raise InputError(f"the tap {name} has no Q; give one file")
    each = replace(tap, is_complex=False) if paths[1:] else tap
    streams = [_stream(stored, name, each, path, choice) for path in paths]
    found = [_readings(stored, name, each, stream, choice.radix, window) for stream in streams]
    ways = [_Files((first, *others)) for first in found[0] for others in _partners(first, found[1:])]
    outcomes, errors = [], []
    for way in ways:
        try:
            outcomes.append((way, *_scan(stored, name, way, window, progress)))
        except InputError as error:
            errors.append(error)
    if not outcomes or (window and errors and not any(result.passed for _, _, result in outcomes)):
        raise errors[0]
    way, tally, result = min(outcomes, key=lambda outcome: (outcome[2].mismatches, outcome[1].misfits))
    if result.passed and (rivals := [o for o, its, other in outcomes if not (other.passed or its.misfits)]):
        radices = [each.readings[0].notations[0].radix for each in (way, rivals[0])]
        raise InputError(
            f"{paths[0]} can be read as {' or as '.join(radices)}, with different values; say which with --radix"
        )
    notes = [note for reading in way.readings for note in _unread(reading, result.passed)]
    if not (result.passed or window):
        alone = _part_alone(stored, name, streams[0], choice) if each.is_complex else None
        result = alone or with_window_hint(stored, tally.explained(result), *way.as_window)
    judged = " and ".join(map(_whose, way.readings)) + ", whichever HDL wrote them"
    return replace(result, judged=judged, notes=(*result.notes, *notes))


def _readings(stored: VectorSet, name: str, tap: Tap, stream: Stream, radix: str | None, window: bool) -> list[Reading]:
    """LLRs may also come a beat a row, or at another scale, which then fails."""
    read = partial(readings, stream, name, tap, stored.layout(name), stored.config.rtl.lanes)
    try:
        return read(radix)
    except InputError:
        if name != "llr":
            raise
        return beat_readings(stored, stream, radix, window) or read(radix, share=1)


def _stream(stored: VectorSet, name: str, tap: Tap, path: Path, choice: Choice) -> Stream:
    check_file(path, MAX_SPARE_BYTES + MAX_BYTES_A_WORD * stored.layout(name).total)
    table = Table.of(path)
    if not choice.columns and name != stored.manifest.outputs[-1]:
        # --tap names a signal, and so its column.
        called = [column.name for column in table.columns if names.path(column.name)[-1].lower() == name]
        plain = all(not names.says_data(column.name) for column in table.columns if column.name not in called)
        choice = replace(choice, columns=tuple(called)) if len(called) == 1 and plain else choice
    stream = choose(table, choice, 1 + tap.is_complex, "in" if name == "input" else "out", tap.format.bits)
    if choice.ready is None:
        require_ready(stream)
    # A table of nothing but LLRs may end with a short row.
    bare = stream.data[1:] and stream.data == table.columns and not (tap.is_complex or stream.data[0].labels)
    return replace(stream, data=()) if bare else stream


def _unread(reading: Reading, passed: bool) -> list[str]:
    """Notes of the numbers that were not read. Raises InputError if they cast doubt on a pass."""
    stream, table = reading.stream, reading.stream.table
    # A testbench may log the expected words, and the core's only where they differ.
    for number, line in read_lines(table.path) if passed and table.columns[0].labels else ():
        if _COMPLAINT.search(line) and not _NO_COMPLAINT.search(line):
            raise InputError(
                f"{table.path}, line {number}: the words match, but the log says {excerpt(line)}; "
                "log every word of the core, and remove messages about anything else"
            )
    apart = reading.tap.is_complex and not reading.packing.im_lsb
    notes, suspect = left_out(stream, min(len(stream.data or table.columns), 1 + apart))
    if suspect and passed:
        raise InputError(
            f"{table.path}, {suspect}: the rows match, but this may hold one more word; "
            "give the word a row like the others, or remove the line if it holds none"
        )
    if others := [(column,) for column in stream.others if not names.role(column.name)]:
        notes.append(f"These columns were not read: {table.listed(others)}.")
    if stream.valid and not stream.ready:
        notes.append("Without a ready, the dump cannot show a beat lost under backpressure.")
    return notes


def _partners(first: Reading, others: list[list[Reading]]) -> list[tuple[Reading, ...]]:
    """The readings of Q's file that go with this one of I's: in the same radix, if it has one."""
    if not others:
        return [()]
    return [(im,) for im in [im for im in others[0] if im.notations[0].radix == first.notations[0].radix] or others[0]]


def _whose(reading: Reading) -> str:
    stream = reading.stream
    data, gates = ([column.name for column in columns if column.name] for columns in (stream.data, stream.gates))
    text = f"the words of {' and '.join(dict.fromkeys(data))} in" if data else "the words in"
    framing = any(re.search(r"(?i)tlast|tkeep", column.name) for column in stream.table.columns)
    under = f" under {' and '.join(gates)}" * bool(gates)
    unjudged = "tlast" if isinstance(reading, BeatReading) and reading.keep and not reading.window else "tlast or tkeep"
    return f"{text} {stream.table.path}{under}" + f", but not its {unjudged}" * framing


def _scan(stored: VectorSet, name: str, way: _Files, window: bool, progress: Progress) -> tuple[Tally, Comparison]:
    tally, reading = Tally(stored, name), way.readings[0]
    if window:
        return tally, compare_window(stored, name, way.as_window[0], str(way), way.as_window[1])
    for piece in way.words():
        tally.add(piece)
        progress("compare", min(tally.dumped, tally.total), tally.total)
    result = tally.result(str(way))
    if not result.passed and reading.stream.order and len(way.readings) == 1 and 0 < tally.dumped <= MAX_SORTED_ROWS:
        # A spreadsheet may have sorted rows that carry their own numbers.
        with suppress(ValueError):
            again = Tally(stored, name).add_all([_in_order(reading)])
            if (better := again.result(f"{way}, rows sorted by their numbers")).mismatches < result.mismatches:
                note = f"{tally.dumped - again.dumped} of the rows repeat another, with its number, and count once."
                return again, replace(better, notes=(note,) * (tally.dumped > again.dumped))
    return tally, result


def _in_order(reading: Reading) -> Dumped:
    """Raises ValueError unless each word has a number of its own."""
    stream, words = reading.stream, Dumped.join(list(reading.words()))
    keys = np.hstack([np.array(cells[len(stream.data) :], float) for _, cells in stream.rows(*stream.order)]).T
    if len(keys) != words.size:
        raise ValueError("a row holds several words")
    return words.at(stream.sorting(keys, np.vstack([words.parts, words.unknown, words.misfit]).T))


def _part_alone(stored: VectorSet, name: str, stream: Stream, choice: Choice) -> Comparison | None:
    """A failure that says so, if the dump is I alone or Q alone."""
    tap, expected = stored.taps[name], next(stored.chunks([name])).taps[name].reshape(2, -1)
    with suppress(InputError):
        for reading in readings(stream, name, replace(tap, is_complex=False), stored.layout(name), 1, choice.radix):
            if len(stream.data or stream.table.columns) > 1 or not (pieces := list(reading.words())):
                break
            words = Dumped.join(pieces)
            size = min(words.size, expected.shape[1])
            agree = (words.parts[:, :size] == expected[:, :size]).mean(axis=1)
            if size >= 8 and agree.max() > 0.5 > agree.min():
                here, other = "IQ" if agree[0] > 0.5 else "QI"
                text = (
                    f"the dump is {here} alone, or {other} is stuck at zero. If {other} has its own file, give both: "
                    "pntrack compare SET I_FILE Q_FILE."
                )
                total = stored.layout(name).total
                wrong = min(total, words.size)
                return Comparison(name, str(reading), total, words.size, wrong, 0, 0, None, (Cause("alone", text),))
    return None
