"""Small random configurations under all cocotb benches: registers, framing errors, reset and reload too."""

from typing import Annotated

import typer

from pntrack.errors import InputError, ToolError
from pntrack_rtl import tools
from pntrack_rtl.campaigns.command import SeedOption, conclude, main, say
from pntrack_rtl.campaigns.configs import as_options, draw
from pntrack_rtl.simulation.sim import simulate

LARGEST_DFT = 64


def command(
    configs: Annotated[int, typer.Option(min=1, help="How many random configurations.")] = 20,
    grants: Annotated[bool, typer.Option("--grants", help="Cores of grants.")] = False,
    seed: SeedOption = 1,
    first: Annotated[int, typer.Option(min=1, help="The number of the first configuration.")] = 1,
) -> None:
    """Runs `pntrack sim` under Icarus over random configurations."""
    tools.require("icarus")
    problems = []
    for number in range(first, first + configs):
        drawn = draw(seed, number, LARGEST_DFT, grants)
        try:
            result = simulate(drawn.config, "icarus")
            problem = "" if result.passed else result.summary()
        except ToolError:
            raise
        except InputError as error:
            problem = str(error)
        say(f"{number}: {drawn}: {problem or 'passed'}")
        if problem:
            problems.append(f"configuration {number} is {as_options(drawn.keys)}")
    conclude(f"{configs - len(problems)} of {configs} configurations pass every bench", problems)


if __name__ == "__main__":
    main(command)
