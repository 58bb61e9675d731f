"""What a core takes on a Xilinx 7-series FPGA, without running synthesis.

LUTs are a weighted sum of the bits that each part of the HDL works on. cost_xc7.json holds the weights and the Yosys
results that they were fitted to; model/studies/cost_fit.py makes it. A part that none of those designs had
gets the weight 1. DSPs and block RAMs are counted.
"""

import json
from collections import Counter
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from pntrack.config.knots import SEGMENTS
from pntrack.fixed.plan.fourth_power import PART_BITS
from pntrack.fixed.plan.refine import GAIN_BITS, SCALE_BITS
from pntrack.fixed.plan.rom import RomLayout
from pntrack.hardware.core import Core

FIT_FILE = Path(__file__).with_name("cost_xc7.json")
LUTS_PER_DSP, LUTS_PER_BLOCK_RAM = 242, 190
"""Equal shares of a Zynq XC7Z020, which has 53,200 LUTs, 220 DSPs and 280 block RAMs of 18 kbit."""

_BLOCK_PRICE = 129
"""Yosys gives each memory its cheapest form. At this price of an 18 kbit block, 64 bits of ROM as logic cost 1."""
_BLOCK_SHAPES = ((512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1))


@dataclass(frozen=True)
class Resources:
    luts: int
    dsps: int
    block_rams: int
    """In units of 18 kbit."""

    @property
    def cost(self) -> int:
        """All three in LUTs."""
        return self.luts + LUTS_PER_DSP * self.dsps + LUTS_PER_BLOCK_RAM * self.block_rams

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"cost": self.cost}


def estimate(core: Core, weights: dict[str, float] | None = None) -> Resources:
    """By the shipped fit, unless other `weights` are given."""
    parts, block_rams = features(core)
    luts = sum((weights or _fitted_weights()).get(name, 1) * size for name, size in parts.items())
    return Resources(round(luts), _dsps(core), block_rams)


