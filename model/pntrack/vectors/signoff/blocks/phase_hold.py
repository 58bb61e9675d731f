"""phase_hold: within one shape it is only wires. Its situations lie between packets, in signoff/traffic.py."""

from collections.abc import Iterator

from pntrack.fixed.catalogue import Context
from pntrack.fixed.plan.formats import Words
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Situation
from pntrack.vectors.signoff.wires import Wires


def probe(context: Context, wire: Wires, angle: Words) -> Words:
    return angle


def situations(scope: Scope) -> Iterator[Situation]:
    return iter(())
