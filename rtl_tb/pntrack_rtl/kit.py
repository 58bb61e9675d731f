"""The kit: a vector set, with the core's HDL and a bench that needs no Python."""

from pathlib import Path

from pntrack.analysis.engines import build_rom
from pntrack.analysis.stimulus import generate
from pntrack.config import Config
from pntrack.fixed.core import Core
from pntrack.io.atomic import output_folder
from pntrack.io.vectors import TOP
from pntrack.io.vectors_manifest import Manifest
from pntrack.io.vectors_writer import check_size, write_set
from pntrack.progress import Progress, silent


def write_kit(config: Config, out: Path | str, block: str = TOP, progress: Progress = silent) -> Manifest:
    """Writes the whole kit to the folder `out`, or nothing."""
    with output_folder(Path(out)) as staged:
        return fill_kit(config, staged, block, progress)


def fill_kit(config: Config, folder: Path, block: str = TOP, progress: Progress = silent) -> Manifest:
    """Writes the kit into a folder that the caller has staged and will publish."""
    Core.of(config)
    folder.mkdir(parents=True, exist_ok=True)
    check_size(config, block, folder)
    return write_set(folder, config, block, build_rom(config), generate(config, block), progress)
