"""group_sum: each member of a group, and the extremes of the sum."""

from collections.abc import Iterator
from functools import partial

from pntrack.fixed.catalogue import Context
from pntrack.fixed.plan.formats import Words
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Situation, low_bit, top_bits
from pntrack.vectors.signoff.wires import PARTS, Signals, Wires


def probe(context: Context, wire: Wires, pilot: Words) -> Words:
    count = context.plan.summed_pilots
    group = wire.pair("member 0", pilot[..., ::count])
    for member in range(1, count):
        group = wire.pair(f"sum {member}", group + wire.pair(f"member {member}", pilot[..., member::count]))
    return wire.pair("group", group)


def situations(scope: Scope) -> Iterator[Situation]:
    if scope.plan.summed_pilots == 1 and not scope.alone:
        return  # Only wires.
    for part, low, high in zip(PARTS, *scope.group_range, strict=True):
        yield from top_bits(f"group {part}", scope.plan.taps["group"].format.bits, int(low.min()), int(high.max()))
        yield low_bit(f"group {part}")
        for signal in (f"member {member} {part}" for member in range(scope.plan.summed_pilots)):
            yield Situation("members", f"a word in {signal}", signal, partial(_lost, signal))


def _lost(signal: str, s: Signals) -> Words:
    return 0 * s[signal]
