"""One kit with one fault in its hdl/, run as its user runs it."""

import hashlib
import re
import shlex
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from pntrack.config import Config
from pntrack.hardware.core import Core
from pntrack.vectors.manifest import MANIFEST_FILE
from pntrack_rtl import tools
from pntrack_rtl.campaigns.mutants import REGISTER_SIDE, Mutant, mutants_of
from pntrack_rtl.campaigns.slips import SLIPS, SOFT_SLIPS
from pntrack_rtl.kit.bench_files import CHECKSUMS_FILE, FILE_LIST, SCRIPT
from pntrack_rtl.kit.write import write_kit

NOT_BUILT = "it does not compile"
_COUNTERS = ("pnt_event_counter.sv", "pnt_weak_estimate.sv")
STREAM_PORTS = Path(__file__).with_name("stream_ports.sv")
_QUICK_COMPILE = Path(__file__).with_name("quick_compile.sh")
_REGISTER_FILES = re.compile(r"registers|event_counter|weak_estimate|magnitude_sum|loader")
_REGISTER_LINES = re.compile(
    r"saturated|weak_|row_is_new|bad_bank_o|(lane|wanted|wrong)_tkeep|missing_tlast_o|framing_error_o|load_"
)
"""What only the register port drives or shows, and the flag of framing errors, which STREAM_PORTS lacks too."""
_SHARED_LINES = re.compile(r"\.(word|output)_o\(|\{(estimate|valid_o),")
"""These carry a signal of the stream beside one of the registers."""
_REGISTER_LINES_IN = {
    "pnt_slot_counter.sv": "pending|in_packet",
    "pnt_z_rom.sv": r"swap|write|spare|target",
    "pnt_table.sv": r"write|place_q|spare",
}
_SOFT_FILES = re.compile(r"pnt_(energy|level|logarithm|scale_queue|demap|data_lanes)\.sv")
_ENDLESS_S = 3600


