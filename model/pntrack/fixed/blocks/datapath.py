"""pnt_datapath: the blocks in their order."""

from pntrack.fixed.blocks.cordic_arg import cordic_arg
from pntrack.fixed.blocks.cordic_rotate import cordic_rotate
from pntrack.fixed.blocks.gain import gain
from pntrack.fixed.blocks.group_sum import group_sum
from pntrack.fixed.blocks.phase_interp import phase_interp
from pntrack.fixed.blocks.pilot_demod import pilot_demod
from pntrack.fixed.blocks.refine import refine
from pntrack.fixed.blocks.weak_estimate import weak_estimate
from pntrack.fixed.blocks.z_filter import z_filter
from pntrack.fixed.plan.datapath import Plan, Trace
from pntrack.fixed.plan.formats import Banks, Words
from pntrack.fixed.plan.rom import Rom


def datapath(plan: Plan, rom: Rom, samples: Words, signs: Words, banks: Banks) -> Trace:
    """Every tap for the `input` words, given the pilots' signs and the bank of each symbol."""
    pilot = pilot_demod(plan, samples, signs)
    group = group_sum(plan, pilot)
    accumulator, estimate, estimate_saturations = z_filter(plan, rom, group, banks)
    weak = weak_estimate(plan.weak, pilot, estimate)
    angle = cordic_arg(plan.arg, estimate)
    phase = phase_interp(plan, angle)
    rotated = cordic_rotate(plan.rotate, samples, phase)
    derotated, gain_saturations = gain(plan.gain, rotated)
    passes, pass_saturations = refine(plan.refine, rom, derotated)

    words = (samples, pilot, group, accumulator, estimate, angle, phase, rotated, derotated, *passes)
    return Trace.of(plan, words, weak, estimate=estimate_saturations, output=gain_saturations + pass_saturations)
