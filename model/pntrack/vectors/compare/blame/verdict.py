"""Weighs the evidence, and names a block only where it points to one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pntrack.vectors.compare.blame.evidence import Evidence
from pntrack.vectors.compare.blame.slips import matches
from pntrack.vectors.compare.blame.suspects import suspects
from pntrack.vectors.signoff.blocks import PROBED
from pntrack.vectors.signoff.situation import Mask, Situation


@dataclass(frozen=True)
class Blame:
    block: str
    reason: str

    def __str__(self) -> str:
        return f"{self.reason}: look at {self.block}."


@dataclass(frozen=True)
class _Pattern:
    """A situation in which all wrong words lie, with `right` words that are not wrong."""

    block: str
    label: str
    wrong: int
    right: int

    @property
    def share(self) -> float:
        return self.wrong / (self.wrong + self.right)

    def __str__(self) -> str:
        return f"all {self.wrong} wrong words, and {self.right or 'no'} right ones, have {self.label}"


def blame(evidence: Evidence) -> Blame | None:
    found = suspects(evidence)
    patterns = sorted(_patterns(evidence, found.blocks), key=lambda pattern: pattern.right)
    block, reason = found.likely, found.reason
    slips = matches(evidence, found.blocks) if len(found.blocks) > 1 else []
    best = {slip.block: slip for slip in reversed(slips) if slip.share > slips[0].share - 1e-3}
    if len(best) == 1 or block in best:
        block = block if block in best else slips[0].block
        reason = f"the model gives {'these' if best[block].share == 1 else 'nearly all these'} words {best[block].text}"
    elif best:
        return None
    elif not block and patterns and patterns[0].share > 0.85:
        rivals = [pattern for pattern in patterns if pattern.block != patterns[0].block]
        block = patterns[0].block if not rivals or rivals[0].share < 0.8 * patterns[0].share else None
    if not block:
        return None
    told = [str(pattern) for pattern in patterns if pattern.block == block and pattern.share > 0.5][:1]
    return Blame(block, "; ".join(told + [reason] * bool(best or found.likely)))


def _patterns(evidence: Evidence, blocks: tuple[str, ...]) -> Iterator[_Pattern]:
    """Only situations that leave out a good part of the words say anything."""
    wrong = evidence.wrong
    if wrong.mean() > 0.8:
        return
    worst = np.array([wrong.sum(axis=1).argmax()])
    first = evidence.trial.pick(worst)
    for block in blocks:
        for one in PROBED[block].situations(evidence.trial.scope):
            if isinstance(one, Situation) and _reach(evidence, one.where(first.signals(block)))[wrong[worst]].all():
                inside = _reach(evidence, one.where(evidence.trial.signals(block)))
                if inside[wrong].all() and inside.mean() <= 0.8:
                    yield _Pattern(block, one.label, int(wrong.sum()), int((inside & ~wrong).sum()))


def _reach(evidence: Evidence, mask: Mask) -> Mask:
    """The words of the dumped tap that those of `mask` can change. A pilot may change all of its symbol."""
    plan, length = evidence.plan, evidence.wrong.shape[1]
    if mask.shape[1] == plan.taps["angle"].length != length == plan.pattern.dft_size:
        row, offset = np.divmod(np.arange(length), plan.row_step)
        mask = mask[:, row] | mask[:, np.minimum(row + (offset > 0), row[-1])]
    return mask if mask.shape[1] == length else mask.any(axis=1, keepdims=True).repeat(length, axis=1)
