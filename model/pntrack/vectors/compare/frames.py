"""Where a stream's symbols lie among its words and beats. With grants their lengths differ."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pntrack.nr.packets import Counts, Ragged


def rows_at(layout: Ragged, places: Counts) -> tuple[Counts, Counts]:
    """The symbol of each place, and the place in that symbol."""
    symbols = np.searchsorted(layout.starts, places, side="right") - 1
    return symbols, places - layout.starts[symbols]


def symbol_at(layout: Ragged, place: int) -> tuple[int, int]:
    symbol, rest = rows_at(layout, np.array([place]))
    return int(symbol[0]), int(rest[0])


@dataclass(frozen=True, eq=False)
class Frames:
    """Each symbol starts in lane 0 of a new beat. Beats beyond the set's end are framed as its first ones."""

    layout: Ragged
    lanes: int
    picked: NDArray[np.bool_] | None = None
    """Which of the layout's places hold a word, if not all."""

    @cached_property
    def beats(self) -> Ragged:
        return Ragged(-(-self.layout.lengths // self.lanes))

    def beat_of(self, place: int) -> int:
        symbol, rest = symbol_at(self.layout, place)
        return int(self.beats.starts[symbol]) + rest // self.lanes

    def at(self, beat: int, count: int) -> tuple[Counts, Counts, Counts]:
        """For so many beats from `beat` on: the symbol, lane 0's place in it, and the places left from there."""
        symbols, within = rows_at(self.beats, (beat + np.arange(count)) % max(1, self.beats.total))
        return symbols, within * self.lanes, self.layout.lengths.take(symbols, mode="clip") - within * self.lanes

    def used(self, beat: int, count: int) -> NDArray[np.bool_]:
        """Which lanes of those beats hold a word, flat."""
        (symbols, places, left), lane = self.at(beat, count), np.arange(self.lanes)
        used = lane < left[:, None]
        if self.picked is not None:
            used &= self.picked.take((self.layout.starts[symbols] + places)[:, None] + lane, mode="clip")
        return used.ravel()
