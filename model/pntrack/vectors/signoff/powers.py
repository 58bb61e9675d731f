"""With grants and passes: packets without PT-RS that show each entry on the way of their fourth power."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pntrack.config.refine import size_class
from pntrack.fixed.blocks.fourth_power import fourth_power
from pntrack.fixed.fast.cordic_arg import cordic_arg
from pntrack.fixed.fast.cordic_rotate import cordic_rotate
from pntrack.fixed.fast.gain import gain
from pntrack.fixed.fast.knot_interp import knot_interp
from pntrack.fixed.fast.phase_hold import phase_hold
from pntrack.fixed.fast.z_filter import z_filter
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words, rounded
from pntrack.fixed.plan.fourth_power import CELL_BITS, FourthPlan
from pntrack.fixed.plan.rom import Rom
from pntrack.nr.grant import SUBCARRIERS, Allocation
from pntrack.nr.packets import HELD, Shape
from pntrack.vectors.manifest import Situations
from pntrack.vectors.signoff.behind import soft_bits
from pntrack.vectors.signoff.blocks.z_filter import coef_step
from pntrack.vectors.signoff.dice import Dice
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Mask
from pntrack.vectors.signoff.traffic import Run, packets_of
from pntrack.vectors.stored import TOP

_CANDIDATES = 160
_MOST_SAMPLES = 1 << 14
"""Of each size class and bank."""
_HOLDER_PRBS = 2
"""A packet so small is not followed. It holds the last row, and has the first samples of the packet ahead of it."""


def power_runs(plan: Plan, rom: Rom, dice: Dice) -> Iterator[tuple[list[Run], list[Situations]]]:
    """For each size class that is followed. The smallest shows the table best, so it has the cells."""
    grants, classes = plan.grant_plan, dict[int, list[Shape]]()
    # The highest modulation has the most edges between its soft bits.
    modulation = grants.modulations[-1 if plan.demap else 0]
    for shape in (Shape(Allocation(prbs, 1, modulation), HELD) for prbs in grants.prb_counts):
        if plan.of_shape(shape).fourth:
            classes.setdefault(size_class(shape.allocation.prbs), []).append(shape)
    for n, shapes in enumerate(classes.values()):
        smallest, largest = (_Class(plan, rom, shape, dice) for shape in (shapes[0], shapes[-1]))
        runs, rows = smallest.search(with_cells=n == 0)
        yield [*runs, largest.extremes()], rows


@dataclass(frozen=True, eq=False)
class _Class:
    plan: Plan
    rom: Rom
    shape: Shape
    dice: Dice

    @property
    def fourth(self) -> FourthPlan:
        fourth = self.plan.of_shape(self.shape).fourth
        assert fourth
        return fourth

    @property
    def holder(self) -> Shape:
        return Shape(replace(self.shape.allocation, prbs=_HOLDER_PRBS), HELD)

    def extremes(self) -> Run:
        """The largest sums of both signs in I and in Q; then sums of 0, which leave the held phase as it is."""
        table, shift, format = np.array(self.fourth.table), self.fourth.cell_shift, self.plan.taps["input"].format
        cells = np.resize([*table.argmax(axis=1), *table.argmin(axis=1)], len(self.fourth.ends))
        words = np.minimum(np.stack(np.divmod(cells, 1 << CELL_BITS)) << shift, format.high)
        faint = self.dice.within(((1 << shift) - 1) // 2, (2, self.shape.allocation.size))
        return self._run([self._by_sum(words), faint], 0)

    def search(self, with_cells: bool) -> tuple[list[Run], list[Situations]]:
        """Keeps each candidate in which a wrong entry, so far unseen, changes a word ahead of the refinement.

        With soft bits it must change one of those.
        """
        plan, rom, size = self.plan.of_sums, self.rom.of_sums(self.plan, self.shape), self.shape.allocation.size
        step, reach = (
            coef_step(Scope(plan, rom, TOP)),
            min(17 << self.fourth.cell_shift, plan.taps["input"].format.high),
        )
        within = np.arange(1 << CELL_BITS) << self.fourth.cell_shift <= reach
        possible = np.tile(np.outer(within, within).ravel() & with_cells, (2, 1))
        cells, coefs, runs = possible.copy(), np.ones(rom.coefs.shape, np.bool_), list[Run]()
        for n in range(_CANDIDATES * plan.banks):
            if not (cells.any() or coefs.any()) or len(runs) * size > _MOST_SAMPLES * plan.banks:
                break
            bank, left = n // 2 % plan.banks, cells.sum() + coefs.sum()
            samples = self._by_sum(self.dice.within(reach, (2, len(self.fourth.ends))))
            if plan.demap:
                # The sums stay, and some samples come to lie on the edges of the demapper's cells.
                samples = (samples ^ self.dice.below(1 << self.fourth.cell_shift, samples.shape)).clip(-reach, reach)
            if cells.any() and n % 2:
                aimed = np.stack(np.divmod(self.dice.among(np.nonzero(cells)[1], (size,)), 1 << CELL_BITS))
                re, im = np.minimum((2 * aimed + 1 << self.fourth.cell_shift) // 2, reach)
                turned = np.choose(self.dice.below(4, (size,)), np.array([(re, im), (~im, re), (~re, ~im), (im, ~re)]))
                samples = np.where(self.dice.below(2, (size,)), turned, self.dice.within(reach, (2, size)))
            cells[cells] = ~self._wrong_cells(rom, samples, bank, cells)
            coefs[bank][coefs[bank]] = ~self._wrong_coefs(rom, samples, bank, coefs[bank], step)
            if cells.sum() + coefs.sum() < left:
                runs.append(self._run([samples], bank))
        name = f"coefficients from {self.shape.allocation.prbs} PRB, wrong by {step or 'their sign'}"
        rows = [_row(name, np.ones_like(coefs), coefs, "bank {}, row {}, column {}")]
        return runs, rows + [_row("cells", possible, cells, "part {} of cell {}")] * with_cells

    def _by_sum(self, words: Words) -> Words:
        """One word for all samples of each sum."""
        return words.repeat(np.diff((0, *self.fourth.ends)), axis=1)

    def _run(self, packets: list[Words], bank: int) -> Run:
        holder = self.holder
        shapes, samples = [self.shape] * len(packets) + [holder], [*packets, packets[0][:, : holder.allocation.size]]
        first = np.arange(len(shapes)) == 0
        return Run(packets_of(shapes, first=first * 1), np.full(len(shapes), bank), {"input": np.hstack(samples)})

    def _wrong_cells(self, rom: Rom, samples: Words, bank: int, wanted: Mask) -> Mask:
        sums = [fourth_power(self.fourth, samples[:, None])]
        for entry in np.flatnonzero(wanted):
            table = np.array(self.fourth.table)
            table.flat[entry] ^= 1
            sums.append(fourth_power(replace(self.fourth, table=tuple(table)), samples[:, None]))
        return self._differ(samples, z_filter(self.plan.of_sums, rom, np.hstack(sums), np.full(len(sums), bank))[0])

    def _wrong_coefs(self, rom: Rom, samples: Words, bank: int, wanted: Mask, step: int) -> Mask:
        sums, (row, column) = fourth_power(self.fourth, samples[:, None]), np.nonzero(wanted)
        exact = z_filter(self.plan.of_sums, rom, sums, np.array([bank]))[0].repeat(1 + row.size, axis=1)
        coef = rom.coefs[bank, row, column]
        error = (coef ^ (step or -1)) - coef
        exact[:, 1 + np.arange(row.size), row] += sums[:, 0, rom.starts[bank, row] + column] * error
        return self._differ(samples, exact)

    def _differ(self, samples: Words, accumulator: Words) -> Mask:
        """For each accumulator but the first, whether the packet or its holder has other words than with that one."""
        plan, cut, held = self.plan.of_shape(self.shape), self.plan.estimate_cut, SUBCARRIERS * _HOLDER_PRBS
        angle = cordic_arg(plan.arg, rounded(accumulator, cut).clip(cut.low, cut.high))
        knot = phase_hold(plan.grant_plan, angle, packets_of([self.shape] * len(angle), first=1))
        phase = np.hstack([knot_interp(plan, knot), knot[:, -1:].repeat(held, axis=1)])
        if plan.demap:
            models = [(self.plan.of_shape(one), self.rom.of_shape(self.plan, one)) for one in (self.shape, self.holder)]
            bits = soft_bits(models, [samples, samples[:, :held]], np.hsplit(phase, [samples.shape[1]]))
            return np.asarray((bits[1:] != bits[0]).any(axis=1))
        both = np.hstack([samples, samples[:, :held]])[:, None].repeat(len(phase), axis=1)
        words = gain(plan.gain, cordic_rotate(plan.rotate, both, phase))[0]
        return np.asarray((words[:, 1:] != words[:, :1]).any(axis=(0, 2)))


def _row(name: str, possible: Mask, missed: Mask, label: str) -> Situations:
    return Situations(
        block="fourth_power",
        name=name,
        reached=int(possible.sum() - missed.sum()),
        impossible=int((~possible).sum()),
        reason="no word of the input lies in the cell" * (not possible.all()),
        missed=[label.format(*entry) for entry in np.argwhere(missed).tolist()],
    )
