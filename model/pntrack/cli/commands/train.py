"""`pntrack train`: Z from a user's own samples."""

from collections.abc import Iterator
from contextlib import ExitStack
from itertools import repeat
from pathlib import Path
from typing import Annotated

import typer

from pntrack.cli.capture_options import FormatOption, VariableOption
from pntrack.cli.common import ConfigArgument, ForceOption, JsonOption, SetOption, finish, load, progress_bars
from pntrack.errors import InputError

_HEADING = "# Written by pntrack train.\n"


def _is_ours(path: Path) -> bool:
    with path.open(encoding="utf-8", errors="replace") as file:
        return file.read(len(_HEADING)) == _HEADING


def command(
    source: ConfigArgument,
    path: Annotated[Path, typer.Argument(metavar="IN", help="The received samples, after the IDFT, at any scale.")],
    out: Annotated[Path, typer.Option(metavar="OUT.toml", help="Gets CONFIG with the learned filter.")],
    sent: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The sent samples, if known. Else the pilots alone are used.")
    ] = None,
    format: FormatOption = None,
    variable: VariableOption = None,
    sent_variable: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sent array, if its MATLAB file has several.")
    ] = None,
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Learn Z from your own samples, and write a configuration whose ROM holds it."""
    from pntrack.captures.capture import open_capture
    from pntrack.estimators.filter.learn import Chunk, train
    from pntrack.io.atomic import output_file
    from pntrack.io.configfile import config_toml

    config = load(source, overrides)
    if sent_variable and not sent:
        raise InputError("--sent-variable names an array in the file of --sent; give that too")
    with ExitStack() as stack:
        staged = stack.enter_context(output_file(out, "train", _is_ours, force))
        received = stack.enter_context(open_capture(path, config, format=format, variable=variable, scale=1))
        known = sent and stack.enter_context(open_capture(sent, config, format=format, variable=sent_variable, scale=1))
        if known and known.symbols != received.symbols:
            raise InputError(f"{sent} has {known.symbols} symbols but {path} has {received.symbols}; cut them alike")
        progress = stack.enter_context(progress_bars())

        def chunks() -> Iterator[Chunk]:
            sent_rows = (rows for _, rows in known.chunks()) if known else repeat(None)
            for (first, rows), partner in zip(received.chunks(), sent_rows, strict=False):
                yield rows, partner
                progress("train", first + len(rows), received.symbols)

        trained = train(config, chunks(), source=str(path))
        staged.write_text(_HEADING + config_toml(trained), encoding="utf-8")
    tracker = trained.tracker
    result = {"symbols": received.symbols, "lines": tracker.learned_lines, "snr_db": tracker.learned_snr_db, "out": out}
    text = (
        f"Learned from {'all samples' if sent else 'the pilots'} of {received.symbols} symbols; white noise is about "
        f"{tracker.learned_snr_db:.1f} dB below the data.\nWrote {out}. Give it as CONFIG to any command."
    )
    finish(result, text, as_json)
