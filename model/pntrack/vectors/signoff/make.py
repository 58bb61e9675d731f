"""Makes a sign-off. With one shape of symbol that is one search; with grants, several, and traffic around them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from pntrack.config import Config
from pntrack.config.llr import table_of
from pntrack.config.refine import SIZE_CLASSES, TABLE_OF_START, pass_kind
from pntrack.fixed.packets import tap_layout
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.grants import GrantPlan
from pntrack.fixed.plan.rom import Rom
from pntrack.nr.grant import MODULATIONS, PATTERNS, Allocation
from pntrack.nr.packets import HELD, OWN, Packets, Shape
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.progress import Progress, silent
from pntrack.vectors.manifest import Coverage, Situations
from pntrack.vectors.signoff.blocks.demap import ENTRIES, PILOTS, SIGNS
from pntrack.vectors.signoff.blocks.z_filter import coef_step, wrong_coefs
from pntrack.vectors.signoff.dice import Dice
from pntrack.vectors.signoff.level.runs import LevelRuns
from pntrack.vectors.signoff.powers import power_runs
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.search import Search
from pntrack.vectors.signoff.traffic import Run, Traffic, fitting, kinds, most_prbs, packets_of
from pntrack.vectors.stimulus.generate import respond
from pntrack.vectors.stored import TOP, Chunk, ports

MOST_SAMPLES = 1 << 17
"""Icarus takes about 25 s for so many. Only large symbols go beyond, since FEWEST_ROUNDS must fit."""
_MAIN_PRBS, _PATTERN_PRBS = 10, 4
_NO_WORDS = np.empty((1, 0), np.int32)
_BY_PATTERN = ("pilot_demod", "group_sum", "z_filter")


@dataclass(frozen=True)
class SignOff:
    """`chunks` are replayed from reset, as symbol 0 of slot 0."""

    chunks: list[Chunk]
    coverage: Coverage


def make_signoff(config: Config, rom: Rom, block: str = TOP, progress: Progress = silent) -> SignOff:
    """The same words for the same configuration, ROM and block, on every machine, for every seed, and up to 8 lanes."""
    plan = Plan.of(config)
    chunks, rows = list[Chunk](), list[Situations]()
    if plan.grants:
        chunks, rows = _with_grants(config, plan, plan.grants, rom, block, progress)
    elif block != "level":
        scope = Scope(plan, rom, block, lanes=max(Scope.lanes, config.rtl.lanes))
        found = Search(scope, progress).run(MOST_SAMPLES, config)
        chunks = [respond(plan, rom, block, int(one.symbols[0]), one.taps, one.banks) for one in found.rounds]
        rows = list(found.tally.coverage())
    if plan.level and block in (TOP, "level"):
        levels = LevelRuns(plan, plan.level, rom, block, chunks)
        levels.run(MOST_SAMPLES // 4 if block == TOP else 2 * MOST_SAMPLES)
        chunks, rows = levels.chunks, [*rows, *levels.coverage()]
    return SignOff(chunks, Coverage(symbols=sum(len(chunk.banks) for chunk in chunks), situations=_by_block(rows)))


def _with_grants(
    config: Config, plan: Plan, grants: GrantPlan, rom: Rom, block: str, progress: Progress
) -> tuple[list[Chunk], list[Situations]]:
    traffic, names = Traffic(plan, grants, rom, block, Dice(1)), ports(plan, block)[0]
    runs, rows = traffic.runs(), list(traffic.coverage())
    early = respond(plan, rom, TOP, 0, *_joined(runs, names)) if plan.demap and block == TOP else None
    for label, shape, found in _searches(config, plan, grants, rom, block, progress) if block != "level" else ():
        if early and found.scope.counts("z_filter", "coefficients"):
            _credit_coefs(plan, rom, early, shape, found)
        rows += [row.model_copy(update={"name": f"{row.name}{label}"}) for row in found.tally.coverage()]
        # Only a held packet shows the last row of Z.
        copies = 2 if block == TOP and found.scope.counts("z_filter", "coefficients") else 1
        for trial in found.rounds:
            slots = trial.symbols.repeat(copies) // SYMBOLS_PER_SLOT % grants.slots_per_frame
            shapes = [shape, Shape(shape.allocation, HELD)][:copies] * len(trial.symbols)
            packets = packets_of(shapes, slot=slots, first=np.arange(slots.size) % copies == 0)
            inputs = {name: trial.taps.get(name, _NO_WORDS).repeat(copies, axis=-2) for name in names}
            flat = {name: words.reshape(*words.shape[:-2], -1) for name, words in inputs.items()}
            runs.append(Run(packets, trial.banks.repeat(copies), flat))
    for more, covered in power_runs(plan, rom, Dice(2)) if block == TOP else ():
        runs, rows = runs + more, rows + covered
    return [respond(plan, rom, block, 0, *_joined(runs, names))], rows


def _joined(runs: list[Run], names: Iterable[str]) -> tuple[dict[str, Words], Words, Packets]:
    inputs = {name: np.concatenate([run.inputs[name] for run in runs], axis=-1) for name in names}
    return inputs, np.concatenate([run.banks for run in runs]), Packets.joined(run.packets for run in runs)


def _credit_coefs(plan: Plan, rom: Rom, chunk: Chunk, searched: Shape, found: Search) -> None:
    """In a small packet the outer rows of Z reach only pilots, which give no soft bits. The traffic has large ones."""
    assert chunk.packets
    (wanted,) = found.tally.entries.values()
    for shape, rows in chunk.packets.shapes():
        if (shape.source, shape.allocation.pattern) == (OWN, searched.allocation.pattern) and wanted.any():
            scope = Scope(plan.of_shape(shape), rom.of_shape(plan, shape), TOP)
            names = [name for name, tap in scope.plan.taps.items() if tap.length]
            taps = {name: tap_layout(plan, name, chunk.packets).take(chunk.taps[name], rows) for name in names}
            for n, bank in enumerate(chunk.banks[rows].tolist()):
                own = {name: words[..., n, :] for name, words in taps.items()}
                wanted &= ~wrong_coefs(scope, coef_step(scope), own, bank, wanted)


def _searches(
    config: Config, plan: Plan, grants: GrantPlan, rom: Rom, block: str, progress: Progress
) -> Iterator[tuple[str, Shape, Search]]:
    """One for the arithmetic that all packets share, one for each pattern, and one for each table behind them."""

    soft_top = bool(plan.demap) and block == TOP

    def scope(shape: Shape, part: str) -> Scope:
        own, held = ((plan.of_shape(one), rom.of_shape(plan, one)) for one in (shape, Shape(shape.allocation, HELD)))
        return Scope(*own, block, partial(_belongs_to, part, soft_top), holder=held)

    prbs, modulation = min(_MAIN_PRBS, grants.prb_counts[-1]), grants.modulations[-1]
    main = Shape(Allocation(prbs, fitting(prbs)[-1], modulation), OWN)
    yield "", main, Search(scope(main, "shared"), progress).run(MOST_SAMPLES // 3, config)
    if soft_top:
        # The main shape has pilots at its ends, and too few samples to hide one at full scale in a weak level.
        shape = Shape(Allocation(most_prbs(grants, 2 * _MAIN_PRBS), fitting(prbs)[0], modulation), OWN)
        yield "", shape, Search(scope(shape, "places"), progress, round_samples=0).run(0)
    prbs = min(_PATTERN_PRBS, grants.prb_counts[-1])
    for pattern in sorted(fitting(prbs)) if block in (TOP, *_BY_PATTERN) else ():
        shape = Shape(Allocation(prbs, pattern, modulation), OWN)
        found = Search(scope(shape, "pattern"), progress, round_samples=0).run(plan.banks << 11)
        yield ", pattern ({},{})".format(*PATTERNS[pattern]), shape, found
    tables: dict[tuple[int, int], Shape] = {}
    for shape in kinds(grants) if plan.refine.passes and block in (TOP, "refine") else ():
        key = (shape.allocation.modulation, TABLE_OF_START[pass_kind(shape)[0]])
        if plan.of_shape(shape).fourth:
            continue  # Its phase follows its samples, so they cannot be aimed at cells.
        # A table shows best under the highest gain, and fills fastest in packets of a middling size.
        tables[key] = max(
            (tables.get(key, shape), shape),
            key=lambda one: (min(rom.of_shape(plan, one).gains), -abs(one.allocation.prbs - _MAIN_PRBS)),
        )
    for (code, table), shape in tables.items():
        if (plan.level or plan.demap) and shape.allocation.prbs < SIZE_CLASSES[0]:
            # The same kind of packet, with room to give it its energy and to show its cells.
            shape = Shape(replace(shape.allocation, prbs=most_prbs(grants, SIZE_CLASSES[0])), shape.source)
        found = Search(scope(shape, "cells"), progress, min(3 << 10, 1 << 2 * plan.refine.cell_bits))
        yield f", {MODULATIONS[code]} table {table}", shape, found.run(MOST_SAMPLES // len(tables))
    for code, source in product(grants.modulations, (OWN, HELD)) if plan.demap and block in (TOP, "demap") else ():
        shape = Shape(Allocation(prbs, fitting(prbs)[0], code), source)
        found = Search(scope(shape, "demap"), progress, 2 << config.llr.cell_bits + config.llr.cross_bits)
        most = MOST_SAMPLES // (4 * len(grants.modulations))
        yield f", {MODULATIONS[code]} table {table_of(shape)}", shape, found.run(most)


def _belongs_to(part: str, soft_top: bool, block: str, kind: str) -> bool:
    """Which search has a kind of situation."""
    if kind.startswith("cells"):
        return part == "cells"
    if soft_top and (kind in ("segments", "edges") or (block, kind) == ("demap", "top bits")):
        return part == "places"
    if block == "demap" and kind in (ENTRIES, SIGNS, PILOTS):
        return part == "demap"
    shared = block not in _BY_PATTERN or kind in ("ties", "low bits")
    return kind != "slot changes" and part == ("shared" if shared else "pattern")


def _by_block(rows: Iterable[Situations]) -> list[Situations]:
    grouped: dict[str, list[Situations]] = {}
    for row in rows:
        grouped.setdefault(row.block, []).append(row)
    return [row for group in grouped.values() for row in group]
