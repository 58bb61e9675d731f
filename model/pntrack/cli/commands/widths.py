"""`pntrack widths`: what each word holds, and what each stage and each key costs."""

from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from pntrack.cli.common import (
    ConfigArgument,
    ForceOption,
    JsonOption,
    SetOption,
    finish,
    load,
    progress_bars,
    warn_of_idle_force,
)

_PLOT = "widths.png"
_UNREAD = ("rtl.lanes", "rtl.packing", "rtl.prefix", "vectors", "loss.budget_db")


def command(
    source: ConfigArgument,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=f"Gets {_PLOT}, the loss against each key.")] = None,
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show each tap's range, the error budget, and the loss against each width."""
    config = load(source, overrides, _UNREAD, unread_with_soft_bits=("loss.target_ber",))
    warn_of_idle_force(force, out)

    from pntrack.io.atomic import output_folder
    from pntrack.widths.budget import error_budget
    from pntrack.widths.probe import Probe
    from pntrack.widths.ranges import tap_ranges
    from pntrack.widths.sensitivity import sensitivity, sensitivity_figure, sensitivity_text
    from pntrack.widths.tables import budget_table, range_table, table_text

    with output_folder(out, "widths", [_PLOT], force) if out else nullcontext() as folder, progress_bars() as progress:
        curves = sensitivity(config, progress)  # First, since it refuses too few symbols.
        progress("ranges and error budget", 0, 1)
        probe = Probe.of(config)
        ranges, budget = tap_ranges(probe), error_budget(probe)
        progress("ranges and error budget", 1, 1)
        if folder:
            sensitivity_figure(config, curves).savefig(folder / _PLOT, dpi=100)
    result = {
        "ranges": list(map(asdict, ranges)),
        "budget": list(map(asdict, budget)),
        "sensitivity": {
            key: [{"value": value} | penalty.to_dict() for value, penalty in points.items()]
            for key, points in curves.items()
        },
    }
    counted = ", in symbols with PT-RS" if config.grants else ""
    by = ", by the soft bits' information" if config.gives_soft_bits else ""
    parts = [
        f"Ranges of I or Q in LSBs, and unused top bits\n{table_text(range_table(ranges))}",
        f"Error power of each stage over the signal's{counted}\n{table_text(budget_table(budget), 2)}",
        f"Loss in dB against each key alone{by}; * marks the given value\n{sensitivity_text(config, curves)}",
    ]
    finish(result, "\n\n".join(parts) + (f"\n\nWrote {_PLOT} in {out}." if out else ""), as_json)
