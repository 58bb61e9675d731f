"""`pntrack compare`: a dump or a waveform from the user's tools against a vector set."""

from pathlib import Path
from typing import Annotated

import typer

from pntrack.cli.common import JsonOption, finish, progress_bars
from pntrack.cli.table_options import ColumnsOption, RadixOption, ReadyOption, ValidOption, choice_of


def command(
    vectors: Annotated[Path, typer.Argument(metavar="VECTORS_DIR", help="A folder that `pntrack vectors` wrote.")],
    dump: Annotated[
        Path, typer.Argument(metavar="DUMP", help="Your words: a table, a log, or a VCD, FST or GHW file.")
    ],
    q_dump: Annotated[Path | None, typer.Argument(metavar="[Q_DUMP]", help="Q, if DUMP holds I alone.")] = None,
    tap: Annotated[str | None, typer.Option(metavar="NAME", help="The dumped tap, if not the output.")] = None,
    radix: RadixOption = None,
    columns: ColumnsOption = None,
    valid: ValidOption = None,
    ready: ReadyOption = None,
    scope: Annotated[str | None, typer.Option(metavar="A.B.C", help="In a waveform, the core's instance.")] = None,
    ports: Annotated[
        list[str] | None,
        typer.Option("--port", metavar="OURS=YOURS", help="In a waveform, a port with another name. May repeat."),
    ] = None,
    window: Annotated[bool, typer.Option("--window", help="The dump is a part of the stream: find where.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Check your dump or waveform against a vector set, and name the likely cause of a mismatch."""
    from pntrack.vectors.compare.check import compare

    choice = choice_of(columns, valid, ready, radix)
    with progress_bars() as progress:
        result = compare(
            vectors,
            dump,
            tap and tap.strip().lower(),
            q_dump=q_dump,
            radix=choice.radix,
            columns=choice.columns,
            valid=valid,
            ready=ready,
            scope=scope,
            ports=dict(port.partition("=")[::2] for port in ports or ()),
            window=window,
            progress=progress,
        )
    finish(result.to_dict(), result.summary(), as_json, result.passed)