@dataclass(frozen=True)
class Kit:
    name: str
    core: Core
    folder: Path

    @classmethod
    def write(cls, name: str, config: Config, folder: Path) -> "Kit":
        write_kit(config, folder)
        return cls(name, Core.of(config), folder)

    @cached_property
    def identity(self) -> str:
        """Changes with the vectors, the HDL and the bench."""
        return hashlib.sha256(
            b"".join((self.folder / f).read_bytes() for f in (MANIFEST_FILE, CHECKSUMS_FILE))
        ).hexdigest()

    @cached_property
    def faults(self) -> list[Mutant]:
        hdl = self.folder / "hdl"
        by_rule = [mutant for source in sorted(hdl.glob("*.sv")) for mutant in graded_mutants(source)]
        slips = [slip.mutant(hdl) for slip in SLIPS if slip.applies(self.core)]
        built = self._built_lines()
        return [fault for fault in by_rule + slips if (fault.file, fault.line) in built]

    @cached_property
    def soft_faults(self) -> list[Mutant]:
        """Those in the measured level and the soft bits."""
        slips = {slip.mutant(self.folder / "hdl") for slip in SOFT_SLIPS}
        return [fault for fault in self.faults if fault in slips or _SOFT_FILES.fullmatch(fault.file)]

    def _built_lines(self) -> set[tuple[str, int]]:
        """By file and number: those of the modules and generate blocks that this configuration has."""
        command = [tools.find("iverilog"), "-g2012", "-s", tools.TOP, "-o", "program", "-f", FILE_LIST]
        tools.run(command, self.folder).check_returncode()
        program, built = (self.folder / "program").read_text(encoding="utf-8"), set()
        files = [Path(name).name for name in re.findall(r'^\s+"(.*)";$', program.rpartition(":file_names")[2], re.M)]
        blocks = {
            (files[int(file)], name) for name, file in re.findall(r'scope generate, "(\w+)\S* \S+ (\d+) ', program)
        }
        for module in set(re.findall(r'scope module, \S+ "(\w+)"', program)):
            file, inside = f"{module}.sv", dict[int, str]()
            for number, line in enumerate(
                (self.folder / "hdl" / file).read_text(encoding="utf-8").split("\n"), start=1
            ):
                depth = len(line) - len(line.lstrip())
                inside = {opened: name for opened, name in inside.items() if opened < depth or not line}
                if all((file, name) in blocks for name in inside.values()):
                    built.add((file, number))
                if block := re.search(r"begin : (g_\w+)", line):
                    inside[depth] = block[1]
        return built

    @cached_property
    def _stream_sources(self) -> list[Path]:
        """The counters reach only the registers, and cost a quarter of the time. Empty modules stand in for them."""
        sources = []
        for source in sorted(self.folder.glob("hdl/*.sv")):
            if source.name in _COUNTERS:
                ports = source.read_text(encoding="utf-8").partition("\n);")[0]
                (source := self.folder / source.name).write_text(f"{ports}\n);\nendmodule\n", encoding="utf-8")
            sources.append(source)
        return [STREAM_PORTS, *sources]

    @cached_property
    def _verilator(self) -> dict[str, str]:
        """The environment of such a run. Kits in one folder share what they can."""
        program, env = tools.verilator()
        (shared := self.folder.parent / "objects").mkdir(exist_ok=True)
        compiler = shlex.join(["sh", str(_QUICK_COMPILE)])
        return env | {"VERILATOR": program, "OBJCACHE": compiler, "SHARED_OBJECTS": str(shared)}

    def failure(self, fault: Mutant | None = None, options: Sequence[str] = (), simulator: str = "icarus") -> str:
        """Where and why run.sh fails; empty if it passes, and NOT_BUILT if the fault does not compile."""
        command: list[str | Path] = ["sh", SCRIPT, simulator, *options]
        if not fault or fault.kind != REGISTER_SIDE:
            # Without the two options, a core of the user's may have any timing and ignore tlast.
            command += ["--top", STREAM_PORTS.stem, *self._stream_sources]
            command += [f"+latency={self.core.latency}", "+framing=1"]
        with self._planted(fault):
            result = tools.run(
                command, self.folder, self._verilator if simulator == "verilator" else {}, timeout_s=_ENDLESS_S
            )
        if result.returncode == 2 and fault and "the build failed" in result.stdout:
            return NOT_BUILT
        if result.returncode not in (0, 1):
            raise subprocess.CalledProcessError(result.returncode, command, result.stdout)
        part = re.search(r"^First wrong in: (.*)\. The parts", result.stdout, re.MULTILINE)
        reason = re.search(r"^FAIL: ([^;\n]*)", result.stdout, re.MULTILINE)
        return f"{part[1] if part else 'no part'}: {reason[1]}" if reason else ""

    @contextmanager
    def _planted(self, fault: Mutant | None) -> Iterator[None]:
        if fault is None:
            yield
            return
        source = self.folder / "hdl" / fault.file
        text = source.read_text(encoding="utf-8")
        source.write_text(fault.planted_in(text), encoding="utf-8")
        try:
            yield
        finally:
            source.write_text(text, encoding="utf-8")


def graded_mutants(source: Path) -> list[Mutant]:
    """`mutants_of`, with those that only the register port can show as a kind of their own."""
    lines = source.read_text(encoding="utf-8").split("\n")
    return [
        replace(one, kind=REGISTER_SIDE) if _on_register_side(one, lines[one.line - 1]) else one
        for one in mutants_of(source)
    ]


def _on_register_side(fault: Mutant, before: str) -> bool:
    own, text = _REGISTER_LINES_IN.get(fault.file), fault.after
    if _SHARED_LINES.search(before):
        changed = set(text.split(", .")) - set(before.split(", .")) if ", ." in before else set()
        text = " ".join(changed)  # Only the port connection that has the fault.
    return bool(_REGISTER_FILES.search(fault.file) or _REGISTER_LINES.search(text) or (own and re.search(own, text)))
