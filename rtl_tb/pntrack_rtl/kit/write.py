"""The kit: a vector set and its sign-off, with the core's HDL and a bench that needs no Python."""

from collections.abc import Sequence
from pathlib import Path

from pntrack.config import Config
from pntrack.config.arguments import check_job, path_of
from pntrack.engines import build_rom
from pntrack.errors import InputError, warn
from pntrack.fixed.plan.formats import Words
from pntrack.hardware.core import Core
from pntrack.hardware.prefix import prefixed
from pntrack.io.atomic import output_folder
from pntrack.io.signals.choice import Choice
from pntrack.progress import Progress, silent
from pntrack.vectors.manifest import Manifest
from pntrack.vectors.own_stimulus import OWN, Stimulus, own_chunks, own_symbols, own_words
from pntrack.vectors.stimulus.generate import generate
from pntrack.vectors.stored import TOP, open_set
from pntrack.vectors.writer import check_size, set_names, write_set
from pntrack_rtl.kit.bench_files import SCRIPT, bench_files, bench_names
from pntrack_rtl.kit.core_files import core_files
from pntrack_rtl.kit.places import PLACE_FILES, place_files
from pntrack_rtl.kit.vendor_files import vendor_files


def write_kit(
    config: Config,
    out: Path | str,
    block: str = TOP,
    progress: Progress = silent,
    bare: bool = False,
    *,
    force: bool = False,
    stimulus: Stimulus | None = None,
    radix: str | None = None,
    columns: Sequence[str] = (),
) -> Manifest:
    """Writes the whole kit to the folder `out`, or nothing. A `bare` one has only what `sim` and `compare` need.

    `stimulus` is your own words for the core's input, as `pntrack.trace` takes them or in a file; `radix` and `columns`
    say how to read text.
    """
    check_job(config, progress)
    if stimulus is None and (radix or columns):
        raise InputError("--radix and --columns say how to read --stimulus; give that file, or leave them out")
    words = None if stimulus is None else own_words(config, stimulus, Choice(tuple(columns), radix=radix))
    if words is not None:
        config = _for_own_words(config, own_symbols(config, words))
    with output_folder(path_of("out", out), "vectors", kit_names(config, block, bare), force) as staged:
        manifest = fill_kit(config, staged, block, progress, bare, words)
    return manifest.model_copy(update={"out": Path(out)})


def _for_own_words(config: Config, symbols: int) -> Config:
    usual = Config().vectors
    if config.vectors.stimulus != usual.stimulus or config.vectors.symbols not in (usual.symbols, symbols):
        warn(f"the {symbols} symbols of --stimulus take the place of vectors.stimulus and vectors.symbols")
    return config.replace({"vectors.symbols": symbols, "vectors.stimulus": usual.stimulus})


def kit_names(config: Config, block: str = TOP, bare: bool = False) -> list[str]:
    """The files of a kit, ahead of the work."""
    core = Core.of(config)
    around = [] if bare else [*_hdl_files(core, block), *bench_names(core, block), *PLACE_FILES * (block != TOP)]
    return [*set_names(config, block, bare), *(prefixed(name, core.prefix) for name in around)]


def fill_kit(
    config: Config,
    folder: Path,
    block: str = TOP,
    progress: Progress = silent,
    bare: bool = False,
    words: Words | None = None,
) -> Manifest:
    """Writes the kit into a folder that the caller has staged and will publish. `words` are a user's `input` tap."""
    core = Core.of(config)
    folder.mkdir(parents=True, exist_ok=True)
    check_size(config, block, folder, bare)
    rom = build_rom(config, progress)
    chunks, stimulus = (generate(config, block), None) if words is None else (own_chunks(config, block, words), OWN)
    manifest = write_set(folder, config, block, rom, chunks, progress, bare, stimulus)
    if not bare:
        # These have no checksums in the manifest: they are there to be edited.
        places = {} if block == TOP else place_files(open_set(folder))
        for name, text in (_hdl_files(core, block) | bench_files(core, manifest) | places).items():
            path = folder / prefixed(name, core.prefix)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(prefixed(text, core.prefix).encode())
        (folder / SCRIPT).chmod(0o755)
    return manifest


def _hdl_files(core: Core, block: str) -> dict[str, str]:
    return core_files() | (vendor_files(core) if block == TOP else {})
