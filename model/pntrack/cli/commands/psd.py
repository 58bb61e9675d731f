"""`pntrack psd`: a noise spectrum as it was understood."""

import math
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pntrack.cli.capture_options import check_not_an_input
from pntrack.cli.common import ForceOption, JsonOption, SetOption, finish
from pntrack.errors import InputError, suggest, warn

if TYPE_CHECKING:
    from pntrack.config.link import Link
    from pntrack.config.phase_noise import Table

_LINK_KEYS = ("link.carrier_ghz", "link.sample_rate_mhz")
_DECADES = ",".join(f"1e{power}" for power in range(3, 10))
_RULE = "hold (the default), slope, or dB per decade"


def _frequency(text: str, option: str, low_hz: float, high_hz: float) -> float:
    from pntrack.io.text import parse_frequency, plain
    from pntrack.link.oscillator_view import hertz

    try:
        value = parse_frequency(plain(text))
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
    if not low_hz <= value <= high_hz:
        limits = f"{hertz(low_hz)} and {hertz(high_hz)}"
        raise InputError(f"{option}: {value:g} Hz is not between {limits}; give Hz, or add a unit as in 10MHz")
    return value


def _link(overrides: list[str]) -> "Link":
    from pntrack.io.configfile import load_config, parse_overrides

    for key in parse_overrides(overrides):
        if key not in _LINK_KEYS:
            raise InputError(f"--set {key}: psd uses only {' and '.join(_LINK_KEYS)}; see its other options")
    return load_config(overrides=overrides).link


def _table(name: str, trace: str | None, carrier_hz: float | None, rules: dict[str, str]) -> tuple["Table", list[str]]:
    from pydantic import ValidationError

    from pntrack.config.phase_noise import MODELS, Table
    from pntrack.io.configfile import typed_value
    from pntrack.io.noise_table import read_table

    if not os.path.lexists(name):
        raise InputError(f"{name} is no model and no file; {suggest(name, MODELS)}")
    fields, notes = read_table(Path(name), trace, "--trace")
    fields |= {key: typed_value(f"phase_noise.tx_{key}", text, "psd") for key, text in rules.items()}
    if carrier_hz is not None:
        fields["carrier_ghz"] = carrier_hz / 1e9
    try:
        return Table(**fields), notes
    except ValidationError as error:
        first = error.errors()[0]
        option = str(first["loc"][0]).partition("_")[0] if first["loc"] else "floor"
        raise InputError(f"--{option}: {first['msg'].removeprefix('Value error, ')}") from None


def _report(
    source: "str | Table", carrier_hz: float | None, link: "Link", at_hz: list[float]
) -> tuple[dict, list[str]]:
    from pntrack.link import oscillator_view as words
    from pntrack.link.oscillators import spectrum

    def levels(carrier: float) -> list[float]:
        return [10 * math.log10(level) if level else -math.inf for level in spectrum(source, carrier, at_hz)]

    link_hz, link_band = link.carrier_ghz * 1e9, words.link_band_hz(link)
    band = link_band if isinstance(source, str) else (source.offset_hz[0], source.offset_hz[-1])
    variance = words.variance_rad2(source, carrier_hz or link_hz, *band)
    result: dict[str, Any] = {
        "carrier_hz": carrier_hz,
        "offset_hz": at_hz,
        "dbc_hz": levels(carrier_hz or link_hz),
        "band_hz": band,
        "variance_rad2": variance,
        "rms_deg": math.degrees(math.sqrt(variance)),
        "jitter_s": math.sqrt(variance) / (2 * math.pi * carrier_hz) if carrier_hz else None,
    }
    lines = [f"model {source} at {words.hertz(link_hz)}"] if isinstance(source, str) else words.table_facts(source)
    lines += ["", f"{'offset':>14}  {'dBc/Hz':>8}"]
    for offset_hz, level in zip(at_hz, result["dbc_hz"], strict=True):
        extended = not (isinstance(source, str) or band[0] <= offset_hz <= band[1])
        lines.append(f"{words.hertz(offset_hz):>14}  {level:8.2f}{'  extended' * extended}")
    lines += [
        "",
        f"Integrated from {words.hertz(band[0])} to {words.hertz(band[1])}: {variance:.3g} rad^2, "
        f"{result['rms_deg']:.3g} degrees rms" + (f", jitter {result['jitter_s']:.3g} s" if carrier_hz else ""),
    ]
    if not isinstance(source, str):
        result["table"] = source.model_dump(exclude={"offset_hz", "dbc_hz"}) | {"points": len(source.offset_hz)}
        result["description"] = "; ".join(words.table_facts(source))
        if carrier_hz:
            result["link"] = {
                "carrier_hz": link_hz,
                "dbc_hz": levels(link_hz),
                "band_hz": link_band,
                "variance_rad2": words.variance_rad2(source, link_hz, *link_band),
                "extended_share": words.extended_share(source, *link_band),
            }
            lines.append(f"In the link, {words.in_the_link(source, link)}")
    return result, lines


