"""The arguments and the printing that commands share."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pntrack.errors import warn
from pntrack.progress import Progress, listening

if TYPE_CHECKING:
    from pntrack.config import Config

ConfigArgument = Annotated[str, typer.Argument(metavar="CONFIG", help="A TOML file or the name of a preset.")]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Override one key. May repeat.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object on stdout.")]
ForceOption = Annotated[
    bool, typer.Option("--force", help="Replace files in the way, also if they are edited or not this command's.")
]
SimulatorOption = Annotated[str, typer.Option(metavar="verilator|icarus", help="The simulator.")]


def load(
    source: str, overrides: list[str] | None, unread: Iterable[str] = (), unread_with_soft_bits: Iterable[str] = ()
) -> "Config":
    """`unread` are keys and sections that the command never reads. Only --set warns, as a file serves others too."""
    from pntrack.config.idle import because, idle_keys, warn_idle
    from pntrack.io.configfile import read_settings

    settings = read_settings(source, overrides or ())
    config, unused = settings.config, because("on this command", *unread)
    if not config.loss.target_tbler and not config.gives_soft_bits:
        unused = because("without loss.target_tbler", "code") | unused
    if config.gives_soft_bits:
        unused |= because(
            "on this command with soft bits, which are judged at loss.target_tbler", *unread_with_soft_bits
        )
    warn_idle(settings.filed, idle_keys(config))
    warn_idle(settings.overridden, idle_keys(config) | unused)
    return config


def warn_of_idle_force(force: bool, out: Path | None) -> None:
    if force and not out:
        warn("--force has no effect without --out")


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """One bar per step on a terminal; elsewhere one line per step. Both go to stderr."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    columns = (bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.TaskProgressColumn())
    tasks: dict[str, bars.TaskID] = {}
    with bars.Progress(*columns, bars.TimeElapsedColumn(), console=console, disable=not console.is_terminal) as view:

        def report(step: str, done: int, total: int) -> None:
            if step not in tasks:
                tasks[step] = view.add_task(step)
                if not console.is_terminal:
                    console.out(f"{step} ...", highlight=False)
            view.update(tasks[step], completed=done, total=total)

        with listening(report):
            yield report


def finish(result: Mapping[str, Any], text: str, as_json: bool, passed: bool = True) -> None:
    """Prints a command's result, and exits with status 1 if its check failed."""
    print(json.dumps(_plain(result), allow_nan=False) if as_json else text)
    if not passed:
        raise typer.Exit(1)


def _plain(value: Any) -> Any:
    """JSON has no infinity, NaN, path or array; they become null, text and lists."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if isinstance(value, str | int | float | None) else str(value)
