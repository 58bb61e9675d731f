"""The generated files that the core needs: its SystemVerilog package and the images of its memories."""

from pathlib import Path

from pntrack.config.fixed import DEFAULT_PREFIX
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.rom import Rom, RomLayout
from pntrack.hardware.constants import Table, core_constants
from pntrack.hardware.core import Core
from pntrack.hardware.prefix import prefixed
from pntrack.hardware.tables import LLR_FILE, TABLE_FILE, WINDOW_FILE, table_images, table_shapes

PACKAGE_FILE = "pnt_pkg.sv"
ROM_FILE = "rom.mem"
MEMORY_PARAMETERS = {
    "ROM_FILE": ROM_FILE,
    "REFINE_TABLE_FILE": TABLE_FILE,
    "REFINE_WINDOW_FILE": WINDOW_FILE,
    "LLR_TABLE_FILE": LLR_FILE,
}
"""Of pnt_tracker, with their defaults."""
NOTICE = "Written by `pntrack vectors`. To change a value, change the configuration and run that again."


def sv_package(core: Core) -> str:
    """Named pnt_pkg, as the HDL in the source tree expects, whatever the core's prefix."""
    lines = [
        f"// {NOTICE}",
        "// A table is one flat vector with entry 0 lowest.",
        "",
        "// Some constants are here for benches and for other cores.",
        "/* verilator lint_off UNUSEDPARAM */",
        "package pnt_pkg;",
    ]
    for topic, constants in core_constants(core).items():
        lines += ["", f"  // {topic}"]
        for name, value in constants.items():
            if isinstance(value, Table):
                bits = value.bits * len(value.entries)
                lines.append(f"  localparam logic [{bits - 1}:0] {name} = {bits}'h{value.flat:x};")
            else:
                lines.append(f"  localparam int {name} = {value};")
    return "\n".join([*lines, "", "endpackage", "/* verilator lint_on UNUSEDPARAM */", ""])


def memory_shapes(plan: Plan) -> dict[str, tuple[int, int]]:
    """The word's bits and the depth of each memory that the core reads, by file."""
    layout = RomLayout.of(plan)
    return {ROM_FILE: (layout.word_bits, plan.banks * layout.bank_rows)} | table_shapes(plan)


def memory_texts(plan: Plan, rom: Rom, prefix: str = DEFAULT_PREFIX) -> dict[str, str]:
    """Each file of `memory_shapes`: one word a line in hex, for $readmemh. A prefix adds a copy under its own name."""
    images = {ROM_FILE: rom.words(RomLayout.of(plan))} | table_images(plan, rom)
    texts = {
        name: "".join(f"{word:0{-(-bits // 4)}x}\n" for word in images[name])
        for name, (bits, _) in memory_shapes(plan).items()
    }
    return texts | {prefixed(name, prefix): text for name, text in texts.items()}


def generated_files(core: Core, rom: Rom) -> dict[str, str]:
    """The package and the memories, by name, with the core's prefix applied."""
    package = {prefixed(PACKAGE_FILE, core.prefix): prefixed(sv_package(core), core.prefix)}
    return package | memory_texts(core.plan, rom, core.prefix)


def write_memories(folder: Path, plan: Plan, rom: Rom, prefix: str = DEFAULT_PREFIX) -> None:
    """Into the scratch folder of a simulation or a synthesis."""
    for name, text in memory_texts(plan, rom, prefix).items():
        (folder / name).write_text(text, encoding="ascii")
