"""Symbols that may go into a sign-off. Floats meet only the four basic operations, which every machine does alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pntrack.config import Config
from pntrack.fixed.fast.cordic_rotate import cordic_rotate
from pntrack.fixed.fast.datapath import sample_side
from pntrack.fixed.fast.refine import refine
from pntrack.fixed.plan.cordic import RotatePlan
from pntrack.fixed.plan.formats import Format, Words, wrapped
from pntrack.nr import qam
from pntrack.vectors.signoff.aims import STYLES, UNAIMED, Aims, pilot_samples
from pntrack.vectors.signoff.cells import lowest_words, on_edges
from pntrack.vectors.signoff.dice import Dice, Shape
from pntrack.vectors.signoff.level.course import with_energy
from pntrack.vectors.signoff.level.probe import squares
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Mask
from pntrack.vectors.signoff.trial import Trial
from pntrack.vectors.stimulus.corner_words import corner_angles, corner_scales, tie_factors
from pntrack.vectors.stored import TOP, ports

Inputs = dict[str, Words]
_CARRIER = RotatePlan.of(Format(24, 23), Format(20, 20), 23, 20, 2)
_CARRIER_GAIN = 1.1644 * 2**24
_AIM_TRIES = 4
_NUDGES = 3
"""A pass moves a sample by what its neighbours decide, so bringing it to an edge takes several tries."""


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

    def random(
        self,
        symbols: Words,
        banks: Words,
        cells: Mapping[int, Mask],
        styles: Words,
        entries: Mask | None = None,
        levels: Words | None = None,
    ) -> Inputs:
        """Random words among corners. `cells` of each pass and `entries` of the demapper are to be aimed at.

        `styles` aim the pilots. A top that measures its level needs `levels`: each symbol's energy, and its scale.
        """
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
        if levels is not None:
            inputs["scale"] = levels[1, :, None]
        scale = inputs.get("scale", np.full((len(symbols), 1), plan.scale))
        if block == "refine":
            inputs["derotated"][:, ::2] = self._cells(inputs["derotated"][0, ::2].shape, cells, scale[::2])
        if block == "demap":
            shape = inputs["output"].shape[1:]
            inputs["output"] = np.where(
                self.dice.below(4, shape), self._in_table(shape, entries, scale), inputs["output"]
            )
        if block == TOP and plan.pattern.count:
            rows, aims = self._aims(banks, styles)
            pilots = pilot_samples(self.scope, aims, self.scope.signs(symbols[rows]))
            inputs["input"][:, rows[:, None], plan.pattern.positions] = pilots
        if block == TOP:
            phase, tamed = Trial.of(self.scope, symbols, banks, inputs).taps["phase"], plan.level or plan.demap
            self._aim_data(inputs["input"], phase, {} if tamed else cells, scale)
            if tamed:
                energy = None if levels is None else levels[0]
                inputs["input"] = self._tamed(inputs["input"], phase, cells, entries, scale, energy)
        return inputs

    def _words(self, name: str, symbols: int) -> Words:
        tap, dice = self.scope.plan.taps[name], self.dice
        shape = (symbols, tap.length)
        if tap.is_complex:
            return dice.mixed(tap.format, shape)
        if name == "scale":
            drawn = (1 + dice.below(tap.format.high, shape) >> dice.below(4, shape)).clip(1)
            return np.where(dice.below(4, shape), drawn, dice.among(corner_scales(self.scope.plan.scale), shape))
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

    def _aim_data(self, samples: Words, phase: Words, cells: Mapping[int, Mask], scale: Words) -> None:
        """The data do not change the phase, so they can be turned to where they are wanted behind the rotation."""
        plan, dice = self.scope.plan, self.dice
        is_data = np.isin(np.arange(plan.pattern.dft_size), plan.pattern.data_positions)
        chosen = is_data & (dice.below(4, phase.shape) == 0)
        samples[:, chosen] = self._at_edges(phase[chosen])
        if cells:
            rows = self._rows_for_cells(len(phase), cells)
            wanted = self._cells(phase[rows].shape, cells, scale[rows])
            samples[:, rows] = np.where(is_data, self._ahead_of_gain(wanted, phase[rows]), samples[:, rows])

    def _rows_for_cells(self, symbols: int, cells: Mapping[int, Mask]) -> Words:
        return np.flatnonzero(self.dice.below(4, (symbols,)) < (3 if any(map(np.any, cells.values())) else 1))

    def _tamed(
        self,
        samples: Words,
        phase: Words,
        cells: Mapping[int, Mask],
        entries: Mask | None,
        scale: Words,
        energy: Words | None,
    ) -> Words:
        """The samples with most of the data inside the tables, on the edges of the demapper's cells.

        Beyond its table or inside a cell, a sample shows no small error. With `energy`, each symbol has just that.
        """
        plan, dice = self.scope.plan, self.dice
        data, shape = plan.pattern.data_positions, phase.shape
        # Full-scale words may take about a third of the energy.
        share = (
            96 if energy is None or not plan.level else 128 * energy[:, None] // (data.size * squares(plan.level)[-1])
        )
        tame = np.isin(np.arange(shape[1]), data) & (dice.below(256, shape) >= np.clip(share, 2, 96))
        wanted, movable = self._in_table(shape, entries, scale), tame.copy()
        if cells:
            rows = self._rows_for_cells(len(phase), cells)
            aimed = dice.below(4, phase[rows].shape) <= dice.among((0, 1, 3), (rows.size, 1))
            wanted[:, rows] = np.where(aimed, self._cells(aimed.shape, cells, scale[rows]), wanted[:, rows])
            movable[rows] &= ~aimed
        samples = np.where(tame, self._ahead_of_gain(wanted, phase), samples)
        if plan.level and energy is not None:
            samples = with_energy(plan.level, samples, dice.shuffled(data), energy)
        for _ in range(_NUDGES if plan.refine.passes else 1) if plan.demap else ():
            assert plan.demap
            output = sample_side(plan, self.scope.rom, samples.astype(np.int32), phase, scale)[0][-2]
            step = self._ahead_of_gain(on_edges(output, scale, plan.demap.scale_shift) - output, phase)
            samples = (samples + step * movable).clip(plan.rotate.source.low, plan.rotate.source.high)
        if plan.level and energy is not None:
            # Samples that lie together disturb the fewest windows.
            samples = with_energy(plan.level, samples, np.roll(data, int(dice.below(data.size))), energy)
        return samples

    def _in_table(self, shape: Shape, entries: Mask | None, scale: Words) -> Words:
        """`output` words of less than the nominal power. One part lies where the soft bits change, or in an entry."""
        plan, dice, table = self.scope.plan.demap or self.scope.plan.refine, self.dice, self.scope.rom.llr_table
        cells = dice.below(1 << plan.cell_bits, (2, 2, *shape)).min(axis=0)
        if table is not None:
            steps = np.flatnonzero(np.diff(table, axis=0).any(axis=(1, 2)))
            cells[0] = dice.among([0, *steps, *steps + 1], (2, *shape)).min(axis=0)
        cells = np.where(dice.below(2, shape), cells, cells[::-1])
        if entries is not None and entries.any():
            rail, own, cross = dice.among(np.nonzero(entries), shape)
            width = entries.shape[1] // entries.shape[2]
            pair = np.stack([own, cross * width + dice.below(width, shape)])
            cells = np.where(dice.below(4, shape), cells, np.where(rail, pair[::-1], pair))
        cells ^= -dice.below(2, cells.shape)
        upper, format = dice.below(2, cells.shape), self.scope.plan.taps["output"].format
        return (lowest_words(cells + upper, scale, plan.scale_shift) - upper).clip(format.low, format.high)

    def _ahead_of_gain(self, words: Words, phase: Words) -> Words:
        """The samples that come nearest to `words` behind the gain."""
        plan = self.scope.plan.gain
        return self._unturned(words * (2.0**plan.cut.drop / plan.constant), phase)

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

    def _cells(self, shape: Shape, cells: Mapping[int, Mask], scale: Words) -> Words:
        """`derotated` words. A symbol visits the wanted cells of one pass, or else has runs in its extreme cells."""
        plan, dice, rom = self.scope.plan.refine, self.dice, self.scope.rom
        words = np.zeros((2, *shape), np.int64)
        passes = dice.among([n for n, wanted in cells.items() if wanted.any()] or list(cells), shape[:1])
        for n in np.unique(passes).tolist():
            size, table = (int((passes == n).sum()), shape[1]), rom.passes[n - 1][0]
            if cells[n].any():
                aimed = dice.among(np.nonzero(cells[n]), size)
            else:
                extremes = np.nonzero((table == table.min()) | (table == table.max()))
                runs = np.arange(shape[1]) >> dice.below(plan.stages + 3, (size[0], 1))
                aimed = np.take_along_axis(dice.among(extremes, size), runs[None], axis=2)
            low, high = (lowest_words(aimed + end, scale[passes == n], plan.scale_shift) for end in (0, 1))
            re, im = low + dice.below(np.maximum(1, high - low), (2, *size))
            wanted = np.choose(dice.below(4, size), np.array([(re, im), (~im, re), (~re, ~im), (im, ~re)]))
            given = wanted.clip(plan.cut.low, plan.cut.high)
            for _ in range(2 * (n > 1)):
                # Undoes what the passes ahead of this one do.
                moved = refine(plan, rom, given, scale[passes == n])[0][3 * n - 4]
                given = (given + wanted - moved).clip(plan.cut.low, plan.cut.high)
            words[:, passes == n] = given
        return words
