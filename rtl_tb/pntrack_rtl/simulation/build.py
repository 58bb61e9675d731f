"""Compiles HDL for a simulator. Builds are cached by the content of all that goes into them, never by date."""

import os
import re
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from pntrack.errors import InputError, ToolError
from pntrack.hardware.constant_files import VHDL_FILE
from pntrack.hardware.sv_package import PACKAGE_FILE
from pntrack_rtl import tools
from pntrack_rtl.scratch import plain_path, scratch_folder
from pntrack_rtl.simulation.build_cache import digest, discard, fetch, store

_GHDL_FLAGS = ("--std=08", "-frelaxed", "-fsynopsys")
_WARNING = re.compile(r"%Warning|\S.*?(?i:warning):|.*\(all bits will be included\)")
_CONTINUATION = re.compile(r"\s|$|\S.*?:\d+: +: ")
_VERILOG_NUMBER = re.compile(r"[+-]?\d[\d_]*(\.\d+)?(e[+-]?\d+)?|\d*'s?[bodh][\w?]+", re.IGNORECASE)
_SHOWN_LINES = 12
_COMPILER_VARIABLES = ("CXXFLAGS", "CPPFLAGS", "LDFLAGS", "LDLIBS", "OPT")
"""Verilator's makefile takes these from the environment."""


class BuildError(InputError):
    """The HDL does not compile. The message starts with the compiler's first error."""


@dataclass(frozen=True)
class Design:
    package: str
    """The text of the generated package."""
    sources: Sequence[Path]
    top: str = tools.TOP
    cocotb: bool = False
    """With False, `top` is a bench in HDL that ends the run itself."""
    waves: str = ""
    """The name of a file to write in the folder of the run. It ends in .vcd or .fst."""
    flags: Sequence[str] = ()
    """More arguments for iverilog or verilator."""
    cached: bool = True
    """False for HDL that may include files which are not among its sources, and for HDL that is built once."""
    includes: Sequence[Path] = ()
    libraries: Sequence[Path] = ()
    defines: Mapping[str, str] = field(default_factory=dict)
    parameters: Mapping[str, str] = field(default_factory=dict)
    """Of the top. In Verilog, a value that is no number is a string."""


@contextmanager
def built(design: Design, simulator: str) -> Iterator[list[str]]:
    """Yields the command that runs the design, in any folder. Raises BuildError if the HDL does not compile.

    A ToolError in the block takes the build out of the cache.
    """
    tools.require(simulator, vhdl=simulator == tools.VHDL_SIMULATOR)
    with scratch_folder() as folder:
        if simulator == tools.VHDL_SIMULATOR:
            yield _ghdl(design, folder)
            return
        program = folder / "program"
        recipe = [_tool_identity(simulator, design.cocotb), design.waves, *design.flags]
        texts = [source.read_bytes() for source in design.sources]
        key = digest(*recipe, design.package, design.top, design.defines, design.parameters, *texts)
        if simulator == "verilator" and design.cocotb:
            _cocotb_libraries(folder)  # A program from the cache needs the link too.
        if not (design.cached and fetch(key, program)):
            (folder / PACKAGE_FILE).write_text(design.package, encoding="utf-8")
            if simulator == "icarus":
                _icarus(design, folder)
            else:
                _verilator(design, folder, runtime_key=digest(*recipe))
            if design.cached:
                store(key, program)
        try:
            yield _run_command(design, simulator, program)
        except ToolError:
            discard(key)
            raise


def _run_command(design: Design, simulator: str, program: Path) -> list[str]:
    if simulator == "verilator":
        # Verilator has no X, so flip-flops start at random: a missing reset then shows.
        waves = ["--trace", "--trace-file", design.waves] if design.waves and design.cocotb else []
        return [str(program), *waves, "+verilator+rand+reset+2", "+verilator+seed+1"]
    # vvp treats SIGTERM as $stop. With -N it then fails, which shows the signal unless the design itself has a $stop.
    vvp = [tools.find("vvp"), "-n" if b'"$stop"' in program.read_bytes() else "-N"]
    if not design.cocotb:
        return [*vvp, str(program)]
    from cocotb_tools.config import lib_entry

    fst = ["-fst"] if design.waves.endswith(".fst") else []
    return [*vvp, "-m", lib_entry("vpi", "icarus"), str(program), *fst]


