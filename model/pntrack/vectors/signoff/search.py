"""Symbols of one shape: the link, corners and random words, then whatever else it takes to reach each situation."""

from collections import defaultdict
from typing import Self

import numpy as np

from pntrack.config import Config
from pntrack.fixed.fast.refine import refine
from pntrack.fixed.plan.formats import Words
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.progress import Progress
from pntrack.vectors.signoff.aims import UNAIMED
from pntrack.vectors.signoff.candidates import Candidates, Inputs
from pntrack.vectors.signoff.dice import Dice
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Mask
from pntrack.vectors.signoff.tally import Tally
from pntrack.vectors.signoff.trial import Trial
from pntrack.vectors.stimulus.corners import corner_inputs

FEWEST_ROUNDS = 7
_ROUND_SAMPLES = 3 << 10
"""A round is whole slots: one, or as many as hold these samples."""
_MOST_SLOTS = 12
_MOST_ROUNDS = 24
_POOL_SAMPLES = 1 << 17
_POOL_SYMBOLS = (32, 512)
_POOLS = 6
"""The most pools of candidates in one round."""
_MOST_WORK = 1 << 24


class Search:
    """Adds one round of symbols at a time. The pilots' signs differ by slot, so a candidate is made for its slot."""

    def __init__(self, scope: Scope, progress: Progress, round_samples: int = _ROUND_SAMPLES) -> None:
        self.scope, self._progress = scope, progress
        self.tally, self.candidates = Tally(scope), Candidates(scope, Dice(0))
        self.rounds: list[Trial] = []
        slots = round_samples // (SYMBOLS_PER_SLOT * scope.plan.pattern.dft_size) + 1
        self.length = SYMBOLS_PER_SLOT * min(slots, _MOST_SLOTS)
        self._report()

    def run(self, most_samples: int, config: Config | None = None) -> Self:
        """With a configuration, its link and the corners come first."""
        scope, tally, draw = self.scope, self.tally, self.candidates
        if config:
            self._keep(draw.link(config, self.symbols, self.banks))
            cases, signs = np.arange(self.length), scope.signs(self.symbols)
            self._keep(corner_inputs(scope.plan, scope.rom, scope.block, cases, signs, self.banks))
        for styles in (np.full(self.length, UNAIMED), np.arange(self.length) % UNAIMED)[not config :]:
            self._keep(draw.random(self.symbols, self.banks, self.cells, styles))
        tally.argue()
        rounds, idle = max(FEWEST_ROUNDS, most_samples // (self.length * scope.plan.pattern.dft_size)), 0
        while tally.left and len(self.rounds) < min(rounds, _MOST_ROUNDS) and idle < 2:
            left = tally.left
            self._hunt()
            idle = idle + 1 if tally.left >= left - left // 100 else 0
        self._progress("sign-off", tally.total, tally.total)
        return self

    @property
    def symbols(self) -> Words:
        """The numbers of the next round's symbols."""
        return len(self.rounds) * self.length + np.arange(self.length)

    @property
    def banks(self) -> Words:
        """Each in turn. Now and then one stays, or is skipped."""
        return (self.symbols + self.symbols // 5 - self.symbols // 7) % self.scope.plan.banks

    @property
    def cells(self) -> dict[int, Mask]:
        """The cells that are still to be reached, by pass."""
        tables = [entries for table, entries in self.tally.entries.items() if table.kind.startswith("cells")]
        none = [np.zeros(table.shape, np.bool_) for table, _ in self.scope.rom.passes]
        return dict(enumerate(tables or none, start=1))

    def _report(self) -> None:
        self._progress("sign-off", self.tally.total - self.tally.left, self.tally.total)

    def _keep(self, inputs: Inputs, banks: Words | None = None) -> None:
        scope, words = self.scope, {name: words.astype(np.int32) for name, words in inputs.items()}
        trial = Trial.of(scope, self.symbols, self.banks if banks is None else banks, words)
        if "refine" in scope.blocks:
            inner = refine(scope.plan.refine, scope.rom, trial.taps["derotated"])[0]
            trial.taps.update(zip(list(scope.plan.taps)[-len(inner) :], inner, strict=True))
        self.tally.credit(trial)
        self.rounds.append(trial.pick(np.arange(self.length)))  # Without the inner signals, which are large.
        self._report()

    def _hunt(self) -> None:
        """A round of the candidates that show open situations, filled up with random symbols."""
        banks, size = self.banks, self.scope.plan.pattern.dft_size
        inputs = self.candidates.random(self.symbols, banks, self.cells, np.full(self.length, UNAIMED))
        free = defaultdict(list)
        for place, symbol in enumerate(self.symbols.tolist()):
            free[symbol // SYMBOLS_PER_SLOT].append(place)
        every = promising = np.arange(UNAIMED + 1)
        for turn in range(_POOLS):
            if not self.tally.open or self.tally.work > _MOST_WORK or not any(free.values()):
                break
            places = self.candidates.dice.below(self.length, (int(np.clip(_POOL_SAMPLES // size, *_POOL_SYMBOLS)),))
            symbols, drawn = self.symbols[places], self.banks[places]
            styles = np.resize(promising if turn % 3 and promising.size else every, places.size)
            pool = Trial.of(self.scope, symbols, drawn, self.candidates.random(symbols, drawn, self.cells, styles))
            for row, place in self._choose(pool, free).items():
                banks[place] = drawn[row]
                for name, words in inputs.items():
                    words[..., place, :] = pool.taps[name][..., row, :]
            promising = styles[self.tally.near_misses(pool)]
            self._report()
        self._keep(inputs, banks)

    def _choose(self, pool: Trial, free: dict[int, list[int]]) -> dict[int, int]:
        """Rows of the pool, with their places in the round. One that is chosen already serves again if it can."""
        chosen: dict[int, int] = {}
        for situation in list(self.tally.open):
            rows = self.tally.showing(situation, pool, np.array(list(chosen), np.intp)).tolist()
            if chosen.keys().isdisjoint(rows):
                fitting = [row for row in rows if free[pool.symbols[row] // SYMBOLS_PER_SLOT]]
                if not fitting:
                    continue
                chosen[fitting[0]] = free[pool.symbols[fitting[0]] // SYMBOLS_PER_SLOT].pop()
            del self.tally.open[situation]
        return chosen
