"""z_filter: each coefficient of each row and bank, the widest sums, and the rounding and saturation of the estimate."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from pntrack.fixed.catalogue import Context
from pntrack.fixed.fast.cordic_arg import cordic_arg
from pntrack.fixed.fast.cordic_rotate import cordic_rotate
from pntrack.fixed.fast.datapath import sample_side
from pntrack.fixed.fast.gain import gain
from pntrack.fixed.fast.knot_interp import knot_interp
from pntrack.fixed.fast.phase_interp import phase_interp
from pntrack.fixed.fast.z_filter import z_filter
from pntrack.fixed.plan.formats import Words, rounded
from pntrack.vectors.signoff.behind import soft_bits
from pntrack.vectors.signoff.blocks.demap import differs
from pntrack.vectors.signoff.scope import ONLY_PILOTS, Scope
from pntrack.vectors.signoff.situation import (
    Mask,
    Situation,
    Table,
    low_bit,
    other_way,
    rails,
    tie_multiples,
    ties,
    top_bits,
)
from pntrack.vectors.signoff.wires import PARTS, Signals, Wires

_MOST_WORDS = 1 << 18


def probe(context: Context, wire: Wires, group: Words) -> Words:
    """Of a row's products, only that with the largest coefficient is on a wire."""
    plan, rom, banks = context.plan, context.rom, context.banks
    used, index = np.unique(banks, return_inverse=True)
    column = np.abs(rom.coefs[used]).argmax(axis=-1)[index]
    coef = rom.coefs[banks[:, None], np.arange(column.shape[1]), column]
    product = np.take_along_axis(group, (rom.starts[banks] + column)[None], axis=-1).astype(np.int64) * coef
    others = z_filter(plan, rom, group, banks)[0] - product
    wire.pair("accumulator", others + wire.pair("product", product))
    return wire.saturate("accumulator", "estimate", plan.estimate_cut)


