"""The command line: arguments and printing only."""

import importlib
import pkgutil
import sys

import typer

from pntrack.cli import commands
from pntrack.errors import InputError

app = typer.Typer(
    help="Phase-noise tracking for sub-THz DFT-s-OFDM, from one configuration to verified RTL and a loss figure.",
    epilog="Exit status: 0 good, 1 a check failed, 2 bad input or a missing tool.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.callback()(lambda: None)
for _module in pkgutil.iter_modules(commands.__path__):
    app.command(_module.name)(importlib.import_module(f"{commands.__name__}.{_module.name}").command)


def main() -> None:
    try:
        app(prog_name="pntrack")
    except InputError as error:
        print(f"pntrack: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"pntrack: {error.filename or 'system'}: {error.strerror or error}", file=sys.stderr)
        sys.exit(2)
