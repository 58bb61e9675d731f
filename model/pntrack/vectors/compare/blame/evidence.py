"""A core's words beside all the model's taps, and the phases that would explain them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from pntrack.fixed.fast.cordic_rotate import cordic_rotate
from pntrack.fixed.fast.gain import gain
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words, wrapped
from pntrack.vectors.signoff.situation import Mask
from pntrack.vectors.signoff.trial import Trial

FEWEST = 4
"""Fewer cases than this prove nothing."""
_MOST = 2048
_REACH = 12


def holds(outcomes: ArrayLike) -> bool | None:
    """Whether a rule holds in nearly all cases. None if they are too few to tell."""
    cases = np.asarray(outcomes)
    if cases.sum() < 0.96 * cases.size:
        return False
    return True if cases.size >= FEWEST else None


def some(places: Words) -> Words:
    """Evenly spread, and enough for any statistic."""
    return places[:: len(places) // _MOST + 1]


def partners(keys: Words, places: Words, among: Mask, symbol_words: int) -> tuple[Words, Words]:
    """Those of `places` whose key occurs in another symbol too, and where. All arrays are flat."""
    order = np.flatnonzero(among)[np.argsort(keys[among], kind="stable")]
    first = order[np.searchsorted(keys[order], keys[places])]
    last = order[np.searchsorted(keys[order], keys[places], "right") - 1]
    other = np.where(first // symbol_words != places // symbol_words, first, last)
    found = other // symbol_words != places // symbol_words
    return places[found], other[found]


@dataclass(frozen=True, eq=False)
class Evidence:
    trial: Trial
    tap: str
    got: Words
    """(parts, symbols, words). An unknown word counts as right."""

    @property
    def plan(self) -> Plan:
        return self.trial.scope.plan

    @cached_property
    def wrong(self) -> Mask:
        return np.asarray((self.got != self.trial.taps[self.tap]).any(axis=0))

    def flat(self, tap: str) -> Words:
        return self.trial.taps[tap].reshape(-1, np.prod(self.trial.taps[tap].shape[-2:])).astype(np.int64)

    @cached_property
    def flat_got(self) -> Words:
        return self.got.reshape(len(self.got), -1)

    @cached_property
    def _input(self) -> Words:
        return self.flat("input")

    @cached_property
    def telling(self) -> Mask:
        """The samples that show their phase well: large, and not saturated."""
        if self.tap == "phase":
            return np.ones(self.wrong.size, np.bool_)
        size, high = np.hypot(*self._input), self.plan.rotate.source.high
        return np.asarray((size >= min(high / 4, np.median(size))) & (size > 0) & (size < high))

    def gives(self, places: Words, phases: Words) -> Mask:
        """Whether the blocks behind `phase` give the core's word at each place, for phases of shape (..., places)."""
        words = wrapped(phases, self.plan.phase_cut.bits)
        if self.tap == "phase":
            return np.asarray(words == self.flat_got[0, places])
        samples = np.stack([np.broadcast_to(part[places], words.shape) for part in self._input])
        words = cordic_rotate(self.plan.rotate, samples, words)
        re, im = words if self.tap == "rotated" else gain(self.plan.gain, words)[0]
        return np.asarray((re == self.flat_got[0, places]) & (im == self.flat_got[1, places]))

    @cached_property
    def _step(self) -> int:
        """Phases that lie nearer than this to each other mostly give the same word."""
        plan = self.plan
        resolved = min(len(plan.rotate.atan) + 4, min(plan.rotate.source.bits, plan.gain.cut.bits) + 2)
        return 1 << max(0, plan.phase_cut.bits - resolved)

    @property
    def exact(self) -> bool:
        """Whether `phases` tries every word in its reach."""
        return self.tap == "phase" or self._step == 1

    def phases(self, places: Words, words: Words | None = None) -> Words:
        """Phases around the one that turns the input to the core's word, or to `words`; nearest first."""
        got = self.flat_got if words is None else words
        if self.tap == "phase":
            return got[:, places]
        turns = (np.arctan2(*self._input[::-1, places]) - np.arctan2(*got[::-1, places])) / (2 * np.pi)
        steps = np.array(sorted(range(-_REACH, _REACH + 1), key=abs))[:, None]
        return np.rint(turns * (1 << self.plan.phase_cut.bits)).astype(np.int64) + steps * self._step
