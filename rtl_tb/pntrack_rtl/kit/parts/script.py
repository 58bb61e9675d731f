"""The steps of a part, and the symbols that they send."""

import zlib
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.fast.datapath import datapath
from pntrack.fixed.plan.datapath import Plan, Trace
from pntrack.fixed.plan.formats import Format, Words
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.core import Core
from pntrack.vectors.stimulus.corner_words import random_words
from pntrack.vectors.stored import BANKS, BANKS_FILE
from pntrack.vectors.words import mem_lines

PARTS_FOLDER = "tb/parts"
STEPS_FILE = "steps.txt"
TAPE_FILES = ("input.mem", "output.mem", BANKS_FILE)


@dataclass
class Tape:
    """A folder of symbols with the model's answers. `plan`, `rom` and `symbol` follow the state of the core."""

    folder: str
    plan: Plan
    rom: Rom
    seed: int
    symbol: int = 0
    traces: list[Trace] = field(default_factory=list)
    tusers: list[NDArray[np.integer]] = field(default_factory=list)

    def random(self, format: Format, *shape: int, salt: int = 0) -> Words:
        return random_words(format, shape, (self.seed, zlib.crc32(self.folder.encode()), len(self.traces), salt))

    def noise(self, symbols: int) -> Words:
        """Over the whole range, so no two symbols look alike and some samples saturate."""
        return self.random(self.plan.taps["input"].format, 2, symbols, self.plan.pattern.dft_size)

    def record(self, samples: Words, tusers: NDArray[np.integer] | None = None) -> None:
        """A tuser that names no bank gets bank 0. Without `tusers`, the banks are drawn."""
        count = samples.shape[1]
        if tusers is None:
            tusers = self.random(Format(31, 0), count, salt=1) % self.plan.banks
        signs, banks = self.plan.pattern.signs(self.symbol, count), np.where(tusers < self.plan.banks, tusers, 0)
        self.traces.append(datapath(self.plan, self.rom, samples, signs, banks))
        self.tusers.append(tusers)
        self.symbol += count

    def set_sequence(self, symbol: int, n_id: int, rnti: int) -> None:
        self.symbol, self.plan = (
            symbol,
            replace(self.plan, only_pattern=replace(self.plan.pattern, n_id=n_id, rnti=rnti)),
        )

    def files(self) -> dict[str, str]:
        lines = {
            f"{name}.mem": b"".join(mem_lines(self.plan.taps[name], trace.taps[name]) for trace in self.traces)
            for name in ("input", "output")
        }
        lines[BANKS_FILE] = mem_lines(BANKS, np.concatenate(self.tusers))
        return {f"{self.folder}/{name}": data.decode() for name, data in lines.items()}


class Script:
    """It starts with calm peers and a reset, so that no part depends on the one ahead of it."""

    def __init__(self, name: str, title: str, core: Core, rom: Rom, seed: int) -> None:
        self.core, self.lines = core, list[str]()
        self.tape = Tape(f"{PARTS_FOLDER}/{name}", core.plan, rom, seed)
        self.part(title)
        self.peers()
        self.step("junk", 0)
        self.step("reset", 4)
        self.step("open", self.tape.folder)

    def step(self, *words: str | int) -> None:
        self.lines.append(" ".join(map(str, words)))

    def part(self, title: str) -> None:
        self.lines.append(f"\npart {title}")

    def peers(self, idle: int = 0, stall: int = 0, burst: int = 1, gap: int = 0, wait: int = 0, last: int = 0) -> None:
        self.step("source", idle, burst, gap)
        self.step("sink", stall, burst, wait, last)

    def send(self, samples: Words, tusers: NDArray[np.integer] | None = None) -> None:
        self.tape.record(samples, tusers)
        self.step("send", samples.shape[1] * self.core.beats)

    def send_noise(self, symbols: int) -> None:
        self.send(self.tape.noise(symbols))

    def send_runt(self, beats: int, counts: bool = True) -> None:
        """A packet that ends early. It `counts` as a symbol of the slot unless it is the tail of a long one."""
        self.step("runt", beats)
        self.tape.symbol += counts

    def send_flawed(self, no_tlast: bool = False, bad_tkeep: bool = False, tuser: int = 0) -> None:
        self.step("flaw", int(no_tlast), int(bad_tkeep))
        self.send(self.tape.noise(1), np.array([tuser]))
        self.step("flaw", 0, 0)

    def files(self) -> dict[str, str]:
        return self.tape.files() | {f"{self.tape.folder}/{STEPS_FILE}": "\n".join([*self.lines, "end\n"]).lstrip()}