def _verilog_arguments(design: Design, scratch: Path, parameter_flag: str) -> list[str]:
    """Those that both compilers take alike."""
    sources = [source.absolute() for source in design.sources]
    folders = [*(folder.absolute() for folder in design.includes), *sorted({source.parent for source in sources})]
    arguments = [f"-I{plain_path(folder, scratch)}" for folder in folders]
    arguments += [part for folder in design.libraries for part in ("-y", str(plain_path(folder, scratch)))]
    arguments += [f"-D{name}={value or 1}" for name, value in design.defines.items()]
    for name, value in design.parameters.items():
        is_literal = value.startswith('"') or _VERILOG_NUMBER.fullmatch(value)
        arguments.append(f"{parameter_flag}{name}=" + (value if is_literal else f'"{value}"'))
    return [*arguments, PACKAGE_FILE, *(str(plain_path(source, scratch)) for source in sources)]


def _ghdl(design: Design, folder: Path) -> list[str]:
    """GHDL finds the order of the files itself. It is quick, so nothing is cached."""
    from cocotb_tools.config import lib_entry

    (folder / VHDL_FILE).write_text(design.package, encoding="utf-8")
    ghdl, flags = tools.find("ghdl"), [*_GHDL_FLAGS, f"--workdir={folder}"]
    sources = [folder / VHDL_FILE] * bool(design.package) + [plain_path(source, folder) for source in design.sources]
    _compile([ghdl, "-i", *flags, "-fno-caret-diagnostics", *map(str, sources)], folder, {})
    _compile([ghdl, "-m", *flags, "-fno-caret-diagnostics", design.top], folder, {})
    # Its LLVM and GCC back ends write a program; mcode elaborates at each run.
    program = folder / design.top.lower()
    command = [str(program)] if program.exists() else [ghdl, "-r", *flags, design.top]
    command += [f"-g{name}={value}" for name, value in design.parameters.items()]
    command += [f"--{design.waves[-3:]}={design.waves}"] if design.waves else []
    return [*command, f"--vpi={lib_entry('vpi', 'ghdl')}", "--ieee-asserts=disable", "--assert-level=error"]


def _icarus(design: Design, folder: Path) -> None:
    (folder / "options").write_text("+timescale+1ns/1ps\n", encoding="utf-8")
    command = [tools.find("iverilog"), "-g2012", "-f", "options", "-o", "program", "-s", design.top, *design.flags]
    if design.waves:
        dump = f'module pnt_waves; initial begin $dumpfile("{design.waves}"); $dumpvars(0, {design.top}); end endmodule'
        (folder / "waves.sv").write_text(f"{dump}\n", encoding="utf-8")
        command += ["-s", "pnt_waves", "waves.sv"]
    log = _compile([*command, "-Y.sv", *_verilog_arguments(design, folder, f"-P{design.top}.")], folder, {})
    # Icarus would go on without it.
    if unknown := re.search(rf"parameter (\w+) not found in {design.top}\.$", log, re.MULTILINE):
        raise BuildError(f"{design.top} has no parameter {unknown[1]}; check --parameter")
    # iverilog can end well and yet leave a program that vvp cannot read, as on a full disk.
    loaded = tools.run([tools.find("vvp"), "-n", "-s", "program"], folder)
    if loaded.returncode:
        cause = f"it {tools.ending(loaded.returncode)}.\n{loaded.stdout[-400:]}".strip()
        raise BuildError(f"vvp could not load what iverilog built; {cause}")


