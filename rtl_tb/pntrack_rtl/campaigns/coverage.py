"""Line and toggle coverage of the cocotb benches under Verilator, merged over the small configurations."""

import re
from collections import Counter
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from pntrack.config import Config
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import sv_package
from pntrack_rtl import tools
from pntrack_rtl.campaigns.command import conclude, main, say
from pntrack_rtl.campaigns.configs import SMALL
from pntrack_rtl.simulation.build import Design, built
from pntrack_rtl.simulation.sim import run_benches

FLAGS = ("--coverage-line", "--coverage-toggle", "--coverage-max-width", "4096", "--x-initial", "0")
"""Flip-flops start at 0: a random start would count as toggles and branches that no test caused."""

_NARROW = {
    **{"link.fft_size": 128, "link.cp_length": 9, "link.sample_rate_mhz": 122.88, "fixed.input_bits": 6},
    **{"fixed.output_bits": 6, "fixed.arg_iterations": 5, "fixed.rotate_iterations": 5},
}
_SOFT = {"tracker.output": "llr", "llr.cell_bits": 3, "llr.cross_bits": 1}
_GRANTED: dict[str, dict[str, Any]] = {
    "grants and a pass": {
        "grants": [{"prbs": 8, "time_density": 2}, {"prbs": 2, "groups": 2, "per_group": 2, "modulation": "qpsk"}],
        **{"rtl.lanes": 8, "tracker.refine": 1, "refine.window": 8, "refine.cell_bits": 3, "link.window_advance": 4},
    },
    "grants on one lane": {"grants": [{"prbs": 3, "groups": 4, "per_group": 2, "time_density": 2}], "fixed.taps": 3},
    "grants and soft bits": {
        "grants": [{"prbs": 4, "modulation": "64qam"}, {"prbs": 2, "groups": 2, "per_group": 2, "modulation": "qpsk"}],
        **{"rtl.lanes": 16, "rtl.reloadable": True, "tracker.level": "auto", **_SOFT},
    },
}
CONFIGS = SMALL | {name: Config().replace(_NARROW | keys) for name, keys in _GRANTED.items()}
CONFIGS["soft bits"] = SMALL["one tap"].replace(_SOFT | {"tracker.level": "auto"})
"""Together they build every generate block."""


class Point(NamedTuple):
    """A block of statements, one way through a branch, or one edge of one bit; in all instances together."""

    kind: str
    file: str
    line: int
    column: int
    what: str


def read_points(text: str) -> Counter[Point]:
    """How often each point of Verilator's coverage.dat was hit, zeros too. The words of memories are left out."""
    hits = Counter[Point]()
    for keys, count in re.findall(r"^C '(.*)' (\d+)$", text, re.MULTILINE):
        fields = dict(field.split("\x02", 1) for field in keys.split("\x01")[1:])
        kind = "toggle" if fields["page"].startswith("v_toggle") else "line"
        # The same signal in another turn of a generate loop is the same point.
        what = fields["o"].rpartition(".")[2]
        if not what.startswith("memory["):
            hits[Point(kind, Path(fields["f"]).name, int(fields["l"]), int(fields["n"]), what)] += int(count)
    return hits


class Block(NamedTuple):
    file: str
    name: str
    line: int


def generate_blocks() -> set[Block]:
    return {
        Block(source.name, match[1], number)
        for source in tools.hdl_sources()
        for number, line in enumerate(source.read_text(encoding="utf-8").splitlines(), start=1)
        if (match := re.search(r"begin : (g_\w+)", line))
    }


def elaborated(config: Config) -> set[Block]:
    """The generate blocks that exist in this core. Verilator has no points in the others, and would report 100%."""
    with built(Design(sv_package(Core.of(config)), tools.hdl_sources()), "icarus") as command:
        program = Path(command[-1]).read_text(encoding="utf-8")
    files = re.findall(r'^\s+"(.*)";$', program.rpartition(":file_names")[2], re.MULTILINE)
    found = re.findall(r'\.scope generate, "(g_\w+)\S* \S+ (\d+) (\d+),', program)
    scopes = {Block(Path(files[int(file)]).name, name, int(line)) for name, file, line in found}
    # Icarus gives an else the line of its if, so the block is the next of that name.
    blocks = generate_blocks()
    return {min(block for block in blocks if block >= scope) for scope in scopes}


def measure(config: Config, hits: Counter[Point]) -> list[str]:
    """Adds to `hits`, and returns the benches' problems: what a failed run reached shows nothing."""

    def collect(folder: Path) -> None:
        if (folder / "coverage.dat").exists():
            hits.update(read_points((folder / "coverage.dat").read_text(encoding="utf-8")))

    return list(run_benches(config, "verilator", tools.hdl_sources(), flags=FLAGS, collect=collect).problems)


def share(hits: Counter[Point], kind: str) -> str:
    counts = [count for point, count in hits.items() if point.kind == kind]
    reached = sum(map(bool, counts))
    return f"{reached:,} of {len(counts):,} {kind} points ({1000 * reached // max(1, len(counts)) / 10}%)"


def command(
    toggles: Annotated[bool, typer.Option("--toggles", help="List the signals with edges that never came.")] = False,
) -> None:
    """Fails unless every generate block is built and every line and branch of it runs."""
    for simulator in tools.SIMULATORS:
        tools.require(simulator)
    hits, problems = Counter[Point](), []
    blocks = generate_blocks()
    unbuilt = set(blocks)
    for name, config in CONFIGS.items():
        unbuilt -= elaborated(config)
        problems += measure(config.replace({"vectors.stimulus": "corners", "vectors.symbols": 64}), hits)
        say(f"with {name}: {share(hits, 'line')}, {share(hits, 'toggle')}")
    missed = sorted(point for point, count in hits.items() if not count)
    if toggles:
        still = Counter((point.file, re.split(r"[\[:]", point.what)[0]) for point in missed if point.kind == "toggle")
        for (file, signal), edges in still.items():
            say(f"{file}: {signal} lacks {edges} edges")
    problems += [f"{block.file}:{block.line}: {block.name} was never built" for block in sorted(unbuilt)]
    problems += [f"{point.file}:{point.line}: {point.what} never ran" for point in missed if point.kind == "line"]
    problems += [] if hits else ["Verilator recorded no coverage"]
    summary = f"{len(blocks) - len(unbuilt)} of {len(blocks)} generate blocks, {share(hits, 'line')}"
    conclude(f"{summary}, {share(hits, 'toggle')}", problems)


if __name__ == "__main__":
    main(command)
