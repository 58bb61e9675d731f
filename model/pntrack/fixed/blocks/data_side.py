"""pnt_datapath, for a packet that is followed by its fourth power: the sums of that go the way of the groups."""

from pntrack.fixed.blocks.cordic_arg import cordic_arg
from pntrack.fixed.blocks.fourth_power import fourth_power
from pntrack.fixed.blocks.z_filter import z_filter
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Banks, Words
from pntrack.fixed.plan.fourth_power import FourthPlan
from pntrack.fixed.plan.rom import Rom


def data_side(plan: Plan, fourth: FourthPlan, rom: Rom, samples: Words, banks: Banks) -> tuple[Words, Words, int]:
    """`input` to `power_sum` and `power_angle`, and how many I or Q values of the estimate saturated."""
    power_sum = fourth_power(fourth, samples)
    _, estimate, saturations = z_filter(plan, rom, power_sum, banks)
    return power_sum, cordic_arg(plan.arg, estimate), saturations
