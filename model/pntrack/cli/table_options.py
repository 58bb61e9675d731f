"""The options of every command that reads a table of signals."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from pntrack.io.signals.choice import Choice

ColumnsOption = Annotated[
    str | None,
    typer.Option(metavar="WORD|I,Q", help="In a table, the data's columns, or a row's LLRs, by name or number from 1."),
]
ValidOption = Annotated[str | None, typer.Option(metavar="NAME|none", help="The column or signal of the data's valid.")]
ReadyOption = Annotated[
    str | None, typer.Option(metavar="NAME|none", help="The column or signal of the data's ready, or none.")
]
RadixOption = Annotated[
    str | None, typer.Option(metavar="hex|bin|oct|dec|unsigned", help="Needed only if the table leaves it open.")
]
BitsOption = Annotated[
    int | None, typer.Option(metavar="N", help="In a table, I and Q are two's complement of so many bits each.")
]


def choice_of(
    columns: str | None, valid: str | None, ready: str | None, radix: str | None, bits: int | None = None
) -> "Choice":
    from pntrack.io.signals.choice import Choice

    named = tuple(column.strip() for column in columns.split(",")) if columns else ()
    return Choice(named, valid, ready, radix.strip().lower() if radix else None, bits)
