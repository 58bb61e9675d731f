"""A kit's bench, which needs no Python, and its script."""

from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import PACKAGE_FILE, sv_package
from pntrack.vectors.manifest import Manifest
from pntrack.vectors.stored import TOP
from pntrack_rtl.kit.core_files import core_sources, source_text
from pntrack_rtl.simulation.engine import BENCH_FOLDER, BENCH_SOURCES

FILE_LIST = "files.f"
SCRIPT = "run.sh"
_SIDE_INPUTS = {"pilot_demod": ["signs"], "z_filter": ["banks"]}
_INNER_TAPS = {"accumulator"}
"""No port of a block carries these; `compare` takes a dump of them."""


def bench_files(core: Core, manifest: Manifest) -> dict[str, str]:
    files = {f"tb/{source.name}": source_text(source) for source in BENCH_SOURCES}
    package = PACKAGE_FILE
    if manifest.block != TOP:
        files["tb/pnt_bench.sv"] = _block_bench(core, manifest)
        adapter = BENCH_FOLDER / "blocks" / f"pnt_{manifest.block}_words.sv"
        files[f"tb/{adapter.name}"] = source_text(adapter)
        if core.lanes > 1:
            package = "tb/one_lane/" + PACKAGE_FILE
            files[package] = sv_package(Core(core.plan, 1, core.reloadable))
    return files | {FILE_LIST: "\n".join([package, *core_sources(), ""]), SCRIPT: source_text(BENCH_FOLDER / SCRIPT)}


def _block_bench(core: Core, manifest: Manifest) -> str:
    from jinja2 import StrictUndefined, Template

    streams = {name: (tap.bits * (1 + tap.complex), tap.words_per_symbol) for name, tap in manifest.formats.items()}
    streams |= {"signs": (2, core.plan.pattern.count), "banks": (8, 1)}
    template = Template(
        source_text(BENCH_FOLDER / "pnt_block_bench.sv.j2"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return template.render(
        block=manifest.block,
        inputs={name: streams[name] for name in manifest.inputs + _SIDE_INPUTS.get(manifest.block, [])},
        outputs={name: streams[name] for name in manifest.outputs if name not in _INNER_TAPS},
    )
