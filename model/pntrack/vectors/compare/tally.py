"""Words held against one tap of a set as they come, in constant memory."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Self

import numpy as np

from pntrack.fixed.plan.datapath import Plan
from pntrack.vectors.compare.causes import Cause, Window, errors_lsb, find_causes
from pntrack.vectors.compare.dump import Dumped
from pntrack.vectors.compare.place import Place
from pntrack.vectors.compare.result import Comparison, Mismatch
from pntrack.vectors.llr_lanes import lane_bytes
from pntrack.vectors.stored import VectorSet

_KEPT_CHUNKS = 2
_KEPT_BEYOND = 1 << 17


class Tally:
    """The first word stands for the set's word `start`."""

    def __init__(self, stored: VectorSet, name: str, start: int = 0) -> None:
        self.stored, self.name, self.tap, self.start = stored, name, stored.taps[name], start
        self.layout = stored.layout(name)
        self.total = self.layout.total
        self.dumped = self.wrong = self.unknown = self.misfits = self.largest = 0
        self.first: Mismatch | None = None
        self._chunks = stored.chunks([name])
        self._expected, self._end = np.empty((0, 0), np.int64), 0
        # For the causes: the words from the start of the chunk with the first mismatch.
        self._kept: list[Dumped] = []
        self._kept_symbol = self._kept_chunks = 0

    def add_all(self, pieces: Iterable[Dumped]) -> Self:
        for piece in pieces:
            self.add(piece)
        return self

    def add(self, words: Dumped) -> None:
        while words.size and (place := self.start + self.dumped) < self.total:
            while place >= self._end:
                self._next_chunk(place)
            got, words = words.cut(0, self._end - place), words.cut(self._end - place)
            self._compare(got, place)
        # A late dump goes on beyond the set's end.
        if words.size and self._kept_chunks <= _KEPT_CHUNKS and self.start + self.dumped < self.total + _KEPT_BEYOND:
            self._kept.append(words)
        self.dumped += words.size

    def _next_chunk(self, place: int) -> None:
        chunk, parts = next(self._chunks), 1 + self.tap.is_complex
        if not self.first:
            self._kept = [Dumped.blank(parts, place - self._end)]
            self._kept_symbol, self._kept_chunks = chunk.first_symbol, 0
        self._expected = chunk.taps[self.name].reshape(parts, -1).astype(np.int64)
        self._end += self._expected.shape[1]
        self._kept_chunks += 1

    def _compare(self, got: Dumped, place: int) -> None:
        expected = self._expected[:, place - self._end :][:, : got.size]
        bad = (got.parts != expected).any(axis=0) | got.unknown | got.misfit
        if bad.any():
            errors, k = errors_lsb(self.tap, expected, got.parts), int(bad.argmax())
            values = (None, None) if got.unknown[k] else (got.parts[:, k].tolist(), errors[:, k].tolist())
            right = expected[:, k].tolist()
            self.first = self.first or Mismatch.at(self.stored, self.name, place + k, self.name, right, *values)
            self.wrong += int(bad.sum())
            self.unknown += int(got.unknown.sum())
            self.misfits += int(got.misfit.sum())
            self.largest = max(self.largest, int(np.abs(errors[:, ~got.unknown]).max(initial=0)))
        if self._kept_chunks <= _KEPT_CHUNKS:
            self._kept.append(got)
        self.dumped += got.size

    def close(self) -> None:
        """No more words will come."""
        self._chunks, self._expected = iter(()), np.empty((0, 0), np.int64)
        self._kept = self._kept if self.first else []

    def result(self, reading: str, samples: int | None = None) -> Comparison:
        """`samples` words were due, if not the whole set."""
        due = self.total if samples is None else samples
        return Comparison(self.name, reading, due, self.dumped, self.wrong, self.unknown, self.largest, self.first)

    def explained(self, result: Comparison) -> Comparison:
        """The result with its likely causes."""
        if result.passed:
            return result
        stored, causes = self.stored, []
        if self.first:
            chunks = (chunk for chunk in stored.chunks() if chunk.first_symbol >= self._kept_symbol)
            causes = find_causes(
                Window.of(stored, self.name, list(islice(chunks, _KEPT_CHUNKS)), Dumped.join(self._kept))
            )
        if result.unknown:
            where = "a register without reset, a memory that was not loaded, or an undriven port"
            causes.append(Cause("unknown", f"X or Z bits in {result.unknown} of the words: look for {where}."))
        if result.dumped != result.samples and not any(c.name in ("latency", "slip", "repeats") for c in causes):
            causes.append(_length_cause(stored, result))
        return replace(result, causes=tuple(causes))


def _length_cause(stored: VectorSet, result: Comparison) -> Cause:
    if not result.dumped:
        return Cause("empty", "the dump holds no words: the core gave nothing, or the file was never closed.")
    if result.tap == "llr" and result.dumped == stored.layout("output").total * lane_bytes(Plan.of(stored.config)):
        return Cause("long", "the dump has the null bytes too: write a byte only while its bit of tkeep is high.")
    others = [name for name in stored.taps if stored.layout(name).total == result.dumped]
    if others and 2 * result.wrong > min(result.dumped, result.samples):
        return Cause("tap", f"the dump has the length of {' or '.join(others)}; name its tap with --tap.")
    if result.dumped < result.samples:
        end = "" if result.wrong else f" and ends before {Place.at(stored, result.tap, result.dumped).where}"
        return Cause("short", f"the dump is short{end}: the run ended too soon, or the core hangs.")
    return Cause("long", "the dump is too long: write a word only while tvalid and tready are high.")
