"""Weighs the evidence, and names a block only where it points to one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pntrack.vectors.compare.blame.evidence import FEWEST, Evidence
from pntrack.vectors.compare.blame.slips import SURE, Match, matches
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
    if evidence.tap == "llr":
        # Small errors of any block move the same samples over their edges, so only the very words say anything.
        exact = [slip for slip in matches(evidence, found.blocks) if slip.share == 1]
        return _by_one_slip(exact, None) if exact and evidence.wrong.sum() >= 4 * FEWEST else None
    patterns = sorted(_patterns(evidence, found.blocks), key=lambda pattern: pattern.right)
    slips = matches(evidence, found.blocks) if len(found.blocks) > 1 else []
    if slips and slips[0].share >= SURE:
        verdict = _by_one_slip(slips, found.likely)
    elif found.likely:
        verdict = Blame(found.likely, found.reason)
    else:
        verdict = _by_several_slips(slips) or _by_pattern(evidence, patterns)
    told = [str(one) for one in patterns if verdict and one.block == verdict.block and one.share > 0.5][:1]
    return verdict and Blame(verdict.block, "; ".join(dict.fromkeys([*told, verdict.reason])))


def _by_one_slip(slips: list[Match], likely: str | None) -> Blame | None:
    """Slips in two blocks can give the same words, as at the port between them."""
    best = {slip.block: slip for slip in reversed(slips) if slip.share > slips[0].share - 1e-3}
    slip = slips[0] if len(best) == 1 else best.get(likely or "")
    words = "these words" if slips[0].share == 1 else "nearly all these words"
    return Blame(slip.block, f"the model gives {words} {slip.text}") if slip else None


def _by_several_slips(slips: list[Match]) -> Blame | None:
    shares = {
        block: float(np.any([slip.explained for slip in slips if slip.block == block], axis=0).mean())
        for block in dict.fromkeys(slip.block for slip in slips if slip.explained.sum() >= 2 * FEWEST)
    }
    best, *rivals = sorted(shares, key=lambda block: -shares[block]) or [""]
    if shares.get(best, 0) < 0.3 or any(shares[rival] > 0.6 * shares[best] for rival in rivals):
        return None
    slip = next(slip for slip in slips if slip.block == best)
    return Blame(best, f"the model gives part of these words {slip.text}")


def _by_pattern(evidence: Evidence, patterns: list[_Pattern]) -> Blame | None:
    """A situation in which nearly all words are wrong, or in which so many symbols' wrong words lie by no chance."""
    if not patterns:
        return None
    best, symbols = patterns[0], int(evidence.wrong.any(axis=1).sum())
    chance = ((best.wrong + best.right) / evidence.wrong.size) ** symbols
    rivalled = any(one.block != best.block and one.share > 0.8 * best.share for one in patterns)
    return Blame(best.block, str(best)) if (best.share > 0.85 or chance < 1e-6) and not rivalled else None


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
    if not plan.grants and mask.shape[1] == plan.taps["angle"].length != length == plan.pattern.dft_size:
        row, offset = np.divmod(np.arange(length), plan.row_step)
        mask = mask[:, row] | mask[:, np.minimum(row + (offset > 0), row[-1])]
    return mask if mask.shape[1] == length else mask.any(axis=1, keepdims=True).repeat(length, axis=1)
