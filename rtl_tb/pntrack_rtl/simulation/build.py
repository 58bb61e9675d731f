"""Compiles HDL for a simulator. Builds are cached by the content of all that goes into them, never by date."""

import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from pntrack.cache import cache_folder
from pntrack.errors import InputError
from pntrack.hardware.sv_package import PACKAGE_FILE
from pntrack_rtl import tools

WAVES_FILE = "waves.vcd"
_KEPT_FILES = 300


@dataclass(frozen=True)
class Design:
    package: str
    """The text of the generated package."""
    sources: Sequence[Path]
    top: str = tools.TOP
    cocotb: bool = False
    """With False, `top` is a bench in HDL that ends the run itself."""
    waves: bool = False
    """Write WAVES_FILE in the folder of the run."""
    flags: Sequence[str] = ()
    """More arguments for iverilog or verilator."""
    cached: bool = True
    """False for HDL that may include files which are not among its sources, and for HDL that is built once."""


@contextmanager
def built(design: Design, simulator: str) -> Iterator[list[str]]:
    """Yields the command that runs the design, in any folder. Raises InputError if the HDL does not compile."""
    tools.require(simulator)
    with tempfile.TemporaryDirectory(prefix="pntrack-") as name:
        folder = Path(name)
        program = folder / "program"
        recipe = [_tool_identity(simulator, design.cocotb), design.waves, *design.flags]
        texts = [source.read_bytes() for source in design.sources]
        key = _digest(*recipe, design.package, design.top, *texts)
        if not (design.cached and _fetch(key, program)):
            (folder / PACKAGE_FILE).write_text(design.package, encoding="utf-8")
            if simulator == "icarus":
                _icarus(design, folder)
            else:
                _verilator(design, folder, runtime_key=_digest(*recipe))
            if design.cached:
                _store(key, program)
        yield _run_command(design, simulator, program)


def _run_command(design: Design, simulator: str, program: Path) -> list[str]:
    if simulator == "verilator":
        # Verilator has no X, so flip-flops start at random: a missing reset then shows.
        waves = ["--trace", "--trace-file", WAVES_FILE] if design.waves and design.cocotb else []
        return [str(program), *waves, "+verilator+rand+reset+2", "+verilator+seed+1"]
    if not design.cocotb:
        return [tools.find("vvp"), "-n", str(program)]
    from cocotb_tools.config import lib_entry

    return [tools.find("vvp"), "-n", "-m", lib_entry("vpi", "icarus"), str(program)]


def _files(design: Design) -> list[str]:
    sources = [source.absolute() for source in design.sources]
    return [*(f"-I{folder}" for folder in sorted({s.parent for s in sources})), PACKAGE_FILE, *map(str, sources)]


def _icarus(design: Design, folder: Path) -> None:
    (folder / "options").write_text("+timescale+1ns/1ps\n", encoding="utf-8")
    command = [tools.find("iverilog"), "-g2012", "-f", "options", "-o", "program", "-s", design.top, *design.flags]
    if design.waves:
        dump = f'module pnt_waves; initial begin $dumpfile("{WAVES_FILE}"); $dumpvars(0, {design.top}); end endmodule\n'
        (folder / "waves.sv").write_text(dump, encoding="utf-8")
        command += ["-s", "pnt_waves", "waves.sv"]
    _compile([*command, *_files(design)], folder, {})


