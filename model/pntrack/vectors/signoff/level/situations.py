"""What matters in the level: the words that are squared, the sums and their restarts, and both tables."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.level import LevelPlan
from pntrack.nr.grant import SUBCARRIERS
from pntrack.vectors.signoff.level.course import mantissa_edges, shown_entries, table_errors
from pntrack.vectors.signoff.level.probe import cells, highest_log, lowest_log, squares
from pntrack.vectors.signoff.situation import Situation, case, equals, low_bit
from pntrack.vectors.signoff.wires import Signals


def symbol_signals(plan: LevelPlan, samples: Words, data_positions: Words) -> dict[str, Words]:
    """For symbols of one shape: the right energy, those of some wrong cores, and the words in each cell."""
    table, data = squares(plan), samples[..., data_positions].astype(np.int64)
    cell, rows = cells(plan, data), np.arange(samples.shape[1])[:, None]
    variants = {
        "energy": cell,
        "with pilots": cells(plan, samples),
        "negated": cells(plan, np.abs(data)),
        "wrapped": ((data ^ data >> 63) >> plan.cell_shift) % table.size,
        "without the first": cell[..., 1:],
        "without the last": cell[..., :-1],
    }
    signals = {name: table[words].sum(axis=(0, 2)) for name, words in variants.items()}
    signals["cells"] = np.bincount((rows * table.size + cell).ravel(), minlength=rows.size * table.size)
    signals |= {"samples": np.full(rows.size, data.shape[2]), "size": np.full(rows.size, samples.shape[2])}
    return signals | {"cells": signals["cells"].reshape(rows.size, -1)}


def situations(plan: Plan, level: LevelPlan, alone: bool) -> Iterator[Situation]:
    most = plan.taps["input"].length if plan.grants else len(plan.pattern.data_positions)
    counts = np.arange(SUBCARRIERS, level.longest * most + 1) if plan.grants else most * np.arange(1, level.longest + 1)
    largest = 2 * most * int(squares(level)[-1])
    yield from _words(plan, level)
    yield from _restarts(plan, level)
    for name, bits, high in (
        ("energy", level.energy_bits, largest),
        ("total", level.total_bits, level.longest * largest),
        ("count", level.count_bits, int(counts[-1])),
    ):
        # These words are unsigned, so losing the sign of a narrower word would not do.
        for bit in range(max(high.bit_length() - 2, 0), bits):
            never = "the word is wider than the bounds of its inputs need" * (bit >= high.bit_length())
            yield Situation("top bits", f"bit {bit} of {name} set", name, partial(_below, name, bit), never)
    yield low_bit("energy")

    gross, floor = 1 << level.scale_bits - 3, lowest_log(level)
    weakest = "no overload lowers the scale that far"
    yield case("levels", "a total of 0", "scale", equals("total", 0), gross)
    yield case("levels", "every word in the last cell", "scale", partial(_overloaded, level), gross)
    yield Situation("levels", "a scale beyond its upper limit", "limited", partial(_unlimited, level, 1))
    yield case(
        "levels",
        "a scale held at its upper limit",
        "scale",
        lambda s: s["log_scale"] > s["limited"],
        1 if alone else 32,
    )
    never = weakest * (floor >= 0)
    yield Situation("levels", "a scale beyond its lower limit", "limited", partial(_unlimited, level, -1), never)
    for name, exponents in (
        ("total", range((level.longest * largest).bit_length())),
        ("count", np.unique(np.frexp(counts)[1] - 1).tolist()),
        ("scale", range(level.scale_bits)),
    ):
        for exponent in exponents:
            never = weakest * (name == "scale" and exponent < floor >> level.log_frac + 1)
            signal = f"exponent of {name}"
            yield case("exponents", f"{exponent} as the {signal}", "scale", equals(signal, exponent), gross, never)
    yield from _tables(level, alone, None if plan.grants else counts)


def _words(plan: Plan, level: LevelPlan) -> Iterator[Situation]:
    covers_all = level.cell_bits + level.cell_shift >= plan.taps["input"].format.frac
    for label, wrong, never in (
        ("pilots, which are left out of the energy", "with pilots", ""),
        ("a negative word on the edge of its cell", "negated", ""),
        ("a word beyond the last cell", "wrapped", "the cells span the whole input" * covers_all),
        ("the first data sample", "without the first", ""),
        ("the last data sample", "without the last", ""),
    ):
        yield Situation("samples", label, "energy", partial(_signal, wrong), never)
    yield Situation("samples", "pilots, which are not counted", "samples", partial(_signal, "size"))
    for cell, square in enumerate(squares(level).tolist()):
        wrong_square = partial(_other_square, cell, (square ^ 1) - square)
        yield Situation("squares, wrong by 1", f"the square of cell {cell}", "energy", wrong_square)


def _restarts(plan: Plan, level: LevelPlan) -> Iterator[Situation]:
    kind = "restarts"
    yield Situation(kind, f"a level over {level.longest} symbols", "longest", lambda s: s["longest"] - 1)
    if not plan.grants:
        # A slot has as many symbols as the limit, so either alone would start the level again.
        goes_on = Situation(kind, "the start of a slot", "total", lambda s: s["energy"].cumsum())
        yield from (goes_on, replace(goes_on, label="a slot's count", signal="count", wrong=_all_samples))
        return
    yield Situation(kind, f"more than {level.longest} symbols without FIRST", "longest", lambda s: s["longest"] + 1)
    for terminal in range(level.terminals):
        for label, first in (("FIRST of", 0), ("a level that goes on for", 1)):
            yield Situation(kind, f"{label} terminal {terminal}", "first", partial(_forced, terminal, first))
    for bit in range((level.terminals - 1).bit_length()):
        yield replace(low_bit("terminal", bit), kind=kind, label=f"terminals that differ in bit {bit}, in turn")


def _tables(level: LevelPlan, alone: bool, counts: Words | None) -> Iterator[Situation]:
    """With few counts, all totals can be tried."""
    errors, edges = table_errors(level, alone), mantissa_edges(level)
    possible = np.full((len(errors), 1 << level.mantissa_bits), counts is None)
    for count in [] if counts is None else counts.tolist():
        s, entries, shown = shown_entries(level, alone, edges[edges <= 2 * count * squares(level)[-1]], count)
        possible[np.nonzero(shown)[0], entries[shown]] = True
        possible[[table == "log_table" for table, _ in errors], s["mantissa of count"]] = True
    for (table, error), shows in zip(errors, possible, strict=True):
        for entry in range(shows.size):
            never = "" if shows[entry] else "with no total and count does it change the scale"
            wrong = partial(_other_entry, table, entry, error)
            yield Situation(f"entries of {table}, wrong by {error}", f"entry {entry} of {table}", table, wrong, never)


def _signal(name: str, s: Signals) -> Words:
    return s[name]


def _all_samples(s: Signals) -> Words:
    return s["samples"].cumsum()


def _below(name: str, bit: int, s: Signals) -> Words:
    return s[name] % (1 << bit)


def _overloaded(level: LevelPlan, s: Signals) -> np.ndarray:
    return np.asarray(s["total"] == 2 * s["count"] * squares(level)[-1])


def _unlimited(level: LevelPlan, side: int, s: Signals) -> Words:
    beyond = (s["log_scale"] - s["limited"]) * side > 0
    return np.where(beyond, s["log_scale"] % (highest_log(level) + 1), s["limited"])


def _other_square(cell: int, error: int, s: Signals) -> Words:
    return s["energy"] + error * s["cells"][:, cell]


def _forced(terminal: int, first: int, s: Signals) -> Words:
    return np.where(s["terminal"] == terminal, first, s["first"])


def _other_entry(table: str, entry: int, error: int, s: Signals) -> Words:
    return s[table] ^ error * (np.arange(s[table].size) == entry)
