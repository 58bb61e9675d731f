"""`pntrack track`: the tracker on a user's own samples."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pntrack.cli.capture_options import (
    ChannelOption,
    FirstSymbolOption,
    FormatOption,
    ScaleOption,
    SkipOption,
    TrimOption,
    VariableOption,
    check_not_an_input,
    fit_fields,
    fit_line,
)
from pntrack.cli.common import ConfigArgument, ForceOption, JsonOption, SetOption, finish, progress_bars
from pntrack.cli.table_options import BitsOption, ColumnsOption, RadixOption, ReadyOption, ValidOption, choice_of
from pntrack.errors import warn

if TYPE_CHECKING:
    from pntrack.config import Config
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


def _load(source: str, overrides: list[str] | None, engine: EngineName) -> "Config":
    """A file also serves other commands, so only --set is held to what `track` reads."""
    from pntrack.config.idle import because, idle_keys, warn_idle
    from pntrack.io.configfile import read_settings

    settings = read_settings(source, overrides or ())
    config, tracker = settings.config, settings.config.tracker
    idle = by_engine = idle_keys(config)
    if engine == EngineName.FLOAT:
        by_engine = idle_keys(config, "float")
        by_engine |= {key: f"{why}; give --engine fixed" for key, why in by_engine.items() if "floating" in why}
    unread = because("on track", "code", "vectors", "loss", "link.level_range_db")
    if engine not in (EngineName.ICARUS, EngineName.VERILATOR):
        unread |= because("on track without a simulator", "rtl")
    if not tracker.refine and not config.gives_soft_bits and tracker.filter != "trained":
        unread |= because("on track unless a filter is trained or a table designed", "seed")
    if tracker.filter in ("online", "learned") and tracker.estimator == "if":
        unread |= because("on track with a filter that is learned from samples", "phase_noise", "link.carrier_ghz")
    in_file = idle if settings.is_full else {key: why for key, why in by_engine.items() if not key.startswith("rtl.")}
    warn_idle((key for key in settings.filed if key not in settings.overridden), in_file)
    warn_idle(settings.overridden, by_engine | unread)
    return config


def command(
    source: ConfigArgument,
    path: Annotated[Path, typer.Argument(metavar="IN", help="The received samples, after the IDFT.")],
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="Gets the samples, as shaped and scaled, or the LLRs: .npy, .mat, .csv, .cf32 or .cf64.",
        ),
    ],
    engine: Annotated[
        EngineName,
        typer.Option(
            case_sensitive=False, help="The float filter, the bit-true model, its plain reference, or the RTL."
        ),
    ] = EngineName.FLOAT,
    format: FormatOption = None,
    variable: VariableOption = None,
    channel: ChannelOption = None,
    columns: ColumnsOption = None,
    valid: ValidOption = None,
    ready: ReadyOption = None,
    radix: RadixOption = None,
    bits: BitsOption = None,
    skip: SkipOption = 0,
    trim: TrimOption = 0,
    first_symbol: FirstSymbolOption = 0,
    scale: ScaleOption = None,
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Remove the phase noise from your own samples."""
    from pntrack.captures.capture import open_capture
    from pntrack.captures.formats import Selection
    from pntrack.captures.output import check_ending
    from pntrack.captures.track import track_capture

    config = _load(source, overrides, engine)
    table = choice_of(columns, valid, ready, radix, bits)
    selection = Selection(format, variable, channel, table, skip, trim, first_symbol)
    check_not_an_input(out, path, source)
    check_ending(out)
    with open_capture(path, config, selection, scale) as capture:
        with progress_bars() as progress:
            tracked = track_capture(config, capture, out, _engine(engine), progress, force)
        warning = capture.power_warning()
    if warning:
        warn(warning)
    lines = [f"Read {capture.variable} from {path}."] if capture.variable else []
    kind = f"grants, {capture.samples} samples in all," if config.grants else f"{config.link.dft_size} samples"
    lines += [
        f"Tracked {capture.symbols} symbols of {kind} with the {engine} engine.",
        f"Scale {capture.scale:.6g}"
        + (
            ", measured from the power."
            if capture.scale_is_measured
            else f"; power {capture.power_db:+.2f} dB on nominal."
        ),
        fit_line(tracked.pilots),
    ]
    if tracked.saturations is not None:
        counts = ", ".join(f"{count} at {tap}" for tap, count in tracked.saturations.items() if count)
        lines.append(f"Saturations: {counts or 'none'}.")
    if tracked.weak_symbols is not None:
        lines.append(f"Symbols with a weak estimate: {tracked.weak_symbols}.")
    lines.append(f"Wrote {out}: {tracked.dtype}, shape {tracked.shape}.")
    result = {
        "engine": engine.value,
        "symbols": capture.symbols,
        "samples": capture.samples,
        "scale": capture.scale,
        "power_db": capture.power_db,
        "saturations": tracked.saturations,
        "weak_symbols": tracked.weak_symbols,
        "variable": capture.variable,
        "first_symbol": first_symbol,
        **fit_fields(tracked.pilots),
        "out": out,
    }
    finish(result, "\n".join(lines), as_json)
