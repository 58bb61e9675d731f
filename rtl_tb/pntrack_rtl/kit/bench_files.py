"""A kit's benches, which need no Python, with their parts and their script."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.hardware.constant_files import VHDL_FILE, vhdl_package
from pntrack.hardware.core import Core
from pntrack.hardware.prefix import prefixed
from pntrack.hardware.sv_package import PACKAGE_FILE, sv_package
from pntrack.vectors.manifest import Manifest
from pntrack.vectors.stored import SYMBOLS_FILE, TOP
from pntrack_rtl.kit.core_files import core_files, core_sources, source_text
from pntrack_rtl.kit.parts.frame import frame_part
from pntrack_rtl.kit.parts.framing import framing_part
from pntrack_rtl.kit.parts.peers import OTHER_TAPE, peers_part
from pntrack_rtl.kit.parts.registers import registers_part
from pntrack_rtl.kit.parts.script import STEPS_FILE
from pntrack_rtl.kit.parts.tape import PARTS_FOLDER, tape_names
from pntrack_rtl.simulation.engine import BENCH_FOLDER, BENCH_SOURCES

FILE_LIST = "files.f"
SCRIPT = "run.sh"
_SCRIPT_PARTS = ("build.sh", "dump.sh", "paths.sh")
CHECKSUMS_FILE = "tb/checksums.txt"
PARTS = {"peers": peers_part, "framing": framing_part, "frame": frame_part, "registers": registers_part}
_ONE_LANE_PACKAGES = (f"tb/one_lane/{PACKAGE_FILE}", f"tb/one_lane/{VHDL_FILE}")
"""A block is tested with one lane."""
_SHARED = ("dice", "memories", "verdict", "words")
"""The units of the top's benches that a block's have too."""
_SIDE_INPUTS = {"pilot_demod": ["signs"], "z_filter": ["banks"]}
_INNER_TAPS = {"accumulator", "energy"}
"""No port of a block carries these; `compare` takes a dump of them."""
_BLIND_TO_PACKETS = {"cordic_arg", "cordic_rotate", "gain"}
"""With grants, any other block has tuser as a further input."""
_WORDWISE = {"group_sum", "level", *_BLIND_TO_PACKETS}
"""The other blocks need each symbol in one piece."""


@dataclass(frozen=True)
class _Stream:
    port: str
    bits: int
    length: int


def bench_files(core: Core, manifest: Manifest) -> dict[str, str]:
    """By name in the kit. Names and texts are as yet without `rtl.prefix`."""
    config = Config.validated(manifest.config)
    rom, package = build_rom(config), PACKAGE_FILE
    files = {
        name: _rendered(source, core, manifest) if source.suffix == ".j2" else source_text(source)
        for name, source in _sources(core, manifest.block).items()
    }
    if manifest.block == TOP:
        for part in PARTS.values():
            files |= part(core, rom, config.seed)
    elif core.lanes > 1:
        one_lane, package = replace(core, lanes=1), _ONE_LANE_PACKAGES[0]
        files |= zip(_ONE_LANE_PACKAGES, (sv_package(one_lane), vhdl_package(one_lane, rom)), strict=True)
    files[FILE_LIST] = "\n".join([package, *core_sources(), ""])
    return files | {CHECKSUMS_FILE: _checksums(files | core_files() | {PACKAGE_FILE: sv_package(core)}, core.prefix)}


def bench_names(core: Core, block: str) -> list[str]:
    """The keys of `bench_files`, ahead of any work."""
    names = [*_sources(core, block), FILE_LIST, CHECKSUMS_FILE]
    if block != TOP:
        return names + list(_ONE_LANE_PACKAGES if core.lanes > 1 else ())
    return names + _part_names(core)


def bench_data(core: Core) -> list[str]:
    """What the top's bench reads beside the core's memories, for a flow that runs it in another folder."""
    of_set = [SYMBOLS_FILE, *tape_names(core.plan)]
    return [*of_set, *(f"signoff/{name}" for name in (*of_set, "coverage.txt")), *_part_names(core)]


def _part_names(core: Core) -> list[str]:
    folders = [f"{PARTS_FOLDER}/{name}" for name in PARTS]
    tapes = [f"{folder}/{name}" for folder in (*folders, OTHER_TAPE) for name in tape_names(core.plan)]
    return tapes + [f"{folder}/{STEPS_FILE}" for folder in folders]


def _sources(core: Core, block: str) -> dict[str, Path]:
    """The files that are copied or rendered, by name in the kit."""
    units, blocks = [*BENCH_SOURCES, *sorted(BENCH_FOLDER.glob("vhdl/*.vhd"))], BENCH_FOLDER / "blocks"
    sources = {SCRIPT: BENCH_FOLDER / SCRIPT} | {f"tb/{name}": BENCH_FOLDER / name for name in _SCRIPT_PARTS}
    if block == TOP:
        sources[f"{PARTS_FOLDER}/README.md"] = BENCH_FOLDER / "parts/README.md"
    else:
        units = [unit for unit in units if unit.stem.removeprefix("pnt_") in _SHARED]
        units += [*sorted(blocks.glob("pnt_word_*")), *sorted(blocks.glob("pnt_bench.*")), blocks / "pnt_core.vhd.j2"]
        units += blocks.glob(f"pnt_{block}_words.sv*") if _has_adapter(core, block) else []
    for unit in units:
        sources[("tb/vhdl/" if ".vhd" in unit.suffixes else "tb/") + unit.name.removesuffix(".j2")] = unit
    return sources


def _has_adapter(core: Core, block: str) -> bool:
    return not core.plan.grants or block in _BLIND_TO_PACKETS


def _checksums(files: dict[str, str], prefix: str) -> str:
    """As sha256sum prints them, so that run.sh can say what was edited."""
    return "".join(
        f"{hashlib.sha256(prefixed(text, prefix).encode()).hexdigest()}  {name}\n" for name, text in files.items()
    )


def _rendered(template: Path, core: Core, manifest: Manifest) -> str:
    from jinja2 import StrictUndefined, Template

    shapes = {name: (tap.bits * (1 + tap.complex), tap.words_per_symbol) for name, tap in manifest.formats.items()}
    shapes |= {"signs": (2, core.plan.taps["pilot"].length), "banks": (8, 1), "tuser": (core.user_bits, 1)}
    sides = _SIDE_INPUTS.get(manifest.block, [])
    if core.plan.grants:
        shapes = {name: (bits, 0) for name, (bits, _) in shapes.items()}
        sides = [name for name in sides if name != "banks"] + ["tuser"] * (manifest.block not in _BLIND_TO_PACKETS)
    inputs = {name: _Stream(name, *shapes[name]) for name in manifest.inputs + sides}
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
        grants=bool(core.plan.grants),
        has_adapter=_has_adapter(core, manifest.block),
        wordwise=manifest.block in _WORDWISE,
        paused_symbols=max(8, 512 // max(1, *(stream.length for stream in inputs.values()))),
    )
