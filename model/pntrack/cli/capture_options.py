"""The options and the printing of every command that reads a capture."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pntrack.errors import InputError

if TYPE_CHECKING:
    from pntrack.captures.pilot_check import PilotFit

FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="FORMAT",
        help="npy, sigmf, iq.tar, mat, csv, or raw interleaved int8, uint8, int16, int32, float32 or float64, also as "
        "sc8, sc16, cf32, fc64 and the like. Needed if the name does not tell.",
    ),
]
VariableOption = Annotated[
    str | None,
    typer.Option(
        "--variable", metavar="NAME|I,Q", help="In a MATLAB file, the array: r, cap.waveform, or real I and Q."
    ),
]
ScaleOption = Annotated[
    str | None,
    typer.Option(
        "--scale",
        metavar="NUMBER|auto",
        help="The rms magnitude of data in the file. Default: 1, but measured (auto) for integer formats.",
    ),
]
ChannelOption = Annotated[
    int | None, typer.Option(metavar="N", help="Of an iq.tar or SigMF file with several, counted from 1.")
]
SkipOption = Annotated[int, typer.Option(metavar="N", help="Samples to drop at the start.")]
TrimOption = Annotated[int, typer.Option(metavar="N", help="Samples to drop at the end.")]
FirstSymbolOption = Annotated[
    int, typer.Option(metavar="N", help="The number in its frame of the first symbol read: 14 * slot + symbol.")
]


def check_not_an_input(out: Path, *inputs: Path | str | None) -> None:
    """Not even --force lets an output take the place of an input."""
    for given in filter(None, inputs):
        if out.is_file() and Path(given).is_file() and out.samefile(given):
            raise InputError(f"{out} is the input {given}; choose another name for the output")


def fit_fields(fit: "PilotFit | None") -> dict[str, object]:
    return {
        "pilot_fit": fit and fit.fit,
        "pilot_fit_predicted": fit and fit.predicted,
        "pilots_fit": fit and fit.fits,
        "stray_symbols": fit and fit.stray_symbols,
        "likely": fit.likely if fit else [],
    }


def fit_line(fit: "PilotFit | None") -> str:
    if fit is None:
        return "The pilots were not checked: a single one fits anything."
    return f"Pilot fit {fit.fit:.3f}, predicted {fit.predicted:.3f}{'' if fit.fits else ': THE PILOTS DO NOT FIT'}."
