"""`pntrack compare`: a dump from the user's simulator against a vector set."""

from pathlib import Path
from typing import Annotated

import typer

from pntrack.cli.common import JsonOption, finish, progress_bars


def command(
    vectors: Annotated[Path, typer.Argument(metavar="VECTORS_DIR", help="A folder that `pntrack vectors` wrote.")],
    dump: Annotated[Path, typer.Argument(metavar="DUMP", help="Your words as text, in hex, binary or decimal.")],
    tap: Annotated[str | None, typer.Option(metavar="NAME", help="The dumped tap, if not the output.")] = None,
    radix: Annotated[
        str | None, typer.Option(metavar="hex|bin|dec|unsigned", help="Needed only if the dump leaves it open.")
    ] = None,
    columns: Annotated[
        str | None, typer.Option(metavar="WORD|I,Q", help="The columns to read, by name or by number from 1.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Check your simulator's dump against a vector set, and name the likely cause of a mismatch."""
    from pntrack.vectors.compare.check import compare

    with progress_bars() as progress:
        result = compare(
            vectors,
            dump,
            tap and tap.strip().lower(),
            radix=radix and radix.strip().lower(),
            columns=columns.split(",") if columns else (),
            progress=progress,
        )
    finish(result.to_dict(), result.summary(), as_json, result.passed)
