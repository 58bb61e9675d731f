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
from pntrack.fixed.plan.formats import Banks, Flags, Words
from pntrack.fixed.plan.rom import Rom


def datapath(plan: Plan, rom: Rom, samples: Words, signs: Words, banks: Banks) -> Trace:
    """Every tap for the `input` words, given the pilots' signs and the bank of each symbol."""
    (pilot, group, accumulator, estimate, angle), weak, at_estimate = pilot_side(plan, rom, samples, signs, banks)
    phase = phase_interp(plan, angle)
    turned, at_output = sample_side(plan, rom, samples, phase)

    words = (samples, pilot, group, accumulator, estimate, angle, phase, *turned)
    return Trace.of(plan, words, weak, estimate=at_estimate, output=at_output)


def pilot_side(plan: Plan, rom: Rom, samples: Words, signs: Words, banks: Banks) -> tuple[list[Words], Flags, int]:
    """The taps from `pilot` to `angle`, the weak symbols, and how many I or Q values saturated."""
    pilot = pilot_demod(plan, samples, signs)
    group = group_sum(plan, pilot)
    accumulator, estimate, saturations = z_filter(plan, rom, group, banks)
    weak = weak_estimate(plan.weak, pilot, estimate)
    angle = cordic_arg(plan.arg, estimate)
    return [pilot, group, accumulator, estimate, angle], weak, saturations


def sample_side(plan: Plan, rom: Rom, samples: Words, phase: Words) -> tuple[list[Words], int]:
    """The taps from `rotated` to `output`, and how many I or Q values saturated."""
    rotated = cordic_rotate(plan.rotate, samples, phase)
    derotated, gain_saturations = gain(plan.gain, rotated)
    passes, pass_saturations = refine(plan.refine, rom, derotated)
    return [rotated, derotated, *passes], gain_saturations + pass_saturations
