"""Stimulus and expected words, for the top or for one block: the link, directed corners, or full-range random."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.estimators.filter.selection import bank_selector
from pntrack.fixed.catalogue import Context, blocks_of
from pntrack.fixed.fast.converter import quantise
from pntrack.fixed.fast.datapath import datapath
from pntrack.fixed.fast.gain import gain
from pntrack.fixed.fast.refine import refine
from pntrack.fixed.fast.z_filter import z_filter
from pntrack.fixed.packets import TWIN, packet_datapath, packet_level, tap_layout
from pntrack.fixed.plan.datapath import Plan, Tap
from pntrack.fixed.plan.formats import Banks, Format, Words
from pntrack.fixed.plan.rom import Rom
from pntrack.link.simulate import batches
from pntrack.nr.packets import OWN, Packets, Rows, Shape
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT, slot_starts
from pntrack.vectors.stimulus.corner_words import random_words
from pntrack.vectors.stimulus.corners import corner_inputs
from pntrack.vectors.stimulus.flat import by_shape
from pntrack.vectors.stored import TOP, Chunk, ports, spans, stored_taps

Response = tuple[dict[str, Words], Counter[str]]
"""The taps, and how many values saturated."""


def generate(config: Config, block: str = TOP) -> Iterator[Chunk]:
    """config.vectors.symbols symbols of the class config.vectors.stimulus, with the model's response."""
    ports(Plan.of(config), block)
    make = _link if config.vectors.stimulus == "link" else _made_up
    return make(config, Plan.of(config), build_rom(config), block)


def respond(
    plan: Plan,
    rom: Rom,
    block: str,
    first_symbol: int,
    inputs: Mapping[str, Words],
    banks: Banks,
    packets: Packets | None = None,
) -> Chunk:
    """What the model makes of the block's input taps. With grants they are flat, and `packets` start from reset.

    So does a measured level: only a run that starts with a slot goes on from the one before.
    """
    if not packets:
        signs, firsts = plan.pattern.signs(first_symbol, len(banks)), slot_starts(first_symbol, len(banks))
        taps, saturations = _one_shape(Context(plan, rom, signs, banks, firsts=firsts), block, inputs)
    elif block == TOP:
        trace = packet_datapath(TWIN, plan, rom, inputs["input"].astype(np.int32), packets, banks)
        taps, saturations = trace.taps, trace.saturations
    else:
        taps, saturations = _every_shape(Context(plan, rom, np.empty(0, np.int8), banks, packets), block, inputs)
    return Chunk(first_symbol, taps, banks, saturations, packets)


def _one_shape(context: Context, block: str, inputs: Mapping[str, Words]) -> Response:
    plan, rom = context.plan, context.rom
    if block == TOP:
        trace = datapath(plan, rom, inputs["input"], context.signs, context.banks, context.firsts)
        return trace.taps, trace.saturations
    model = blocks_of(plan)[block]
    taps = {name: inputs[name] for name in model.inputs}
    taps |= model.run(context, taps)
    saturations = Counter[str]()
    if block == "z_filter":
        saturations["estimate"] = z_filter(plan, rom, taps["group"], context.banks)[2]
    if block == "gain":
        saturations[model.outputs[0]] = gain(plan.gain, taps["rotated"])[1]
    if block == "refine":
        saturations["output"] = refine(plan.refine, rom, taps["derotated"], taps.get("scale"))[1]
    return taps, saturations


def _every_shape(context: Context, block: str, inputs: Mapping[str, Words]) -> Response:
    plan, packets, model = context.plan, context.packets, blocks_of(context.plan)[block]
    assert packets
    taps, saturations = {name: inputs[name] for name in model.inputs}, Counter[str]()
    if block == "phase_hold":
        angle = np.zeros((len(packets), plan.taps["angle"].length), np.int32)
        for name, words in taps.items():
            angle[tap_layout(plan, name, packets).lengths > 0] = words.reshape(-1, angle.shape[1])
        return taps | {"knot": model.run(context, taps | {"angle": angle})["knot"].ravel()}, saturations
    if plan.level and block == "level":
        sums, scale = packet_level(TWIN, plan.level, taps["input"].astype(np.int32), packets)
        return taps | {"energy": sums.ravel(), "scale": scale.ravel()}, saturations
    layouts = {name: tap_layout(plan, name, packets) for name in taps}

    def answer(shape: Shape, rows: Rows) -> dict[str, Words]:
        one = Context(*_of_shape(plan, context.rom, packets, shape, rows), context.banks[rows])
        words, counts = _one_shape(one, block, {name: layouts[name].take(taps[name], rows) for name in taps})
        saturations.update(counts)
        return words

    return taps | by_shape(plan, packets, model.outputs, answer), saturations


