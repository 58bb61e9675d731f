"""A kit's benches, which need no Python, with their parts and their script."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.constant_files import VHDL_FILE, vhdl_package
from pntrack.hardware.core import Core
from pntrack.hardware.prefix import prefixed
from pntrack.hardware.sv_package import PACKAGE_FILE, sv_package
from pntrack.vectors.manifest import Manifest
from pntrack.vectors.stored import BANKS_FILE, SYMBOLS_FILE, TOP
from pntrack_rtl.kit.core_files import core_files, core_sources, source_text
from pntrack_rtl.kit.parts.frame import frame_part
from pntrack_rtl.kit.parts.framing import framing_part
from pntrack_rtl.kit.parts.peers import peers_part
from pntrack_rtl.kit.parts.registers import registers_part
from pntrack_rtl.kit.parts.script import PARTS_FOLDER
from pntrack_rtl.simulation.engine import BENCH_FOLDER, BENCH_SOURCES

FILE_LIST = "files.f"
SCRIPT = "run.sh"
_CHECKSUMS_FILE = "tb/checksums.txt"
_SHARED = ("dice", "memories", "verdict", "words")
"""The units of the top's benches that a block's have too."""
_SIDE_INPUTS = {"pilot_demod": ["signs"], "z_filter": ["banks"]}
_INNER_TAPS = {"accumulator"}
"""No port of a block carries these; `compare` takes a dump of them."""
_WORDWISE = {"group_sum", "cordic_arg", "cordic_rotate", "gain"}
"""The other blocks need each symbol in one piece."""


@dataclass(frozen=True)
class _Stream:
    port: str
    bits: int
    length: int


def bench_files(core: Core, manifest: Manifest) -> dict[str, str]:
    """By name in the kit. Names and texts are as yet without `rtl.prefix`."""
    config = Config.from_dict(manifest.config)
    rom = build_rom(config)
    files = {SCRIPT: source_text(BENCH_FOLDER / SCRIPT), "tb/build.sh": source_text(BENCH_FOLDER / "build.sh")}
    files[FILE_LIST] = "\n".join([PACKAGE_FILE, *core_sources(), ""])
    files |= _top_files(core, rom, config.seed) if manifest.block == TOP else _block_files(core, rom, manifest)
    sources = files | core_files() | {PACKAGE_FILE: sv_package(core)}
    return files | {_CHECKSUMS_FILE: _checksums(sources, core.prefix)}


def bench_data(kit: Path) -> list[str]:
    """What the top's bench reads beside the core's memories, for a flow that runs it in another folder."""
    of_set = [SYMBOLS_FILE, BANKS_FILE, "input.mem", "output.mem"]
    parts = (path for path in sorted((kit / PARTS_FOLDER).rglob("*")) if path.suffix in (".mem", ".txt"))
    signoff = (f"signoff/{name}" for name in (*of_set, "coverage.txt"))
    return [*of_set, *signoff, *(path.relative_to(kit).as_posix() for path in parts)]


def _checksums(files: dict[str, str], prefix: str) -> str:
    """As sha256sum prints them, so that run.sh can say what was edited."""
    return "".join(
        f"{hashlib.sha256(prefixed(text, prefix).encode()).hexdigest()}  {name}\n" for name, text in files.items()
    )


def _copied(folder: str, sources: list[Path]) -> dict[str, str]:
    return {f"{folder}/{source.name}": source_text(source) for source in sources}


def _top_files(core: Core, rom: Rom, seed: int) -> dict[str, str]:
    files = _copied("tb", list(BENCH_SOURCES)) | _copied("tb/vhdl", sorted(BENCH_FOLDER.glob("vhdl/*.vhd")))
    files |= _copied(PARTS_FOLDER, [BENCH_FOLDER / "parts/README.md"])
    for part in (peers_part, framing_part, frame_part, registers_part):
        files |= part(core, rom, seed)
    return files


def _block_files(core: Core, rom: Rom, manifest: Manifest) -> dict[str, str]:
    blocks = BENCH_FOLDER / "blocks"
    verilog = [source for source in BENCH_SOURCES if source.stem.removeprefix("pnt_") in _SHARED]
    vhdl = [source for source in BENCH_FOLDER.glob("vhdl/*.vhd") if source.stem.removeprefix("pnt_") in _SHARED]
    files = _copied("tb", [*verilog, *sorted(blocks.glob("pnt_word_*.sv")), blocks / f"pnt_{manifest.block}_words.sv"])
    files |= _copied("tb/vhdl", sorted([*vhdl, *blocks.glob("*.vhd")]))
    for template in sorted(blocks.glob("*.j2")):
        files[f"tb/{'vhdl/' * ('.vhd' in template.suffixes)}{template.stem}"] = _rendered(template, core, manifest)
    if core.lanes > 1:
        one_lane = replace(core, lanes=1)
        files[f"tb/one_lane/{PACKAGE_FILE}"] = sv_package(one_lane)
        files[f"tb/one_lane/{VHDL_FILE}"] = vhdl_package(one_lane, rom)
        files[FILE_LIST] = "\n".join([f"tb/one_lane/{PACKAGE_FILE}", *core_sources(), ""])
    return files


def _rendered(template: Path, core: Core, manifest: Manifest) -> str:
    from jinja2 import StrictUndefined, Template

    shapes = {name: (tap.bits * (1 + tap.complex), tap.words_per_symbol) for name, tap in manifest.formats.items()}
    shapes |= {"signs": (2, core.plan.pattern.count), "banks": (8, 1)}
    inputs = {name: _Stream(name, *shapes[name]) for name in manifest.inputs + _SIDE_INPUTS.get(manifest.block, [])}
    outputs = {
        # The gain's port keeps its name when passes follow it.
        name: _Stream("output" if name == "derotated" else name, *shapes[name])
        for name in manifest.outputs
        if name not in _INNER_TAPS
    }
    return Template(
        source_text(template), undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    ).render(
        block=manifest.block,
        inputs=inputs,
        outputs=outputs,
        wordwise=manifest.block in _WORDWISE,
        paused_symbols=max(8, 512 // max(stream.length for stream in inputs.values())),
    )
