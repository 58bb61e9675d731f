"""pnt_datapath with grants: packets of any shapes in any order, through the reference or through its twin.

A tap is flat: the words of one packet after those of the other, as many as `tap_layout` says.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from pntrack.fixed.blocks import data_side, datapath, energy, knot_interp, level, phase_hold
from pntrack.fixed.blocks.pilot_sequence import pilot_signs
from pntrack.fixed.fast import data_side as fast_data_side
from pntrack.fixed.fast import datapath as fast_datapath
from pntrack.fixed.fast import energy as fast_energy
from pntrack.fixed.fast import knot_interp as fast_interp
from pntrack.fixed.fast import level as fast_level
from pntrack.fixed.fast import phase_hold as fast_hold
from pntrack.fixed.plan.datapath import Plan, Trace
from pntrack.fixed.plan.formats import Banks, Flags, Words
from pntrack.fixed.plan.fourth_power import FourthPlan
from pntrack.fixed.plan.grants import GrantPlan
from pntrack.fixed.plan.level import LevelPlan
from pntrack.fixed.plan.rom import Rom
from pntrack.nr.packets import OWN, Packets, Ragged, Rows, Shape

_PIECE_SAMPLES = 1 << 15
"""So many samples at a time keep all taps in the second-level cache."""


@dataclass(frozen=True)
class Blocks:
    """The steps of the path, in their order."""

    signs: Callable[[Packets, Shape, Rows], Words]
    pilot_side: Callable[[Plan, Rom, Words, Words, Banks], tuple[list[Words], Flags, int]]
    data_side: Callable[[Plan, FourthPlan, Rom, Words, Banks], tuple[Words, Words, int]]
    phase_hold: Callable[[GrantPlan, Words, Packets], Words]
    knot_interp: Callable[[Plan, Words], Words]
    energy: Callable[[LevelPlan, Words, Rows], Words]
    level: Callable[[LevelPlan, Words, Words, Flags, Words], Words]
    sample_side: Callable[[Plan, Rom, Words, Words, Words | None], tuple[list[Words], int]]


def _signs(packets: Packets, shape: Shape, rows: Rows) -> Words:
    own = packets[rows]
    return pilot_signs(shape.pilots.indices, shape.pilots.per_group, own.slot, own.ptrs_symbol, own.n_id, own.rnti)


REFERENCE = Blocks(
    _signs,
    datapath.pilot_side,
    data_side.data_side,
    phase_hold.phase_hold,
    knot_interp.knot_interp,
    energy.energy,
    level.level,
    datapath.sample_side,
)
TWIN = Blocks(
    Packets.signs,
    fast_datapath.pilot_side,
    fast_data_side.data_side,
    fast_hold.phase_hold,
    fast_interp.knot_interp,
    fast_energy.energy,
    fast_level.level,
    fast_datapath.sample_side,
)


def tap_layout(plan: Plan, name: str, packets: Packets) -> Ragged:
    """Where each packet's words lie in a tap. One without PT-RS has none from `pilot` to `angle`."""
    lengths = np.zeros(len(packets), np.int64)
    for shape, rows in packets.shapes():
        lengths[rows] = plan.of_shape(shape).taps[name].length
    return Ragged(lengths)


def packet_datapath(
    blocks: Blocks,
    plan: Plan,
    rom: Rom,
    samples: Words,
    packets: Packets,
    banks: Banks,
    wanted: Collection[str] | None = None,
) -> Trace:
    """Every tap, or the `wanted` ones, for the `input` words (2, samples) of legal packets, from reset on."""
    assert plan.grants
    layouts = {name: tap_layout(plan, name, packets) for name in plan.taps if wanted is None or name in wanted}
    taps = {name: _room(plan, name, layout.total) for name, layout in layouts.items()}
    saturations, weak = Counter(estimate=0, output=0), np.zeros(len(packets), np.bool_)

    def keep(rows: Rows, words: Mapping[str, Words]) -> None:
        for name in words.keys() & taps.keys():
            layouts[name].put(taps[name], rows, words[name])

    angle = np.zeros((len(packets), plan.grants.knots.rows), np.int64)
    for shape, rows in packets.shapes():
        one, count = plan.of_shape(shape), 0
        if shape.source == OWN:
            signs, words = blocks.signs(packets, shape, rows), packets.samples.take(samples, rows)
            found, weak[rows], count = blocks.pilot_side(one, rom.of_shape(plan, shape), words, signs, banks[rows])
            angle[rows] = found[-1]
            keep(rows, dict(zip(("pilot", "group", "accumulator", "estimate", "angle"), found, strict=True)))
        elif one.fourth:
            part, words = rom.of_sums(plan, shape), packets.samples.take(samples, rows)
            sums, angle[rows], count = blocks.data_side(plan.of_sums, one.fourth, part, words, banks[rows])
            keep(rows, {"power_sum": sums, "power_angle": angle[rows]})
        saturations["estimate"] += count

    knot = blocks.phase_hold(plan.grants, angle, packets)
    scale = None
    if plan.level:
        sums, scale = packet_level(blocks, plan.level, samples, packets)
        taps |= {name: words[:, 0] for name, words in (("energy", sums), ("scale", scale)) if name in taps}

    for shape, rows in _pieces(packets):
        one, words = plan.of_shape(shape), packets.samples.take(samples, rows)
        phase = blocks.knot_interp(one, knot[rows])
        measured = None if scale is None else scale[rows]
        turned, count = blocks.sample_side(one, rom.of_shape(plan, shape), words, phase, measured)
        saturations["output"] += count
        behind = dict(zip(list(plan.taps)[-len(turned) :], turned, strict=True))
        keep(rows, {"input": words, "knot": knot[rows], "phase": phase, **behind})
    return Trace(taps, saturations, weak)


def packet_level(blocks: Blocks, plan: LevelPlan, samples: Words, packets: Packets) -> tuple[Words, Words]:
    """`input` to `energy` and `scale`, each (packets, 1), from reset on."""
    sums = np.empty((len(packets), 1), np.int64)
    for shape, rows in _pieces(packets):
        sums[rows] = blocks.energy(plan, packets.samples.take(samples, rows), shape.pilots.data_positions)
    return sums, blocks.level(plan, sums, packets.data.lengths, packets.first == 1, packets.terminal)


def _room(plan: Plan, name: str, words: int) -> Words:
    tap = plan.taps[name]
    return np.empty((2, words) if tap.is_complex else words, np.int32 if tap.format.bits <= 32 else np.int64)


def _pieces(packets: Packets) -> Iterator[tuple[Shape, Rows]]:
    for shape, rows in packets.shapes():
        step = max(1, _PIECE_SAMPLES // shape.allocation.size)
        yield from ((shape, rows[first : first + step]) for first in range(0, len(rows), step))
