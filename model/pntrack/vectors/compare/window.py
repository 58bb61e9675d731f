"""A dump that starts in mid-stream: where in the set it lies."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pntrack.errors import InputError
from pntrack.vectors.compare.causes import Cause
from pntrack.vectors.compare.dump import Dumped
from pntrack.vectors.compare.frames import rows_at
from pntrack.vectors.compare.result import Comparison, Span
from pntrack.vectors.compare.tally import Tally
from pntrack.vectors.stored import VectorSet

FEWEST_WORDS = 16
_FEWEST_DIFFERENT = 8
_ANCHORS, _ANCHOR_WORDS = 32, 4
_SEARCHED_WORDS = 1 << 16
_MOST_PLACES = 16

Words = Callable[[int], Iterable[Dumped]]
"""The dump, if it starts at this word of the set. That tells which beats end a symbol, and so which lanes are empty."""


def compare_window(stored: VectorSet, name: str, words: Words, reading: str, lanes: int = 1) -> Comparison:
    """Raises InputError for a window that is too short, or that matches in several places."""
    head = Dumped.blank(1 + stored.taps[name].is_complex, 0)
    for piece in words(0):
        if (head := Dumped.join([head, piece])).size > _SEARCHED_WORDS:
            break
    if head.size < FEWEST_WORDS:
        raise InputError(f"--window: {head.size} words are too few to mean anything; capture {FEWEST_WORDS} or more")
    # Empty lanes shift the words behind them, so then only the window's first beats can say where it starts.
    shifted = (stored.layout(name).lengths % lanes).any()
    places = _places(stored, name, head.cut(0, 4 * lanes) if shifted else head, lanes)
    tallies = [Tally(stored, name, start).add_all(words(start)) for start in places[:_MOST_PLACES] or [0]]
    results = [tally.result(reading, min(tally.dumped, tally.total - tally.start)) for tally in tallies]
    tally, result = min(zip(tallies, results, strict=True), key=lambda pair: pair[1].mismatches)
    if not places:
        cause = Cause("nowhere", "no run of these words is in the set: check the set, --tap and --columns.")
        return replace(tally.explained(result), causes=(cause, *tally.explained(result).causes))
    right = sorted(tally.start for tally, result in zip(tallies, results, strict=True) if result.passed)
    if len(right) > 1:
        listed = ", ".join(map(str, right[:4])) + ", ..." * (len(right) > 4)
        raise InputError(f"--window: the words match in several places, from word {listed}; capture a longer stretch")
    if right and (different := np.unique(head.parts, axis=1).shape[1]) < _FEWEST_DIFFERENT:
        raise InputError(
            f"--window: {different} different words are too few to mean anything; capture a longer stretch"
        )
    span = Span.at(stored, name, tally.start, tally.start, result.samples, tally.total)
    return replace(tally.explained(result), window=span)


def with_window_hint(stored: VectorSet, failed: Comparison, words: Words, lanes: int = 1) -> Comparison:
    """Says so if a short dump would pass as a window. One that only lacks its first words may as well be early."""
    with suppress(InputError):
        if failed.dumped < failed.samples and (found := compare_window(stored, failed.tap, words, "", lanes)).passed:
            assert found.window
            text = f"the dump is exactly {found.window}. If it is meant to be a part, give --window, and it passes."
            if 0 < found.window.first_word < failed.samples - found.samples:
                return replace(failed, causes=(Cause("window", text),))
            return replace(failed, notes=(*failed.notes, "T" + text[1:]))
    return failed


def _places(stored: VectorSet, name: str, head: Dumped, lanes: int) -> list[int]:
    """Where the window may start, the likeliest first: each of some short runs of its words votes."""
    layout, end = stored.layout(name), head.size - _ANCHOR_WORDS
    empties = {0, *np.unique(-layout.lengths % lanes).tolist()}
    anchors = sorted({*np.linspace(0, end, _ANCHORS).astype(int).tolist(), min(lanes, end)})
    votes, earlier = Counter[int](), np.empty((len(head.parts), 0), np.int64)
    for chunk in stored.chunks([name]):
        expected = np.hstack([earlier, chunk.taps[name].reshape(len(head.parts), -1)])
        first = layout.starts[chunk.first_symbol] - earlier.shape[1]
        for anchor in anchors:
            hits = np.flatnonzero(expected[0, : 1 - _ANCHOR_WORDS] == head.parts[0, anchor])
            for k in range(_ANCHOR_WORDS):
                hits = hits[(expected[:, hits + k] == head.parts[:, anchor + k, None]).all(axis=0)]
            # If the window starts with a symbol's last beat, that beat's empty lanes were read as words.
            for empty in empties if anchor == lanes else [0]:
                starts = first + hits - anchor + empty
                votes.update(starts[(starts >= 0) & (rows_at(layout, starts)[1] % lanes == 0)].tolist())
        earlier = expected[:, 1 - _ANCHOR_WORDS :]
    enough = 1 if len(empties) > 1 else max(votes.values(), default=0)
    return [start for start, count in votes.most_common() if count >= enough]
