"""A situation is a place where a core can go wrong. It counts as reached only if that fault changes the output."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.plan.formats import Cut, Words, rounded, wrapped
from pntrack.vectors.manifest import Situations
from pntrack.vectors.signoff.wires import Signals, Wrong

Mask = NDArray[np.bool_]
When = Callable[[Signals], Mask]


@dataclass(frozen=True, eq=False)
class Situation:
    kind: str
    """Its row in the table of coverage."""
    label: str
    """What a word has that is in it, such as `an estimate in the left half-plane`."""
    signal: str
    wrong: Wrong
    """The signal in a core that fails in this situation, and in no other."""
    never: str | Callable[[], str] = ""
    """Why it is impossible, if it is. A function is asked only if the situation was not reached at once."""

    def where(self, signals: Signals) -> Mask:
        return np.asarray(self.wrong(signals) != signals[self.signal])


@dataclass(frozen=True, eq=False)
class Table:
    """The entries of a memory: too many situations to try one by one."""

    kind: str
    possible: Mask
    never: str
    """Why the other entries are impossible."""
    label: Callable[..., str]
    """From an entry's indices."""
    shown: Callable[[Mapping[str, Words], int, Mask], Mask]
    """From one symbol's taps, its bank and the entries to try: those that change the output if they are wrong."""


def situation_row(
    block: str, members: Sequence[Situation], left: Container[Situation], never: Mapping[Situation, str]
) -> Situations:
    """The coverage of one kind."""
    missed, reasons = [one.label for one in members if one in left], [never[one] for one in members if one in never]
    return Situations(
        block=block,
        name=members[0].kind,
        reached=len(members) - len(reasons) - len(missed),
        impossible=len(reasons),
        reason="; ".join(dict.fromkeys(reasons)),
        missed=missed,
    )


def case(kind: str, label: str, signal: str, when: When, step: int = 1, never: str = "") -> Situation:
    """The fault is that the bits of `step` are inverted wherever `when` holds."""
    return Situation(kind, label, signal, lambda s: s[signal] ^ when(s) * step, never)


def equals(signal: str, word: int) -> When:
    return lambda s: s[signal] == word


def top_bits(
    signal: str, bits: int, low: int, high: int, within: Callable[[int, int], bool] | None = None
) -> Iterator[Situation]:
    """A word of `bits` bits that lies in low .. high, made narrower: the two top bits that each sign can need.

    `within` may prove that the word lies in a smaller range.
    """

    def proven(first: int, last: int) -> str:
        return "interval arithmetic over all inputs bounds the word" * bool(within and within(first, last))

    for sign, end in (("positive", high), ("negative", ~low)):
        if end <= 0:
            continue
        needed = min(bits, end.bit_length() + 1)
        for width in sorted({bits, needed, max(2, needed - 1)}, reverse=True):
            never = "the word is wider than the bounds of its inputs need" * (width > needed)
            wrong, limit = partial(_narrowed, signal, width - 1, sign == "negative"), 1 << width - 2
            unless = partial(proven, *((-limit, high) if sign == "negative" else (low, limit - 1)))
            yield Situation("top bits", f"a {sign} {signal} of {width} bits", signal, wrong, never or unless)


def _narrowed(signal: str, bits: int, negative: bool, s: Signals) -> Words:
    return np.where((s[signal] < 0) == negative, wrapped(s[signal], bits), s[signal])


def low_bit(signal: str, bit: int = 0) -> Situation:
    return Situation("low bits", f"bit {bit} of {signal} set", signal, lambda s: s[signal] & ~(1 << bit))


def tie_multiples(cut: Cut, grain: int, low: int, high: int) -> Words:
    """Ties of each sign and parity, as far as multiples of `grain` within low .. high give them."""
    zeros = cut.drop - (grain & -grain).bit_length()
    words = [odd * grain << zeros for odd in (-3, -1, 1, 3)] if grain and zeros >= 0 else []
    return np.array([word for word in words if low <= word <= high], np.int64)


def ties(source: str, target: str, cut: Cut, words: Words, never: str) -> Iterator[Situation]:
    """A tie that goes the other way. If `source` can tie with some sign and parity, one of `words` does."""
    for negative, odd in np.ndindex(2, 2) if cut.drop else ():
        tied = partial(_tied, cut, bool(negative), odd)
        label = f"a {'negative' if negative else 'positive'} tie in {target} above an {'odd' if odd else 'even'} word"
        wrong = partial(other_way, source, cut, tied)
        yield Situation("ties", label, f"rounded {target}", wrong, "" if tied(words).any() else never)


def _tied(cut: Cut, negative: bool, odd: int, word: Words) -> Mask:
    return np.asarray((word & (2 << cut.drop) - 1 == (2 * odd + 1) << cut.drop - 1) & ((word < 0) == negative))


def other_way(source: str, cut: Cut, when: Callable[[Words], Mask], s: Signals) -> Words:
    """Rounds to the other neighbour where `when` holds for the exact word."""
    right = rounded(s[source], cut)
    return np.where(when(s[source]), 2 * (s[source] >> cut.drop) + 1 - right, right)


def rails(
    target: str, cut: Cut, low: int, high: int, unseen: Callable[[int], str] | None = None
) -> Iterator[Situation]:
    """Both rails of a saturation whose exact word lies in low .. high. `unseen` may argue that a rail cannot show."""
    for side, rail, outwards, end in (("upper", cut.high, 1, high), ("lower", cut.low, -1, low)):
        beyond = (int(rounded(np.array(end), cut)) - rail) * outwards
        never = "the bounds of its inputs keep the word within the rail" * (beyond <= 0)
        wraps, short = (partial(fault, target, cut, rail, outwards) for fault in (_wraps, _stops_short))
        yield Situation("saturation", f"{target} beyond its {side} rail", target, wraps, never)
        unless = never or (partial(unseen, rail) if unseen else "")
        yield Situation("saturation", f"{target} held at its {side} rail", target, short, unless)
        never = never or "the low bits of the word are zeros" * (cut.pad > 0 and outwards < 0)
        first = equals(f"rounded {target}", rail + outwards)
        yield case("saturation", f"{target} one beyond its {side} rail", target, first, -1, never)


def _wraps(target: str, cut: Cut, rail: int, outwards: int, s: Signals) -> Words:
    word = s[f"rounded {target}"]
    return np.where((word - rail) * outwards > 0, wrapped(word, cut.bits), s[target])


def _stops_short(target: str, cut: Cut, rail: int, outwards: int, s: Signals) -> Words:
    return s[target] - outwards * ((s[f"rounded {target}"] - rail) * outwards > 0)


def clamped_angle(target: str, cut: Cut, side: str, never: str = "") -> Situation:
    """An angle that passes half a turn, `upwards` or `downwards`, and saturates where it should wrap."""

    def wrong(s: Signals) -> Words:
        word = s[f"rounded {target}"]
        return wrapped(np.minimum(word, cut.high) if side == "upwards" else np.maximum(word, cut.low), cut.bits)

    return Situation("wraps", f"a wrap of the {target} {side}", target, wrong, never)