def situations(scope: Scope) -> Iterator[Situation | Table]:
    plan, cut, coefs = scope.plan, scope.plan.estimate_cut, scope.rom.coefs
    grain = int(np.gcd.reduce(coefs, axis=None))
    largest = np.take_along_axis(coefs, np.abs(coefs).argmax(axis=-1)[..., None], axis=-1)
    for n, part in enumerate(PARTS):
        source, target = f"accumulator {part}", f"estimate {part}"
        low, high = int(scope.accumulator_range[0][n].min()), int(scope.accumulator_range[1][n].max())
        inputs = (int(scope.group_range[0][n].min()), int(scope.group_range[1][n].max()))
        products = [word * int(coef) for word in inputs for coef in (largest.min(), largest.max())]
        product_bits = plan.taps["group"].format.bits + plan.coef.bits
        yield from top_bits(f"product {part}", product_bits, min(products), max(products))
        yield from top_bits(source, plan.taps["accumulator"].format.bits, low, high)
        yield from ties(source, target, cut, tie_multiples(cut, grain, low, high), "no sum of the coefficients ties")
        yield from rails(target, cut, low, high, None if scope.alone else partial(_rail_unseen, scope, n))
        yield low_bit(target, cut.pad)
        lanes = 1 if plan.grants else min(scope.lanes // plan.row_step, plan.taps["estimate"].length)
        for lane in range(lanes if lanes > 1 and tie_multiples(cut, grain, low, high).size else 0):
            label = f"a tie in {target} in a row {lane} modulo {lanes}"
            yield Situation("ties", label, f"rounded {target}", partial(_tie_in_lane, scope, source, lane, lanes))
    step = coef_step(scope)
    yield Table(
        f"coefficients, wrong by {step}" if step else "coefficients, of the wrong sign",
        np.broadcast_to(_rows_seen(scope)[:, None], coefs.shape),
        ONLY_PILOTS,
        "bank {}, row {}, column {}".format,
        partial(wrong_coefs, scope, step),
    )


def _rows_seen(scope: Scope) -> Mask:
    plan = scope.plan
    seen = np.full(plan.taps["estimate"].length, bool(plan.grants) or not scope.unseen.any())
    if not seen.all():
        row, offset = np.divmod(np.flatnonzero(~scope.unseen), plan.row_step)
        seen[row] = seen[np.minimum(row + (offset > 0), seen.size - 1)] = True
    return seen


def _tie_in_lane(scope: Scope, source: str, lane: int, lanes: int, s: Signals) -> Words:
    cut, mine = scope.plan.estimate_cut, np.arange(s[source].shape[1]) % lanes == lane
    return other_way(source, cut, lambda word: mine & (word % (1 << cut.drop) == 1 << cut.drop - 1), s)


def _rail_unseen(scope: Scope, part: int, rail: int) -> str:
    """|I| + |Q| of a pilot is bounded. So with one part at the rail, the other is small, and all can be tried."""
    plan, cut = scope.plan, scope.plan.estimate_cut
    weight = int(np.abs(scope.rom.coefs).sum(axis=-1).max())
    both = (weight * plan.summed_pilots << plan.taps["input"].format.bits + cut.pad) >> cut.drop
    if (reach := both - cut.high + 1) > _MOST_WORDS:
        return ""
    other = np.arange(max(-reach, cut.low), min(reach, cut.high) + 1)
    words = (np.stack([np.full_like(other, word), other])[:: 1 - 2 * part] for word in (rail, rail - np.sign(rail)))
    at_rail, beside = (cordic_arg(plan.arg, word) for word in words)
    return "at the rail the other part is so small that the next word has its angle" * np.array_equal(at_rail, beside)


def coef_step(scope: Scope) -> int:
    """The smallest error of a coefficient that the path resolves. With a single column only its sign matters: 0."""
    plan = scope.plan
    resolved = plan.estimate_cut.bits
    if not scope.alone:
        if plan.row_coefs == 1:
            return 0
        resolved = min(resolved, len(plan.arg.atan) + 1, plan.arg.angle.bits + 1 - scope.angle_step.bit_length())
    return 1 << max(0, plan.coef.bits - max(1, resolved - 2))


def wrong_coefs(scope: Scope, step: int, taps: Mapping[str, Words], bank: int, wanted: Mask) -> Mask:
    """The first sample of a row depends on no other row. It is watched ahead of any refinement.

    Soft bits hide far more than a pass does, so with them the whole way to the output is tried.
    """
    plan, cut, shown = scope.plan, scope.plan.estimate_cut, np.zeros_like(wanted)
    entries = np.flatnonzero(wanted[bank])
    for first in range(0, entries.size, _MOST_WORDS):
        row, column = np.divmod(entries[first : first + _MOST_WORDS], plan.row_coefs)
        coef = scope.rom.coefs[bank, row, column].astype(np.int64)
        error = (coef ^ (step or -1)) - coef
        exact = taps["accumulator"][:, row] + taps["group"][:, scope.rom.starts[bank, row] + column] * error
        got, right = rounded(exact, cut).clip(cut.low, cut.high), taps["estimate"][:, row]
        if scope.output == "llr":
            angle = cordic_arg(plan.arg, got)
            other = np.flatnonzero(angle != taps["angle"][row])
            if other.size:
                pairs, index = np.unique([row[other], angle[other]], axis=1, return_inverse=True)
                seen = (_in_soft_packets if plan.grants else _in_soft_bits)(scope, taps, *pairs)
                shown[bank, row[other], column[other]] = seen[index.ravel()]
            continue
        if plan.grants and not scope.alone:
            got, right = _by_knots(scope, taps, row, cordic_arg(plan.arg, got))
        elif not scope.alone:
            sample = row * plan.row_step
            got = gain(plan.gain, cordic_rotate(plan.rotate, taps["input"][:, sample], cordic_arg(plan.arg, got)))[0]
            right = taps[plan.refine.sample_taps[0]][:, sample]
        shown[bank, row, column] = (got != right).reshape(2, row.size, -1).any(axis=(0, 2))
    return shown


def _in_soft_bits(scope: Scope, taps: Mapping[str, Words], row: Words, angle: Words) -> Mask:
    """Whether each angle in its row, which rises, changes a soft bit. Rows far apart share a copy of the symbol."""
    plan, size, seen = scope.plan, scope.plan.pattern.dft_size, np.zeros(row.size, np.bool_)
    reach = plan.row_step - 1 + sum(1 << stages for _, stages in scope.rom.passes)
    apart = 2 * reach // plan.row_step + 1
    copy = np.unique((np.arange(row.size) - np.searchsorted(row, row)) * apart + row % apart, return_inverse=True)[1]
    tried = copy <= _MOST_WORDS // size
    copy, row = copy[tried], row[tried]
    angles = np.tile(taps["angle"], (copy.max() + 1, 1))
    angles[copy, row] = angle[tried]
    samples = taps["input"][:, None].repeat(len(angles), axis=1)
    output = sample_side(plan, scope.rom, samples, phase_interp(plan, angles), taps.get("scale"))[0][-2]
    ahead = np.pad(differs(scope, taps, output, np.arange(size)[None]).cumsum(axis=1), ((0, 0), (1, 0)))
    first, stop = (np.clip(row * plan.row_step + end, 0, size) for end in (-reach, reach + 1))
    seen[tried] = ahead[copy, stop] > ahead[copy, first]
    return seen


def _in_soft_packets(scope: Scope, taps: Mapping[str, Words], row: Words, angle: Words) -> Mask:
    """The same with grants, in the packet or in any holder behind it, which has its samples and holds its last row."""
    plan, knots = scope.plan, np.tile(taps["knot"], (1 + row.size, 1))
    knots[1 + np.arange(row.size), row] = angle
    phases = [knot_interp(plan, knots), knots[:, -1:].repeat(plan.pattern.dft_size, axis=1)]
    if scope.holder:
        words = soft_bits([(plan, scope.rom), scope.holder], [taps["input"]] * 2, phases)
    else:
        samples = taps["input"][:, None].repeat(len(knots), axis=1)
        words = sample_side(plan, scope.rom, samples, phases[0], taps.get("scale"))[0][-1]
    return np.asarray((words[1:] != words[0]).any(axis=1))


def _by_knots(scope: Scope, taps: Mapping[str, Words], row: Words, angle: Words) -> tuple[Words, Words]:
    """The packet's words with each angle in its row in turn, and the right ones.

    The last row is the phase that a packet without PT-RS holds. One with the same samples follows in the sign-off.
    """
    plan, knots = scope.plan, np.tile(taps["knot"], (2, row.size, 1))
    knots[0, np.arange(row.size), row] = angle
    knots = np.where(row[:, None] == knots.shape[2] - 1, knots[..., -1:], knots).reshape(2 * row.size, -1)
    samples = np.broadcast_to(taps["input"][:, None], (2, len(knots), plan.pattern.dft_size))
    words = gain(plan.gain, cordic_rotate(plan.rotate, samples, knot_interp(plan, knots)))[0]
    return words[:, : row.size], words[:, row.size :]
