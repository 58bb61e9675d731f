"""Ranges, budgets and losses as rows of text, for the terminal and for the report."""

import math

from pntrack.measure.reference import Penalty
from pntrack.widths.budget import StageError
from pntrack.widths.ranges import TapRange

Table = list[tuple[str, ...]]
"""The first row is the heading."""


def range_table(ranges: list[TapRange]) -> Table:
    heading = (
        "Tap",
        "Bits",
        "Fraction",
        "Proven peak",
        "Seen peak",
        "Seen rms",
        "Saturations",
        "Never used",
        "Not seen",
    )
    rows = [
        (
            row.tap,
            *map(str, (row.bits, row.frac, row.proven_peak, row.observed_peak)),
            f"{row.rms:.1f}",
            "impossible" if row.saturations is None else str(row.saturations),
            *map(str, (row.proven_unused_bits, row.observed_unused_bits)),
        )
        for row in ranges
    ]
    return [heading, *rows]


def budget_table(budget: list[StageError]) -> Table:
    rows = [
        (row.stage, row.keys, _level(row.predicted_db), _level(row.measured_db), f"{row.loss_db:.4f}") for row in budget
    ]
    return [("Stage", "Keys", "Predicted, dB", "Measured, dB", "Loss, dB"), *rows]


def table_text(table: Table, words: int = 1) -> str:
    """The first `words` columns are flush left, and the rest flush right."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    sides = ["<"] * words + [">"] * (len(widths) - words)
    return "\n".join(
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True)).rstrip()
        for row in table
    )


def loss_cell(penalty: Penalty) -> str:
    return "unbounded" if penalty.status == "missed" else f"{round(penalty.total.value, 3) + 0.0:.3f}"


def _level(level_db: float) -> str:
    return f"{level_db:.1f}" if math.isfinite(level_db) else "exact"
