"""One run of a waveform, from reset, held against one set: every tap that was probed."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Self

import numpy as np

from pntrack.vectors.compare.beats import Beats
from pntrack.vectors.compare.causes import Cause
from pntrack.vectors.compare.dump import Dumped
from pntrack.vectors.compare.frames import Frames, symbol_at
from pntrack.vectors.compare.result import Comparison, Mismatch
from pntrack.vectors.compare.tally import Tally
from pntrack.vectors.stored import VectorSet


class Replay:
    """From the first symbol whose input is not the set's, nothing is judged."""

    def __init__(self, stored: VectorSet, name: str, frames: Mapping[str, Frames]) -> None:
        self.stored, self.frames, self._tallies = stored, frames, {tap: Tally(stored, tap) for tap in frames}
        self.main = self._tallies[name]
        self._input = self._tallies.get("input") if name != "input" else None
        self._beats = Counter[str]()
        self._withheld, self._soft_bits = Dumped.blank(1, 0), 0
        self.given = self.fed_words = self.framing = 0
        self._symbols: int | None = None
        """How many were the set's, once another has come."""
        self._beyond: Tally | None = None
        """The words behind those, for as long as they are right all the same."""

    def add(self, heard: Mapping[str, Beats]) -> None:
        """The input comes first."""
        for name, beats in heard.items():
            tally = self._tallies[name]
            words, framing = beats.words(self.frames[name], self._beats[name])
            if beats.probe.soft:
                words = self._up_to_the_last_beat(
                    words, self._beats[name] + beats.count < self.frames[name].beats.total
                )
            if tally is self._input:
                self._feed(tally, self._with_tuser(beats, words))
            else:
                room = None if self._symbols is None else max(0, int(tally.layout.starts[self._symbols]) - tally.dumped)
                tally.add(words.cut(0, room))
                if tally is self.main and room is not None and words.size > room:
                    self._beyond = self._beyond or Tally(self.stored, name, tally.dumped)
                    self._beyond.add(words.cut(room, room if self._beyond.first else None))
            if tally is self.main:
                self.given, self.framing = self.given + words.size, self.framing + framing
            self._beats[name] += beats.count

    def _up_to_the_last_beat(self, words: Dumped, more_due: bool) -> Dumped:
        """The set's last soft bit counts only once the beats behind it are out, which may hold pilots alone."""
        words = Dumped.join([self._withheld, words])
        given = words.size - (
            more_due and words.size > 0 and self._soft_bits + words.size >= self.stored.layout("llr").total
        )
        self._withheld, self._soft_bits = words.cut(given), self._soft_bits + given
        return words.cut(0, given)

    def _feed(self, tally: Tally, words: Dumped) -> None:
        self.fed_words += words.size
        if self._symbols is None:
            tally.add(words)
            if tally.first or tally.dumped > tally.total:
                self._symbols = tally.first.symbol if tally.first else self.stored.symbols

    def _with_tuser(self, beats: Beats, words: Dumped) -> Dumped:
        """A symbol with another tuser on its first beat is other input."""
        if not beats.probe.user or self._symbols is not None:
            return words
        symbols, places, left = self.frames["input"].at(self._beats["input"], beats.count)
        wrong = (beats.user.values != self.stored.tuser[symbols]) | (beats.user.unknown != 0)
        marked = np.repeat(wrong & (places == 0), np.minimum(left, beats.probe.packing.lanes))
        return words._replace(misfit=words.misfit | marked)

    def closed(self) -> Self:
        """Lets go of the set's files and words, so that many runs cost little."""
        for tally in filter(None, [*self._tallies.values(), self._beyond]):
            tally.close()
        return self

    @property
    def likeness(self) -> tuple[int, int]:
        """How far the input was this set's, and how many of the words were."""
        fed = self._input
        same = 0 if not fed else fed.first.symbol if fed.first else symbol_at(fed.layout, fed.dumped)[0]
        return same, min(self.main.dumped, self.main.total) - self.main.wrong

    @property
    def judged(self) -> int:
        """Output that is the set's from end to end counts, whatever the input seemed to be."""
        whole = self._beyond and not self._beyond.first and self.given == self.main.total
        return self.given if whole else self.main.dumped

    @property
    def has_inner(self) -> bool:
        return bool(self._tallies.keys() - {"input", self.stored.manifest.outputs[-1]})

    @property
    def first_inner(self) -> Mismatch | None:
        """In the earliest symbol that has a mismatch, that of the earliest tap."""
        firsts = [tally.first for tally in self._tallies.values() if tally.first and tally is not self._input]
        return min(firsts, key=lambda first: first.symbol, default=None)

    def result(self, reading: str, blind: bool, hung: bool) -> Comparison:
        """Words that were still to come are missing only if the core `hung`. `blind` says that no input was seen."""
        if self.judged > self.main.dumped:
            return replace(self.main.result(reading), dumped=self.judged)
        fed = self.stored.symbols if self._symbols is None else self._symbols
        whole, rest = symbol_at(self._input.layout, self.fed_words) if self._input and not blind else (0, 0)
        least, most = (int(self.main.layout.starts[min(n, fed)]) for n in (whole, fed if blind else whole + (rest > 0)))
        return self.main.result(reading, min(max(self.main.dumped, least * hung), most))

    def unfinished(self, reading: str, stored: VectorSet) -> Comparison:
        """The failure of a waveform in which no run gives all of `stored`, and this one comes nearest."""
        if self.stored is not stored:
            cause = Cause("input", "the waveform holds only the sign-off: give the kit's folder signoff as the set.")
            return replace(Tally(stored, self.main.name).result(reading), causes=(cause,))
        result = self.main.result(reading)
        if self._input and self._input.first and self._symbols is not None and self._symbols < stored.symbols:
            cause = Cause(
                "input", "the first tap that differs is input, or its tlast or tuser: the testbench feeds other words."
            )
            return replace(result, first_mismatch=self._input.first, causes=(cause,))
        return result
