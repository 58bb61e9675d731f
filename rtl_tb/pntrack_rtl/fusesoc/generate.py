"""The FuseSoC generator: writes a kit in the working folder, and a core file that lists it."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import-untyped]

from pntrack.errors import InputError, suggest
from pntrack.fixed.plan.datapath import Plan
from pntrack.hardware.core import Core
from pntrack.hardware.prefix import prefixed
from pntrack.hardware.sv_package import memory_shapes
from pntrack.io.configfile import DEFAULT_PRESET, PRESETS, load_config
from pntrack_rtl.kit.bench_files import FILE_LIST, bench_data
from pntrack_rtl.kit.write import write_kit
from pntrack_rtl.simulation.engine import BENCH_SOURCES

_DEFAULTS: dict[str, Any] = {"config": DEFAULT_PRESET, "set": [], "bench": False}


def generate(request: Mapping[str, Any], folder: Path) -> None:
    parameters = _DEFAULTS | (request["parameters"] or {})
    for name, value in parameters.items():
        if name not in _DEFAULTS:
            raise InputError(f"the generator has no parameter {name}; {suggest(name, _DEFAULTS)}")
        if not isinstance(value, kind := type(_DEFAULTS[name])):
            raise InputError(f"the generator's parameter {name} is {value!r}; give a {kind.__name__}")
    source = parameters["config"]
    config = load_config(
        source if source in PRESETS else Path(request["files_root"], source), map(str, parameters["set"])
    )
    kit, prefix = folder / "kit", config.rtl.prefix
    write_kit(config, kit)

    hdl = (kit / FILE_LIST).read_text(encoding="utf-8").split()
    data = [prefixed(name, prefix) for name in memory_shapes(Plan.of(config))]
    if parameters["bench"]:
        hdl += [prefixed(f"tb/{file.name}", prefix) for file in BENCH_SOURCES]
        data += bench_data(Core.of(config))
    # Every tool looks for the memories in the folder that it runs in.
    files = [{f"kit/{name}": {"file_type": "systemVerilogSource"}} for name in hdl]
    files += [{f"kit/{name}": {"file_type": "user", "copyto": name}} for name in data]
    core = {
        "name": request["vlnv"],
        "filesets": {"all": {"files": files}},
        "targets": {"default": {"filesets": ["all"]}},
    }
    (folder / "generated.core").write_text("CAPI=2:\n" + yaml.safe_dump(core), encoding="utf-8")


if __name__ == "__main__":
    try:
        generate(yaml.safe_load(Path(sys.argv[1]).read_text(encoding="utf-8")), Path.cwd())
    except InputError as error:
        print(f"pntrack: {error}", file=sys.stderr)
        sys.exit(2)
