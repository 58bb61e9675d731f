"""Inputs of the filter that bring about rare estimates. Each style gives one symbol's, with shape (2, inputs)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pntrack.fixed.plan.formats import Words
from pntrack.vectors.signoff.dice import Dice
from pntrack.vectors.signoff.scope import Scope

_TRIES = 256


@dataclass(frozen=True, eq=False)
class Aims:
    scope: Scope
    dice: Dice

    @cached_property
    def reach(self) -> int:
        """The largest word of one part. At the top, that is the limit of |I| + |Q|."""
        return -int(self.scope.group_range[0].min())

    @property
    def count(self) -> int:
        return self.scope.plan.taps["group"].length

    def _size(self, shape: tuple[int, ...] = ()) -> Words:
        """From the reach down to one LSB of the estimate, evenly in the logarithm."""
        octaves = min(self.reach.bit_length(), self.scope.plan.estimate_cut.bits + 1)
        return np.maximum(1, self.reach >> self.dice.below(octaves, shape))

    def sized(self, bank: int) -> Words:
        return self.dice.within(self._size((self.count,) * int(self.dice.below(2))), (2, self.count))

    def sparse(self, bank: int) -> Words:
        return self.sized(bank) * (self.dice.below(4, (self.count,)) == 0)

    def collinear(self, bank: int) -> Words:
        """Estimates on a line through 0, or nearly: axes, diagonals, and jumps of half a turn."""
        dice, size = self.dice, self.reach >> int(self.dice.among((1, 1, 1, 4)))
        direction = dice.within(1, (2, 1)) * 64 if dice.below(2) else dice.within(64, (2, 1))
        lengths = np.where(np.arange(self.count) % 2, 1, -1) * (size - dice.below(size // 2 + 1, (self.count,)))
        return (direction * lengths >> 6) + dice.within(dice.among((0, 0, 1, size >> 8)), (2, self.count))

    def level(self, bank: int) -> Words:
        """One part stays at an edge of the normaliser, or just beyond, while the other moves within it."""
        dice, plan = self.dice, self.scope.plan
        cut, stage = plan.estimate_cut, int(dice.below(plan.arg.normalise_steps) * dice.below(2))
        edge = min(self.reach, (1 << cut.bits - 1 - (1 << stage) + cut.drop) >> cut.pad + plan.coef.frac)
        steady = (edge + dice.below(edge // 128 + 2, (self.count,))) * dice.among((-1, 1))
        return np.stack([steady, dice.within(edge * 7 // 8, (self.count,))])[:: int(dice.among((-1, 1)))]

    def coarse(self, bank: int) -> Words:
        """Multiples of a power of two tie in many rows at once."""
        cut = self.scope.plan.estimate_cut
        shift = max(0, min(cut.drop - 1, self.reach.bit_length() - 3) - int(self.dice.among((0, 0, 1, 3))))
        return self.dice.within(min(3, self.reach >> shift), (2, self.count)) << shift

    def _row(self, bank: int, widest: bool) -> tuple[slice, Words]:
        rom, spans = self.scope.rom, self.scope.accumulator_range[1][0, bank]
        row = int(self.dice.among(np.flatnonzero(spans >= widest * spans.max())))
        start = int(rom.starts[bank, row])
        return slice(start, start + rom.coefs.shape[2]), rom.coefs[bank, row].astype(np.int64)

    def overload(self, bank: int) -> Words:
        """At full scale, mostly in I or in Q, with the signs of one row's coefficients."""
        dice, (window, coefs) = self.dice, self._row(bank, bool(self.dice.below(4)))
        signs = dice.among((-1, 1), (self.count,))
        signs[window] = np.where(coefs < 0, -1, 1) * dice.among((-1, 1))
        # What the other part may take from this one, which then still saturates.
        cut = self.scope.plan.estimate_cut
        spare = self.reach - (cut.high << cut.drop >> cut.pad) // max(1, int(np.abs(coefs).sum()))
        other = dice.within(spare if spare > 0 else self._size()) * (dice.below(4) > 0)
        aim = np.outer((self.reach - abs(other) * (not self.scope.alone), other), signs)
        return aim[:: int(dice.among((-1, 1)))]

    def solved(self, bank: int) -> Words:
        """One part of one row is exactly a tie, a word at a rail, or an edge of the normaliser."""
        dice, cut = self.dice, self.scope.plan.estimate_cut
        kind, sign = int(dice.below(3)), int(dice.among((-1, 1)))
        window, coefs = self._row(bank, kind == 2)
        size = 1 << (cut.bits - 1 if kind == 2 else int(dice.below(cut.bits - 1 if kind else min(4, cut.bits - 1))))
        word = sign * size - int(dice.below(2))
        total = (word << cut.drop >> cut.pad) + (kind == 0) * (1 << cut.drop >> 1)
        aim = np.zeros((2, self.count), np.int64)
        aim[0, window] = self._solve(coefs, total)
        other = dice.within(max(abs(total), 4 << cut.drop) * (kind < 2 or self.scope.alone))
        aim[1, window] = np.sign(coefs) * (other // max(1, np.abs(coefs).sum()))
        # The two parts of a pilot have the same parity.
        aim[1] += (aim[0] ^ aim[1]) & 1
        return aim[:: int(dice.among((-1, 1)))]

    def _solve(self, coefs: Words, total: int) -> Words:
        """Words near an even share whose sum with `coefs` is `total`. Two of them take up the rest, by Euclid."""
        if not coefs.any():
            return coefs
        order = np.argsort(-np.abs(coefs), kind="stable")[:8]
        words = np.sign(coefs) * (total // np.abs(coefs).sum())
        jitter = self.dice.within(min(64, self.reach // 16 + 1), (_TRIES, order.size)) >> self.dice.below(
            7, (_TRIES, 1)
        )
        rest = total - words @ coefs - jitter @ coefs[order]
        c = int(coefs[order[0]])
        other = min(range(1, order.size), key=lambda k: math.gcd(c, int(coefs[order[k]])), default=0)
        d = int(coefs[order[other]])
        shared = math.gcd(c, d)
        period = abs(c) // shared
        y = (rest // shared % period * pow(d // shared, -1, period) + period // 2) % period - period // 2
        jitter[:, other] += y
        jitter[:, 0] += (rest - d * y) // c
        peaks = np.abs(words[order] + jitter).max(axis=1)
        words[order] += jitter[np.lexsort((peaks, rest % shared != 0))[0]]
        return words


STYLES: tuple[Callable[[Aims, int], Words], ...] = (
    *(Aims.sized, Aims.collinear, Aims.coarse, Aims.overload),
    *(Aims.solved, Aims.sparse, Aims.level, Aims.collinear),
)
UNAIMED = len(STYLES)
"""The style of a symbol whose pilots are words like its data."""


def pilot_samples(scope: Scope, aims: Words, signs: Words) -> Words:
    """The samples at the pilots that give these inputs of the filter, as far as their format allows."""
    count, format = scope.plan.summed_pilots, scope.plan.taps["input"].format
    shares = np.arange(aims.shape[-1] * count) % count
    u, v = (
        (half.repeat(count, axis=-1) + shares) // count for half in (aims[0] + aims[1] >> 1, aims[1] - aims[0] >> 1)
    )
    (re, im), (sign_re, sign_im) = (u - v, u + v), signs
    return (np.stack([re * sign_re - im * sign_im, re * sign_im + im * sign_re]) >> 1).clip(format.low, format.high)
