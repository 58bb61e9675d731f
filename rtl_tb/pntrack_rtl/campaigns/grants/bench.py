"""Runs traffic through a core of grants in a simulator."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.core import Core
from pntrack.hardware.registers import REGISTERS
from pntrack.hardware.sv_package import sv_package, write_memories
from pntrack_rtl import tools
from pntrack_rtl.campaigns.grants.traffic import Traffic
from pntrack_rtl.simulation.build import Design, built

_SOURCE = Path(__file__).with_name("pnt_packet_bench.sv")


class Mismatch(Exception):
    """The core did not do what the model says."""


@dataclass(frozen=True)
class Timing:
    latency: int
    """From the first beat in to the first beat out."""
    span: int
    """Cycles from the first beat out to the last."""
    refused: int
    """Cycles in which a beat was offered and not taken."""


@dataclass(frozen=True)
class PacketBench:
    core: Core
    command: list[str]

    def check(self, rom: Rom, traffic: Traffic, **options: int) -> Timing:
        """Raises Mismatch unless every beat and every counter is the model's. `options` are the bench's plusargs."""
        with tempfile.TemporaryDirectory(prefix="pntrack-") as name:
            folder = Path(name)
            write_memories(folder, self.core.plan, rom)
            for file, records in (("beats.bin", traffic.beats), ("wanted.bin", traffic.wanted)):
                (folder / file).write_bytes(records.tobytes())
            log = tools.run([*self.command, *(f"+{key}={value}" for key, value in options.items())], folder).stdout
        if not (verdict := re.search(r"^PASS: latency (-?\d+), span (\d+), refused (\d+), errors (\d+)", log, re.M)):
            raise Mismatch(reason[1] if (reason := re.search(r"FAIL: (.+)", log)) else f"no verdict: {log[-300:]}")
        read = {int(address): value for address, value in re.findall(r"^register (\d+) = (\w+)$", log, re.M)}
        counters = {name: read.get(REGISTERS[name].address) for name in (*traffic.counters, "BAD_TKEEP")}
        for counter, value in counters.items():
            if value != str(traffic.counters[counter]):
                raise Mismatch(f"{counter} reads {value}, not {traffic.counters[counter]}")
        *timing, errors = map(int, verdict.groups())
        if errors != (faults := sum(traffic.counters[name] for name in ("EARLY_TLAST", "MISSING_TLAST", "BAD_GRANT"))):
            raise Mismatch(f"framing_error_o was high in {errors} cycles, not {faults}")
        return Timing(*timing)


@contextmanager
def packet_bench(core: Core, simulator: str, sources: list[Path] | None = None) -> Iterator[PacketBench]:
    design = Design(sv_package(core), [*(sources or tools.hdl_sources()), _SOURCE], _SOURCE.stem)
    with built(design, simulator) as command:
        yield PacketBench(core, command)
