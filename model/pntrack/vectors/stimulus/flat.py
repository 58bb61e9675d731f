"""With grants a tap is flat. The blocks take the packets of one shape at a time, as the rows of an array."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from pntrack.fixed.packets import tap_layout
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.nr.packets import Packets, Rows, Shape


def by_shape(
    plan: Plan, packets: Packets, names: Sequence[str], make: Callable[[Shape, Rows], Mapping[str, Words]]
) -> dict[str, Words]:
    """The flat taps `names`, from what `make` gives for each shape that has any of their words."""
    layouts, taps = {name: tap_layout(plan, name, packets) for name in names}, {}
    for name, layout in layouts.items():
        tap = plan.taps[name]
        taps[name] = np.zeros((2,) * tap.is_complex + (layout.total,), np.int32 if tap.format.bits <= 32 else np.int64)
    for shape, rows in packets.shapes():
        if present := [name for name, layout in layouts.items() if layout.lengths[rows[0]]]:
            words = make(shape, rows)
            for name in present:
                layouts[name].put(taps[name], rows, words[name])
    return taps
