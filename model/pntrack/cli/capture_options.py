"""The options of every command that reads a capture."""

from typing import Annotated

import typer

FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="FORMAT",
        help="npy, sigmf, mat, csv, or raw interleaved int16 or float32. Needed if the file's name does not tell.",
    ),
]
VariableOption = Annotated[
    str | None, typer.Option("--variable", metavar="NAME", help="The array to read, if a MATLAB file has several.")
]
ScaleOption = Annotated[
    str | None,
    typer.Option(
        "--scale",
        metavar="NUMBER|auto",
        help="The rms magnitude of data in the file. Default: 1, but measured (auto) for integer formats.",
    ),
]
