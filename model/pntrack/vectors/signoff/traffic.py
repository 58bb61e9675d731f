"""With grants: packets of every size and kind, and terminals that interleave, all with random words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from pntrack.config.refine import pass_kind
from pntrack.fixed.packets import TWIN, packet_datapath
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Banks, Words
from pntrack.fixed.plan.grants import GrantPlan
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware import user_word
from pntrack.nr.grant import PATTERNS, Allocation, least_prbs
from pntrack.nr.packets import HELD, OWN, STALE, Packets, Shape
from pntrack.nr.ptrs import MAX_N_ID, SYMBOLS_PER_SLOT
from pntrack.vectors.manifest import Situations
from pntrack.vectors.signoff.dice import Dice
from pntrack.vectors.stimulus.flat import by_shape
from pntrack.vectors.stimulus.generate import respond
from pntrack.vectors.stored import TOP, ports

_EVERY_PAIR_SAMPLES = 1 << 15
"""If each size with each pattern takes more, the patterns take turns."""
_MIXED_PACKETS = 96


@dataclass(frozen=True)
class Run:
    """Packets that follow each other, with the block's flat input taps."""

    packets: Packets
    banks: Words
    inputs: Mapping[str, Words]


def packets_of(shapes: Sequence[Shape], **fields: Words | int) -> Packets:
    """Fields that are not given are 0."""
    rows = [(one.allocation.prbs, one.allocation.pattern, one.allocation.modulation, one.source) for one in shapes]
    packets = Packets(*np.pad(np.array(rows, np.int64), ((0, 0), (0, 6))).T)
    return replace(packets, **{name: np.full(len(shapes), value, np.int64) for name, value in fields.items()})


def fitting(prbs: int) -> list[int]:
    """The patterns with PT-RS that fit so many PRBs; the one with most and largest groups is last."""
    codes = [code for code in range(1, len(PATTERNS)) if least_prbs(code) <= prbs]
    return sorted(codes, key=lambda code: PATTERNS[code][::-1])


def most_prbs(grants: GrantPlan, limit: int) -> int:
    return max(prbs for prbs in grants.prb_counts if prbs <= limit)


def kinds(grants: GrantPlan) -> list[Shape]:
    """The smallest shape for each modulation, start and size class: what chooses a pass's table, gain and window."""
    found: dict[tuple[int, ...], Shape] = {}
    for modulation, prbs in product(grants.modulations, grants.prb_counts):
        starts = [(0, HELD), (1, HELD), (1, STALE), *((pattern, OWN) for pattern in fitting(prbs))]
        for shape in (Shape(Allocation(prbs, pattern, modulation), source) for pattern, source in starts):
            found.setdefault((modulation, *pass_kind(shape)), shape)
    return list(found.values())


