"""Which situations a sign-off has reached so far, and why the others cannot be."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pntrack.fixed.plan.formats import Words
from pntrack.vectors.manifest import Situations
from pntrack.vectors.signoff.blocks import PROBED
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Situation, Table, situation_row
from pntrack.vectors.signoff.trial import Trial

_TRIED_SAMPLES = (1 << 10, 1 << 13, 1 << 16)
"""A fault is run on the symbols that are most often in its situation: first on few, then on more."""
_FEW_OPEN = 4
"""The last, long try is for the last few situations."""
_CALL_SAMPLES = 1 << 10
"""What a run of the model costs beside its samples."""
_NAMED_ENTRIES = 1 << 10


class Tally:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.work = 0
        """In samples through a faulty model. It limits the search, where time would differ between machines."""
        listed = ((block, one) for block in scope.blocks for one in PROBED[block].situations(scope))
        self._all = [(block, one) for block, one in listed if scope.counts(block, one.kind)]
        singles = [(block, one) for block, one in self._all if isinstance(one, Situation)]
        self.never = {one: one.never for _, one in singles if one.never and isinstance(one.never, str)}
        self.open = {one: block for block, one in singles if one not in self.never}
        self.entries = {table: table.possible.copy() for _, table in self._all if isinstance(table, Table)}
        """The entries of each table that are still to be reached."""

    @property
    def left(self) -> int:
        return len(self.open) + sum(int(entries.sum()) for entries in self.entries.values())

    @property
    def total(self) -> int:
        return sum(one.possible.size if isinstance(one, Table) else 1 for _, one in self._all)

    def showing(self, situation: Situation, trial: Trial, preferred: Words | None = None) -> Words:
        """Some rows of the trial in which the situation's fault changes the output."""
        block, size, output = self.open[situation], self.scope.plan.pattern.dft_size, self.scope.output
        counts = situation.where(trial.signals(block)).sum(axis=1)
        if preferred is not None:
            counts[preferred] *= 2 * size
        rows, first = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)], 0
        for samples in _TRIED_SAMPLES[: None if len(self.open) <= _FEW_OPEN else -1]:
            if not (tried := rows[first : first + max(1, samples // size)]).size:
                break
            part, first = trial.pick(tried), first + tried.size
            self.work += _CALL_SAMPLES + tried.size * size
            differs = part.faulty(block, {situation.signal: situation.wrong})[output] != part.taps[output]
            if differs.any():
                return tried[differs.reshape(-1, *differs.shape[-2:]).any(axis=(0, 2))]
        return rows[:0]

    def near_misses(self, trial: Trial) -> Words:
        """The rows that are in an open situation, though it did not show; of each situation, as many."""
        found = (np.flatnonzero(one.where(trial.signals(block)).any(axis=1)) for one, block in self.open.items())
        return np.array([np.resize(rows, 8) for rows in found if rows.size], np.intp).T.ravel()

    def credit(self, trial: Trial) -> None:
        """The trial is part of the sign-off. It has the inner taps of the refinement too."""
        for situation in list(self.open):
            if self.showing(situation, trial).size:
                del self.open[situation]
        for table, entries in self.entries.items():
            for row, bank in enumerate(trial.banks.tolist()):
                if not entries.any():
                    break
                entries &= ~table.shown({name: words[..., row, :] for name, words in trial.taps.items()}, bank, entries)

    def argue(self) -> None:
        """Closes the open situations that are impossible by an argument that takes work."""
        domains = {block: self._domain(block) for block in set(self.open.values())}
        for situation, block in list(self.open.items()):
            reason = situation.never() if callable(situation.never) else ""
            if not reason and (whole := domains[block]):
                tap = whole.scope.output
                if np.array_equal(whole.faulty(block, {situation.signal: situation.wrong})[tap], whole.taps[tap]):
                    reason = "no word at the block's input shows it, and all were tried"
            if reason:
                self.never[situation] = reason
                del self.open[situation]

    def _domain(self, block: str) -> Trial | None:
        """Every input of the block, where it has a function `domain` and they are few."""
        inputs = PROBED[block].domain(self.scope) if hasattr(PROBED[block], "domain") else None
        alone, zero = Scope(self.scope.plan, self.scope.rom, block), np.zeros(1, np.int64)
        return Trial.of(alone, zero, zero, inputs) if inputs else None

    def coverage(self) -> Iterator[Situations]:
        kinds = defaultdict(list)
        for block, one in self._all:
            kinds[block, one.kind].append(one)
        for (block, kind), members in kinds.items():
            if not isinstance(table := members[0], Table):
                yield situation_row(
                    block, [one for one in members if isinstance(one, Situation)], self.open, self.never
                )
                continue
            left, impossible = np.argwhere(self.entries[table]), int((~table.possible).sum())
            missed = [table.label(*entry) for entry in left[:_NAMED_ENTRIES].tolist()]
            yield Situations(
                block=block,
                name=kind,
                reached=table.possible.size - impossible - len(left),
                impossible=impossible,
                reason=table.never * (impossible > 0),
                missed=missed,
                unnamed=len(left) - len(missed),
            )
