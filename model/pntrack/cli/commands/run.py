"""`pntrack run`: the main job."""

from pathlib import Path
from typing import Annotated

import typer

from pntrack.cli.common import (
    ConfigArgument,
    ForceOption,
    JsonOption,
    SetOption,
    SimulatorOption,
    finish,
    load,
    progress_bars,
)


def command(
    source: ConfigArgument = "paper-140ghz",
    out: Annotated[Path, typer.Option(metavar="DIR", help="Gets the report and the vectors.")] = Path("out/run"),
    simulator: SimulatorOption = "verilator",
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Do the main job: vectors, simulation, loss and report.

    It exits with 1 if the RTL differs from the model, or the loss is over loss.budget_db.
    """
    config = load(source, overrides)

    from pntrack_rtl.main_job import run

    with progress_bars() as progress:
        result = run(config, out, simulator, progress, force=force)
    text = f"{result.summary()}\nReport: {out / 'report.html'}\nVectors: {out / 'vectors'}"
    finish(result.to_dict() | {"out": out}, text, as_json, result.passed)
