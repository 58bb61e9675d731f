"""Symbols that may go into a sign-off. Floats meet only the four basic operations, which every machine does alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pntrack.config import Config
from pntrack.fixed.fast.cordic_rotate import cordic_rotate
from pntrack.fixed.fast.refine import refine
from pntrack.fixed.plan.cordic import RotatePlan
from pntrack.fixed.plan.formats import Format, Words, wrapped
from pntrack.nr import qam
from pntrack.vectors.signoff.aims import STYLES, UNAIMED, Aims, pilot_samples
from pntrack.vectors.signoff.blocks.refine import cell_edges
from pntrack.vectors.signoff.dice import Dice, Shape
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Mask
from pntrack.vectors.signoff.trial import Trial
from pntrack.vectors.stimulus.corner_words import corner_angles, tie_factors
from pntrack.vectors.stored import TOP, ports

Inputs = dict[str, Words]
_CARRIER = RotatePlan.of(Format(24, 23), Format(20, 20), 23, 20, 2)
_CARRIER_GAIN = 1.1644 * 2**24
_AIM_TRIES = 4


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each method gives the block's input taps for the symbols with these numbers."""

    scope: Scope
    dice: Dice

    def link(self, config: Config, symbols: Words, banks: Words) -> Inputs:
        """The link's constellation, level and SNR under a wandering phase, while the carrier goes once round."""
        plan, dice = self.scope.plan, self.dice
        shape, levels, format = (len(symbols), plan.pattern.dft_size), 1 << config.link.qm // 2, plan.rotate.source
        sent = (2 * dice.below(levels, (2, *shape)) + 1 - levels) * qam.half_spacing(config.link.qm)
        sent[..., plan.pattern.positions] = self.scope.signs(symbols) * math.sqrt(0.5)
        noise = dice.within(1000, (3, 2, *shape)).sum(axis=0) * round(10 ** (-config.link.snr_db / 20) / 1415, 12)
        carrier = (np.arange(math.prod(shape)).reshape(shape) << _CARRIER.angle.bits) // math.prod(shape)
        phase = carrier + dice.within((1 << 16) // math.isqrt(shape[1]), shape).cumsum(axis=1)
        unit = np.stack([np.full(shape, 1 << 22), np.zeros(shape, np.int64)])
        cos, sin = cordic_rotate(_CARRIER, unit, wrapped(phase, _CARRIER.angle.bits)) / _CARRIER_GAIN
        re, im = (sent + noise) * (plan.unit * 2**format.frac)
        words = np.rint([re * cos - im * sin, re * sin + im * cos]).clip(format.low, format.high).astype(np.int64)
        taps = Trial.of(replace(self.scope, block=TOP), symbols, banks, {"input": words}).taps
        return {name: taps[name] for name in ports(plan, self.scope.block)[0]}

    def random(self, symbols: Words, banks: Words, cells: Mapping[int, Mask], styles: Words) -> Inputs:
        """Random words among corners. `cells` are those of each pass to aim at, and `styles` aim the pilots."""
        plan, block = self.scope.plan, self.scope.block
        inputs = {name: self._words(name, len(symbols)) for name in ports(plan, block)[0]}
        if block == "z_filter":
            format, (rows, aims) = plan.taps["group"].format, self._aims(banks, styles)
            inputs["group"][:, rows] = aims.clip(format.low, format.high)
        if block == "group_sum":
            inputs["pilot"][:, ::2] = inputs["pilot"][:, ::2, :: plan.summed_pilots].repeat(plan.summed_pilots, axis=2)
        if block == "gain":
            shape = inputs["rotated"].shape
            inputs["rotated"] = np.where(self.dice.below(2, shape), self._edges(shape), inputs["rotated"])
        if block == "refine":
            inputs["derotated"][:, ::2] = self._cells(inputs["derotated"][0, ::2].shape, cells)
        if block == TOP and plan.pattern.count:
            rows, aims = self._aims(banks, styles)
            pilots = pilot_samples(self.scope, aims, self.scope.signs(symbols[rows]))
            inputs["input"][:, rows[:, None], plan.pattern.positions] = pilots
        if block == TOP:
            self._aim_data(inputs["input"], symbols, banks, cells)
        return inputs

    def _words(self, name: str, symbols: int) -> Words:
        tap, dice = self.scope.plan.taps[name], self.dice
        shape = (symbols, tap.length)
        if tap.is_complex:
            return dice.mixed(tap.format, shape)
        # Angles: anywhere, at corners, or with corners as their differences.
        corners, style = dice.among(corner_angles(tap.format), shape), dice.below(3, (symbols, 1))
        words = np.where(style == 0, wrapped(corners.cumsum(axis=1), tap.format.bits), corners)
        return np.where((style > 0) & (dice.below(2, shape) == 0), dice.uniform(tap.format, shape), words)

    def _aims(self, banks: Words, styles: Words) -> tuple[Words, Words]:
        """The symbols that are aimed, and their inputs of the filter."""
        aims, rows = Aims(self.scope, self.dice), np.flatnonzero(styles != UNAIMED)
        words = np.array([STYLES[styles[row]](aims, int(banks[row])) for row in rows], np.int64)
        return rows, words.reshape(-1, 2, aims.count).swapaxes(0, 1)

    def _edges(self, shape: Shape) -> Words:
        """Words of `rotated` that tie or lie at a rail behind the gain, or beside a step of its rounding.

        There the smallest error of any block shows, however coarse the output is.
        """
        plan, format, dice = self.scope.plan.gain, self.scope.plan.rotate.rotated, self.dice
        exact = dice.among(tie_factors(format, plan.constant, plan.cut) or [0], shape)
        steps = 2 * dice.within(plan.cut.high // 2, shape) + (plan.cut.rounding != "floor")
        beside = (steps << plan.cut.drop >> 1) // plan.constant + dice.below(2, shape)
        return np.where(dice.below(2, shape), exact, beside.clip(format.low, format.high))

    def _aim_data(self, samples: Words, symbols: Words, banks: Words, cells: Mapping[int, Mask]) -> None:
        """The data do not change the phase, so they can be turned to where they are wanted behind the rotation."""
        plan, dice = self.scope.plan, self.dice
        phase = Trial.of(self.scope, symbols, banks, {"input": samples}).taps["phase"]
        is_data = np.isin(np.arange(plan.pattern.dft_size), plan.pattern.data_positions)
        chosen = is_data & (dice.below(4, phase.shape) == 0)
        samples[:, chosen] = self._at_edges(phase[chosen])
        if cells:
            rows = np.flatnonzero(dice.below(4, symbols.shape) < (3 if any(map(np.any, cells.values())) else 1))
            wanted = self._cells(phase[rows].shape, cells) * (2.0**plan.gain.cut.drop / plan.gain.constant)
            samples[:, rows] = np.where(is_data, self._unturned(wanted, phase[rows]), samples[:, rows])

    def _unturned(self, rotated: np.ndarray, phase: Words) -> Words:
        """The samples that come nearest to `rotated`. The CORDIC's own turn is found by trying it."""
        plan = self.scope.plan.rotate
        unit = np.stack([np.full_like(phase, plan.source.high), np.zeros_like(phase)])
        (cos, sin), (re, im) = cordic_rotate(plan, unit, phase) / plan.source.high, rotated
        words = np.rint(np.stack([re * cos + im * sin, im * cos - re * sin]) / (cos * cos + sin * sin))
        return np.asarray(words.clip(plan.source.low, plan.source.high), np.int64)

    def _at_edges(self, phase: Words) -> Words:
        """Samples of which one part lies at such an edge, as far as a few tries find them."""
        plan, shape = self.scope.plan.rotate, (_AIM_TRIES, phase.size)
        others = self.dice.within(-plan.rotated.low >> 2, (2, *shape))
        is_aimed = np.arange(2)[:, None, None] == self.dice.below(2, shape)
        wanted, phases = np.where(is_aimed, self._edges(others.shape), others), np.broadcast_to(phase, shape)
        tries = self._unturned(wanted, phases)
        misses = (np.abs(cordic_rotate(plan, tries, phases) - wanted) * is_aimed).sum(axis=0)
        return tries[:, misses.argmin(axis=0), np.arange(phase.size)]

    def _cells(self, shape: Shape, cells: Mapping[int, Mask]) -> Words:
        """`derotated` words. A symbol visits the wanted cells of one pass, or else has runs in its extreme cells."""
        plan, dice, rom = self.scope.plan.refine, self.dice, self.scope.rom
        words, edges = np.zeros((2, *shape), np.int64), cell_edges(plan)
        passes = dice.among([n for n, wanted in cells.items() if wanted.any()] or list(cells), shape[:1])
        for n in np.unique(passes).tolist():
            size, table = (int((passes == n).sum()), shape[1]), rom.passes[n - 1][0]
            if cells[n].any():
                aimed = dice.among(np.nonzero(cells[n]), size)
            else:
                extremes = np.nonzero((table == table.min()) | (table == table.max()))
                runs = np.arange(shape[1]) >> dice.below(plan.stages + 3, (size[0], 1))
                aimed = np.take_along_axis(dice.among(extremes, size), runs[None], axis=2)
            re, im = edges[aimed] + dice.below(np.maximum(1, np.diff(edges))[aimed], (2, *size))
            wanted = np.choose(dice.below(4, size), np.array([(re, im), (~im, re), (~re, ~im), (im, ~re)]))
            given = wanted.clip(plan.cut.low, plan.cut.high)
            for _ in range(2 * (n > 1)):
                # Undoes what the passes ahead of this one do.
                given = (given + wanted - refine(plan, rom, given)[0][3 * n - 4]).clip(plan.cut.low, plan.cut.high)
            words[:, passes == n] = given
        return words
