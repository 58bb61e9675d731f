"""`pntrack optimize`: the cheapest design within a loss budget."""

import json
from pathlib import Path
from typing import Annotated

import typer

from pntrack.cli.common import ConfigArgument, ForceOption, JsonOption, SetOption, finish, load, progress_bars

_CONFIG, _PLOT, _RECORD = _FILES = ("config.toml", "trade_off.png", "optimize.json")


def command(
    source: ConfigArgument,
    max_loss_db: Annotated[float, typer.Option(metavar="X", help="The budget for the loss, as `loss` measures it.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help=f"Gets {', '.join(_FILES)}.")] = Path("out/optimize"),
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the cheapest formats whose loss is within a budget. A key given with --set keeps its value."""
    config = load(source, overrides)

    from pntrack.io.atomic import output_folder
    from pntrack.io.configfile import config_toml, parse_overrides
    from pntrack.widths import optimise_view as view
    from pntrack.widths.designs import design_space
    from pntrack.widths.optimise import optimise

    kept = {key: [value] for key, value in parse_overrides(overrides or ()).items() if key in design_space(config)}
    with output_folder(out, "optimize", _FILES, force) as folder, progress_bars() as progress:
        optimum = optimise(config, max_loss_db, kept, progress)
        result = view.to_dict(optimum) | {"config_file": str(out / _CONFIG) if optimum.met else None}
        if optimum.met:
            heading = f"# The cheapest design that `pntrack optimize` found within {max_loss_db:g} dB.\n"
            (folder / _CONFIG).write_text(heading + config_toml(optimum.winner.config), encoding="utf-8")
        (folder / _RECORD).write_text(json.dumps(result, indent=2) + "\n", encoding="utf-8")
        view.trade_off_figure(optimum).savefig(folder / _PLOT, dpi=110)
    written = f"Wrote {', '.join(_FILES if optimum.met else _FILES[1:])} in {out}."
    finish(result, f"{view.describe(optimum)}\n{written}", as_json, optimum.met)