def _of_shape(plan: Plan, rom: Rom, packets: Packets, shape: Shape, rows: Rows) -> tuple[Plan, Rom, Words]:
    """With the pilots' signs."""
    signs = packets.signs(shape, rows) if shape.source == OWN else np.empty((2, len(rows), 0), np.int8)
    return plan.of_shape(shape), rom.of_shape(plan, shape), signs


def seen_by(
    plan: Plan, rom: Rom, block: str, first_symbol: int, samples: Words, banks: Banks, packets: Packets | None
) -> Chunk:
    """The block's taps, while the core gets `samples`."""
    whole, names = respond(plan, rom, TOP, first_symbol, {"input": samples}, banks, packets), stored_taps(plan, block)
    counted = names if block == TOP else ports(plan, block)[1]
    saturations = Counter({name: count for name, count in whole.saturations.items() if name in counted})
    return Chunk(first_symbol, {name: whole.taps[name] for name in names}, banks, saturations, packets)


def _link(config: Config, plan: Plan, rom: Rom, block: str) -> Iterator[Chunk]:
    select = bank_selector(config)
    for batch in batches(config, config.vectors.symbols):
        first, received = batch.first_symbol, batch.received(config.link.snr_db)
        samples, clipped = quantise(plan, received)
        chunk = seen_by(plan, rom, block, first, samples, select(received, first), batch.packets)
        if block == TOP:
            chunk.saturations["input"] = clipped
        yield chunk


def _made_up(config: Config, plan: Plan, rom: Rom, block: str) -> Iterator[Chunk]:
    """Corners or random words."""
    for first, count, packets in spans(config):
        symbols, key = first + np.arange(count), (config.seed, first)
        banks = symbols % plan.banks
        if config.vectors.stimulus == "random":
            drawn = random_words(Format(31, 0), (count,), (*key, 0)) % plan.banks
            banks = np.where(symbols < plan.banks, symbols, drawn)
        make = partial(_inputs, config, block, symbols, banks)
        if packets:
            inputs = by_shape(plan, packets, ports(plan, block)[0], partial(_shape_inputs, make, plan, rom, packets))
        else:
            inputs = make(np.arange(count), plan, rom, plan.pattern.signs(first, count))
        yield respond(plan, rom, block, first, inputs, banks, packets)


def _shape_inputs(
    make: Callable[..., dict[str, Words]], plan: Plan, rom: Rom, packets: Packets, shape: Shape, rows: Rows
) -> dict[str, Words]:
    return make(rows, *_of_shape(plan, rom, packets, shape, rows))


def _inputs(
    config: Config, block: str, symbols: Words, banks: Banks, rows: Rows, plan: Plan, rom: Rom, signs: Words
) -> dict[str, Words]:
    """For some rows of a chunk, which have one shape."""
    if config.vectors.stimulus == "corners":
        inputs = corner_inputs(plan, rom, block, symbols[rows], signs, banks[rows])
    else:
        inputs = {
            name: _random_tap(name, plan.taps[name], symbols[rows], (config.seed, int(symbols[rows[0]]), port))
            for port, name in enumerate(ports(plan, block)[0], start=1)
        }
    if block == "level":
        # The loudest symbol so far decides the level, so a slot rises to full scale, one in four from silence.
        slot, place = np.divmod(symbols[rows, None], SYMBOLS_PER_SLOT)
        shifts = np.maximum((plan.taps["input"].format.bits >> slot % 4) - place, 0)
        inputs["input"] = inputs["input"] >> shifts.astype(np.int32)
    return inputs


def _random_tap(name: str, tap: Tap, symbols: NDArray[np.integer], key: tuple[int, ...]) -> Words:
    """Uniform over the format. Uniform words are rarely small, so one symbol in four has words of random size."""
    shape = (len(symbols), tap.length)
    words = random_words(tap.format, (2, *shape) if tap.is_complex else shape, (*key, 0))
    shifts = random_words(Format(31, 0), shape, (*key, 1)) % tap.format.bits
    words >>= np.where(symbols[:, None] % 4 == 3, shifts, 0).astype(words.dtype)
    return np.abs(words).clip(1, tap.format.high) if name == "scale" else words
