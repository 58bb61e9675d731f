"""`pntrack train`: Z from a user's own samples."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pntrack.cli.capture_options import (
    ChannelOption,
    FirstSymbolOption,
    FormatOption,
    SkipOption,
    TrimOption,
    VariableOption,
    check_not_an_input,
    fit_fields,
    fit_line,
)
from pntrack.cli.common import ConfigArgument, ForceOption, JsonOption, SetOption, finish, load, progress_bars
from pntrack.cli.table_options import BitsOption, ColumnsOption, RadixOption, ReadyOption, ValidOption, choice_of
from pntrack.errors import InputError, warn

if TYPE_CHECKING:
    from pntrack.captures.capture import Capture
    from pntrack.captures.formats import Selection
    from pntrack.config import Config

_HEADING = "# Written by pntrack train.\n"


def _is_ours(path: Path) -> bool:
    with path.open(encoding="utf-8", errors="replace") as file:
        return file.read(len(_HEADING)) == _HEADING


def _selections(selection: "Selection", path: Path, sent: Path | None, name: str | None) -> tuple["Selection", ...]:
    """Of the received and of the sent samples. The options for tables go to each file that is one."""
    from pntrack.captures.formats import Selection, format_of

    format, table = selection.format, selection.table
    if not (sent and sent.is_file() and format_of(sent, format) == "csv"):
        return selection, Selection(format, name)
    columns = choice_of(name, None, None, None).columns
    if path.is_file() and format_of(path, format) == "csv":
        return selection, Selection(format, table=replace(table, columns=columns))
    of_sent = Selection(format, table=replace(table, columns=columns or table.columns))
    return replace(selection, table=Selection().table), of_sent


def _open_sent(
    sent: Path, selection: "Selection", received: "Capture", config: "Config", stack: ExitStack
) -> "Capture":
    """It is cut like the received samples, unless it already has the length that they are cut to."""
    from pntrack.captures.capture import open_capture

    cut = received.selection
    if cut.skip or cut.trim:
        with suppress(InputError):
            if (whole := stack.enter_context(open_capture(sent, config, selection, 1))).symbols == received.symbols:
                return whole
    known = stack.enter_context(open_capture(sent, config, replace(selection, skip=cut.skip, trim=cut.trim), 1))
    if known.symbols != received.symbols:
        raise InputError(
            f"{sent} has {known.symbols} symbols but {received.path} has {received.symbols}; cut them alike"
        )
    if (next(known.chunks(1))[1] == next(received.chunks(1))[1]).all():
        warn(f"--sent {sent} gives the received samples again; name the sent ones, as with --sent-variable")
    return known


def command(
    source: ConfigArgument,
    path: Annotated[Path, typer.Argument(metavar="IN", help="The received samples, after the IDFT, at any scale.")],
    out: Annotated[Path, typer.Option(metavar="OUT.toml", help="Gets CONFIG with the learned filter.")],
    sent: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The sent samples, if known. Else the pilots alone are used.")
    ] = None,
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
    sent_variable: Annotated[
        str | None, typer.Option(metavar="NAME|I,Q", help="The sent array of a MATLAB file, or the columns of a table.")
    ] = None,
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Learn Z from your own samples, and write a configuration whose ROM holds it."""
    from pntrack.captures.capture import open_capture
    from pntrack.captures.formats import Selection
    from pntrack.captures.pilot_check import PilotCheck
    from pntrack.captures.train import train_checked, trainable
    from pntrack.estimators.filter.learn import Chunk
    from pntrack.io.atomic import output_file
    from pntrack.io.configfile import config_toml

    config = trainable(load(source, overrides))
    if sent_variable and not sent:
        raise InputError("--sent-variable names an array in the file of --sent; give that too")
    if sent and first_symbol:
        warn("--first-symbol has no effect with --sent, whose samples take the place of the pilots")
    table = choice_of(columns, valid, ready, radix, bits)
    selection = Selection(format, variable, channel, table, skip, trim, first_symbol)
    selection, of_sent = _selections(selection, path, sent, sent_variable)
    check_not_an_input(out, source, path, sent)
    with ExitStack() as stack:
        staged = stack.enter_context(output_file(out, "train", _is_ours, force))
        received = stack.enter_context(open_capture(path, config, selection, 1))
        known = _open_sent(sent, of_sent, received, config, stack) if sent else None
        progress = stack.enter_context(progress_bars())

        def chunks() -> Iterator[Chunk]:
            sent_rows = (rows for _, rows in known.chunks()) if known else repeat(None)
            for (first, rows), partner in zip(received.chunks(), sent_rows, strict=False):
                yield rows, partner
                progress("train", first + len(rows), received.symbols)

        check = PilotCheck(config, received.first_symbol, str(path), (skip, trim))
        trained = train_checked(config, chunks(), received.first_symbol, str(path), check)
        staged.write_text(_HEADING + config_toml(trained), encoding="utf-8")
    tracker, fit = trained.tracker, check.report(trained)
    result = {
        "symbols": received.symbols,
        "lines": tracker.learned_lines,
        "snr_db": tracker.learned_snr_db,
        "variable": received.variable,
        "sent_variable": known and known.variable,
        **fit_fields(fit),
        "out": out,
    }
    lines = [f"Read {read.variable} from {read.path}." for read in (received, known) if read and read.variable]
    lines += [
        f"Learned from {'all samples' if sent else 'the pilots'} of {received.symbols} symbols; white noise is about "
        f"{tracker.learned_snr_db:.1f} dB below the data.",
        *([] if sent else [fit_line(fit)]),
        f"Wrote {out}. Give it as CONFIG to any command.",
    ]
    finish(result, "\n".join(lines), as_json)
