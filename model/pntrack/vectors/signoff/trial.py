"""Some symbols through the model, and through the model with a fault."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from pntrack.fixed.catalogue import Context
from pntrack.fixed.fast.datapath import level_side
from pntrack.fixed.plan.formats import Words, wrapped
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.vectors.signoff.blocks import PROBED
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.wires import Fault, Signals, Wires


@dataclass(frozen=True, eq=False)
class Trial:
    """The symbols need not follow each other: no block keeps anything from one to the next.

    Only if a measured `scale` is not given are they taken as a run; with grants, as the first packets of their grants.
    """

    scope: Scope
    symbols: Words
    """The number of each from the start of the frame."""
    banks: Words
    taps: dict[str, Words]
    signs: Words | None = None
    """The pilots', where they do not follow from the numbers."""
    _signals: dict[str, Signals] = field(default_factory=dict)

    @classmethod
    def of(cls, scope: Scope, symbols: Words, banks: Words, inputs: Mapping[str, Words]) -> Self:
        trial = cls(scope, symbols, banks, dict(inputs))
        if not scope.plan.pattern.count:
            trial.taps.setdefault("knot", np.zeros((len(symbols), scope.plan.taps["knot"].length), np.int32))
        if scope.plan.level and not scope.alone and "scale" not in inputs:
            firsts = (symbols % SYMBOLS_PER_SLOT == 0) | bool(scope.plan.grants)
            trial.taps["scale"] = level_side(scope.plan, inputs["input"], firsts)[1]
        context = trial.context
        for block in scope.blocks.values():
            trial.taps.update(block.run(context, trial.taps))
        return trial

    @property
    def context(self) -> Context:
        signs = self.scope.signs(self.symbols) if self.signs is None else self.signs
        return Context(self.scope.plan, self.scope.rom, signs, self.banks)

    def pick(self, rows: Words) -> "Trial":
        taps = {name: words[..., rows, :] for name, words in self.taps.items()}
        return Trial(self.scope, self.symbols[rows], self.banks[rows], taps, self.context.signs[:, rows])

    def signals(self, block: str) -> Signals:
        if block not in self._signals:
            words, self._signals[block] = self._probe(block, {})
            if not np.array_equal(words, self.taps[self.scope.blocks[block].outputs[-1]]):
                # Every fault would seem to show.
                raise RuntimeError(f"the probe of {block} differs from its model")
        return self._signals[block]

    def _probe(self, block: str, fault: Fault) -> tuple[Words, Signals]:
        wire, ports = Wires(fault), self.scope.blocks[block]
        wire["symbol"] = self.symbols[:, None]
        words = PROBED[block].probe(self.context, wire, *(self.taps[name] for name in ports.inputs))
        return wrapped(words, self.scope.plan.taps[ports.outputs[-1]].format.bits), wire

    def faulty(self, block: str, fault: Fault) -> dict[str, Words]:
        """The taps at the blocks' ports, with `fault` in `block`."""
        return self.behind(block, self._probe(block, fault)[0])

    def behind(self, block: str, words: Words) -> dict[str, Words]:
        """The taps at the blocks' ports, if `block` gives `words`."""
        names, taps, context = list(self.scope.blocks), dict(self.taps), self.context
        changed = {self.scope.blocks[block].outputs[-1]: words}
        for later in names[names.index(block) + 1 :]:
            if all(np.array_equal(new, taps[name]) for name, new in changed.items()):
                break
            taps |= changed
            changed = self.scope.blocks[later].run(context, taps)
        return taps | changed
