"""`pntrack loss`: the fixed model against float."""

import json
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from pntrack.cli.commands.optimize import source_words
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

_RECORD, _PLOT = _FILES = ("loss.json", "loss.png")


def command(
    source: ConfigArgument,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Gets loss.json and loss.png.")] = None,
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Measure what fixed point costs in dB, against the dense float filter on the same noise.

    Over loss.budget_db it exits with 1.
    """
    config = load(source, overrides, unread=("rtl", "vectors"))
    warn_of_idle_force(force, out)

    from pntrack.io.atomic import output_folder
    from pntrack.measure.loss import measure_loss
    from pntrack.measure.loss_view import describe, loss_figure, outcome

    with output_folder(out, "loss", _FILES, force) if out else nullcontext() as folder, progress_bars() as progress:
        loss = measure_loss(config, progress, source=source_words(config, source, overrides))
        if folder:
            record = loss.to_dict() | {"config": config.to_dict()}
            (folder / _RECORD).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
            loss_figure(loss).savefig(folder / _PLOT, dpi=120)
    written = [f"Wrote loss.json and loss.png in {out}."] if out else []
    finish(loss.to_dict(), "\n".join([describe(loss), *written, *outcome(loss)]), as_json, loss.passed)
