"""Drives one of our blocks cycle by cycle, and splits a set's taps into the symbols that it is driven with."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from cocotb.triggers import Timer

from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.hardware.constants import core_constants
from pntrack.nr.packets import OWN
from pntrack.vectors.stored import Chunk
from pntrack_rtl.benches.case import CORE, PLAN, Case, known, layout_of, unpack

LANES = CORE.lanes
_CONSTANTS = {name: value for topic in core_constants(CORE).values() for name, value in topic.items()}

Cycle = tuple[Mapping[str, int], Callable[[], Any] | None]
"""The inputs of one clock cycle, and how to read the result that belongs to them."""


@dataclass(frozen=True)
class Symbol:
    plan: Plan
    """With grants, that of its shape."""
    taps: Mapping[str, Words]
    bank: int
    fields: Mapping[str, int]
    """With grants, those of its packet, and `size`, the place of its size among the core's."""
    signs: Words

    @property
    def beats(self) -> int:
        return -(-self.plan.pattern.dft_size // LANES)

    @property
    def group_ends(self) -> np.ndarray:
        return self.plan.pattern.positions[self.plan.summed_pilots - 1 :: self.plan.summed_pilots]

    @property
    def packet_word(self) -> int:
        """What goes with a packet through our core."""
        places = {name: _CONSTANTS.get(f"PACKET_{name.upper()}_LSB") for name in self.fields}
        return sum(self.fields[name] << lsb for name, lsb in places.items() if isinstance(lsb, int))

    def lanes_of(self, positions: np.ndarray) -> list[list[int]]:
        """For each beat, the lanes that hold one of the positions."""
        return [(positions[positions // LANES == beat] % LANES).tolist() for beat in range(self.beats)]

    def spread(self, words: Words, positions: np.ndarray, filler: Words | int = 0) -> Words:
        """(..., n) words at their places in (..., beats, LANES)."""
        spread = np.zeros((*words.shape[:-1], self.beats * LANES), np.int64) + filler
        spread[..., positions] = words
        return spread.reshape(*words.shape[:-1], self.beats, LANES)


def symbols_of(chunk: Chunk) -> Iterator[Symbol]:
    count, packets = len(chunk.banks), chunk.packets
    starts = {name: layout_of(chunk, name).starts for name in chunk.taps}
    flat = {
        name: words.reshape(*(2,) * PLAN.taps[name].is_complex, starts[name][-1]) for name, words in chunk.taps.items()
    }
    signs = None if packets else PLAN.pattern.signs(chunk.first_symbol, count)
    for row, bank in enumerate(chunk.banks.tolist()):
        taps = {name: words[..., starts[name][row] : starts[name][row + 1]] for name, words in flat.items()}
        if signs is not None:
            yield Symbol(PLAN, taps, bank, {}, signs[:, row])
            continue
        assert packets and PLAN.grants
        one = packets[row : row + 1]
        ((shape, rows),) = one.shapes()
        fields = {name: int(column[0]) for name, column in one.columns().items()}
        fields["size"] = PLAN.grants.prb_counts.index(fields["prbs"])
        own = one.signs(shape, rows)[:, 0] if shape.source == OWN else np.empty((2, 0), np.int8)
        yield Symbol(PLAN.of_shape(shape), taps, bank, fields, own)


def pilots_of(chunk: Chunk) -> tuple[Words, Words]:
    """The samples of `input` that are pilots, and their signs; each (2, pilots of all)."""
    pairs = [(one.taps["input"][:, one.plan.pattern.positions], one.signs) for one in symbols_of(chunk)]
    return np.concatenate([samples for samples, _ in pairs], 1), np.concatenate([signs for _, signs in pairs], 1)


async def pipeline(case: Case, cycles: Sequence[Cycle], latency: int, rest: Mapping[str, int] | None = None) -> list:
    """Drives the cycles and then `rest`, and returns what each reader gave `latency` cycles after its inputs."""
    dut, results = case.dut, []
    for now in range(len(cycles) + latency):
        case.heartbeat()
        dut.clk_i.value = 0
        for name, value in (cycles[now][0] if now < len(cycles) else rest or {}).items():
            port = getattr(dut, name)
            port.value = value % (1 << len(port))
        await Timer(4, "ns")
        if now >= latency and (read := cycles[now - latency][1]):
            results.append(read())
        dut.clk_i.value = 1
        await Timer(4, "ns")
    return results


async def reset(case: Case, **idle: int) -> None:
    await pipeline(case, [({"rst_i": 1, **idle}, None), ({"rst_i": 0}, None)], 0)


def fields(port: Any, bits: int, wanted: Iterable[int]) -> Callable[[], list[int]]:
    """Reads the wanted fields of a port. The others may be anything, X too."""
    places = list(wanted)
    mask = sum((1 << bits) - 1 << place * bits for place in places)
    return lambda: [unpack(known(port, mask) >> place * bits, bits, 1)[0] for place in places]


def flat(results: list[list[int]]) -> Words:
    return np.array([word for words in results for word in words], np.int64)


def gaps(case: Case, **idle: int) -> list[Cycle]:
    return [(idle, None)] * int(case.rng.integers(4) * (case.rng.random() < 0.3))


def first_tables(dut: Any) -> dict[str, int]:
    """The inputs that keep a block at the tables of its files. In the first release it did not have them."""
    return {name: 0 for name in ("half_i", "load_i") if hasattr(dut, name)}


def with_grants(**inputs: int) -> dict[str, int]:
    """Inputs that a block looks at only with grants. In the first release it did not have them."""
    return inputs if PLAN.grants else {}