def _verilator(design: Design, folder: Path, runtime_key: str) -> None:
    program, env = tools.verilator()
    # make cannot take a path with a space in it, so it reaches the tools through links.
    if "VERILATOR_ROOT" in env:
        env = {"VERILATOR_ROOT": _linked(Path(env["VERILATOR_ROOT"]), folder / "verilator")}
    command = [program, "--cc", "--exe", "--prefix", "Vtop", "--Mdir", "obj", "-o", "../program", "--no-MMD"]
    command += ["--top-module", design.top, "--timescale", "1ns/1ps", "-Wno-fatal", "--x-initial", "unique"]
    command += ["--output-split", "0", "-CFLAGS", "-std=c++20", *(["--trace"] if design.waves else []), *design.flags]
    if design.cocotb:
        from cocotb_tools.config import libs_dir, share_dir

        libs = _linked(libs_dir, _lasting_link(libs_dir)) if " " in str(libs_dir) else str(libs_dir)
        shutil.copy(share_dir / "lib" / "verilator" / "verilator.cpp", folder)
        # Only the top's signals are visible to the bench, which lets Verilator optimise all the rest.
        visible = f'`verilator_config\npublic_flat_rw -module "{design.top}" -var "*"\n'
        (folder / "visible.vlt").write_text(visible, encoding="utf-8")
        command += ["--vpi", "--no-timing", "visible.vlt", "verilator.cpp"]
        command += ["-LDFLAGS", f"-Wl,-rpath,{libs} -L{libs} -lcocotbvpi_verilator"]
    else:
        command += ["--main", "--timing", "-CFLAGS", "-DVL_TIME_CONTEXT"]
    _compile([*command, *_files(design)], folder, env)

    # Verilator's own library is most of a build, and the same for every design with the same switches.
    objects = folder / "obj"
    switches = (objects / "Vtop_classes.mk").read_text(encoding="utf-8").splitlines()
    runtime_key = _digest(runtime_key, *(line for line in switches if line.startswith("VM_") and " = " in line))
    runtime = [objects / f"{line.split()[0]}.o" for line in switches if line.strip().startswith("verilated")]
    missing = [file for file in runtime if not _fetch(f"{runtime_key}-{file.name}", file)]
    python = _linked(Path(sys.executable).resolve(), folder / "python")
    make = [tools.find("make"), "-C", "obj", "-f", "Vtop.mk", f"-j{min(4, os.cpu_count() or 1)}", f"PYTHON3={python}"]
    _compile([*make, "CXX=g++", "LINK=g++", "OPT_FAST=-O1", "OPT_GLOBAL=-O1"], folder, env)
    for file in missing:
        _store(f"{runtime_key}-{file.name}", file)


def _lasting_link(target: Path) -> Path:
    cache_folder("builds").mkdir(parents=True, exist_ok=True)
    return cache_folder("builds").parent / f"link-{_digest(target)}"


def _linked(target: Path, link: Path) -> str:
    if " " not in str(target):
        return str(target)
    with suppress(FileExistsError):
        link.symlink_to(target)
    return str(link)


def _compile(command: Sequence[str], folder: Path, env: dict[str, str]) -> None:
    result = tools.run(command, folder, env)
    if result.returncode:
        lines = result.stdout.splitlines()
        errors = [line for line in lines if "error" in line.lower()] or lines
        raise InputError(f"{Path(command[0]).name} could not build the design:\n" + "\n".join(errors[:8]))


def _tool_identity(simulator: str, with_cocotb: bool) -> str:
    """Changes when a tool or this recipe does."""
    files = [tools.find("iverilog")] if simulator == "icarus" else [tools.verilator()[0], tools.find("g++")]
    if with_cocotb:
        from cocotb_tools.config import lib_name_path

        files.append(str(lib_name_path("vpi", simulator)))
    stamps = [(file, Path(file).stat().st_size, Path(file).stat().st_mtime_ns) for file in files]
    return _digest(stamps, Path(__file__).read_bytes())


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _fetch(key: str, target: Path) -> bool:
    try:
        shutil.copy(cache_folder("builds") / f"pnt-{key}", target)
        (cache_folder("builds") / f"pnt-{key}").touch()
    except OSError:
        target.unlink(missing_ok=True)
        return False
    return True


def _store(key: str, file: Path) -> None:
    """A cache that cannot be written only costs time."""
    with suppress(OSError):
        folder = cache_folder("builds")
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            Path(shutil.copy(file, scratch)).replace(folder / f"pnt-{key}")
        for stale in sorted(folder.glob("pnt-*"), key=lambda entry: entry.stat().st_mtime)[:-_KEPT_FILES]:
            stale.unlink()
