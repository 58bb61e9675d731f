"""`pntrack optimize`: the cheapest design within a loss budget."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pntrack.cli.common import ConfigArgument, ForceOption, JsonOption, SetOption, finish, load, progress_bars

if TYPE_CHECKING:
    from pntrack.config import Config

USUAL_OUT = Path("out/optimize")
_BUDGET = "The budget for the loss, as `loss` measures it. [default: loss.budget_db]"


def command(
    source: ConfigArgument,
    max_loss_db: Annotated[float | None, typer.Option(metavar="X", help=_BUDGET)] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Gets config.toml, a plot and the JSON.")] = USUAL_OUT,
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the cheapest formats whose loss is within a budget. A key given with --set keeps its value."""
    config = load(source, overrides, unread_with_soft_bits=("loss.target_ber",))

    from pntrack.io.configfile import parse_overrides
    from pntrack.measure.designs import design_space
    from pntrack.widths.optimise import FILES, optimise
    from pntrack.widths.optimise_view import describe

    kept = {key: [value] for key, value in parse_overrides(overrides or ()).items() if key in design_space(config)}
    with progress_bars() as progress:
        optimum = optimise(config, max_loss_db, kept, progress, out=out, force=force)
    written = f"Wrote {', '.join(FILES if optimum.met else FILES[1:])} in {out}."
    finish(optimum.to_dict(), f"{describe(optimum)}\n{written}", as_json, optimum.met)


def source_words(config: "Config", source: str, overrides: list[str] | None) -> list[str]:
    """The arguments that give this command the link of `config`. They leave out each --set that would hold a format."""
    from pntrack.io.configfile import parse_overrides
    from pntrack.measure.designs import design_space

    words, searched = [source], design_space(config)
    for text in overrides or ():
        changes = parse_overrides([text])
        kept = [f"{key}={json.dumps(value, default=str)}" for key, value in changes.items() if key not in searched]
        words += [word for item in ([text] if len(kept) == len(changes) else kept) for word in ("--set", item)]
    is_in_the_way = Path(source).resolve() == (USUAL_OUT / "config.toml").resolve()
    return [*words, "--out", str(USUAL_OUT / "again")] if is_in_the_way else words
