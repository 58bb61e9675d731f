"""The symbols that a part sends, with the model's answers."""

import zlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.fast.datapath import level_side, pilot_side, sample_side
from pntrack.fixed.fast.phase_interp import phase_interp
from pntrack.fixed.packets import TWIN, packet_datapath
from pntrack.fixed.plan.datapath import Plan, Trace
from pntrack.fixed.plan.formats import Format, Words
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware import user_word
from pntrack.nr.packets import OWN, Packets
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT, slot_starts
from pntrack.vectors.llr_lanes import LANES_FILE, lane_lines, lane_words
from pntrack.vectors.stimulus.corner_words import random_words
from pntrack.vectors.stored import BANKS, BANKS_FILE, USER, USER_FILE
from pntrack.vectors.walk import word_bytes
from pntrack.vectors.words import mem_lines

PARTS_FOLDER = "tb/parts"
_MOST_DRAWS = 32


@dataclass(frozen=True, eq=False)
class Symbols:
    samples: Words
    """The `input` tap, flat: (2, samples)."""
    banks: NDArray[np.integer]
    """One that does not exist stands for bank 0."""
    packets: Packets | None

    @property
    def tuser(self) -> NDArray[np.integer]:
        return self.banks if self.packets is None else user_word.pack(self.packets, self.banks)

    @property
    def sizes(self) -> NDArray[np.integer]:
        count = len(self.banks)
        return np.full(count, self.samples.shape[1] // count) if self.packets is None else self.packets.samples.lengths

    def with_banks(self, banks: int | NDArray[np.integer]) -> "Symbols":
        return replace(self, banks=np.broadcast_to(banks, self.banks.shape))


def tape_names(plan: Plan) -> list[str]:
    return ["input.mem", LANES_FILE if plan.demap else "output.mem", USER_FILE if plan.grants else BANKS_FILE]


@dataclass
class Tape:
    """A folder of symbols. `plan`, `rom` and `symbol` follow the state of the core."""

    folder: str
    plan: Plan
    rom: Rom
    seed: int
    symbol: int = 0
    recorded: list[Symbols] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    """Of what is compared word by word."""
    _lines: list[bytes] = field(default_factory=list)
    _measured: list[Words] = field(default_factory=list)
    """Without grants: the symbols that the level has taken in since it last began anew."""
    _draws: int = 0

    def random(self, format: Format, *shape: int) -> Words:
        self._draws += 1
        return random_words(format, shape, (self.seed, zlib.crc32(self.folder.encode()), self._draws))

    def below(self, limit: int | NDArray[np.integer], *shape: int) -> Words:
        return self.random(Format(63, 0), *shape) % limit

    def noise(self, count: int, **fields: int | NDArray[np.integer]) -> Symbols:
        """Over the whole range, so no two symbols look alike and some saturate. A measured level meets weaker ones too.

        With grants, each packet is of any legal kind that has these `fields` of tuser.
        """
        packets = self._packets(count, fields) if self.plan.grants else None
        size = count * self.plan.taps["input"].length if packets is None else packets.samples.total
        format = self.plan.taps["input"].format
        symbols = Symbols(self.random(format, 2, size), self.below(self.plan.banks, count), packets)
        if self.plan.level:
            symbols.samples[:] >>= self.below(min(4, format.bits - 1), count).repeat(symbols.sizes).astype(np.int32)
        return symbols

    def _packets(self, count: int, fields: dict[str, int | NDArray[np.integer]]) -> Packets:
        grants = self.plan.grants
        assert grants
        words, legal = np.zeros(count, np.int64), np.zeros(count, np.bool_)
        while not legal.all():
            drawn = user_word.unpack(self.below(1 << user_word.USER_BITS, count))[0]
            columns = {
                "prbs": np.take(grants.prb_counts, self.below(len(grants.prb_counts), count)),
                "source": np.where(self.below(5, count) < 2, OWN, drawn.source),
                "first": drawn.first & self.below(2, count),
                "terminal": drawn.terminal % grants.terminals,
                "slot": drawn.slot % grants.slots_per_frame,
            }
            drawn = replace(drawn, **{name: np.broadcast_to(n, count) for name, n in (columns | fields).items()})
            words, legal = np.where(legal, words, user_word.pack(drawn)), legal | user_word.is_legal(grants, drawn)
        packets = user_word.unpack(words)[0]
        if self.symbol:
            # The model answers each recording as from a reset, so none may take a phase or a level from an earlier one.
            packets.first[np.unique(packets.terminal, return_index=True)[1]] = 1
        return packets

    def answer(self, symbols: Symbols) -> Trace:
        """What the core would give if these came next: the last tap, and the counts."""
        plan, count, last = self.plan, len(symbols.banks), list(self.plan.taps)[-1]
        banks = np.where(symbols.banks < plan.banks, symbols.banks, 0)
        if symbols.packets is not None:
            return packet_datapath(TWIN, plan, self.rom, symbols.samples, symbols.packets, banks, [last])
        samples, signs = symbols.samples.reshape(2, count, -1), plan.pattern.signs(self.symbol, count)
        (*_, angle), weak, at_estimate = pilot_side(plan, self.rom, samples, signs, banks)
        scale = None
        if plan.level:
            run = np.concatenate([*self._measured, samples], axis=1)
            firsts = np.append(np.zeros(run.shape[1] - count, np.bool_), slot_starts(self.symbol, count))
            scale = level_side(plan, run, firsts)[-1][-count:]
        turned, at_output = sample_side(plan, self.rom, samples, phase_interp(plan, angle), scale)
        return Trace({last: turned[-1]}, Counter(estimate=at_estimate, output=at_output), weak)

    def output(self, symbols: Symbols) -> NDArray[np.uint8]:
        """[sample, byte] of each word that would come out, as the bench's CRC takes it."""
        taps = self.answer(symbols).taps
        if self.plan.demap:
            return lane_words(self.plan, taps["llr"], symbols.packets)
        return word_bytes(self.plan.taps["output"], taps["output"])

    def telling(self, draw: Callable[[], Symbols], wrong: Callable[[Symbols], NDArray[np.uint8]]) -> Symbols:
        """The first draw for which the `wrong` output is not the right one. In a coarse core, there may be none."""
        for _ in range(_MOST_DRAWS):
            if (self.output(symbols := draw()) != wrong(symbols)).any():
                break
        return symbols

    def record(self, symbols: Symbols, compared: bool = True) -> None:
        plan = self.plan
        if compared:
            self.traces.append(trace := self.answer(symbols))
            if plan.demap:
                self._lines.append(lane_lines(plan, trace.taps["llr"], symbols.packets))
            else:
                self._lines.append(mem_lines(plan.taps["output"], trace.taps["output"]))
        self.recorded.append(symbols)
        for samples in np.split(symbols.samples, np.cumsum(symbols.sizes)[:-1], axis=1):
            self._measured.append(samples[:, None])
            self.count_symbol()

    def count_symbol(self) -> None:
        """A dropped one counts too."""
        self.symbol += 1
        if self.symbol % SYMBOLS_PER_SLOT == 0:
            self._measured.clear()

    def restart(self, symbol: int = 0) -> None:
        """Follows a reset."""
        self.symbol = symbol
        self._measured.clear()

    def set_sequence(self, symbol: int, n_id: int, rnti: int) -> None:
        self.restart(symbol)
        self.plan = replace(self.plan, only_pattern=replace(self.plan.pattern, n_id=n_id, rnti=rnti))

    def files(self) -> dict[str, str]:
        user = USER if self.plan.grants else BANKS
        texts = (
            b"".join(mem_lines(self.plan.taps["input"], symbols.samples) for symbols in self.recorded),
            b"".join(self._lines),
            b"".join(mem_lines(user, symbols.tuser) for symbols in self.recorded),
        )
        return {f"{self.folder}/{name}": text.decode() for name, text in zip(tape_names(self.plan), texts, strict=True)}
