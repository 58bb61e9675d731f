"""The constants of the SystemVerilog package, again as a VHDL package and as a C header."""

import textwrap
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from pntrack.fixed.plan.rom import Rom, RomLayout
from pntrack.hardware.constants import Table, core_constants
from pntrack.hardware.core import Core
from pntrack.hardware.ports import core_ports
from pntrack.hardware.prefix import prefixed
from pntrack.hardware.registers import REGISTERS
from pntrack.hardware.sv_package import MEMORY_PARAMETERS, NOTICE
from pntrack.hardware.tables import TableLoad

VHDL_FILE = "pnt_pkg.vhd"
HEADER_FILE = "pnt.h"


def constant_files(core: Core, rom: Rom) -> dict[str, str]:
    """Both files by name, with the core's prefix applied."""
    files = {VHDL_FILE: vhdl_package(core, rom), HEADER_FILE: c_header(core, rom)}
    return {prefixed(name, core.prefix): prefixed(text, core.prefix) for name, text in files.items()}


def _wrapped(items: Iterable[str], indent: int = 4) -> list[str]:
    margin = " " * indent
    return textwrap.wrap(", ".join(items), 110, initial_indent=margin, subsequent_indent=margin, break_long_words=False)


def vhdl_package(core: Core, rom: Rom) -> str:
    """For VHDL-93 and later. It holds the filter too, since VHDL has no $readmemh."""
    lines = [f"-- {NOTICE}", "", "library ieee;", "use ieee.std_logic_1164.all;", "use ieee.numeric_std.all;", ""]
    lines += ["package pnt_pkg is"]
    for topic, constants in core_constants(core).items():
        lines += ["", f"  -- {topic}"]
        for name, value in constants.items():
            if isinstance(value, Table):
                kind, last = f"{name.lower()}_t", len(value.entries) - 1
                entries = ",\n".join(f'    {k} => "{entry:0{value.bits}b}"' for k, entry in enumerate(value.entries))
                lines += [f"  type {kind} is array (0 to {last}) of unsigned({value.bits - 1} downto 0);"]
                lines += [f"  constant {name} : {kind} := (", entries, "  );"]
            else:
                lines.append(f"  constant {name} : integer := {value};")
    lines += ["", "  -- The filter, by bank, then row, then tap: the window's first input, and the coefficients"]
    lines += ["  type integers_t is array (natural range <>) of integer;"]
    arrays = {"FILTER_STARTS": rom.starts, "FILTER_COEFS": rom.coefs}
    if rom.refine:
        lines += ["  -- The refinement's tables by pass, then cell of I, then cell of Q; and the stages of each pass"]
        arrays |= {"REFINE_TABLES": rom.refine.tables, "REFINE_WINDOWS": np.array(rom.refine.window_words())}
    if rom.llr_table is not None:
        lines += ["  -- The demapper's table by a rail's own cell, then the other's, then the rail's bit"]
        arrays["LLR_TABLE"] = rom.llr_table
    for name, words in arrays.items():
        # One element in brackets is not an aggregate unless it is named.
        items = _wrapped(map(str, words.ravel().tolist())) if words.size > 1 else [f"    0 => {words.item()}"]
        lines += [f"  constant {name} : integers_t(0 to {words.size - 1}) := (", *items, "  );"]
    return "\n".join([*lines, "", *_component(core), "", "end package pnt_pkg;", ""])


def _component(core: Core) -> list[str]:
    generics = [f'      {name} : string := "{file}"' for name, file in MEMORY_PARAMETERS.items()]
    ports = [
        f"      {port.name} : {'in' if port.is_input else 'out'} "
        + (f"std_logic_vector({port.bits - 1} downto 0)" if port.bits else "std_logic")
        # A design without registers or banks may leave these open.
        + ((" := (others => '0')" if port.bits else " := '0'") if port.is_input and _is_optional(port.name) else "")
        for port in core_ports(core)
    ]
    return [
        "  -- Our SystemVerilog core, for a tool that mixes the languages",
        "  component pnt_tracker is",
        *("    generic (", ";\n".join(generics), "    );"),
        *("    port (", ";\n".join(ports), "    );"),
        "  end component pnt_tracker;",
    ]


def _is_optional(port: str) -> bool:
    return port.startswith("s_axil_") or port == "s_axis_tuser"


def c_header(core: Core, rom: Rom) -> str:
    """Macros only, so that the header takes no memory; and with grants the inline function that makes tuser."""
    lines = [
        f"/* {NOTICE}",
        " * A table is an initialiser for uint32_t, with <NAME>_WORDS words an entry, the lowest first. */",
        "",
        "#ifndef PNT_H",
        "#define PNT_H",
        "",
        "#include <stdint.h>",
    ]
    for topic, constants in core_constants(core).items():
        lines += ["", f"/* {topic.replace('/ 2**', 'over 2^')} */"]
        for name, value in constants.items():
            if isinstance(value, Table):
                count = -(-value.bits // 32)
                words = [entry >> 32 * k & 0xFFFFFFFF for entry in value.entries for k in range(count)]
                lines += [f"#define PNT_{name}_WORDS {count}", _macro(f"PNT_{name}", _hex_words(words))]
            elif register := name.startswith("REG_") and REGISTERS.get(name[4:]):
                lines += [
                    "",
                    *textwrap.wrap(f"/* {register.access}. {register.meaning} */", 110, subsequent_indent="   "),
                ]
                lines += [f"#define PNT_{name} 0x{value:02x}"]
            else:
                lines.append(f"#define PNT_{name} {value if value >= 0 else f'({value})'}")
    layout = RomLayout.of(core.plan)
    banks = [
        line for bank in range(core.plan.banks) for line in ("  {", *_hex_words(rom.bus_words(layout, bank)), "  },")
    ]
    lines += [
        "",
        "/* static const uint32_t filters[PNT_BANKS][PNT_BANK_BUS_WORDS] = PNT_FILTER_BUS_WORDS;",
        " * To load one into a core with PNT_RELOADABLE: check that LAYOUT reads PNT_LAYOUT_ID, write FILTER_BEGIN,",
        " * write each word to FILTER_DATA, and write the number of the bank that it replaces to FILTER_COMMIT. */",
        f"#define PNT_BANK_BUS_WORDS {layout.bank_rows * layout.bus_words}",
        _macro("PNT_FILTER_BUS_WORDS", banks),
    ]
    if core.reloads_tables:
        words = TableLoad.of(core.plan).bus_words(rom)
        lines += [
            "",
            "/* static const uint32_t tables[PNT_TABLES_BUS_WORD_COUNT] = PNT_TABLES_BUS_WORDS;",
            " * To load them: check that TABLES_LAYOUT reads PNT_TABLES_LAYOUT_ID, write TABLES_BEGIN, write each word",
            " * to TABLES_DATA, and write TABLES_COMMIT. */",
            f"#define PNT_TABLES_BUS_WORD_COUNT {len(words)}",
            _macro("PNT_TABLES_BUS_WORDS", _hex_words(words)),
        ]
    if core.plan.grants:
        lines += ["", Path(__file__).with_name("grant_words.h").read_text(encoding="ascii").rstrip()]
    return "\n".join([*lines, "", "#endif", ""])


def _hex_words(words: Iterable[int]) -> list[str]:
    return _wrapped(f"0x{word:08x}u" for word in words)


def _macro(name: str, lines: Iterable[str]) -> str:
    return " \\\n".join([f"#define {name} {{", *lines, "}"])
