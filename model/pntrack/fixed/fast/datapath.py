"""pnt_datapath: the compiled blocks in their order. The reference does the little work of pnt_group_sum."""

import numpy as np

from pntrack.fixed.blocks.group_sum import group_sum
from pntrack.fixed.fast.cordic_arg import cordic_arg
from pntrack.fixed.fast.cordic_rotate import cordic_rotate
from pntrack.fixed.fast.demap import demap
from pntrack.fixed.fast.energy import energy
from pntrack.fixed.fast.gain import gain
from pntrack.fixed.fast.level import level
from pntrack.fixed.fast.phase_interp import phase_interp
from pntrack.fixed.fast.pilot_demod import pilot_demod
from pntrack.fixed.fast.refine import refine
from pntrack.fixed.fast.weak_estimate import weak_estimate
from pntrack.fixed.fast.z_filter import z_filter
from pntrack.fixed.plan.datapath import Plan, Trace
from pntrack.fixed.plan.formats import Banks, Flags, Words
from pntrack.fixed.plan.rom import Rom


def datapath(plan: Plan, rom: Rom, samples: Words, signs: Words, banks: Banks, firsts: Flags | None = None) -> Trace:
    """Every tap for the `input` words, given each symbol's pilot signs, its bank, and whether it starts a slot."""
    (pilot, group, accumulator, estimate, angle), weak, at_estimate = pilot_side(plan, rom, samples, signs, banks)
    phase = phase_interp(plan, angle)
    measured = level_side(plan, samples, firsts)
    turned, at_output = sample_side(plan, rom, samples, phase, measured[-1] if measured else None)

    words = (samples, pilot, group, accumulator, estimate, angle, phase, *measured, *turned)
    return Trace.of(plan, words, weak, estimate=at_estimate, output=at_output)


def pilot_side(plan: Plan, rom: Rom, samples: Words, signs: Words, banks: Banks) -> tuple[list[Words], Flags, int]:
    """The taps from `pilot` to `angle`, the weak symbols, and how many I or Q values saturated."""
    pilot = pilot_demod(plan, samples, signs)
    group = group_sum(plan, pilot)
    accumulator, estimate, saturations = z_filter(plan, rom, group, banks)
    weak = weak_estimate(plan.weak, pilot, estimate)
    angle = cordic_arg(plan.arg, estimate)
    return [pilot, group, accumulator, estimate, angle], weak, saturations


def level_side(plan: Plan, samples: Words, firsts: Flags | None = None) -> list[Words]:
    """`energy` and `scale`, if the level is measured. Without `firsts`, the symbols begin with a slot."""
    if not plan.level:
        return []
    symbols, data = samples.shape[1], plan.pattern.data_positions
    sums, firsts = energy(plan.level, samples, data), np.zeros(symbols, np.bool_) if firsts is None else firsts
    return [sums, level(plan.level, sums, np.full(symbols, len(data)), firsts, np.zeros(symbols, np.int64))]


def sample_side(
    plan: Plan, rom: Rom, samples: Words, phase: Words, scale: Words | None = None
) -> tuple[list[Words], int]:
    """The taps from `rotated` on, and how many I or Q values saturated."""
    rotated = cordic_rotate(plan.rotate, samples, phase)
    derotated, gain_saturations = gain(plan.gain, rotated)
    passes, pass_saturations = refine(plan.refine, rom, derotated, scale)
    words = [rotated, derotated, *passes]
    if plan.demap:
        table, factor = plan.demap.checked(rom.llr_table), plan.scale if scale is None else scale
        words.append(demap(plan.demap, table, words[-1], factor, plan.pattern.data_positions))
    return words, gain_saturations + pass_saturations
