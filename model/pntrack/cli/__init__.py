"""The command line: arguments and printing only."""

import importlib
import sys

import typer

from pntrack.errors import InputError

_COMMANDS = (
    *("run", "vectors", "sim", "compare"),
    *("loss", "widths", "optimize", "synth"),
    *("sweep", "track", "train", "psd"),
)

app = typer.Typer(
    help="Phase-noise tracking for sub-THz DFT-s-OFDM, from one configuration to verified RTL and a loss figure.",
    epilog="Exit status: 0 good, 1 a check failed, 2 bad input or a missing tool.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 120},
)
for _name in _COMMANDS:
    app.command(_name)(importlib.import_module(f"pntrack.cli.commands.{_name}").command)


def main() -> None:
    try:
        app(prog_name="pntrack")
    except InputError as error:
        print(f"pntrack: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"pntrack: {error.filename or 'system'}: {error.strerror or error}", file=sys.stderr)
        sys.exit(2)
