"""gain: the widest products, the constant, and the rounding and saturation of the output."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pntrack.fixed.catalogue import Context
from pntrack.fixed.plan.formats import Words
from pntrack.vectors.signoff.blocks.cordic_rotate import peaks
from pntrack.vectors.signoff.blocks.demap import rail_unseen
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Situation, low_bit, rails, tie_multiples, ties, top_bits
from pntrack.vectors.signoff.wires import PARTS, Signals, Wires


def probe(context: Context, wire: Wires, rotated: Words) -> Words:
    plan = context.plan
    wire.pair("product", wire.pair("rotated", rotated) * wire("constant", np.full_like(rotated[0], plan.gain.constant)))
    return wire.saturate("product", plan.refine.sample_taps[0], plan.gain.cut)


def _range(scope: Scope) -> tuple[int, int]:
    format, peak = scope.plan.rotate.rotated, peaks(scope.plan.rotate)[-1]
    return (format.low, format.high) if scope.alone else (-peak, peak)


def domain(scope: Scope) -> dict[str, Words] | None:
    low, high = _range(scope)
    return {"rotated": np.tile(np.arange(low, high + 1), (2, 1, 1))} if high - low < 1 << 17 else None


def situations(scope: Scope) -> Iterator[Situation]:
    plan = scope.plan.gain
    low, high = (end * plan.constant for end in _range(scope))
    for part in PARTS:
        source, target = f"product {part}", f"{scope.plan.refine.sample_taps[0]} {part}"
        yield from top_bits(source, plan.product.bits, low, high)
        words = tie_multiples(plan.cut, plan.constant, plan.cut.low << plan.cut.drop, plan.cut.high << plan.cut.drop)
        yield from ties(source, target, plan.cut, words, "no product with the constant ties within the rails")
        yield from rails(target, plan.cut, low, high, partial(rail_unseen, scope, scope.plan.refine.sample_taps[0]))
        yield low_bit(target)
    for error in (1, -1):
        yield Situation("constant", f"the constant off by {error}", "constant", partial(_other_constant, error))


def _other_constant(error: int, s: Signals) -> Words:
    return s["constant"] + error
