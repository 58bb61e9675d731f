"""`pntrack sim`: RTL against the model."""

from pathlib import Path
from typing import Annotated

import typer

from pntrack.cli.common import ForceOption, JsonOption, SetOption, SimulatorOption, finish, load, progress_bars
from pntrack.errors import InputError


def command(
    source: Annotated[
        str | None, typer.Argument(metavar="CONFIG", help="A TOML file or a preset; with --vectors, the set's own.")
    ] = None,
    simulator: SimulatorOption = "verilator",
    vectors: Annotated[Path | None, typer.Option(metavar="DIR", help="Replay this stored set.")] = None,
    block: Annotated[str, typer.Option(metavar="NAME", help="Check one block, such as cordic_arg.")] = "top",
    waves: Annotated[Path | None, typer.Option(metavar="FILE.vcd", help="Write a waveform.")] = None,
    files: Annotated[
        list[Path] | None, typer.Option("--source", metavar="FILE", help="Check your own HDL. May repeat.")
    ] = None,
    top: Annotated[str | None, typer.Option(metavar="MODULE", help="The top module of your HDL.")] = None,
    ports: Annotated[
        list[str] | None, typer.Option("--port", metavar="OURS=YOURS", help="A port of yours with another name.")
    ] = None,
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check the RTL against the bit-true model, under cocotb."""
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
    if files or top or ports:
        if not (files and top):
            raise InputError("to check your own HDL, give both --source FILE and --top MODULE")
        core = UserCore(files, top, dict(port.partition("=")[::2] for port in ports or ()))
    with progress_bars() as progress:
        result = simulate(
            config, simulator, vectors=vectors, block=block, core=core, waves=waves, progress=progress, force=force
        )
    finish(result.to_dict(), result.summary(), as_json, result.passed)