def _verilator(design: Design, folder: Path, runtime_key: str) -> None:
    program, env = tools.verilator()
    if "VERILATOR_ROOT" in env:
        env = {"VERILATOR_ROOT": str(plain_path(Path(env["VERILATOR_ROOT"]), folder))}
    if design.waves.endswith(".fst") and Path(env.get("VERILATOR_ROOT", folder), "include/fstcpp").is_dir():
        # Says at once what the build would find only at its end.
        _compile(["g++", "-M", "-xc++", "-include", "lz4.h", "-include", "zlib.h", os.devnull], folder, {})
    command = [program, "--cc", "--exe", "--prefix", "Vtop", "--Mdir", "obj", "-o", "../program", "--no-MMD"]
    command += ["--top-module", design.top, "--timescale", "1ns/1ps", "-Wno-fatal", "--x-initial", "unique"]
    command += ["--output-split", "0", "-CFLAGS", "-std=c++20", *design.flags]
    command += ["--trace-fst" if design.waves.endswith(".fst") else "--trace"] * bool(design.waves)
    if design.cocotb:
        from cocotb_tools.config import share_dir

        shutil.copy(share_dir / "lib" / "verilator" / "verilator.cpp", folder)
        # Only the top's signals are visible to the bench, which lets Verilator optimise all the rest.
        visible = f'`verilator_config\npublic_flat_rw -module "{design.top}" -var "*"\n'
        (folder / "visible.vlt").write_text(visible, encoding="utf-8")
        command += ["--vpi", "--no-timing", "visible.vlt", "verilator.cpp"]
        command += ["-LDFLAGS", f"{_cocotb_libraries(folder)} -lcocotbvpi_verilator"]
    else:
        command += ["--main", "--timing", "-CFLAGS", "-DVL_TIME_CONTEXT"]
    _compile([*command, *_verilog_arguments(design, folder, "-G")], folder, env)

    # Verilator's own library is most of a build, and the same for every design with the same switches.
    objects = folder / "obj"
    switches = (objects / "Vtop_classes.mk").read_text(encoding="utf-8").splitlines()
    runtime_key = digest(runtime_key, *(line for line in switches if line.startswith("VM_") and " = " in line))
    runtime = [objects / f"{line.split()[0]}.o" for line in switches if line.strip().startswith("verilated")]
    missing = [file for file in runtime if not fetch(f"{runtime_key}-{file.name}", file)]
    python = plain_path(Path(sys.executable).resolve(), folder)
    make = [tools.find("make"), "-s", "-C", "obj", "-f", "Vtop.mk", f"-j{min(4, os.cpu_count() or 1)}"]
    _compile([*make, f"PYTHON3={python}", "CXX=g++", "LINK=g++", "OPT_FAST=-O1", "OPT_GLOBAL=-O1"], folder, env)
    for file in missing:
        store(f"{runtime_key}-{file.name}", file)


def _cocotb_libraries(folder: Path) -> str:
    """The linker's flags that find them. A program finds a link from its own place, since the next run has another."""
    from cocotb_tools.config import libs_dir

    libs = plain_path(libs_dir, folder)
    origin = "@loader_path" if sys.platform == "darwin" else "$$ORIGIN"
    return f"-L{libs} '-Wl,-rpath,{str(libs).replace(str(folder), origin)}'"


def _compile(command: Sequence[str], folder: Path, env: dict[str, str]) -> str:
    """A compiler that is killed leaves its temporary files, so they go to our folder too."""
    result = tools.run(command, folder, env | dict.fromkeys(tools.TEMPORARY_VARIABLES, str(folder)))
    if not result.returncode:
        return result.stdout
    if header := re.search(r"\b(lz4|zlib)\.h\W+(No such file|file not found)", result.stdout):
        raise ToolError(
            f"Verilator cannot write FST here: it needs {header[1]}.h (apt install liblz4-dev zlib1g-dev); "
            "install that, name a .vcd file, or use icarus"
        )
    lines = _without_warnings(result.stdout.splitlines()) or result.stdout.splitlines()
    if result.returncode < 0 or not lines:
        lines.insert(0, f"It {tools.ending(result.returncode)}.")
    raise BuildError(f"{Path(command[0]).name} could not build the design:\n" + "\n".join(lines[:_SHOWN_LINES]))


def _without_warnings(lines: Sequence[str]) -> list[str]:
    """An error need not call itself one, as "Include file x.svh not found" does not. So all else stays, in order."""
    kept, warning = [], False
    for line in lines:
        warning = warning if _CONTINUATION.match(line) else bool(_WARNING.match(line))
        kept += [] if warning else [line]
    return kept


def _tool_identity(simulator: str, with_cocotb: bool) -> str:
    """Changes when a tool or this recipe does."""
    files = [tools.find("iverilog")] if simulator == "icarus" else [tools.verilator()[0], tools.find("g++")]
    if with_cocotb:
        from cocotb_tools.config import lib_name_path

        files.append(str(lib_name_path("vpi", simulator)))
    stamps = [(file, Path(file).stat().st_size, Path(file).stat().st_mtime_ns) for file in files]
    return digest(stamps, [os.environ.get(name) for name in _COMPILER_VARIABLES], Path(__file__).read_bytes())
