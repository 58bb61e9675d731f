"""Adds runs to a sign-off until each of the level's situations changes the output, or the room is used up."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from pntrack.fixed.fast.datapath import sample_side
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.level import LevelPlan
from pntrack.fixed.plan.rom import Rom
from pntrack.nr.grant import Allocation
from pntrack.nr.packets import HELD, OWN, Packets, Rows, Shape
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT, slot_starts
from pntrack.vectors.manifest import Situations
from pntrack.vectors.signoff.dice import Dice
from pntrack.vectors.signoff.level.course import Course, with_energy
from pntrack.vectors.signoff.level.probe import probe, squares
from pntrack.vectors.signoff.level.situations import situations, symbol_signals
from pntrack.vectors.signoff.situation import situation_row
from pntrack.vectors.signoff.traffic import fitting, most_prbs, packets_of
from pntrack.vectors.signoff.wires import Wires
from pntrack.vectors.stimulus.generate import respond
from pntrack.vectors.stored import TOP, Chunk, layout

_BATCH_PACKETS = 64
_SMALL_SIZES = 4
_TRIED_SYMBOLS = 24
_MOST_BATCHES = 48


class LevelRuns:
    """Each new run starts every level afresh, so it gives the same words alone as behind the others."""

    def __init__(self, plan: Plan, level: LevelPlan, rom: Rom, block: str, chunks: list[Chunk]) -> None:
        self.plan, self.level, self.rom, self.block = plan, level, rom, block
        self.chunks, self._dice = list(chunks), Dice(3)
        self._all = list(situations(plan, level, block != TOP))
        self._open = dict.fromkeys(one for one in self._all if not one.never)
        if chunks:
            self._credit(Chunk.joined(chunks))

    def run(self, most_samples: int) -> None:
        """The extremes come first, and do not count towards `most_samples`."""
        self._extremes()
        idle = 0
        for _ in range(_MOST_BATCHES):
            if not self._open or most_samples <= 0 or idle > 2:
                break
            left = len(self._open)
            self._planned()
            most_samples -= self.chunks[-1].taps["input"][0].size
            idle = idle + 1 if len(self._open) == left else 0

    def coverage(self) -> Iterator[Situations]:
        never = {one: str(one.never) for one in self._all if one.never}
        for kind in dict.fromkeys(one.kind for one in self._all):
            yield situation_row("level", [one for one in self._all if one.kind == kind], self._open, never)

    def _extremes(self) -> None:
        """From silence, a total that doubles with each symbol; then the largest total and count."""
        grants, ramp, loud = self.plan.grants, None, None
        symbols, first = SYMBOLS_PER_SLOT, (np.arange(SYMBOLS_PER_SLOT) == 0) * 1
        if grants:
            small, large = (
                Allocation(prbs, 0, grants.modulations[-1]) for prbs in (most_prbs(grants, 2), grants.prb_counts[-1])
            )
            ramp, loud = (packets_of([Shape(one, HELD)] * symbols, first=first) for one in (small, large))
        self._add(np.array([0, 0, 1, *(1 << np.arange(symbols - 3))]), ramp, silent=1)
        counts = self._counts(symbols, loud)
        energies = 2 * counts * squares(self.level)[-1]
        if self.block != TOP:
            # At the top, the other symbols bring the totals in between.
            self._add(energies >> np.arange(symbols)[::-1], loud)
        if loud:
            # The rest of so long a grant would set no further bit.
            needed = max(int(np.frexp(terms.cumsum())[1].argmax()) for terms in (counts, energies)) + 1
            energies, loud = energies[:needed], loud[:needed]
        self._add(energies, loud)

    def _planned(self) -> None:
        """A slot; or with grants small packets of terminals that interleave, each at a level of its own."""
        dice, plan, packets = self._dice, self.plan, self._interleaved() if self.plan.grants else None
        symbols = len(packets) if packets else SYMBOLS_PER_SLOT
        firsts, terminals = _restarts(0, symbols, packets)
        entries = np.array([one in self._open for one in self._all if one.signal.endswith("_table")])
        entries, top = entries.reshape(-1, 1 << self.level.mantissa_bits), 1 << self.level.scale_bits - 1
        # From the top octave of the scale down to an overload. Only that octave shows an exponential's last bit.
        octaves = 1 if self.block != TOP and entries[-1].any() else (8 * top // plan.scale).bit_length()
        drawn = top + dice.below(top, (symbols,)) >> (len(self.chunks) + np.arange(symbols)) % octaves
        begun = np.maximum.accumulate(
            np.arange(symbols) * firsts * (terminals == np.unique(terminals)[:, None]), axis=1
        )
        wanted = drawn[begun[np.unique(terminals, return_inverse=True)[1], np.arange(symbols)]]
        course = Course(self.level, dice, self.block != TOP, entries)
        self._add(course.energies(self._counts(symbols, packets), firsts, terminals, wanted, 8)[0], packets)

    def _interleaved(self) -> Packets:
        grants, dice, count = self.plan.grant_plan, self._dice, _BATCH_PACKETS
        shapes = [
            Shape(Allocation(prbs, pattern, grants.modulations[-1]), OWN if pattern else HELD)
            for prbs in grants.prb_counts[:_SMALL_SIZES]
            for pattern in (0, *fitting(prbs))
        ]
        terminal, first = dice.below(grants.terminals, (count,)), dice.below(3, (count,)) // 2
        if any(one.signal == "longest" for one in self._open):
            terminal, first = terminal % 2, 0 * first
        first[np.unique(terminal, return_index=True)[1]] = 1
        return packets_of([shapes[n] for n in dice.below(len(shapes), (count,))], terminal=terminal, first=first)

    def _counts(self, symbols: int, packets: Packets | None) -> Words:
        return packets.data.lengths if packets else np.full(symbols, len(self.plan.pattern.data_positions))

    def _shapes(self, symbols: int, packets: Packets | None) -> Iterator[tuple[Plan, Rom, Rows]]:
        if not packets:
            yield self.plan, self.rom, np.arange(symbols)
        for shape, rows in packets.shapes() if packets else ():
            yield self.plan.of_shape(shape), self.rom.of_shape(self.plan, shape), rows

    def _add(self, energies: Words, packets: Packets | None, silent: int = 0) -> None:
        """Random words with these energies, among large pilots. The first `silent` symbols are zeros."""
        dice, level, format, symbols = self._dice, self.level, self.plan.taps["input"].format, len(energies)
        places = layout(self.plan, "input", symbols, packets)
        samples = np.empty((2, places.total), np.int32)
        for one, _, rows in self._shapes(symbols, packets):
            data, shape = one.pattern.data_positions, (len(rows), one.pattern.dft_size)
            reach = np.sqrt(3 * energies[rows, None] // len(data)).astype(np.int64) + 1 << level.cell_shift
            words = dice.within(reach, (2, *shape)).clip(format.low, format.high)
            large = (dice.below(64, shape) == 0) | ~np.isin(np.arange(shape[1]), data)
            words = np.where(large, dice.uniform(format, words.shape), words)
            places.put(samples, rows, with_energy(level, words, dice.shuffled(data), energies[rows]))
        samples[:, : places.starts[silent]] = 0
        first = sum(len(chunk.banks) for chunk in self.chunks)
        inputs = {"input": samples if packets else samples.reshape(2, symbols, -1)}
        banks = (first + np.arange(symbols)) % self.plan.banks
        self.chunks.append(respond(self.plan, self.rom, self.block, first, inputs, banks, packets))
        # Only two slots show what happens between them.
        self._credit(Chunk.joined(self.chunks[-1 if packets else -2 :]))

    def _credit(self, chunk: Chunk) -> None:
        symbols, packets = len(chunk.banks), chunk.packets
        places, flat = layout(self.plan, "input", symbols, packets), chunk.taps["input"].reshape(2, -1)
        signals = dict(zip(("first", "terminal"), _restarts(chunk.first_symbol, symbols, packets), strict=True))
        for one, _, rows in self._shapes(symbols, packets):
            for name, words in symbol_signals(self.level, places.take(flat, rows), one.pattern.data_positions).items():
                signals.setdefault(name, np.empty((symbols, *words.shape[1:]), np.int64))[rows] = words
        right, output = probe(self.level, Wires({}), signals), self._output(chunk)
        if not np.array_equal(right, chunk.taps["scale"].ravel()):
            # Every fault would seem to show.
            raise RuntimeError("the probe of level differs from its model")
        for fault in list(self._open):
            wrong = probe(self.level, Wires({fault.signal: fault.wrong}), signals)
            changed = np.flatnonzero(wrong != right)
            tried = changed[:: changed.size // _TRIED_SYMBOLS + 1].tolist()
            if any(output(n, int(wrong[n])) != output(n, int(right[n])) for n in tried):
                del self._open[fault]

    def _output(self, chunk: Chunk) -> Callable[[int, int], bytes | int]:
        """From a symbol of the chunk and a scale, to what the output then has."""
        if self.block != TOP:
            return lambda _, scale: scale
        symbols, taps = len(chunk.banks), chunk.taps
        places, samples = layout(self.plan, "input", symbols, chunk.packets), taps["input"].reshape(2, -1)
        models = {n: (one, rom) for one, rom, rows in self._shapes(symbols, chunk.packets) for n in rows.tolist()}

        @cache
        def output(n: int, scale: int) -> bytes:
            words, phase = (places.take(tap, np.array([n])) for tap in (samples, taps["phase"].ravel()))
            return sample_side(*models[n], words, phase, np.array([[scale]]))[0][-1].tobytes()

        return output


def _restarts(first_symbol: int, symbols: int, packets: Packets | None) -> tuple[Words, Words]:
    """Each symbol's FIRST and terminal."""
    return (
        (packets.first, packets.terminal)
        if packets
        else (slot_starts(first_symbol, symbols) * 1, np.zeros(symbols, int))
    )
