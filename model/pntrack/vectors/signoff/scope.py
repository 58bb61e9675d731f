"""What a sign-off is made for: the top or one block, with its formats and its ROM; with grants, for one shape."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.catalogue import Block, blocks_of
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.rom import Rom
from pntrack.nr.ptrs import SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack.vectors.stored import TOP, ports

ONLY_PILOTS = "it reaches only pilots, which give no soft bits"


@dataclass(frozen=True, eq=False)
class Scope:
    plan: Plan
    rom: Rom
    block: str
    counts: Callable[[str, str], bool] = lambda block, kind: True
    """Whether a kind of situation in a block is among those to reach."""
    lanes: int = 8
    """The most lanes of a core whose every lane is to meet a tie."""
    holder: tuple[Plan, Rom] | None = None
    """With grants: those of the packet without PT-RS that follows each symbol, where the coefficients count."""

    @property
    def alone(self) -> bool:
        """A block alone gets any word of its input formats, and its own output shows every error."""
        return self.block != TOP

    @cached_property
    def blocks(self) -> dict[str, Block]:
        """In the order of the path. Symbols without PT-RS pass only those that give a word for each sample.

        The level is none of them, as it goes on from symbol to symbol. Its `scale` counts as an input.
        """
        blocks, taps = blocks_of(self.plan).items(), self.plan.taps
        used = {name: block for name, block in blocks if all(taps[tap].length for tap in block.inputs + block.outputs)}
        return {name: block for name, block in used.items() if self.block in (TOP, name) and name != "level"}

    @cached_property
    def output(self) -> str:
        return ports(self.plan, self.block)[1][-1]

    @cached_property
    def unseen(self) -> NDArray[np.bool_]:
        """The samples whose phase reaches no output: pilots, if soft bits leave them out and no pass takes them in."""
        hidden = self.output == "llr" and not self.plan.refine.passes
        return np.isin(np.arange(self.plan.pattern.dft_size), self.plan.pattern.positions) & hidden

    @cached_property
    def frame_signs(self) -> Words:
        """The pilots' signs in each slot."""
        if not self.plan.pattern.count:
            return np.empty((2, SLOTS_PER_FRAME, 0), np.int8)
        return self.plan.pattern.signs(0, SLOTS_PER_FRAME * SYMBOLS_PER_SLOT)[:, ::SYMBOLS_PER_SLOT].copy()

    def signs(self, symbols: Words) -> Words:
        slots = self.plan.grants.slots_per_frame if self.plan.grants else SLOTS_PER_FRAME
        return self.frame_signs.take(symbols // SYMBOLS_PER_SLOT % slots, axis=1)

    @cached_property
    def angle_step(self) -> int:
        """The smallest error of an angle that the blocks behind it resolve."""
        plan = self.plan
        resolved = min(plan.rotate.source.bits, plan.gain.cut.bits, len(plan.rotate.atan) + 2)
        return 1 if self.alone else 1 << max(0, plan.arg.angle.bits - resolved)

    @cached_property
    def pilot_range(self) -> tuple[Words, Words]:
        """The lowest and the highest word, as [part, slot, pilot]. A word of the input is one larger when negated."""
        format, (re, im) = self.plan.taps["input"].format, self.frame_signs.astype(np.int32)
        negated = np.stack([(re < 0) * 1 + (im < 0), (re < 0) * 1 + (im > 0)])
        return 2 * format.low + negated, 2 * format.high + negated

    @cached_property
    def group_range(self) -> tuple[Words, Words]:
        """The lowest and the highest word in any slot, as [part, input]."""
        tap, count = self.plan.taps["group"], self.plan.summed_pilots
        if self.alone:
            format, times = (tap.format, 1) if self.block == "z_filter" else (self.plan.taps["pilot"].format, count)
            return np.full((2, tap.length), format.low * times), np.full((2, tap.length), format.high * times)
        low, high = (ends.reshape(2, SLOTS_PER_FRAME, -1, count).sum(axis=-1) for ends in self.pilot_range)
        return low.min(axis=1), high.max(axis=1)

    @cached_property
    def accumulator_range(self) -> tuple[Words, Words]:
        """The lowest and the highest word, as [part, bank, row]."""
        low, high = (np.zeros((2, *self.rom.starts.shape), np.int64) for _ in range(2))
        for k in range(self.plan.row_coefs):
            ends = [end[:, self.rom.starts + k] * self.rom.coefs[..., k].astype(np.int64) for end in self.group_range]
            low, high = low + np.minimum(*ends), high + np.maximum(*ends)
        return low, high
