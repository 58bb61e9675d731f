"""`pntrack sim`: RTL against the model."""

from pathlib import Path
from typing import Annotated

import typer

from pntrack.cli.common import ForceOption, JsonOption, SetOption, finish, load, progress_bars
from pntrack.errors import InputError


def command(
    source: Annotated[
        str | None, typer.Argument(metavar="CONFIG", help="A TOML file or a preset; with --vectors, the set's own.")
    ] = None,
    simulator: Annotated[
        str, typer.Option(metavar="verilator|icarus|ghdl", help="The simulator; ghdl is for your VHDL.")
    ] = "verilator",
    vectors: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Replay this stored set, on its own hdl/ if it has one.")
    ] = None,
    block: Annotated[str, typer.Option(metavar="NAME", help="Check one block, such as cordic_arg.")] = "top",
    full: Annotated[bool, typer.Option("--full", help="Also walk a whole frame and its wrap.")] = False,
    waves: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a waveform, .vcd or .fst.")] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the results as JUnit XML.")] = None,
    files: Annotated[
        list[Path] | None, typer.Option("--source", metavar="FILE", help="Check your own HDL. May repeat.")
    ] = None,
    file_lists: Annotated[
        list[Path] | None, typer.Option("--file-list", "-f", metavar="FILE", help="A list of your files. May repeat.")
    ] = None,
    top: Annotated[str | None, typer.Option(metavar="MODULE", help="The top module or entity of your HDL.")] = None,
    ports: Annotated[
        list[str] | None, typer.Option("--port", metavar="OURS=YOURS", help="A port of yours with another name.")
    ] = None,
    includes: Annotated[
        list[Path] | None, typer.Option("--include", "-I", metavar="DIR", help="A folder for `include. May repeat.")
    ] = None,
    defines: Annotated[
        list[str] | None, typer.Option("--define", "-D", metavar="NAME[=VALUE]", help="A macro. May repeat.")
    ] = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option("--parameter", "-G", metavar="NAME=VALUE", help="A parameter or generic of your top. May repeat."),
    ] = None,
    timeout: Annotated[
        int | None, typer.Option(metavar="CYCLES", help="How long without a word counts as a hang.")
    ] = None,
    reset: Annotated[
        int, typer.Option(metavar="CYCLES", help="The shortest reset, for a core that needs more than one cycle.")
    ] = 1,
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check RTL, ours or yours, against the bit-true model and its sign-off, under cocotb."""
    from pntrack.io.configfile import override, parse_overrides
    from pntrack.vectors.stored import open_set
    from pntrack_rtl.simulation.sim import simulate
    from pntrack_rtl.user_core import UserCore

    if source is not None:
        config = load(source, overrides)
    elif vectors:
        config = override(open_set(vectors).config, parse_overrides(overrides or ()))
    else:
        raise InputError("give a CONFIG, or a stored set with --vectors DIR")
    core = None
    if files or file_lists or top or ports or includes or defines or parameters:
        if not ((files or file_lists) and top):
            raise InputError("to check your own HDL, give both --source FILE (or --file-list FILE) and --top MODULE")
        core = UserCore(
            files or (), top, _pairs(ports), includes or (), _pairs(defines), _pairs(parameters), file_lists or ()
        )
    with progress_bars() as progress:
        result = simulate(
            config,
            simulator,
            vectors=vectors,
            block=block,
            core=core,
            waves=waves,
            junit=junit,
            full=full,
            timeout=timeout,
            reset=reset,
            progress=progress,
            force=force,
        )
    finish(result.to_dict(), result.summary(), as_json, result.passed)


def _pairs(options: list[str] | None) -> dict[str, str]:
    return dict(option.partition("=")[::2] for option in options or ())
