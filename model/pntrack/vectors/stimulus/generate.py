"""Stimulus and expected words, for the top or for one block: the link, directed corners, or full-range random."""

from collections import Counter
from collections.abc import Iterator, Mapping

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
from pntrack.fixed.plan.datapath import Plan, Tap
from pntrack.fixed.plan.formats import Format, Words
from pntrack.fixed.plan.rom import Rom
from pntrack.link.simulate import batches
from pntrack.vectors.stimulus.corner_words import random_words
from pntrack.vectors.stimulus.corners import corner_inputs
from pntrack.vectors.stored import TOP, Chunk, chunk_spans, ports, stored_taps


def generate(config: Config, block: str = TOP) -> Iterator[Chunk]:
    """config.vectors.symbols symbols of the class config.vectors.stimulus, with the model's response."""
    ports(Plan.of(config), block)
    classes = {"link": _link, "corners": _corners, "random": _random}
    return classes[config.vectors.stimulus](config, Plan.of(config), build_rom(config), block)


def respond(
    plan: Plan, rom: Rom, block: str, first_symbol: int, inputs: Mapping[str, Words], banks: NDArray[np.integer]
) -> Chunk:
    """What the model makes of the block's input taps."""
    signs = plan.pattern.signs(first_symbol, len(banks))
    if block == TOP:
        trace = datapath(plan, rom, inputs["input"], signs, banks)
        return Chunk(first_symbol, trace.taps, banks, trace.saturations)
    model = blocks_of(plan)[block]
    taps = {name: inputs[name] for name in model.inputs}
    taps |= model.run(Context(plan, rom, signs, banks), taps)
    saturations = Counter[str]()
    if block == "z_filter":
        saturations["estimate"] = z_filter(plan, rom, taps["group"], banks)[2]
    if block == "gain":
        saturations[model.outputs[0]] = gain(plan.gain, taps["rotated"])[1]
    if block == "refine":
        saturations["output"] = refine(plan.refine, rom, taps["derotated"])[1]
    return Chunk(first_symbol, taps, banks, saturations)


def seen_by(plan: Plan, rom: Rom, block: str, first_symbol: int, samples: Words, banks: NDArray[np.integer]) -> Chunk:
    """The block's taps, while the core gets `samples`."""
    whole, names = respond(plan, rom, TOP, first_symbol, {"input": samples}, banks), stored_taps(plan, block)
    counted = names if block == TOP else ports(plan, block)[1]
    saturations = Counter({name: count for name, count in whole.saturations.items() if name in counted})
    return Chunk(first_symbol, {name: whole.taps[name] for name in names}, banks, saturations)


def _spans(config: Config) -> Iterator[tuple[int, int]]:
    return chunk_spans(config.vectors.symbols, config.link.dft_size)


def _link(config: Config, plan: Plan, rom: Rom, block: str) -> Iterator[Chunk]:
    select = bank_selector(config)
    for batch in batches(config, config.vectors.symbols):
        first, received = batch.first_symbol, batch.received(config.link.snr_db)
        samples, clipped = quantise(plan, received)
        chunk = seen_by(plan, rom, block, first, samples, select(received, first))
        if block == TOP:
            chunk.saturations["input"] = clipped
        yield chunk


def _corners(config: Config, plan: Plan, rom: Rom, block: str) -> Iterator[Chunk]:
    for first, count in _spans(config):
        banks = (first + np.arange(count)) % plan.banks
        yield respond(plan, rom, block, first, corner_inputs(plan, rom, block, first, banks, first), banks)


def _random(config: Config, plan: Plan, rom: Rom, block: str) -> Iterator[Chunk]:
    for first, count in _spans(config):
        symbols = first + np.arange(count)
        inputs = {
            name: _random_tap(plan.taps[name], symbols, (config.seed, first, port))
            for port, name in enumerate(ports(plan, block)[0], start=1)
        }
        drawn = random_words(Format(31, 0), (count,), (config.seed, first, 0)) % plan.banks
        yield respond(plan, rom, block, first, inputs, np.where(symbols < plan.banks, symbols, drawn))


def _random_tap(tap: Tap, symbols: NDArray[np.integer], key: tuple[int, ...]) -> Words:
    """Uniform over the format. Uniform words are rarely small, so one symbol in four has words of random size."""
    shape = (len(symbols), tap.length)
    words = random_words(tap.format, (2, *shape) if tap.is_complex else shape, (*key, 0))
    shifts = random_words(Format(31, 0), shape, (*key, 1)) % tap.format.bits
    return words >> np.where(symbols[:, None] % 4 == 3, shifts, 0).astype(words.dtype)
