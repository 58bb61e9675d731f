"""Plants each usual slip in each signal of the suspects, and keeps those that give the core's very words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from pntrack.fixed.plan.formats import Words, wrapped
from pntrack.vectors.compare.blame.evidence import Evidence
from pntrack.vectors.signoff.blocks import PROBED
from pntrack.vectors.signoff.situation import Mask, Situation
from pntrack.vectors.signoff.trial import Trial
from pntrack.vectors.signoff.wires import Fault, Signals

SURE = 0.9
_CHECKED_SAMPLES = 1 << 13
_MANY_SIGNALS = 32
_SLIPS: dict[str, Callable[[Words], Words]] = {
    "negated": lambda word: -word,
    "stuck at 0": lambda word: 0 * word,
    "1 too high": lambda word: word + 1,
    "1 too low": lambda word: word - 1,
    "halved": lambda word: word >> 1,
    "doubled": lambda word: word << 1,
    "without its lowest bit": lambda word: word & ~1,
    "without its two lowest bits": lambda word: word & ~3,
    "1 too low where it is negative": lambda word: word - (word < 0),
}


@dataclass(frozen=True)
class Match:
    """A slip that gives the core's word wherever it changes one."""

    block: str
    text: str
    explained: Mask
    """For each wrong word that was checked, whether the slip gives it."""
    share: float
    """Of the words that are wrong in the core or with the slip, those that are the same in both."""


def matches(evidence: Evidence, blocks: tuple[str, ...]) -> list[Match]:
    """The best first. A slip is tried on one wrong symbol, and if it passes, on many."""
    counts, size = evidence.wrong.sum(axis=1), evidence.plan.pattern.dft_size
    worst = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    most = max(2, _CHECKED_SAMPLES // size)
    checked = np.union1d(worst[:: worst.size // most + 1], np.arange(counts.size)[:: counts.size // most + 1])
    first, many = ((evidence.trial.pick(rows), evidence.got[:, rows]) for rows in (worst[:1], checked))
    found = []
    for block in blocks:
        signals = first[0].signals(block)
        for text, fault in _slips(evidence, block):
            acts = not all(np.array_equal(wrong(signals), signals[name]) for name, wrong in fault.items())
            if acts and _tried(evidence.tap, block, fault, *first):
                found += [Match(block, text, *fit) for fit in filter(None, [_tried(evidence.tap, block, fault, *many)])]
    return sorted(found, key=lambda match: -match.share)


def _tried(tap: str, block: str, fault: Fault, trial: Trial, got: Words) -> tuple[Mask, float] | None:
    words, right = (taps[tap].reshape(got.shape) for taps in (trial.faulty(block, fault), trial.taps))
    changed, wrong, same = (words != right).any(axis=0), (got != right).any(axis=0), (got == words).all(axis=0)
    if not changed.any() or same[changed].mean() < SURE:
        return None
    return same[wrong], float(same[wrong | changed].mean())


def _slips(evidence: Evidence, block: str) -> Iterator[tuple[str, Fault]]:
    signals = evidence.trial.signals(block)
    groups = {name: [name] for name in signals if name != "symbol"}
    groups |= {name[:-2]: [name, f"{name[:-2]} Q"] for name in signals if name.endswith(" I")}
    depth = 3 if len(groups) > _MANY_SIGNALS else 6
    for label, names in groups.items():
        bits = max(int((signals[name] ^ signals[name] >> 63).max()) for name in names).bit_length() + 1
        narrowed = {f"cut to {n} bits": partial(wrapped, bits=n) for n in range(max(1, bits - depth), bits)}
        for how, slip in (_SLIPS | narrowed).items():
            yield f"with {label} {how}", {name: partial(_slipped, name, slip) for name in names}
    for one in PROBED[block].situations(evidence.trial.scope):
        if isinstance(one, Situation):
            yield f"with a fault at {one.label}", {one.signal: one.wrong}
            for times in (2, 3, 4, 8) if one.kind in ("table of angles", "negations", "constant") else ():
                yield f"with {one.label}, times {times}", {one.signal: partial(_larger, one, times)}


def _larger(situation: Situation, times: int, signals: Signals) -> Words:
    return signals[situation.signal] + times * (situation.wrong(signals) - signals[situation.signal])


def _slipped(name: str, slip: Callable[[Words], Words], signals: Signals) -> Words:
    return slip(signals[name])
