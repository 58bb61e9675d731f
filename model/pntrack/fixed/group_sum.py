"""pnt_group_sum: neighbouring pilots see almost the same phase, so they can share one tap of Z."""

from pntrack.fixed.datapath import Datapath
from pntrack.fixed.formats import Words


def group_sum(path: Datapath, pilot: Words) -> Words:
    """`pilot` to `group`."""
    size = path.summed_pilots
    return sum((pilot[..., k::size] for k in range(1, size)), start=pilot[..., ::size])
