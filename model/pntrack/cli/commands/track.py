"""`pntrack track`: the tracker on a user's own samples."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pntrack.cli.capture_options import FormatOption, ScaleOption, VariableOption
from pntrack.cli.common import ConfigArgument, ForceOption, JsonOption, SetOption, finish, load, progress_bars
from pntrack.errors import InputError, warn

if TYPE_CHECKING:
    from pntrack.engines import Engine


class EngineName(StrEnum):
    FLOAT = "float"
    FIXED = "fixed"
    REFERENCE = "reference"
    ICARUS = "icarus"
    VERILATOR = "verilator"


def _engine(name: EngineName) -> "Engine":
    if name in (EngineName.FLOAT, EngineName.FIXED, EngineName.REFERENCE):
        return name.value
    from pntrack_rtl.simulation.engine import rtl_tracker

    return partial(rtl_tracker, simulator=name.value)


def command(
    source: ConfigArgument,
    path: Annotated[Path, typer.Argument(metavar="IN", help="The received samples, after the IDFT.")],
    out: Annotated[Path, typer.Option(metavar="OUT.npy", help="Gets the result, in the input's shape and scale.")],
    engine: Annotated[
        EngineName,
        typer.Option(
            case_sensitive=False, help="The float filter, the bit-true model, its plain reference, or the RTL."
        ),
    ] = EngineName.FLOAT,
    format: FormatOption = None,
    variable: VariableOption = None,
    scale: ScaleOption = None,
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Remove the phase noise from your own samples."""
    from pntrack.captures.capture import open_capture
    from pntrack.captures.track import track_capture

    config = load(source, overrides)
    if out.suffix.lower() != ".npy":
        raise InputError(f"--out {out}: the result is a NumPy file; end its name with .npy")
    with open_capture(path, config, format=format, variable=variable, scale=scale) as capture:
        with progress_bars() as progress:
            tracked = track_capture(config, capture, out, _engine(engine), progress, force)
        warning = capture.power_warning()
    if warning:
        warn(warning)
    lines = [
        f"Tracked {capture.symbols} symbols of {capture.dft_size} samples with the {engine} engine.",
        f"Scale {capture.scale:.6g}"
        + (
            ", measured from the power."
            if capture.scale_is_measured
            else f"; power {capture.power_db:+.2f} dB on nominal."
        ),
    ]
    if tracked.saturations is not None:
        counts = ", ".join(f"{count} at {tap}" for tap, count in tracked.saturations.items() if count)
        lines.append(f"Saturations: {counts or 'none'}.")
    lines.append(f"Wrote {out}: {tracked.dtype}, shape {tracked.shape}.")
    result = {
        "engine": engine.value,
        "symbols": capture.symbols,
        "samples": capture.symbols * capture.dft_size,
        "scale": capture.scale,
        "power_db": capture.power_db,
        "saturations": tracked.saturations,
        "out": out,
    }
    finish(result, "\n".join(lines), as_json)
