"""`pntrack synth`: resources and timing."""

from typing import Annotated

import typer

from pntrack.cli.common import ConfigArgument, JsonOption, SetOption, finish, load, progress_bars


def command(
    source: ConfigArgument,
    target: Annotated[str, typer.Option(metavar="xc7|xcup|ecp5", help="The FPGA family.")] = "xc7",
    route: Annotated[bool, typer.Option("--route", help="Place and route on an ECP5-85F. Takes minutes.")] = False,
    placement: Annotated[int, typer.Option(metavar="SEED", help="With --route: the seed of the placer.")] = 1,
    block: Annotated[str, typer.Option(metavar="NAME", help="One module alone, such as cordic_arg.")] = "top",
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Count the core's resources with Yosys, and time it with nextpnr."""
    from pntrack_rtl.synthesis.synth import synthesise, table

    config = load(source, overrides, unread=("code", "vectors", "loss"))
    with progress_bars() as progress:
        result = synthesise(config, target, route=route, placement=placement, block=block, progress=progress)
    finish(result.to_dict(), table([result]), as_json)
