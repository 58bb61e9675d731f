"""A sweep's output folder: two tables, JSON and plots."""

import csv
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pntrack.measure.designs import as_text
from pntrack.measure.sweep.results import Row, Sweep

NAMES = ("points.csv", "targets.csv", "sweep.json", "ber.png", "tbler.png", "evm.png")


def write(result: Sweep, folder: Path) -> None:
    from pntrack.measure.sweep.plot import plot

    data = result.to_dict()
    write_csv(data["points"], folder / "points.csv")
    write_csv(data["targets"], folder / "targets.csv")
    (folder / "sweep.json").write_text(json.dumps(data, indent=1, allow_nan=False) + "\n", encoding="utf-8")
    for metric in (*result.metrics, "evm"):
        plot(result, metric).savefig(folder / f"{metric}.png")


def write_csv(rows: Sequence[Row], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return as_text(value) if isinstance(value, bool) else value
