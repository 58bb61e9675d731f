"""pnt_group_sum: neighbouring pilots see almost the same phase, so they can share one coefficient of Z."""

from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words


def group_sum(plan: Plan, pilot: Words) -> Words:
    """`pilot` to `group`: the exact sum of each `summed_pilots` words in a row, for I and for Q."""
    group = pilot[..., :: plan.summed_pilots]
    for member in range(1, plan.summed_pilots):
        group = group + pilot[..., member :: plan.summed_pilots]  # group[u] += pilot[u * summed_pilots + member]
    return group
