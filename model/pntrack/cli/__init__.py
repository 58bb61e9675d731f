"""The command line: arguments and printing only."""

import importlib
import signal
import sys
import warnings
from typing import Annotated, Any

import typer

from pntrack import __version__
from pntrack.errors import InputError, InputWarning

_COMMANDS = (
    *("run", "vectors", "sim", "compare"),
    *("loss", "widths", "optimize", "synth"),
    *("sweep", "track", "train", "psd"),
)

app = typer.Typer(
    help="Phase-noise tracking for sub-THz DFT-s-OFDM, from one configuration to verified RTL and a loss figure.",
    epilog="Exit status: 0 good, 1 a check failed, 2 bad input, or a tool that is missing or fails.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 120},
)
for _name in _COMMANDS:
    app.command(_name)(importlib.import_module(f"pntrack.cli.commands.{_name}").command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"pntrack {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def _show_warning(message: Warning | str, category: type[Warning], filename: str, lineno: int, *_: Any) -> None:
    ours = issubclass(category, InputWarning)
    text = f"pntrack: warning: {message}\n" if ours else warnings.formatwarning(message, category, filename, lineno)
    sys.stderr.write(text)


def main() -> None:
    warnings.showwarning = _show_warning  # type: ignore[assignment]
    # An exception unwinds the stack, which removes what was staged, as for Ctrl-C.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    try:
        app(prog_name="pntrack")
    except InputError as error:
        print(f"pntrack: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"pntrack: {error.filename or 'system'}: {error.strerror or error}", file=sys.stderr)
        sys.exit(2)
