"""pntrack sweep"""

import csv
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pntrack.cli.common import ConfigArgument, ForceOption, JsonOption, SetOption, finish, progress_bars
from pntrack.errors import InputError

if TYPE_CHECKING:
    from pntrack.measure.sweep.results import Sweep

_ESTIMATORS = (
    "From if, fixed, cpe, ci, li, dct-N, ideal (no phase noise) and genie (true rotation known). "
    "[default: the configuration's, li, ideal]"
)
_VARY = "Sweep a key; may repeat. Keys joined by colons move together: pilots.groups:pilots.per_group=2:2,8:4."


def command(
    config: ConfigArgument,
    estimators: Annotated[str | None, typer.Option(metavar="A,B", help=_ESTIMATORS)] = None,
    snr: Annotated[
        str | None, typer.Option(metavar="FROM:TO:STEP,X", help="SNRs in dB. [default: to suit the modulation]")
    ] = None,
    vary: Annotated[list[str] | None, typer.Option(metavar="KEY=A,B", help=_VARY)] = None,
    uncoded: Annotated[bool, typer.Option("--uncoded", help="BER and EVM only, which is faster.")] = False,
    errors: Annotated[int, typer.Option(help="A point stops at this many wrong symbols and failed blocks.")] = 100,
    max_symbols: Annotated[int, typer.Option(help="Or else after this many symbols.")] = 10_000,
    target_ber: Annotated[
        str | None, typer.Option(metavar="A,B", help="Find the SNR for these. [default: loss.target_ber]")
    ] = None,
    target_tbler: Annotated[
        str | None, typer.Option(metavar="A,B", help="Likewise. [default: loss.target_tbler, or 0.1]")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Results, and the journal to resume from.")] = Path(
        "out/sweep"
    ),
    workers: Annotated[int | None, typer.Option(help="Local processes. [default: one per core]")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """BER, TBLER and EVM curves of several estimators on the same noise. Run it again to resume."""
    from pntrack.io.configfile import read_settings
    from pntrack.measure.sweep.run import sweep

    settings = read_settings(config, overrides or ())
    axes = [_axis(text) for text in vary or ()]
    if len(dict(axes)) < len(axes):
        raise InputError("a key is varied twice; give all its values in one --vary")
    with _interruptible(), progress_bars() as progress:
        result = sweep(
            settings.config,
            estimators=None if estimators is None else [name for name in estimators.split(",") if name.strip()],
            snr_db=None if snr is None else [value for item in snr.split(",") for value in _snr_range(item)],
            vary=dict(axes),
            coded=not uncoded,
            errors=errors,
            max_symbols=max_symbols,
            target_ber=None if target_ber is None else _numbers(target_ber, ",", "--target-ber"),
            target_tbler=None if target_tbler is None else _numbers(target_tbler, ",", "--target-tbler"),
            out=out,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            force=force,
            settings=settings,
        )
    finish(result.to_dict() | {"out": out}, f"{_summary(result)}\nTables and plots are in {out}", as_json)


@contextmanager
def _interruptible() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        typer.echo("pntrack: interrupted; the same command resumes the sweep", err=True)
        raise typer.Exit(130) from None


def _numbers(text: str, separator: str, option: str) -> list[float]:
    from pntrack.io.text import excerpt, plain

    try:
        numbers = [float(part.lower().strip().removesuffix("db")) for part in plain(text).split(separator)]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"{option} {excerpt(text)}: expected numbers with a decimal point, separated by {separator!r}")
    return numbers


def _snr_range(text: str) -> list[float]:
    from pntrack.measure.sweep.plan import MAX_POINTS

    match _numbers(text, ":", "--snr"):
        case [value]:
            return [value]
        case [first, last, *rest] if len(rest) <= 1 and (step := (rest or [1.0])[0]) > 0 and first <= last:
            # In MATLAB's order the step comes second; read our way, that leaves one point.
            if first < last < first + step - 1e-9:
                raise InputError(f"--snr {text}: the step is larger than the range; the order is FROM:TO:STEP")
            if (steps := (last - first) / step) >= MAX_POINTS:
                raise InputError(f"--snr {text} has more than {MAX_POINTS} points; take a larger step")
            return [first + i * step for i in range(math.floor(steps + 1e-9) + 1)]
    raise InputError(f"--snr {text}: write FROM:TO:STEP, rising, as in 10:20:0.5")


def _axis(text: str) -> tuple[Any, list[Any]]:
    """The values are one line of CSV, so double quotes protect a comma."""
    from pntrack.io.configfile import parse_value
    from pntrack.io.text import excerpt

    keys, _, values = text.partition("=")
    items = next(csv.reader([values.replace("\r", " ").replace("\n", " ")], skipinitialspace=True), [])
    if not (keys.strip() and items and all(item.strip() for item in items)):
        raise InputError(f"--vary {excerpt(text)}: write section.key=a,b,c, as in link.carrier_ghz=140,300")
    if ":" in keys:
        return tuple(keys.split(":")), [tuple(map(parse_value, item.split(":"))) for item in items]
    return keys, [parse_value(item) for item in items]


def _summary(result: "Sweep") -> str:
    from pntrack.measure.sweep.results import interval_text

    lines, rows = [], iter(result.target_rows())
    for metric, target in result.goals:
        table = [[f"{metric.upper()} {target:g}", "SNR needed, dB (95%)", "more than the first, dB (95%)"]]
        table[0] += ["TBS", "Mbit/s"] if metric == "tbler" else []
        for measured, row in zip(result.curves, rows, strict=False):
            needed, penalty = (
                interval_text(row[name], row[f"{name}_low"], row[f"{name}_high"], sign)
                for name, sign in (("snr_db", ""), ("penalty_db", "+"))
            )
            if row["status"] != "reached":
                needed = f"{row['status']} ({needed})" if needed else row["status"]
            table.append([measured.curve.label, needed, penalty])
            if metric == "tbler":
                table[-1] += [f"{row['tbs']:,.0f}", f"{row['mbit_s']:,.1f}" if row["mbit_s"] else ""]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines += ["   ".join(map(str.ljust, cells, widths)).rstrip() for cells in table] + [""]
    return "\n".join(lines)