@dataclass(frozen=True, eq=False)
class Traffic:
    plan: Plan
    grants: GrantPlan
    rom: Rom
    block: str
    dice: Dice

    def runs(self) -> list[Run]:
        """The first must follow the reset."""
        return [self._mixed, *(self._run(self._drawn(shapes)) for shapes in self._lists.values())]

    def coverage(self) -> Iterator[Situations]:
        """A size or a kind counts with one packet. A field counts if losing it changes the output."""
        for name, shapes in self._lists.items():
            yield Situations(block="packets", name=name, reached=len(shapes), impossible=0, reason="", missed=[])
        run, output = self._mixed, ports(self.plan, self.block)[1][-1]
        right = respond(self.plan, self.rom, self.block, 0, run.inputs, run.banks, run.packets).taps
        missed, faults = [], dict(self._faults(run))
        for label, (packets, banks) in faults.items():
            if self.plan.level and self.block == TOP:
                # The level has situations of its own, and must not stand in for the held phase.
                blocks, samples = replace(TWIN, level=lambda *_: right["scale"][:, None]), right["input"]
                taps = packet_datapath(blocks, self.plan, self.rom, samples, packets, banks, [output]).taps
            else:
                taps = respond(self.plan, self.rom, self.block, 0, run.inputs, banks, packets).taps
            missed += [label] * np.array_equal(taps[output], right[output])
        if faults:
            name, reached = "fields of tuser and held phases", len(faults) - len(missed)
            yield Situations(block="packets", name=name, reached=reached, impossible=0, reason="", missed=missed)

    @cached_property
    def _lists(self) -> dict[str, list[Shape]]:
        grants = self.grants
        pairs = [(prbs, pattern) for prbs in grants.prb_counts for pattern in fitting(prbs)]
        name = "sizes, each with each pattern"
        if sum(12 * prbs for prbs, _ in pairs) > _EVERY_PAIR_SAMPLES:
            turns = [(prbs, fitting(prbs)[n % len(fitting(prbs))]) for n, prbs in enumerate(grants.prb_counts)]
            name, pairs = (
                "sizes, with the patterns in turn",
                sorted({*turns, *(pair for pair in pairs if pair[0] < 10)}),
            )
        # Large and small in turn, so that each size follows a very different one.
        pairs = [pairs[n // 2 if n % 2 else ~(n // 2)] for n in range(len(pairs))]
        modulations = np.resize(grants.modulations, len(pairs)).tolist()
        lists = {name: [Shape(Allocation(*pair, code), OWN) for pair, code in zip(pairs, modulations, strict=True)]}
        if self.plan.refine.passes and self.block in (TOP, "refine", "phase_hold"):
            lists["modulations, each with each start and size class"] = kinds(grants)
        return lists

    def _drawn(self, shapes: Sequence[Shape]) -> Packets:
        limits = {"slot": self.grants.slots_per_frame, "ptrs_symbol": SYMBOLS_PER_SLOT, "n_id": MAX_N_ID + 1, "rnti": 4}
        fields = {name: self.dice.below(limit, (len(shapes),)) for name, limit in limits.items()}
        for name, limit in limits.items():
            fields[name][-1] = limit - 1
        terminal, first = (
            self.dice.below(self.grants.terminals, (len(shapes),)),
            self.dice.below(4, (len(shapes),)) // 3,
        )
        return packets_of(shapes, terminal=terminal, first=first, **fields)

    def _run(self, packets: Packets) -> Run:
        def words(shape: Shape, rows: Words) -> dict[str, Words]:
            taps = ((name, self.plan.of_shape(shape).taps[name]) for name in names)
            # At half of full scale, little saturates.
            drawn = {
                name: self.dice.uniform(tap.format, (2,) * tap.is_complex + (len(rows), tap.length)) >> tap.is_complex
                for name, tap in taps
            }
            if "scale" in drawn:
                drawn["scale"] = np.abs(drawn["scale"]) // 4 + 1
            if self.plan.level and self.block in (TOP, "level"):
                drawn["input"] >>= self.dice.below(3, (len(rows), 1))
            return drawn

        names = ports(self.plan, self.block)[0]
        banks = self.dice.below(self.plan.banks, (len(packets),))
        return Run(packets, banks, by_shape(self.plan, packets, names, words))

    @cached_property
    def _mixed(self) -> Run:
        """Each terminal holds what the reset left, sends PT-RS, and holds that; then anything, in small packets."""
        grants, count = self.grants, self.grants.terminals
        prbs = min(3, grants.prb_counts[-1])
        with_pilots, without = (Allocation(prbs, code, grants.modulations[0]) for code in (fitting(prbs)[-1], 0))
        own, held, stale = (Shape(with_pilots, source) for source in (OWN, HELD, STALE))
        choices = (own, own, own, held, held, stale, Shape(without, HELD))
        drawn = [choices[n] for n in self.dice.below(len(choices), (_MIXED_PACKETS,))]
        # The last row for a fourth power shows only in a packet that holds it.
        followed = (shape for shape in kinds(grants) if shape.allocation.modulation == grants.modulations[0])
        pairs = [one for shape in followed if self.plan.of_shape(shape).fourth for one in (shape, held)]
        packets = self._drawn([held] * count + [own] * count + [held] * count + pairs + drawn + [own])
        handing = slice(3 * count, 3 * count + len(pairs))
        packets.terminal[handing] = packets.first[handing] = 0
        packets.terminal[: 3 * count], packets.first[: 3 * count] = np.arange(3 * count) % count, 0
        return self._run(packets)

    def _faults(self, run: Run) -> Iterator[tuple[str, tuple[Packets, Banks]]]:
        """The packets as a core would take them that loses one thing in tuser."""
        grants, packets, words = self.grants, run.packets, user_word.pack(run.packets, run.banks)
        highest = {"FIRST": 1, "TERMINAL": grants.terminals - 1} if self.block in (TOP, "phase_hold") else {}
        if self.block == TOP:
            highest |= {"SLOT": grants.slots_per_frame - 1, "PTRS_SYMBOL": SYMBOLS_PER_SLOT - 1, "RNTI": 3}
            highest |= {"N_ID": MAX_N_ID, "BANK": self.plan.banks - 1}
        for field in user_word.USER_FIELDS:
            for bit in range(highest.get(field.name, 0).bit_length()):
                yield f"bit {bit} of {field.name}", user_word.unpack(words & ~(1 << field.lsb + bit))
        for terminal in range(grants.terminals if highest else 0):
            forgets = replace(packets, first=packets.first | (packets.terminal == terminal))
            yield f"the held phase of terminal {terminal}", (forgets, run.banks)
        if highest:
            keeps = replace(packets, pattern=np.where(packets.pattern, packets.pattern, packets.pattern.max()))
            yield "a grant without PT-RS behind one with", (keeps, run.banks)