def command(
    name: Annotated[str, typer.Argument(metavar="MODEL_OR_FILE", help="An oscillator model, or a table of dBc/Hz.")],
    at: Annotated[
        str, typer.Option(metavar="F1,F2", help="Offsets, in Hz or with units.", show_default="1kHz to 1GHz by decades")
    ] = _DECADES,
    carrier: Annotated[
        str | None,
        typer.Option(metavar="F", help="In Hz or with a unit. A model's (default: the link's), or a file's own."),
    ] = None,
    trace: Annotated[str | None, typer.Option(metavar="NAME", help="Name or number, if a file has several.")] = None,
    below: Annotated[str | None, typer.Option(metavar="RULE", help=f"Below a file's first offset: {_RULE}.")] = None,
    above: Annotated[str | None, typer.Option(metavar="RULE", help="Above its last offset, likewise.")] = None,
    floor: Annotated[str | None, typer.Option(metavar="DBC_HZ", help="Where a falling --above ends.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the spectrum, as .png or .svg.")] = None,
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show a noise spectrum as it was understood."""
    from pntrack.config.idle import because, warn_idle
    from pntrack.config.phase_noise import CARRIER_RANGE_GHZ, OFFSET_RANGE_HZ, model_named
    from pntrack.io.configfile import parse_overrides
    from pntrack.io.plotfile import write_plot
    from pntrack.link.oscillator_view import link_band_hz, spectrum_figure

    link = _link(overrides or [])
    at_hz = [_frequency(text, "--at", *OFFSET_RANGE_HZ) for text in re.split("[,;]", at.strip(",; "))]
    lowest_hz, highest_hz = (1e9 * limit for limit in CARRIER_RANGE_GHZ)
    carrier_hz = None if carrier is None else _frequency(carrier, "--carrier", lowest_hz, highest_hz)
    given = {"below": below, "above": above, "floor_dbc_hz": floor}
    rules = {key: text for key, text in given.items() if text is not None}
    source: str | Table
    idle: dict[str, str] = {}
    if model := model_named(name):
        if rules or trace is not None:
            raise InputError(f"{model} is a model, but --trace, --below, --above and --floor are for files; drop them")
        if model == "off" and plot:
            raise InputError("`off` has no spectrum to plot; leave out --plot")
        if carrier_hz:
            idle = because("on a model that is shown at --carrier", "link.carrier_ghz")
        source, notes, carrier_hz = model, list[str](), carrier_hz or link.carrier_ghz * 1e9
        link = link.model_copy(update={"carrier_ghz": carrier_hz / 1e9})
    else:
        source, notes = _table(name, trace, carrier_hz, rules)
        carrier_hz = carrier_hz or (source.carrier_ghz and source.carrier_ghz * 1e9)
        if carrier_hz is None:
            idle = because("without the file's carrier; give --carrier", *_LINK_KEYS[: 1 if plot else 2])
            notes.append("the file does not state one carrier; give --carrier to see its noise in the link")
    if force and not plot:
        warn("--force has no effect without --plot")
    warn_idle(parse_overrides(overrides or []), idle)
    result, lines = _report(source, carrier_hz, link, at_hz)
    lines += [f"Note: {note}" for note in notes]
    if plot:
        check_not_an_input(plot, name)
        write_plot(spectrum_figure(source, carrier_hz or 1e9, link_band_hz(link)[1], at_hz), plot, "psd", force)
        lines.append(f"Wrote {plot}")
    finish(result | {"notes": notes}, "\n".join(lines), as_json)
