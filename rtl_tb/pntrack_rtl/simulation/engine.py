"""The core in a simulator, driven from files by the plain bench: as a tracker, or for checks in bulk."""

import re
import tempfile
import weakref
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.arguments import check_job
from pntrack.engines import build_rom, equivalent_symbol
from pntrack.errors import ToolError
from pntrack.estimators.filter.selection import bank_selector
from pntrack.fixed.fast.converter import quantise, to_float, to_natural
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.core import Core
from pntrack.hardware.registers import REGISTERS, sequence_word
from pntrack.hardware.sv_package import sv_package, write_memories
from pntrack.link.waveform import Samples
from pntrack.nr.packets import Packets
from pntrack.vectors.llr_lanes import LANES_FILE, kept_bytes, lane_lines
from pntrack.vectors.stored import BANKS, BANKS_FILE, SYMBOLS_FILE, USER, USER_FILE, Chunk
from pntrack.vectors.words import mem_lines, parse_mem_lines
from pntrack_rtl import tools
from pntrack_rtl.simulation.build import Design, built

BENCH_FOLDER = Path(__file__).parents[1] / "tb"
BENCH_SOURCES = tuple(sorted(BENCH_FOLDER.glob("*.sv")))
_DUMP_FILE = "dump.mem"
_VERDICT = re.compile(r"^(?:PASS|DONE): (\d+) samples, 0 mismatches, latency (\d+) cycles, (\d+) cycles", re.MULTILINE)


@dataclass(frozen=True)
class Traffic:
    """The share of time that each side pauses, 0 to 99, in stretches of 1 to `burst` cycles."""

    idle_percent: int = 0
    stall_percent: int = 0
    burst: int = 1
    seed: int = 1


@dataclass(frozen=True)
class Outcome:
    failure: str
    """The bench's reason; empty if the run passed."""
    samples: int
    latency: int
    cycles: int
    """From the first beat in to the last beat out. These three are 0 after a failure."""
    registers: dict[str, int]
    log: str

    @property
    def saturations(self) -> Counter[str]:
        """The core's own counters, by tap."""
        return Counter({name[4:].lower(): n for name, n in self.registers.items() if name.startswith("SAT_")})


@dataclass(frozen=True)
class Bench:
    """A built bench. Each run starts from reset, in a scratch folder of its own."""

    core: Core
    rom: Rom
    command: list[str]
    timeout_s: float | None = None

    def check(self, chunks: Iterable[Chunk], traffic: Traffic | None = None) -> Outcome:
        """Runs consecutive chunks of the top as one stream, against their `output` or `llr`. Memory stays flat."""
        with self._run(chunks, True, traffic or Traffic()) as (outcome, _):
            return outcome

    def play(self, chunk: Chunk, part: str, files: Mapping[str, str]) -> Outcome:
        """Runs a chunk, and then one of a kit's parts from its files."""
        with self._run([chunk], True, Traffic(), [f"+part={part}"], files) as (outcome, _):
            return outcome

    def track(
        self, samples: Words, banks: NDArray[np.integer], first_symbol: int = 0, packets: Packets | None = None
    ) -> tuple[Words, Outcome]:
        """What the core makes of the `input` tap: `output` in the same shape, or `llr` flat.

        Raises ToolError if it breaks the rules of the stream.
        """
        plan, chunk = self.core.plan, Chunk(first_symbol, {"input": samples}, banks, packets=packets)
        tap = plan.taps["llr" if plan.demap else "output"]
        shape = (int(kept_bytes(plan, len(banks), packets).sum()),) if plan.demap else samples.shape
        with self._run([chunk], False, Traffic(), ["+nocheck", f"+dump={_DUMP_FILE}"]) as (outcome, folder):
            if outcome.failure:
                raise ToolError(f"the simulation failed: {outcome.failure}")
            parts = parse_mem_lines(tap, (folder / _DUMP_FILE).read_text(encoding="ascii").encode())
        if parts.size != np.prod(shape):
            raise ToolError("the simulator's dump is incomplete; is the disk full?")
        return parts.astype(np.int32).reshape(shape), outcome

    @contextmanager
    def _run(
        self,
        chunks: Iterable[Chunk],
        checked: bool,
        traffic: Traffic,
        options: Sequence[str] = (),
        files: Mapping[str, str] | None = None,
    ) -> Iterator[tuple[Outcome, Path]]:
        plan = self.core.plan
        user_file, user = (USER_FILE, USER) if plan.grants else (BANKS_FILE, BANKS)
        with tempfile.TemporaryDirectory(prefix="pntrack-") as name:
            folder, first, symbols, samples = Path(name), 0, 0, 0
            for chunk in chunks:
                first = first if symbols else chunk.first_symbol
                symbols, samples = symbols + len(chunk.banks), samples + chunk.taps["input"][0].size
                taps = ["input", *["output"] * (checked and not plan.demap)]
                lines = {f"{tap}.mem": mem_lines(plan.taps[tap], chunk.taps[tap]) for tap in taps}
                if checked and plan.demap:
                    lines[LANES_FILE] = lane_lines(plan, chunk.taps["llr"], chunk.packets)
                for file, data in (lines | {user_file: mem_lines(user, chunk.tuser)}).items():
                    with (folder / file).open("ab") as stream:
                        stream.write(data)
            for file, text in {SYMBOLS_FILE: f"{symbols}\n", **(files or {})}.items():
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                (folder / file).write_text(text, encoding="ascii")
            write_memories(folder, plan, self.rom)
            command = [*self.command, "+quick", "+registers", *options, f"+seed={traffic.seed % 2**31}"]
            command += [f"+idle={traffic.idle_percent}", f"+stall={traffic.stall_percent}", f"+burst={traffic.burst}"]
            if first and not plan.grants:
                command.append(f"+sequence={sequence_word(first, plan.pattern.n_id, plan.pattern.rnti):x}")
            result = tools.run(command, folder, timeout_s=self.timeout_s)
            yield _outcome(result.returncode, result.stdout, samples), folder


