"""refine: in each pass, each cell of the table, each stage of the window with its edges, and the turn."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from pntrack.fixed.blocks.refine_error import table_cell
from pntrack.fixed.blocks.refine_rotate import turned
from pntrack.fixed.blocks.refine_window import neighbours
from pntrack.fixed.catalogue import Context
from pntrack.fixed.fast.refine_error import refine_error
from pntrack.fixed.fast.refine_rotate import refine_rotate
from pntrack.fixed.fast.refine_window import refine_window
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan
from pntrack.vectors.signoff.blocks.demap import differs, rail_unseen, scale_bits
from pntrack.vectors.signoff.cells import lowest_words, possible_cells, possible_scales
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.situation import (
    Mask,
    Situation,
    Table,
    When,
    case,
    low_bit,
    rails,
    tie_multiples,
    ties,
    top_bits,
)
from pntrack.vectors.signoff.wires import PARTS, Signals, Wires, pair


def probe(context: Context, wire: Wires, samples: Words, scale: Words | None = None) -> Words:
    """`window_N s` is the word ahead of stage s of pass N."""
    plan = context.plan.refine
    samples = wire.pair("derotated", samples)
    scale = None if scale is None else wire("scale", scale + np.zeros_like(samples[0]))
    for n, ((table, stages), gain) in enumerate(zip(context.rom.passes, context.rom.gains, strict=True), start=1):
        cells = wire.pair(f"cell_{n}", np.stack(table_cell(plan, samples, scale))) % len(table)
        words = wire(f"error_{n}", table[cells[0], cells[1]]) * gain
        for stage in range(stages):
            centre = wire(f"window_{n} {stage}", words)
            left, right = neighbours(1 << stage, centre, plan.wrap)
            left, right = wire(f"left_{n} {stage}", left), wire(f"right_{n} {stage}", right)
            sides = wire(f"sides_{n} {stage}", left + right) >> 1
            words = wire(f"sum_{n} {stage}", sides + centre + 1) >> 1
        wire.pair(f"turned_{n}", turned(plan, samples, wire(f"correction_{n}", words)))
        samples = wire.saturate(f"turned_{n}", plan.sample_taps[n], plan.cut)
    return samples


def situations(scope: Scope) -> Iterator[Situation | Table]:
    plan = scope.plan.refine
    edges = cell_edges(plan)
    filled = (edges[:-1] < edges[1:]) & (edges[:-1] <= -plan.cut.low)
    possible = np.outer(filled, filled)
    if scope.plan.level:
        by_scale = possible_cells(scope.plan, scope.alone, plan.scale_shift, plan.cell_bits).astype(np.float32)
        possible = by_scale.T @ by_scale > 0
    yield from scale_bits(scope)
    for n, ((table, stages), gain) in enumerate(zip(scope.rom.passes, scope.rom.gains, strict=True), start=1):
        never = "no word of the samples' format lies in the cell"
        yield Table(f"cells of pass {n}", possible, never, "cell ({}, {})".format, partial(_wrong_cells, scope, n))
        low, high = int(table[possible].min()), int(table[possible].max())
        idle = "every entry that the pass can read is 0" * (low == high == 0 or not gain)
        for one in _pass(scope, n, stages, gain, low, high):
            yield replace(one, never=idle) if idle and one.kind in ("ties", "low bits", "saturation") else one


def cell_edges(plan: RefinePlan) -> Words:
    """About the lowest positive word of each cell, and the end of the table. Negative words mirror them."""
    edges = lowest_words(np.arange((1 << plan.cell_bits) + 1), plan.scale, plan.scale_shift)
    return np.append(edges[:-1], max(edges[-1], edges[-2] + 1))


def _pass(scope: Scope, n: int, stages: int, gain: int, low: int, high: int) -> Iterator[Situation]:
    size, highest = scope.plan.pattern.dft_size, int(possible_scales(scope.plan, scope.alone)[-1])
    plan = replace(scope.plan.refine, scale=highest)
    source, cut, step = plan.sample_taps[n - 1], plan.cut, 1 << plan.error.bits - 2
    for signs in product((False, True), repeat=2):
        label = f"a sample of pass {n} with signs ({', '.join('+-'[sign] for sign in signs)})"
        yield case("quadrants", label, f"error_{n}", partial(_has_signs, source, signs), step)
    for part in PARTS:
        end = int(cell_edges(plan)[-1])
        for label, first, last in (
            ("beyond the table, positive", end, cut.high),
            ("beyond the table, negative", cut.low, -end - 1),
            ("of 0", 0, 0),
            ("of -1", -1, -1),
            ("at its lowest", cut.low, cut.low),
        ):
            never = "the table spans the whole format" * (first > last)
            when = partial(_between, f"{source} {part}", first, last)
            if label.startswith("beyond"):
                when = partial(_beyond, plan, f"{source} {part}", when)
            yield case("addresses", f"{source} {part} {label}", f"error_{n}", when, step, never)
    for part in PARTS if scope.plan.level else ():
        when = partial(_on_an_edge, plan, f"{source} {part}")
        yield case("addresses", f"a negative {source} {part} exactly on an edge", f"error_{n}", when, step)
    yield from top_bits(f"error_{n}", plan.error.bits, low, high)
    low, high, zeros = low * gain, high * gain, (gain & -gain).bit_length() - 1
    for stage in range(stages):
        yield from _stage(plan, size, f"_{n} {stage}", stage, zeros - 2 * stage, low, high)
    yield from top_bits(f"correction_{n}", plan.correction.bits, low, high)
    yield low_bit(f"correction_{n}", max(0, zeros - 2 * stages))
    peak = -cut.low * ((1 << cut.drop) + max(high, -low))
    for part in PARTS:
        exact, target = f"turned_{n} {part}", f"{plan.sample_taps[n]} {part}"
        yield from top_bits(exact, cut.bits + plan.correction.bits, -peak, peak)
        words = tie_multiples(cut, 1 << max(0, zeros - 2 * stages), -peak, peak)
        yield from ties(exact, target, cut, words, "the low bits of the correction are zeros")
        yield from rails(target, cut, -peak, peak, partial(rail_unseen, scope, plan.sample_taps[n]))


def _has_signs(source: str, negative: tuple[bool, ...], s: Signals) -> Mask:
    return np.asarray(((pair(s, source) < 0) == np.reshape(negative, (2, 1, 1))).all(axis=0))


def _between(signal: str, first: int, last: int, s: Signals) -> Mask:
    return np.asarray((first <= s[signal]) & (s[signal] <= last))


def _beyond(plan: RefinePlan, signal: str, at_highest_scale: When, s: Signals) -> Mask:
    if "scale" not in s:
        return at_highest_scale(s)
    return np.asarray(at_highest_scale(s) & (np.abs(s[signal]) * s["scale"] >> plan.scale_shift + plan.cell_bits > 0))


def _on_an_edge(plan: RefinePlan, signal: str, s: Signals) -> Mask:
    """There a core that negates the product, and does not invert it, takes the next cell."""
    cell, rest = np.divmod(-s[signal] * s["scale"], 1 << plan.scale_shift)
    return np.asarray((rest == 0) & (cell > 0) & (cell < 1 << plan.cell_bits))


def _stage(plan: RefinePlan, size: int, tag: str, stage: int, zeros: int, low: int, high: int) -> Iterator[Situation]:
    """The words ahead of the stage lie in low .. high, and end in so many zeros."""
    yield from top_bits(f"sides{tag}", plan.correction.bits + 1, 2 * low, 2 * high)
    yield from top_bits(f"sum{tag}", plan.correction.bits + 1, 2 * low + 1, 2 * high + 1)
    for name, exact in (("sides", zeros > 0), ("sum", zeros > 1)):
        for negative in (False, True):
            label = f"a {'negative' if negative else 'positive'} tie in {name}{tag}"
            wrong = partial(_tie_across, f"{name}{tag}", int(name == "sides"), negative)
            yield Situation(
                "ties", label, f"{name}{tag}", wrong, "the guard bits keep the first halvings exact" * exact
            )
    for side, places in zip(("left", "right"), neighbours(1 << stage, np.arange(size)[None], plan.wrap), strict=True):
        alone = places[0] == np.arange(size)
        for change in np.flatnonzero(np.diff(alone)).tolist():
            for sample in (change, change + 1):
                when, signal = partial(_is_sample, sample, size), f"{side}{tag}"
                yield case("edges", f"{signal} at sample {sample}", signal, when, 1 << plan.correction.bits - 2)


def _is_sample(sample: int, size: int, s: Signals) -> Mask:
    return np.asarray(np.arange(size) == sample)


def _tie_across(signal: str, parity: int, negative: bool, s: Signals) -> Words:
    word = s[signal]
    return word + (2 * parity - 1) * ((word & 1 == parity) & ((word < 0) == negative))


def _wrong_cells(scope: Scope, n: int, taps: Mapping[str, Words], bank: int, wanted: Mask) -> Mask:
    """Flips the lowest bit of each entry in turn, in a piece of the symbol that holds all that it can change."""
    plan, passes = scope.plan.refine, scope.rom.passes[n - 1 :]
    gains, scale = scope.rom.gains[n - 1 :], taps.get("scale")
    cell_re, cell_im = table_cell(plan, taps[plan.sample_taps[n - 1]], scale)
    cell, size = cell_re * len(wanted) + cell_im, cell_re.size
    cells, sample = np.unique(cell, return_index=True)
    cells, sample = cells[wanted.flat[cells]], sample[wanted.flat[cells]]
    reach, shown = sum(1 << stages for _, stages in passes), np.zeros_like(wanted)
    if not cells.size:
        return shown
    length = size if plan.wrap else min(size, 3 * reach + 2)
    places = np.clip(sample - length // 2, 0, size - length)[:, None] + np.arange(length)
    samples, error = (
        taps[plan.sample_taps[n - 1]][:, places],
        taps[f"error_{n}"][places] ^ (cell[places] == cells[:, None]),
    )
    for later, (table, stages) in enumerate(passes):
        error = refine_error(plan, table, samples, scale) if later else error
        samples = refine_rotate(plan, samples, refine_window(plan, stages, error, gains[later]))[0]
    # Near a cut end the piece differs from the symbol anyway.
    whole = ((places >= places[:, :1] + reach) | (places[:, :1] == 0)) & (
        (places <= places[:, -1:] - reach) | (places[:, -1:] == size - 1)
    )
    shown.flat[cells] = (differs(scope, taps, samples, places) & whole).any(axis=1)
    return shown
