"""The kit: a vector set, with the core's HDL and a bench that needs no Python."""

from pathlib import Path

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import PACKAGE_FILE, memory_shapes
from pntrack.io.atomic import output_folder
from pntrack.progress import Progress, silent
from pntrack.vectors.manifest import MANIFEST_FILE, Manifest
from pntrack.vectors.stimulus.generate import generate
from pntrack.vectors.stored import TOP, stored_taps
from pntrack.vectors.writer import CONFIG_FILE, check_size, write_set
from pntrack_rtl.kit.bench_files import FILE_LIST, SCRIPT, bench_files
from pntrack_rtl.kit.core_files import core_files


def write_kit(
    config: Config,
    out: Path | str,
    block: str = TOP,
    progress: Progress = silent,
    bare: bool = False,
    *,
    force: bool = False,
) -> Manifest:
    """Writes the whole kit to the folder `out`, or nothing. A `bare` one has only what `sim` and `compare` need."""
    with output_folder(Path(out), "vectors", kit_names(config, block, bare), force) as staged:
        return fill_kit(config, staged, block, progress, bare)


def kit_names(config: Config, block: str = TOP, bare: bool = False) -> list[str]:
    """The files of a kit that are known ahead of the work."""
    planned = [MANIFEST_FILE, CONFIG_FILE, PACKAGE_FILE, *([] if bare else [FILE_LIST, SCRIPT])]
    planned += memory_shapes(Core.of(config).plan)
    planned += [f"{tap}.mem" for tap in stored_taps(Core.of(config).plan, block)]
    return planned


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
        for name, text in (core_files() | bench_files(core, manifest)).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text.encode())
        (folder / SCRIPT).chmod(0o755)
    return manifest
