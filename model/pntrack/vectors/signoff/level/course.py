"""Energies that lead the level through its tables, and samples that have exactly those energies."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.level import LevelPlan
from pntrack.vectors.signoff.dice import Dice
from pntrack.vectors.signoff.level.probe import cells, scale_of, squares
from pntrack.vectors.signoff.situation import Mask
from pntrack.vectors.signoff.wires import Signals, Wires

_SPARE_WORDS = 6
"""They take up what is left of an energy once the others have their even shares."""


def table_errors(plan: LevelPlan, alone: bool) -> list[tuple[str, int]]:
    """The errors of an entry that are looked for.

    Whether a logarithm's last bit shows depends on the count; the first bit that the exponential takes always does.
    An error of the exponential below 8 moves hardly any edge of a cell.
    """
    kept = 1 << plan.log_frac + 1 - plan.mantissa_bits
    return [("log_table", 1), ("log_table", kept), ("exp_table", 1 if alone else 8)]


def shown_entries(plan: LevelPlan, alone: bool, total: Words, count: int) -> tuple[Wires, Words, Mask]:
    """The signals; and for each of `table_errors`, the entry that each total leads to and whether it shows."""
    right, counts, entries, shown = Wires({}), np.array([count]), [], []
    scale = scale_of(plan, right, total, counts)
    for table, error in table_errors(plan, alone):
        own = right["mantissa of total" if table == "log_table" else "mantissa of scale"]
        fault = {table: partial(_changed, table, (right[table] ^ error) - right[table])}
        if table == "log_table":
            # Where the count takes the same entry, the two errors cancel.
            errors = (right[table][own] - (right[table][own] ^ error)) * (own != right["mantissa of count"])
            fault = {"log_scale": partial(_changed, "log_scale", errors)}
        entries.append(own)
        shown.append(scale_of(plan, Wires(fault), total, counts) != scale)
    return right, np.array(entries), np.array(shown)


def _changed(signal: str, errors: Words, s: Signals) -> Words:
    return s[signal] + errors


def mantissa_edges(plan: LevelPlan) -> Words:
    """The first and the last total of each entry of the logarithm. There an energy that is wrong by 1 can show."""
    mantissas = np.arange(1 << plan.mantissa_bits, 2 << plan.mantissa_bits)
    firsts = mantissas << np.arange(plan.total_bits)[:, None] >> plan.mantissa_bits
    return np.unique([firsts - 1, firsts])


@dataclass(frozen=True, eq=False)
class Course:
    """`entries` are those to aim at, for each of `table_errors`. Each is struck out once a symbol is planned for it."""

    plan: LevelPlan
    dice: Dice
    alone: bool
    entries: Mask

    @cached_property
    def _edges(self) -> Words:
        return mantissa_edges(self.plan)

    def usual(self, scale: Words, counts: Words) -> Words:
        """About the energy at which so many samples get this scale."""
        plan = self.plan
        exponent, mantissa = divmod(plan.offset >> plan.log_frac - plan.mantissa_bits, 1 << plan.mantissa_bits)
        return counts * (plan.exp_table[mantissa] << exponent >> plan.scale_bits - 1) // scale**2

    def energies(self, counts: Words, firsts: Words, terminals: Words, wanted: Words, spread: int) -> Words:
        """[energy or scale, symbol]. Each energy is within a factor `spread` of the one for the `wanted` scale."""
        plan, kept, planned = self.plan, dict[int, tuple[int, int, int]](), []
        most = (2 * counts - _SPARE_WORDS).clip(1) * squares(plan)[-1]
        usual = np.minimum(self.usual(wanted, counts), most)
        liked = usual * (64 + self.dice.below(128, usual.shape)) >> 7
        for n, terminal in enumerate(terminals.tolist()):
            total, count, symbols = kept.get(terminal, (0, 0, 0))
            if firsts[n] or symbols == plan.longest:
                total, count, symbols = 0, 0, 0
            ends = total + np.array([usual[n] // spread, min(usual[n] * spread, most[n]) + 1])
            totals = np.append(self._edges[slice(*np.searchsorted(self._edges, ends))], total + usual[n])
            count += int(counts[n])
            best, scale = self._best(totals, count, total + int(liked[n]))
            planned.append((best - total, scale))
            kept[terminal] = (best, count, symbols + 1)
        return np.array(planned, np.int64).T

    def _best(self, totals: Words, count: int, liked: int) -> tuple[int, int]:
        signals, entries, shown = shown_entries(self.plan, self.alone, totals, count)
        scale, errors = signals["scale"], np.arange(len(entries))
        steps = (np.diff(totals) == 1) & (np.diff(scale) != 0)
        at_step = np.append(steps, False) | np.append(False, steps)
        score = 2 * (shown & self.entries[errors[:, None], entries]).sum(axis=0) + at_step
        best = np.lexsort((np.abs(totals - liked), -score))[0]
        self.entries[errors, entries[:, best]] &= ~shown[:, best]
        return int(totals[best]), int(scale[best])


def with_energy(plan: LevelPlan, samples: Words, positions: Words, energy: Words) -> Words:
    """Gives the data their energy by changing as few as it can, from the end of `positions`. Few may fall short."""
    table, data = squares(plan), samples[..., positions].astype(np.int64)
    spent = np.pad(table[cells(plan, data)].sum(axis=0).cumsum(axis=1), ((0, 0), (1, 0)))
    rests, free = energy[:, None] - spent, 2 * np.arange(positions.size, -1, -1)
    fits = (rests >= 0) & (rests <= (free - _SPARE_WORDS) * table[-1])
    kept = (fits * np.arange(free.size)).max(axis=1, keepdims=True)
    spare = _SPARE_WORDS * (fits.any(axis=1, keepdims=True) & (free[kept] > 0))
    rest, sharing = np.take_along_axis(rests, kept, axis=1), free[kept] - spare
    even = np.searchsorted(table, rest // np.maximum(sharing, 1), "right") - 1
    raised = np.minimum((rest - sharing * table[even]) // (even + 1), sharing) * (even < table.size - 1)
    number = 2 * (np.arange(positions.size) - kept) + np.arange(2)[:, None, None]
    cell = even + (number < raised)
    rest = rest - sharing * table[even] - raised * (even + 1)
    for word in range(_SPARE_WORDS):
        largest = np.searchsorted(table, rest, "right") - 1
        cell, rest = np.where(number == sharing + word, largest, cell), rest - table[largest]
    # A word keeps its sign and its low bits.
    sign = data >> 63
    changed = samples.copy()
    changed[..., positions] = np.where(
        number < 0, data, (cell << plan.cell_shift | (data ^ sign) % (1 << plan.cell_shift)) ^ sign
    )
    return changed
