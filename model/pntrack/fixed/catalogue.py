"""Each block alone, as a function from named taps to named taps: what its vectors and its bench are made from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.blocks.group_sum import group_sum
from pntrack.fixed.fast.cordic_arg import cordic_arg
from pntrack.fixed.fast.cordic_rotate import cordic_rotate
from pntrack.fixed.fast.datapath import level_side
from pntrack.fixed.fast.demap import demap
from pntrack.fixed.fast.gain import gain
from pntrack.fixed.fast.knot_interp import knot_interp
from pntrack.fixed.fast.phase_hold import phase_hold
from pntrack.fixed.fast.phase_interp import phase_interp
from pntrack.fixed.fast.pilot_demod import pilot_demod
from pntrack.fixed.fast.refine import refine
from pntrack.fixed.fast.z_filter import z_filter
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Flags, Words
from pntrack.fixed.plan.rom import Rom
from pntrack.nr.packets import Packets


@dataclass(frozen=True)
class Context:
    """What a block may need beside its input taps."""

    plan: Plan
    rom: Rom
    signs: Words
    banks: NDArray[np.integer]
    packets: Packets | None = None
    """For phase_hold. Without them, every symbol has its own PT-RS."""
    firsts: Flags | None = None
    """For level: the symbols that start a slot. Without them, the symbols begin with one."""


@dataclass(frozen=True)
class Block:
    """Its RTL is the module pnt_<name>, and its model the function <name> in blocks/<name>.py."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    model: Callable[..., tuple[Words, ...]]

    def run(self, context: Context, taps: Mapping[str, Words]) -> dict[str, Words]:
        return dict(zip(self.outputs, self.model(context, *(taps[name] for name in self.inputs)), strict=True))


BLOCKS = {
    "pilot_demod": Block(("input",), ("pilot",), lambda c, r: (pilot_demod(c.plan, r, c.signs),)),
    "group_sum": Block(("pilot",), ("group",), lambda c, pilot: (group_sum(c.plan, pilot),)),
    "z_filter": Block(("group",), ("accumulator", "estimate"), lambda c, a: z_filter(c.plan, c.rom, a, c.banks)[:2]),
    "cordic_arg": Block(("estimate",), ("angle",), lambda c, estimate: (cordic_arg(c.plan.arg, estimate),)),
    "phase_interp": Block(("angle",), ("phase",), lambda c, angle: (phase_interp(c.plan, angle),)),
    "cordic_rotate": Block(("input", "phase"), ("rotated",), lambda c, r, p: (cordic_rotate(c.plan.rotate, r, p),)),
    "gain": Block(("rotated",), ("output",), lambda c, rotated: gain(c.plan.gain, rotated)[:1]),
    "refine": Block(("derotated",), ("output",), lambda c, *r: (refine(c.plan.refine, c.rom, *r)[0][-1],)),
}
"""The blocks of a core of one size. `blocks_of` says which ones a given core has, and between which taps."""


def _hold(context: Context, angle: Words, *_: Words) -> tuple[Words]:
    """With packets, `angle` has a row for each, and those of `power_angle` among them."""
    grants, packets = context.plan.grants, context.packets
    return (phase_hold(grants, angle, packets) if grants and packets else angle,)


GRANT_BLOCKS = {
    "phase_hold": Block(("angle",), ("knot",), _hold),
    "knot_interp": Block(("knot",), ("phase",), lambda c, knot: (knot_interp(c.plan, knot),)),
}
"""With grants, these take the place of phase_interp."""


def _demap(context: Context, output: Words, scale: Words | None = None) -> tuple[Words]:
    plan = context.plan
    assert plan.demap
    table, factor = plan.demap.checked(context.rom.llr_table), plan.scale if scale is None else scale
    return (demap(plan.demap, table, output, factor, plan.pattern.data_positions),)


SOFT_BLOCKS = {
    "level": Block(("input",), ("energy", "scale"), lambda c, r: tuple(level_side(c.plan, r, c.firsts))),
    "demap": Block(("output",), ("llr",), _demap),
}
"""For a measured level, and for soft bits."""


def blocks_of(plan: Plan) -> dict[str, Block]:
    """With refinement, `gain` gives `derotated`. Without, it gives `output`, and there is no block `refine`.

    A measured level is one more input of `refine` and of `demap`.
    """
    blocks: dict[str, Block] = {}
    for name, block in BLOCKS.items():
        blocks |= {"level": SOFT_BLOCKS["level"]} if name == "cordic_rotate" else {}
        blocks |= GRANT_BLOCKS if plan.grants and name == "phase_interp" else {name: block}
    blocks["demap"] = SOFT_BLOCKS["demap"]
    if "power_angle" in plan.taps and plan.taps["power_angle"].length:
        blocks["phase_hold"] = replace(blocks["phase_hold"], inputs=("angle", "power_angle"))
    if plan.refine.passes:
        blocks["gain"] = replace(BLOCKS["gain"], outputs=("derotated",))
    for name in ("refine", "demap") if plan.level else ():
        blocks[name] = replace(blocks[name], inputs=(*blocks[name].inputs, "scale"))
    built = {"level": plan.level, "refine": plan.refine.passes, "demap": plan.demap}
    return {name: block for name, block in blocks.items() if built.get(name, True)}
