"""pilot_demod: each pilot value against each extreme sample, and the change of the sequence with the slot."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from pntrack.fixed.catalogue import Context
from pntrack.fixed.plan.formats import Words
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Mask, Situation, case, low_bit, top_bits
from pntrack.vectors.signoff.wires import PARTS, Signals, Wires, pair


def probe(context: Context, wire: Wires, samples: Words) -> Words:
    sample_re, sample_im = wire.pair("sample", samples[..., context.plan.pattern.positions])
    sign_re, sign_im = wire.pair("sign", context.signs)
    total, difference = wire("total", sample_im + sample_re), wire("difference", sample_im - sample_re)
    pilot_re, pilot_im = np.where(sign_re != sign_im, [difference, total], [total, difference])
    return wire.pair("pilot", np.stack([pilot_re * sign_im, pilot_im * sign_re]))


def situations(scope: Scope) -> Iterator[Situation]:
    format, bits = scope.plan.taps["input"].format, scope.plan.taps["pilot"].format.bits
    for signs in product((1, -1), repeat=2):
        occurs = (scope.frame_signs == np.reshape(signs, (2, 1, 1))).all(axis=0).any()
        never = "" if occurs else "no pilot of the frame has these signs"
        for sample in product((format.low, format.high), repeat=2):
            label, when = f"the sample {sample} on the pilot {signs}", partial(_meets, signs, sample)
            yield case("extreme pilots", label, "pilot I", when, -1 << format.bits - 1, never)
    for part, low, high in zip(PARTS, *scope.pilot_range, strict=True):
        yield from top_bits(f"pilot {part}", bits, int(low.min()), int(high.max()))
        yield Situation("negations", f"a negated pilot {part}", f"pilot {part}", partial(_only_inverted, part))
        yield low_bit(f"pilot {part}")
        yield low_bit(f"sample {part}")
    for label, lag in (("the first symbol of a slot", -1), ("the last symbol of a slot", 1)):
        yield Situation("slot changes", label, "sign I", partial(_neighbours_signs, scope, lag))


def _meets(signs: tuple[int, ...], sample: tuple[int, ...], s: Signals) -> Mask:
    words = np.concatenate([pair(s, "sign"), pair(s, "sample")])
    return np.asarray((words == np.reshape(signs + sample, (4, 1, 1))).all(axis=0))


def _only_inverted(part: str, s: Signals) -> Words:
    return s[f"pilot {part}"] - (s["sign Q" if part == "I" else "sign I"] < 0)


def _neighbours_signs(scope: Scope, lag: int, s: Signals) -> Words:
    return scope.signs(np.maximum(s["symbol"][:, 0] + lag, 0))[0].astype(np.int64)