def _outcome(status: int, log: str, samples: int) -> Outcome:
    values = {int(address): int(value) for address, value in re.findall(r"^register (\d+) = (\d+)$", log, re.MULTILINE)}
    registers = {name: values[entry.address] for name, entry in REGISTERS.items() if entry.address in values}
    verdict, reason = _VERDICT.search(log), re.search(r"^FAIL: (.+)", log, re.MULTILINE)
    if status or reason or not verdict or int(verdict[1]) != samples:
        return Outcome(reason[1] if reason else f"no verdict, and exit status {status}", 0, 0, 0, registers, log)
    return Outcome("", samples, int(verdict[2]), int(verdict[3]), registers, log)


@contextmanager
def open_bench(
    core: Core,
    rom: Rom,
    simulator: str,
    sources: Sequence[Path] | None = None,
    flags: Sequence[str] = (),
    timeout_s: float | None = None,
) -> Iterator[Bench]:
    """Builds the bench around the core, or around other `sources` that hold a pnt_tracker."""
    files = [*(sources or tools.hdl_sources()), *BENCH_SOURCES]
    design = Design(sv_package(core), files, top="pnt_bench", flags=flags, cached=sources is None)
    with built(design, simulator) as command:
        yield Bench(core, rom, command, timeout_s)


class RtlTracker:
    """Quantises, runs the core, and scales its samples or soft bits back. `saturations` and `weak_symbols` add up its
    counters."""

    def __init__(self, config: Config, simulator: str) -> None:
        core, scratch = Core.of(config), ExitStack()
        tools.require(simulator)
        weakref.finalize(self, scratch.close)
        self._bench = scratch.enter_context(open_bench(core, build_rom(config), simulator))
        self._select, self._schedule = bank_selector(config), config.schedule if config.grants else None
        self.saturations = Counter[str]()
        self.config, self._simulator, self.weak_symbols = config, simulator, 0

    def built_for(self, config: Config) -> "RtlTracker":
        return self if config == self.config else RtlTracker(config, self._simulator)

    def __call__(self, received: Samples, first_symbol: int = 0) -> np.ndarray:
        plan, first_symbol = self._bench.core.plan, equivalent_symbol(self.config, first_symbol)
        samples, clipped = quantise(plan, received)
        packets = self._schedule.packets_in(len(received), first_symbol) if self._schedule else None
        words, outcome = self._bench.track(samples, self._select(received, first_symbol), first_symbol, packets)
        self.saturations.update({**outcome.saturations, "input": clipped})
        self.weak_symbols += outcome.registers["WEAK_ESTIMATE"]
        if plan.demap:
            to_natural(plan, words, llr := np.empty(len(words), np.float32))
            return llr
        tracked = np.empty(received.shape, received.dtype)
        to_float(plan, words, tracked)
        return tracked


def rtl_tracker(config: Config, simulator: str = "verilator") -> RtlTracker:
    check_job(config)
    return RtlTracker(config, simulator)