def features(core: Core) -> tuple[Counter[str], int]:
    """The size of each part, scaled so that a weight near 1 is to be expected; and the block RAMs."""
    plan, lanes, rows = core.plan, core.lanes, core.rows_per_beat
    bits = {name: tap.format.bits for name, tap in plan.taps.items()}
    arg, rotate, coefs = plan.arg, plan.rotate, plan.row_coefs
    # With grants, a pilot can lie in any lane.
    positions = (np.arange(lanes),) * 2 if plan.grants else (plan.pattern.positions, core.group_ends)
    pilot_lanes, end_lanes = (len(set((places % lanes).tolist())) for places in positions)
    ties = int(plan.rounding == "half-even")
    shortened = 2 * rows * bits["estimate"] + 2 * lanes * bits["output"]
    parts = Counter(
        control=400 + 100 * core.reloadable,
        lanes=30 * lanes,
        pilots=(6 * pilot_lanes + 2 * (plan.summed_pilots - 1) * end_lanes) * bits["pilot"],
        store=coefs * ((end_lanes - 1) * bits["group"] + 4 * rows),
        sums=2 * rows * (coefs - 1) * (bits["group"] + plan.coef.bits),
        coefficients=rows * coefs * plan.coef.bits,
        arg=rows * sum(arg.x_bits + y_bits + bits["angle"] + arg.guard_bits for y_bits in arg.y_bits[1:]),
        normalise=rows * 2 * bits["estimate"] * (arg.normalise_steps + 1),
        interpolation=(plan.row_step > 1) * (3 * rows + 2 * lanes) * (bits["angle"] + plan.phase_cut.drop),
        rotation=lanes * 2 * bits["rotated"] * (len(rotate.atan) + 1),
        rotation_angle=lanes * sum(rotate.z_bits[1:]),
        gain=lanes * 2 * (len(plan.gain.terms) - 1) * bits["rotated"],
        saturation=shortened,
        rounding=(plan.rounding != "floor") * shortened // 4 + ties * (lanes + rows) * 8,
        weak_estimate=4 * pilot_lanes * bits["pilot"] + 4 * rows * bits["estimate"] + 180,
    )
    refinement, layout = plan.refine, RomLayout.of(plan)
    parts["passes"] = refinement.passes * lanes * (4 * bits["output"] + 6 * refinement.cell_bits)
    parts["windows"] = refinement.passes * refinement.stages * (4 * lanes * refinement.correction.bits + 15)
    if plan.grants:
        parts["packets"] = 900 + 60 * lanes + plan.grants.terminals * bits["angle"] // 4
        parts["knots"] = lanes * (bits["angle"] * (plan.grants.fraction_bits + 1) + 60)
        parts["passes"] += refinement.passes * lanes * GAIN_BITS * refinement.error.bits
    if plan.fourth:
        parts["fourth_power"] = 300 + lanes * (np.size(plan.fourth.table) * PART_BITS // 64 + 60)
    if level := plan.level:
        parts["energy"] = lanes * (7 * level.cell_bits + 8) + 2 * level.energy_bits
        parts["level"] = 10 * (level.total_bits + level.count_bits) + 80
    if demap := plan.demap:
        parts["demap"] = 2 * lanes * (demap.cell_bits + demap.llr.bits + 4)

    # Two lanes share a table, whose word holds the entries of all passes.
    block_rams, pages = (
        refinement.passes * -(-lanes // 2) * _blocks(refinement.table_words, refinement.passes * refinement.error.bits),
        core.pages,
    )
    if demap:
        block_rams += lanes * _blocks(demap.table_words, demap.word_bits)
    wait = core.pass_latencies["refine_error"] + core.pass_latencies["refine_window"] - 1
    # Synthesis drops the bits of a ROM that are the same in all rows, as the top ones of the window's start are.
    last_start = plan.taps["group"].length - coefs
    start_bits = (last_start // coefs).bit_length() + min(last_start, coefs - 1).bit_length()
    row_bits = layout.word_bits if core.reloadable else coefs * plan.coef.bits + start_bits
    memories = [
        (1, core.buffer_depth, 2 * lanes * bits["input"], True),
        (1, core.fifo_depth, 2 * lanes * (demap.word_bits if demap else bits["output"]), True),
        (rows * coefs, pages << layout.line_bits, 2 * bits["group"], True),
        (1, (plan.banks + core.reloadable) * layout.bank_rows // rows, rows * row_bits, core.reloadable),
        (refinement.passes, wait, 2 * lanes * bits["output"], True),
    ]
    if plan.grants:
        memories.append((lanes, 4 * SEGMENTS, 2 * bits["angle"], True))
    for copies, depth, width, writable in memories:
        blocks = _blocks(depth, width)
        price, luts = _lut_ram(depth, width) if writable else (depth * width / 64, -(-depth // 64) * width)
        if blocks * _BLOCK_PRICE < price:
            block_rams += copies * blocks
        else:
            parts["lut_ram" if writable else "lut_rom"] += copies * luts
    return parts, block_rams


def _lut_ram(depth: int, width: int) -> tuple[float, int]:
    """Yosys's price and the LUTs. Four LUTs hold 32 words of 6 bits or 64 of 3, and deeper words need a multiplexer."""
    forms = []
    for words, bits in ((32, 6), (64, 3)):
        slices, across = -(-depth // words), -(-width // bits)
        price = slices * (across + 7 * width / bits) + (slices - 1) * width / 2
        forms.append((price, 4 * slices * across + (slices + 1) // 3 * width))
    return min(forms)


def _blocks(depth: int, width: int) -> int:
    """The slices of a deep memory can share a block, in bytes of 9 bits."""
    return min(-(-(-(-depth // d) * -(-width // min(w, 9)) * min(w, 9)) // w) for d, w in _BLOCK_SHAPES)


def _dsps(core: Core) -> int:
    """Without grants, one is for the seed of the pilot sequence."""
    plan, output_bits = core.plan, core.plan.taps["output"].format.bits
    filters = 2 * core.rows_per_beat * plan.row_coefs * _multiplier(plan.taps["group"].format.bits, plan.coef.bits)
    one_pass = sum(_multiplier(output_bits, other) for other in (SCALE_BITS + 1, plan.refine.correction.bits))
    demap = _multiplier(output_bits, SCALE_BITS + 1) if plan.demap else 0
    return (not plan.grants) + filters + 2 * core.lanes * (plan.refine.passes * one_pass + demap)


def _multiplier(bits: int, other_bits: int) -> int:
    """A DSP48E1 multiplies 25 by 18 signed bits, and each further one takes 17 bits more."""
    narrow, wide = sorted((bits, other_bits))
    return (1 + max(-(-(wide - 25) // 17), 0)) * (1 + max(-(-(narrow - 18) // 17), 0))


@cache
def _fitted_weights() -> dict[str, float]:
    return json.loads(FIT_FILE.read_text(encoding="utf-8"))["weights"]
