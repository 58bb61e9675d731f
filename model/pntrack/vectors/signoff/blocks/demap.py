"""demap: each entry of the table from each rail, the signs, the way from a word to its cell, and the pilots."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from pntrack.fixed.blocks.cell import cell
from pntrack.fixed.catalogue import Context
from pntrack.fixed.fast.demap import demap
from pntrack.fixed.plan.demap import DemapPlan
from pntrack.fixed.plan.formats import Words
from pntrack.vectors.signoff.cells import possible_cells, possible_scales
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import Mask, Situation, Table, case, equals, low_bit, top_bits
from pntrack.vectors.signoff.wires import PARTS, Signals, Wires

ENTRIES, SIGNS, PILOTS = "entries", "signs", "pilots, which give no bits"
"""With grants, these kinds are reached for each modulation and table."""


def probe(context: Context, wire: Wires, samples: Words, scale: Words | None = None) -> Words:
    """The signals are those of the data samples. `bit N` is a rail's soft bit as the table has it."""
    plan, table = _parts(context)
    words = wire.pair("sample", samples[..., context.plan.pattern.data_positions])
    factor = wire("scale", np.zeros_like(words[0]) + (context.plan.scale if scale is None else scale))
    product = wire.pair("product", words * factor)
    negative = wire.pair("negative", (product < 0) * 1) & 1
    scaled = wire.pair("scaled", (product ^ product >> 63) >> plan.scale_shift)
    own = wire.pair("cell", np.minimum(scaled, len(table) - 1)) % len(table)
    rail = table[own, wire.pair("cross", own[::-1] >> plan.cell_bits - plan.cross_bits) % table.shape[1]]
    bits = [wire.pair(f"bit {n}", rail[..., n]) for n in range(plan.qm // 2)]
    bits[0] = wire.pair("signed", np.where(negative, -bits[0], bits[0]))
    return wire("llr", np.concatenate(bits).transpose(1, 2, 0).reshape(samples.shape[1], -1))


def _parts(owner: Context | Scope) -> tuple[DemapPlan, Words]:
    assert owner.plan.demap
    return owner.plan.demap, owner.plan.demap.checked(owner.rom.llr_table)


def situations(scope: Scope) -> Iterator[Situation | Table]:
    (plan, table), format = _parts(scope), scope.plan.taps["output"].format
    own = possible_cells(scope.plan, scope.alone, plan.scale_shift, plan.cell_bits)
    cross = own.reshape(len(own), table.shape[1], -1).any(axis=2)
    possible = np.stack([own.T.astype(np.float32) @ cross > 0] * 2)
    never = "no word of the samples' format lies in the cell"
    yield Table(ENTRIES, possible, never, _entry, partial(_read, scope))
    if count := scope.plan.pattern.count:
        yield Table(PILOTS, np.ones(count, np.bool_), "", "pilot {}".format, partial(_silenced, scope))

    scales = possible_scales(scope.plan, scope.alone)
    low, high = format.low * int(scales[-1]), format.high * int(scales[-1])
    on_an_edge = ((scales & -scales).max() << format.bits - 1) >> plan.scale_shift > 0
    for part in PARTS:
        signed = f"signed {part}"
        for label, wrong in (("without its sign", _unsigned), ("inverted, not negated", _inverted)):
            yield Situation(SIGNS, f"a negative {part} {label}", signed, partial(wrong, part))
        for label, word in (("0", 0), ("-1", -1), ("its lowest", format.low), ("its highest", format.high)):
            yield case("addresses", f"{part} at {label}", signed, equals(f"sample {part}", word))
        for side, end in (("positive", high), ("negative", ~low)):
            never = "the table spans the whole format" * (end >> plan.scale_shift < len(table))
            wraps = partial(_unclamped, part, side == "negative")
            yield Situation("addresses", f"{part} beyond the table, {side}", f"cell {part}", wraps, never)
        never = "no product is a whole number of cells" * (not on_an_edge)
        label = f"a negative {part} exactly on an edge"
        yield Situation("addresses", label, f"scaled {part}", partial(_negated, part, plan.scale_shift), never)
        yield from top_bits(f"product {part}", format.bits + int(scales[-1]).bit_length(), low, high)
        yield low_bit(f"sample {part}")
    yield from scale_bits(scope)


def scale_bits(scope: Scope) -> Iterator[Situation]:
    """Of a block that takes the measured scale, on its wire `scale`."""
    for bit in range(scope.plan.level.scale_bits if scope.plan.level else 0):
        yield Situation("bits of the scale", f"bit {bit} of the scale set", "scale", low_bit("scale", bit).wrong)


def rail_unseen(scope: Scope, tap: str, rail: int) -> str:
    """For `rails`, of a saturation that gives this tap."""
    if (scope.output, tap) != ("llr", "output"):
        return ""
    plan, words = _parts(scope)[0], np.array([[rail], [rail - np.sign(rail)]])
    at_rail, beside = cell(words, possible_scales(scope.plan, scope.alone), plan.scale_shift, plan.cell_bits)[0]
    return "under every scale the next word lies in the same cell of the demapper" * np.array_equal(at_rail, beside)


def _entry(rail: int, own: int, cross: int) -> str:
    return f"{PARTS[rail]} in cell {own}, with {PARTS[1 - rail]} in cell {cross}"


def _unsigned(part: str, s: Signals) -> Words:
    return s[f"bit 0 {part}"]


def _inverted(part: str, s: Signals) -> Words:
    return s[f"signed {part}"] - s[f"negative {part}"]


def _unclamped(part: str, negative: bool, s: Signals) -> Words:
    return np.where(s[f"negative {part}"] == negative, s[f"scaled {part}"], s[f"cell {part}"])


def _negated(part: str, shift: int, s: Signals) -> Words:
    return np.abs(s[f"product {part}"]) >> shift


def _scale(scope: Scope, taps: Mapping[str, Words]) -> int:
    return int(taps["scale"][0]) if scope.plan.level else scope.plan.scale


def _read(scope: Scope, taps: Mapping[str, Words], bank: int, wanted: Mask) -> Mask:
    """Every bit of an entry that is read reaches the output."""
    plan, shown = _parts(scope)[0], np.zeros_like(wanted)
    data = taps["output"][:, scope.plan.pattern.data_positions]
    own = cell(data, _scale(scope, taps), plan.scale_shift, plan.cell_bits)[0]
    shown[np.arange(2)[:, None], own, own[::-1] >> plan.cell_bits - plan.cross_bits] = True
    return shown


def _silenced(scope: Scope, taps: Mapping[str, Words], bank: int, wanted: Mask) -> Mask:
    """A pilot's null bytes are zero, which says something only if its sample has soft bits that are not."""
    return np.asarray(_each(scope, taps, taps["output"][:, None, scope.plan.pattern.positions])[0].any(axis=-1))


def _each(scope: Scope, taps: Mapping[str, Words], samples: Words) -> Words:
    """[row, sample, bit], under the scale of the symbol that `taps` has."""
    llr = demap(*_parts(scope), samples, _scale(scope, taps), np.arange(samples.shape[2]))
    return llr.reshape(*samples.shape[1:], -1)


def differs(scope: Scope, taps: Mapping[str, Words], samples: Words, places: Words) -> Mask:
    """Whether the scope's output changes at each of one symbol's `places`, if the tap `output` has `samples` there."""
    if scope.output != "llr":
        return np.asarray((samples != taps["output"][:, places]).any(axis=0))
    is_data = np.isin(np.arange(scope.plan.pattern.dft_size), scope.plan.pattern.data_positions)
    right = _each(scope, taps, taps["output"][:, None])[0]
    changed = (samples != taps["output"][:, places]).any(axis=0) & is_data[places]
    if changed.any():
        words = _each(scope, taps, samples[:, None, changed])[0]
        changed[changed] = (words != right[np.broadcast_to(places, changed.shape)[changed]]).any(axis=-1)
    return np.asarray(changed)
