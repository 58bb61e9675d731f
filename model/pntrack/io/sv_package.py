"""The two generated files that the core needs: its SystemVerilog package and its ROM image."""

from pntrack.fixed.constants import Table, core_constants
from pntrack.fixed.core import Core
from pntrack.fixed.datapath import Datapath
from pntrack.fixed.rom import Rom, RomLayout

PACKAGE_FILE = "pnt_pkg.sv"
ROM_FILE = "rom.mem"


def sv_package(core: Core) -> str:
    lines = [
        "// Written by `pntrack vectors`. To change a value, change the configuration and run that again.",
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


def rom_text(path: Datapath, rom: Rom) -> str:
    """One row a line in hex, for $readmemh."""
    layout = RomLayout.of(path)
    return "".join(f"{word:0{-(-layout.word_bits // 4)}x}\n" for word in rom.words(layout))
