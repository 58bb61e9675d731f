"""A kit in other hands: strict front ends with no forgiving flag, and the vendors' scripts under stub commands."""

import re
from pathlib import Path

import pytest
from pyslang import DiagnosticEngine, SourceManager
from pyslang.ast import Compilation
from pyslang.syntax import SyntaxTree

import pntrack
from pntrack.fixed.catalogue import BLOCKS
from pntrack.hardware.core import Core
from pntrack.hardware.ports import core_ports
from pntrack.io.configfile import PRESETS
from pntrack_rtl import tools, write_kit
from pntrack_rtl.campaigns.configs import SMALL

CONFIG = SMALL["banks"].replace({"tracker.refine": 1, "refine.window": 4, "vectors.symbols": 1})
STUBS = """
proc note {args} { puts [join $args |] }
foreach command {read_verilog read_mem read_xdc} {
    proc $command {args} "note $command {*}\\[lrange \\$args 0 end-1\\] {*}\\[lindex \\$args end\\]"
}
proc set_global_assignment {option name value} { note $name $value }
proc export_assignments {} {}
proc get_ports {name} { return $name }
proc create_clock {args} { note create_clock {*}$args }
"""


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kit") / "my [kit] $1"
    write_kit(CONFIG.replace({"rtl.prefix": "rx"}), folder)
    return folder


def listed(kit):
    return (kit / "files.f").read_text().split()


def slang(kit, names):
    """The design, and the text of its errors."""
    manager, compilation = SourceManager(), Compilation()
    for name in names:
        compilation.addSyntaxTree(SyntaxTree.fromFile(str(kit / name), manager))
    errors = [diagnostic for diagnostic in compilation.getAllDiagnostics() if diagnostic.isError()]
    return compilation, DiagnosticEngine.reportAll(manager, errors)


def verilator(kit, *arguments):
    program, env = tools.verilator()
    result = tools.run([program, "--lint-only", "--timing", *arguments], kit, env)
    return result.stdout if result.returncode else ""


def assert_compiles(kit):
    bench = sorted(f"tb/{source.name}" for source in kit.glob("tb/*.sv"))
    assert slang(kit, listed(kit) + bench)[1] == ""
    assert verilator(kit, "--top-module", "pnt_bench", "-f", "files.f", *bench) == ""


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_every_presets_kit_compiles(preset, tmp_path):
    write_kit(pntrack.load_config(preset, ["vectors.symbols=1"]), tmp_path)
    assert_compiles(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("block", BLOCKS)
def test_every_blocks_kit_compiles(block, tmp_path):
    write_kit(CONFIG, tmp_path, block)
    assert_compiles(tmp_path)


def test_slang_objects_to_one_timescale(kit, tmp_path):
    (tmp_path / "mine.sv").write_text("`timescale 1ns / 1ps\nmodule mine; endmodule\n")
    assert "time scale" in slang(kit, [*listed(kit), tmp_path / "mine.sv"])[1]


def test_the_verilog_top_is_clean_verilog_2001(kit):
    top = "vendor/rx_tracker_ip.v"
    assert slang(kit, [*listed(kit), top])[1] == ""
    assert verilator(kit, "-Wall", "+1364-2001ext+v", "--top-module", "rx_tracker_ip", "-f", "files.f", top) == ""


def test_the_table_of_ports_is_the_modules(kit):
    compilation, _ = slang(kit, listed(kit))
    (tracker,) = compilation.getRoot().topInstances
    found = [(port.name, port.direction.name == "In", port.type.bitWidth) for port in tracker.body.portList]
    assert found == [(port.name, port.is_input, port.bits or 1) for port in core_ports(Core.of(CONFIG))]


def test_each_bus_signal_of_the_verilog_top_has_its_attribute(kit):
    text = (kit / "vendor" / "rx_tracker_ip.v").read_text()
    marked = re.findall(r'interface:(\w+):1\.0 (\w+) (\w+)" \*\)\n(?:.*PROTOCOL.*\n)?.* (\w+),?\n', text)
    assert all(port == f"{bus}_{signal.lower()}" for _, bus, signal, port in marked)
    assert [kind for kind, *_ in marked] == ["axis"] * (6 + 5) + ["aximm"] * 19


def sourced(need, tmp_path, script, first=""):
    (tmp_path / "project.tcl").write_text(f"{STUBS}\n{first}\nsource {{{script}}}\n")
    result = tools.run([need("tclsh"), "project.tcl"], tmp_path)
    assert result.returncode == 0, result.stdout
    return [tuple(line.rsplit("|", 1)) for line in result.stdout.splitlines()]


@pytest.mark.parametrize(
    ("tool", "commands", "constraint"),
    [
        ("vivado", ("read_verilog|-sv", "read_verilog", "read_mem", "read_xdc"), "rx_clock.xdc"),
        ("quartus", ("SYSTEMVERILOG_FILE", "VERILOG_FILE", "MISC_FILE", "SDC_FILE"), "rx_clock.sdc"),
    ],
)
def test_a_script_adds_the_core_its_memories_and_a_clock(tool, commands, constraint, kit, need, tmp_path):
    memories = ["rx_rom.mem", "rx_refine_table.mem", "rx_refine_window.mem"]
    groups = (listed(kit), ["vendor/rx_tracker_ip.v"], memories, [f"vendor/{constraint}"])
    expected = [(command, str(kit / name)) for command, names in zip(commands, groups, strict=True) for name in names]
    script = kit / "vendor" / f"{tool}.tcl"

    calls = sourced(need, tmp_path, script)
    assert all(Path(path).exists() for _, path in calls)
    assert [call for call in calls if call != ("SEARCH_PATH", str(kit))] == expected
    assert len(calls) == len(expected) + (tool == "quartus")
    assert sourced(need, tmp_path, script, "set rx_own_clock 1") == calls[:-1]
    assert sourced(need, tmp_path, calls[-1][1]) == [("create_clock|-name|aclk|-period|8.000", "aclk")]
