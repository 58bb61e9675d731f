"""The core as Yosys maps it to Xilinx 7-series cells, simulated against the vectors."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.errors import InputError, ToolError, suggest
from pntrack.hardware.core import Core
from pntrack_rtl import tools
from pntrack_rtl.campaigns.bulk import Failure, compare, stimulus
from pntrack_rtl.campaigns.command import conclude, main, say
from pntrack_rtl.campaigns.configs import SMALL
from pntrack_rtl.simulation.engine import Traffic, open_bench
from pntrack_rtl.synthesis import synth


@contextmanager
def netlist(config: Config) -> Iterator[list[Path]]:
    """The netlist, and Yosys's models of its cells. Those of block RAM are empty, so all memory goes into LUTs."""
    with synth.workspace(config) as folder:
        for source in (folder / "hdl").iterdir():
            text = re.sub(r"rom_style = \w+, ", "", source.read_text(encoding="utf-8"))
            source.write_text(text, encoding="utf-8")
        then = "splitnets; opt_clean -purge; write_verilog -noattr netlist.v; write_file cells.v +/xilinx/cells_sim.v"
        synth.yosys(folder, "xc7", tools.TOP, then, options="-nobram")
        if any(cell.startswith("RAMB") for cell in cells_of(folder / "netlist.v")):
            raise ToolError(
                "the netlist holds block RAM, which cannot be simulated; take out the attribute that asks for it"
            )
        yield [folder / "netlist.v", folder / "cells.v"]


def cells_of(source: Path) -> Counter[str]:
    return Counter(re.findall(r"^  ([A-Z][A-Z0-9_]+) ", source.read_text(encoding="utf-8"), re.MULTILINE))


def simulate(config: Config, sources: list[Path], symbols: int) -> int:
    """How many samples were compared. Raises Failure."""
    runs = {"link": Traffic(), "corners": Traffic(20, 20), "random": Traffic(10, 50, 40)}
    with open_bench(Core.of(config), build_rom(config), "icarus", sources) as bench:
        return sum(compare(bench, stimulus(config, kind, symbols), traffic) for kind, traffic in runs.items())


def command(
    names: Annotated[list[str] | None, typer.Argument(help=f"Of {', '.join(SMALL)}; all by default.")] = None,
    symbols: Annotated[int, typer.Option(min=1, help="For each class of stimulus.")] = 16,
) -> None:
    """Synthesises small cores, and compares their netlists with the model under Icarus."""
    for name in names or ():
        if name not in SMALL:
            raise InputError(f"no configuration is called {name}; {suggest(name, SMALL)}")
    tools.require("icarus")
    compared, problems = 0, []
    for name in names or SMALL:
        with netlist(SMALL[name]) as sources:
            cells = cells_of(sources[0])
            say(f"{name}: {cells.total():,} cells: " + ", ".join(f"{n} {cell}" for cell, n in cells.most_common()))
            try:
                compared += simulate(SMALL[name], sources, symbols)
            except Failure as failure:
                problems.append(f"{name}: {failure}")
    conclude(f"{compared:,} samples equal", problems)


if __name__ == "__main__":
    main(command)
