"""The command line that all campaigns share."""

import sys
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from pntrack.errors import InputError

SeedOption = Annotated[int, typer.Option(min=0, help="The same seed gives the same run.")]


def say(line: str) -> None:
    print(line, flush=True)


def conclude(summary: str, problems: Sequence[str]) -> None:
    """Prints the last lines, and exits with status 1 if there are problems."""
    say("\n".join([*problems, f"{'FAIL' if problems else 'PASS'}: {summary}"]))
    if problems:
        raise typer.Exit(1)


def main(command: Callable[..., None]) -> None:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.command(epilog="Exit status: 0 passed, 1 failed, 2 bad input or a missing tool.")(command)
    try:
        app()
    except InputError as error:
        print(f"pntrack: {error}", file=sys.stderr)
        sys.exit(2)
