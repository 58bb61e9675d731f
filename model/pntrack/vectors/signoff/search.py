"""Symbols of one shape: the link, corners and random words, then whatever else it takes to reach each situation."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Self

import numpy as np

from pntrack.config import Config
from pntrack.fixed.fast.refine import refine
from pntrack.fixed.plan.formats import Words
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.progress import Progress
from pntrack.vectors.signoff.aims import UNAIMED
from pntrack.vectors.signoff.blocks.demap import ENTRIES
from pntrack.vectors.signoff.candidates import Candidates, Inputs
from pntrack.vectors.signoff.dice import Dice
from pntrack.vectors.signoff.level.course import Course, table_errors
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Mask, Situation
from pntrack.vectors.signoff.tally import Tally
from pntrack.vectors.signoff.trial import Trial
from pntrack.vectors.stimulus.corners import corner_inputs
from pntrack.vectors.stored import ports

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
_LEVELS = (16, 6, 32, 8, 64, 6, 11)
"""The scales of a measured level in turn, in sixteenths of the nominal one. A strong signal has room for corners."""


class Search:
    """Adds one round of symbols at a time. The pilots' signs differ by slot, so a candidate is made for its slot."""

    def __init__(self, scope: Scope, progress: Progress, round_samples: int = _ROUND_SAMPLES) -> None:
        self.scope, self._progress = scope, progress
        self.tally, self.candidates = Tally(scope), Candidates(scope, Dice(0))
        self.rounds: list[Trial] = []
        slots = round_samples // (SYMBOLS_PER_SLOT * scope.plan.pattern.dft_size) + 1
        self.length = SYMBOLS_PER_SLOT * min(slots, _MOST_SLOTS)
        self._course = None
        if (level := scope.plan.level) and not scope.alone:
            entries = np.ones((len(table_errors(level, scope.alone)), 1 << level.mantissa_bits), np.bool_)
            self._course = Course(level, self.candidates.dice, scope.alone, entries)
        self._report()

    def run(self, most_samples: int, config: Config | None = None) -> Self:
        """With a configuration, its link and the corners come first."""
        scope, tally, draw = self.scope, self.tally, self.candidates
        if config:
            self._keep(draw.link(config, self.symbols, self.banks))
            cases, signs = np.arange(self.length), scope.signs(self.symbols)
            self._keep(corner_inputs(scope.plan, scope.rom, scope.block, cases, signs, self.banks))
        for styles in (np.full(self.length, UNAIMED), np.arange(self.length) % UNAIMED)[not config :]:
            self._keep(draw.random(self.symbols, self.banks, self.cells, styles, self.entries, self._levels()))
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

    @property
    def entries(self) -> Mask | None:
        """Those of the demapper that are still to be reached."""
        return next((entries for table, entries in self.tally.entries.items() if table.kind == ENTRIES), None)

    def _levels(self) -> Words | None:
        """The next round's energies and scales. They are settled first, so that a candidate knows its scale."""
        if not self._course:
            return None
        plan, turns = self.scope.plan, self.symbols // (1 if self.scope.plan.grants else SYMBOLS_PER_SLOT)
        wanted = plan.scale * np.take(_LEVELS, turns, mode="wrap") // 16
        counts, firsts = np.full(self.length, plan.pattern.data_positions.size), np.diff(turns, prepend=-1)
        return self._course.energies(counts, firsts, 0 * turns, wanted, 2)

    def _seats(self, symbols: Words) -> list[int]:
        """A candidate can take the place of any symbol with its seat: one of its slot, unless a level runs through."""
        in_order = self._course and not self.scope.plan.grants
        return list((symbols if in_order else symbols // SYMBOLS_PER_SLOT).tolist())

    def _report(self) -> None:
        self._progress("sign-off", self.tally.total - self.tally.left, self.tally.total)

    def _keep(self, inputs: Inputs, banks: Words | None = None, found: Mapping[Situation, str] | None = None) -> None:
        """`found` has the situations that were shown by candidates in the round."""
        scope = self.scope
        words = {name: inputs[name].astype(np.int32) for name in ports(scope.plan, scope.block)[0] if name in inputs}
        trial = Trial.of(scope, self.symbols, self.banks if banks is None else banks, words)
        if found and "scale" in inputs and not np.array_equal(inputs["scale"], trial.taps["scale"]):
            # A few samples cannot have every energy.
            self.tally.open |= found
        if "refine" in scope.blocks:
            inner = refine(scope.plan.refine, scope.rom, trial.taps["derotated"], trial.taps.get("scale"))[0]
            names = list(scope.plan.taps)
            trial.taps.update(zip(names[names.index("derotated") + 1 :], inner, strict=False))
        self.tally.credit(trial)
        self.rounds.append(trial.pick(np.arange(self.length)))  # Without the inner signals, which are large.
        self._report()

    def _hunt(self) -> None:
        """A round of the candidates that show open situations, filled up with random symbols."""
        banks, size, levels, before = (
            self.banks,
            self.scope.plan.pattern.dft_size,
            self._levels(),
            dict(self.tally.open),
        )
        draw = partial(self.candidates.random, entries=self.entries)
        inputs = draw(self.symbols, banks, self.cells, np.full(self.length, UNAIMED), levels=levels)
        free = defaultdict(list)
        for place, seat in enumerate(self._seats(self.symbols)):
            free[seat].append(place)
        every = promising = np.arange(UNAIMED + 1)
        for turn in range(_POOLS):
            if not self.tally.open or self.tally.work > _MOST_WORK or not any(free.values()):
                break
            places = self.candidates.dice.below(self.length, (int(np.clip(_POOL_SAMPLES // size, *_POOL_SYMBOLS)),))
            symbols, drawn = self.symbols[places], self.banks[places]
            styles = np.resize(promising if turn % 3 and promising.size else every, places.size)
            candidates = draw(symbols, drawn, self.cells, styles, levels=None if levels is None else levels[:, places])
            pool = Trial.of(self.scope, symbols, drawn, candidates)
            for row, place in self._choose(pool, free).items():
                banks[place] = drawn[row]
                for name, words in inputs.items():
                    words[..., place, :] = pool.taps[name][..., row, :]
            promising = styles[self.tally.near_misses(pool)]
            self._report()
        self._keep(inputs, banks, {one: block for one, block in before.items() if one not in self.tally.open})

    def _choose(self, pool: Trial, free: dict[int, list[int]]) -> dict[int, int]:
        """Rows of the pool, with their places in the round. One that is chosen already serves again if it can."""
        chosen, seats = dict[int, int](), self._seats(pool.symbols)
        for situation in list(self.tally.open):
            rows = self.tally.showing(situation, pool, np.array(list(chosen), np.intp)).tolist()
            if chosen.keys().isdisjoint(rows):
                fitting = [row for row in rows if free[seats[row]]]
                if not fitting:
                    continue
                chosen[fitting[0]] = free[seats[fitting[0]]].pop()
            del self.tally.open[situation]
        return chosen
