"""The symbols that a part sends, with the model's answers."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.fast.datapath import datapath
from pntrack.fixed.packets import TWIN, packet_datapath
from pntrack.fixed.plan.datapath import Plan, Trace
from pntrack.fixed.plan.formats import Format, Words
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware import user_word
from pntrack.nr.packets import OWN, Packets
from pntrack.vectors.stimulus.corner_words import random_words
from pntrack.vectors.stored import BANKS, BANKS_FILE, USER, USER_FILE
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
    return ["input.mem", "output.mem", USER_FILE if plan.grants else BANKS_FILE]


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
    _draws: int = 0

    def random(self, format: Format, *shape: int) -> Words:
        self._draws += 1
        return random_words(format, shape, (self.seed, zlib.crc32(self.folder.encode()), self._draws))

    def below(self, limit: int | NDArray[np.integer], *shape: int) -> Words:
        return self.random(Format(63, 0), *shape) % limit

    def noise(self, count: int, **fields: int | NDArray[np.integer]) -> Symbols:
        """Over the whole range, so no two symbols look alike and some samples saturate.

        With grants, each packet is of any legal kind that has these `fields` of tuser.
        """
        packets = self._packets(count, fields) if self.plan.grants else None
        size = count * self.plan.taps["input"].length if packets is None else packets.samples.total
        return Symbols(
            self.random(self.plan.taps["input"].format, 2, size), self.below(self.plan.banks, count), packets
        )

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
            # The model answers each recording as from a reset, so none may hold a phase from an earlier one.
            packets.first[np.unique(packets.terminal, return_index=True)[1]] = 1
        return packets

    def answer(self, symbols: Symbols) -> Trace:
        """What the core would give if these came next."""
        plan, count = self.plan, len(symbols.banks)
        banks = np.where(symbols.banks < plan.banks, symbols.banks, 0)
        if symbols.packets is None:
            samples, signs = symbols.samples.reshape(2, count, -1), plan.pattern.signs(self.symbol, count)
            return datapath(plan, self.rom, samples, signs, banks)
        return packet_datapath(TWIN, plan, self.rom, symbols.samples, symbols.packets, banks, ["output"])

    def output(self, symbols: Symbols) -> Words:
        """Flat: (2, samples)."""
        return self.answer(symbols).taps["output"].reshape(2, -1)

    def telling(self, draw: Callable[[], Symbols], wrong: Callable[[Symbols], Words]) -> Symbols:
        """The first draw for which the `wrong` output is not the right one. In a coarse core, there may be none."""
        for _ in range(_MOST_DRAWS):
            if (self.output(symbols := draw()) != wrong(symbols)).any():
                break
        return symbols

    def record(self, symbols: Symbols, compared: bool = True) -> None:
        if compared:
            self.traces.append(self.answer(symbols))
        self.recorded.append(symbols)
        self.symbol += len(symbols.banks)

    def restart(self) -> None:
        """Follows a reset."""
        self.symbol = 0

    def set_sequence(self, symbol: int, n_id: int, rnti: int) -> None:
        self.symbol = symbol
        self.plan = replace(self.plan, only_pattern=replace(self.plan.pattern, n_id=n_id, rnti=rnti))

    def files(self) -> dict[str, str]:
        taps, user = self.plan.taps, USER if self.plan.grants else BANKS
        texts = (
            b"".join(mem_lines(taps["input"], symbols.samples) for symbols in self.recorded),
            b"".join(mem_lines(taps["output"], trace.taps["output"]) for trace in self.traces),
            b"".join(mem_lines(user, symbols.tuser) for symbols in self.recorded),
        )
        return {f"{self.folder}/{name}": text.decode() for name, text in zip(tape_names(self.plan), texts, strict=True)}
