"""The steps of a part."""

from pntrack.fixed.plan.formats import index_bits
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware import user_word
from pntrack.hardware.core import Core
from pntrack.nr.grant import SUBCARRIERS
from pntrack.vectors.words import hex_digits
from pntrack_rtl.kit.parts.tape import PARTS_FOLDER, Symbols, Tape

STEPS_FILE = "steps.txt"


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

    @property
    def highest_bank(self) -> int:
        """That tuser can name."""
        plan = self.core.plan
        return (1 << (user_word.USER_FIELDS[-1].bits if plan.grants else index_bits(plan.banks))) - 1

    @property
    def fewest_beats(self) -> int:
        return -(-SUBCARRIERS // self.core.lanes) if self.core.plan.grants else self.core.beats

    def beats(self, symbols: Symbols, number: int = 0) -> int:
        return -(-int(symbols.sizes[number]) // self.core.lanes)

    def pick(self, *choices: int) -> int:
        return choices[int(self.tape.below(len(choices), 1)[0])]

    def up_to(self, most: int) -> int:
        """From 1."""
        return 1 + int(self.tape.below(most, 1)[0])

    def any_pause(self) -> int:
        """Cycles: a few, or about a symbol, the latency or the depth of a buffer."""
        core = self.core
        return max(0, self.pick(3, core.beats, core.latency, core.fifo_depth, core.buffer_depth) + self.up_to(9) - 5)

    def any_peers(self) -> None:
        idle, stall, burst = self.pick(0, 0, 20), self.pick(0, 0, 30), self.pick(1, 8)
        self.peers(idle, stall, burst, last=self.pick(0, 0, self.any_pause()))

    def step(self, *words: str | int) -> None:
        self.lines.append(" ".join(map(str, words)))

    def part(self, title: str) -> None:
        self.lines.append(f"\npart {title}")

    def peers(self, idle: int = 0, stall: int = 0, burst: int = 1, gap: int = 0, wait: int = 0, last: int = 0) -> None:
        self.step("source", idle, burst, gap)
        self.step("sink", stall, burst, wait, last)

    def send(self, symbols: Symbols) -> None:
        self.tape.record(symbols)
        self.step("send", len(symbols.banks))

    def send_noise(self, count: int) -> None:
        self.send(self.tape.noise(count))

    def send_runt(self, beats: int, counts: bool = True, tuser: int | None = None) -> None:
        """A packet that ends early. It `counts` as a symbol of the slot unless it is the tail of a long one."""
        if tuser is None:
            grants = self.core.plan.grants
            tuser = int(self.tape.noise(1, prbs=grants.prb_counts[-1]).tuser[0]) if grants else 0
        self.step("runt", beats, f"{tuser:0{hex_digits(self.core.user_bits)}x}")
        if counts:
            self.tape.count_symbol()

    def send_flawed(self, no_tlast: bool = False, bank: int = 0) -> None:
        self.step("flaw", int(no_tlast), 0)
        self.send(self.tape.noise(1).with_banks(bank))
        self.step("flaw", 0, 0)

    def send_bad_tkeep(self, bank: int = 0) -> Symbols:
        """Each bit is wrong in some beat. The last beat has the highest, which is of a null lane if there is one."""
        bits = self.core.lanes * self.core.lane_bits("input") // 8
        symbols = self.tape.noise(-(-bits // self.fewest_beats), prbs=1).with_banks(bank)
        self.step("flaw", 0, 1 + -len(symbols.banks) * self.fewest_beats % bits)
        self.send(symbols)
        self.step("flaw", 0, 0)
        return symbols

    def files(self) -> dict[str, str]:
        return self.tape.files() | {f"{self.tape.folder}/{STEPS_FILE}": "\n".join([*self.lines, "end\n"]).lstrip()}
