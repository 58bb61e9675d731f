"""The kit: a vector set, with the core's HDL and a bench that needs no Python."""

from pathlib import Path

from pntrack.analysis.engines import build_rom
from pntrack.analysis.stimulus import generate
from pntrack.config import Config
from pntrack.fixed.core import Core
from pntrack.io.atomic import output_folder
from pntrack.io.sv_package import PACKAGE_FILE, memory_shapes, sv_package
from pntrack.io.vectors import TOP, stored_taps
from pntrack.io.vectors_manifest import MANIFEST_FILE, Manifest
from pntrack.io.vectors_writer import CONFIG_FILE, check_size, write_set
from pntrack.progress import Progress, silent
from pntrack_rtl import tools
from pntrack_rtl.engine import BENCH_FOLDER, BENCH_SOURCES

FILE_LIST = "files.f"
SCRIPT = "run.sh"
_SIDE_INPUTS = {"pilot_demod": ["signs"], "z_filter": ["banks"]}
_INNER_TAPS = {"accumulator"}
"""No port of a block carries these; `compare` takes a dump of them."""


def write_kit(
    config: Config, out: Path | str, block: str = TOP, progress: Progress = silent, bare: bool = False
) -> Manifest:
    """Writes the whole kit to the folder `out`, or nothing. A `bare` one has only what `sim` and `compare` need."""
    planned = [MANIFEST_FILE, CONFIG_FILE, PACKAGE_FILE, *([] if bare else [FILE_LIST, SCRIPT])]
    planned += memory_shapes(Core.of(config).path)
    planned += [f"{tap}.mem" for tap in stored_taps(Core.of(config).path, block)]
    with output_folder(Path(out), planned) as staged:
        return fill_kit(config, staged, block, progress, bare)


def fill_kit(
    config: Config, folder: Path, block: str = TOP, progress: Progress = silent, bare: bool = False
) -> Manifest:
    """Writes the kit into a folder that the caller has staged and will publish."""
    core = Core.of(config)
    folder.mkdir(parents=True, exist_ok=True)
    check_size(config, block, folder, bare)
    manifest = write_set(folder, config, block, build_rom(config), generate(config, block), progress, bare)
    if not bare:
        # These have no checksums: they are there to be edited.
        for name, text in _bench_files(core, manifest).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text.encode())
        (folder / SCRIPT).chmod(0o755)
    return manifest


def _text(source: Path) -> str:
    """With LF line ends, whatever the checkout has."""
    return source.read_text(encoding="utf-8")


def _bench_files(core: Core, manifest: Manifest) -> dict[str, str]:
    hdl = {f"hdl/{source.name}": _text(source) for source in tools.hdl_sources()}
    files = hdl | {f"tb/{source.name}": _text(source) for source in BENCH_SOURCES}
    package = PACKAGE_FILE
    if manifest.block != TOP:
        files["tb/pnt_bench.sv"] = _block_bench(core, manifest)
        adapter = BENCH_FOLDER / "blocks" / f"pnt_{manifest.block}_words.sv"
        files[f"tb/{adapter.name}"] = _text(adapter)
        if core.lanes > 1:
            package = "tb/one_lane/" + PACKAGE_FILE
            files[package] = sv_package(Core(core.path, 1, core.reloadable))
    return files | {FILE_LIST: "\n".join([package, *hdl, ""]), SCRIPT: _text(BENCH_FOLDER / SCRIPT)}


def _block_bench(core: Core, manifest: Manifest) -> str:
    from jinja2 import StrictUndefined, Template

    streams = {name: (tap.bits * (1 + tap.complex), tap.words_per_symbol) for name, tap in manifest.formats.items()}
    streams |= {"signs": (2, core.path.pattern.count), "banks": (8, 1)}
    template = Template(
        _text(BENCH_FOLDER / "pnt_block_bench.sv.j2"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return template.render(
        block=manifest.block,
        inputs={name: streams[name] for name in manifest.inputs + _SIDE_INPUTS.get(manifest.block, [])},
        outputs={name: streams[name] for name in manifest.outputs if name not in _INNER_TAPS},
    )
