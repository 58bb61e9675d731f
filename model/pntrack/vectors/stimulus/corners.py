"""Directed stimulus. Words go through a list of corners; the filter's inputs take one case a symbol."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import product

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.fast.cordic_rotate import cordic_rotate
from pntrack.fixed.plan.cordic import GainPlan, RotatePlan
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Format, Words
from pntrack.fixed.plan.rom import Rom
from pntrack.vectors.stimulus.corner_words import (
    TIE_HALVES,
    Pair,
    corner_angles,
    corner_pairs,
    corner_scales,
    named_pairs,
    polar,
    random_words,
    tie_factors,
)
from pntrack.vectors.stored import TOP, ports

Case = Callable[[int], Words]
"""From a bank to the values, shape (2, filter inputs), that one symbol aims at."""
_TIE_CANDIDATES = 1 << 18


def corner_inputs(
    plan: Plan, rom: Rom, block: str, symbols: NDArray[np.integer], signs: Words, banks: NDArray[np.integer]
) -> dict[str, Words]:
    """The block's input taps for some symbols. Their numbers say where each lies in the lists of corners."""
    if block == TOP and plan.pattern.count:
        return {"input": _samples(plan, rom, symbols, banks, signs)}
    if block == "z_filter":
        format = plan.taps["group"].format
        aims = _aims(_cases(plan, rom, format, 1, 1), symbols, banks)
        return {"group": aims.clip(format.low, format.high).astype(np.int32)}
    inputs, period = {}, 1
    for name in ports(plan, block)[0]:
        tap = plan.taps[name]
        words: list = list(corner_pairs(tap.format) if tap.is_complex else corner_angles(tap.format))
        if name == "scale":
            words = corner_scales(plan.scale)
        if name == "rotated":
            factors = tie_factors(tap.format, plan.gain.constant, plan.gain.cut)
            words = list(zip(factors, factors[::-1], strict=True)) + words
        # With periods that share no factor, each word of one input meets each word of the others.
        while math.gcd(len(words), period * plan.summed_pilots) > 1:
            words.append(words[0])
        period *= len(words)
        inputs[name] = _cycled(words, symbols, tap.length)
    if block == "pilot_demod":
        pairs = corner_pairs(plan.taps["input"].format)
        inputs["input"][..., plan.pattern.positions] = _cycled(pairs, symbols, plan.pattern.count)
    if block == "group_sum":
        # Only equal words in a whole group reach the extremes of the sum.
        equal = _cycled(corner_pairs(plan.taps["pilot"].format), symbols // 2, plan.taps["group"].length)
        inputs["pilot"][:, symbols % 2 == 0] = equal.repeat(plan.summed_pilots, axis=2)[:, symbols % 2 == 0]
    return inputs


def _cycled(words: Sequence[int] | Sequence[Pair], symbols: NDArray[np.integer], length: int) -> Words:
    """The list over and over, running on from symbol to symbol."""
    places = symbols[:, None].astype(np.int64) * length + np.arange(length)
    return np.array(words, np.int32).T.take(places % len(words), axis=-1)


def _samples(plan: Plan, rom: Rom, symbols: NDArray[np.integer], banks: NDArray[np.integer], signs: Words) -> Words:
    """Corner words as data, around pilots that de-modulate to the symbol's case."""
    format, pattern = plan.taps["input"].format, plan.pattern
    aims = _aims(_cases(plan, rom, format, plan.summed_pilots, 2), symbols, banks)
    re, im = aims.repeat(plan.summed_pilots, axis=2)
    sign_re, sign_im = signs
    pairs, data = corner_pairs(format), pattern.data_positions
    samples = np.empty((2, len(symbols), pattern.dft_size), np.int32)
    samples[..., data] = _cycled(pairs, symbols, len(data))
    # Each symbol starts with the full-scale words, so that each of its cases meets overload.
    samples[..., data[:8]] = np.array(named_pairs(format)[::-1]).T[:, None, : len(data)]
    pilots = np.stack([re * sign_re - im * sign_im, re * sign_im + im * sign_re]) >> 1
    samples[..., pattern.positions] = pilots.clip(format.low, format.high)
    # Without pilots the phase is 0, and there the samples that tie at the output are known.
    ties = _output_ties(plan.rotate, plan.gain)[:, : len(data) // 2]
    for row in np.flatnonzero(~aims.any(axis=(0, 2))):
        samples[:, row, data[len(data) - ties.shape[1] :]] = ties
    return samples


def _aims(cases: list[Case], symbols: NDArray[np.integer], banks: NDArray[np.integer]) -> Words:
    turns = (symbols % len(cases)).tolist()
    return np.stack([cases[turn](bank) for turn, bank in zip(turns, banks.tolist(), strict=True)], axis=1)


@lru_cache(maxsize=4)
def _output_ties(rotate: RotatePlan, gain: GainPlan) -> Words:
    """Samples whose I is a tie in the last rounding at phase 0: two for each sign and each parity of what is kept."""
    samples = random_words(rotate.source, (2, _TIE_CANDIDATES), (0,))
    exact = cordic_rotate(rotate, samples, np.zeros(_TIE_CANDIDATES, np.int32))[0].astype(np.int64) * gain.constant
    kept, dropped = np.divmod(exact, 1 << gain.cut.drop)
    ties = (2 * dropped == 1 << gain.cut.drop) & (kept > gain.cut.low) & (kept < gain.cut.high)
    kinds = 2 * (kept < 0) + kept % 2
    return samples[:, np.concatenate([np.flatnonzero(ties & (kinds == kind))[:2] for kind in range(4)])]


def _cases(plan: Plan, rom: Rom, format: Format, copies: int, grain: int) -> list[Case]:
    """An input of the filter is `copies` times the aim, and only aims that are multiples of `grain` are met exactly."""
    count, high = plan.taps["group"].length, format.high

    def fixed(pairs: Sequence[Pair]) -> Case:
        words = np.array(pairs, np.int64).T.take(np.arange(count) % len(pairs), axis=1)
        return lambda bank: words

    def through(degrees: float) -> Case:
        return fixed([polar(high, degrees if 2 * k < count else -degrees) for k in range(count)])

    def winding(turns: float) -> Case:
        return fixed([polar(high, 360 * turns * k / count) for k in range(count)])

    def ties(k: int) -> Case:
        return lru_cache(partial(_tie, plan, rom, TIE_HALVES[k : k + 2], copies * grain, grain))

    overload = partial(_overload, rom, count, 4 * high)
    literal, *named = (fixed([pair]) for pair in named_pairs(format))
    cases: list[Case] = [literal, through(179), partial(overload, 0, 1), fixed([(0, 0)]), ties(0), winding(1)]
    cases += named
    cases += [partial(overload, 1, -1), ties(2), through(-179), fixed([(high, 1), (-high, -1)]), winding(-3)]
    cases += [partial(overload, 0, -1), partial(overload, 1, 1), ties(4), ties(6)]
    # The smallest words of the filter's input, then those of its output.
    estimate_lsb = max(grain, (1 << max(0, plan.estimate_cut.drop - plan.coef.frac)) // copies)
    for size in dict.fromkeys((grain, estimate_lsb)):
        cases += [fixed([(re * size, im * size)]) for re, im in product((-1, 0, 1), repeat=2) if re or im]
    cases += [fixed([polar(high, 45 * eighth + step)]) for eighth in range(8) for step in (-0.1, 0.1)]
    cases += [fixed([(high >> bit, -high >> bit + 1)]) for bit in range(1, format.bits - 1)]
    while math.gcd(len(cases), plan.banks) > 1:
        cases.append(literal)
    return cases


def _overload(rom: Rom, count: int, size: int, part: int, sign: int, bank: int) -> Words:
    """Beyond full scale in I or in Q, with the signs of the row whose coefficients are largest in all."""
    row = int(np.abs(rom.coefs[bank]).sum(axis=1).argmax())
    aim, start = np.zeros((2, count), np.int64), rom.starts[bank, row]
    aim[part] = sign * size
    aim[part, start : start + rom.coefs.shape[2]] *= np.where(rom.coefs[bank, row] < 0, -1, 1)
    return aim


def _tie(plan: Plan, rom: Rom, halves: Sequence[int], weight: int, grain: int, bank: int) -> Words:
    """Inputs that make one row's sum a tie, in I and in Q: c x + d y = the tie, for two coefficients c and d."""
    aim = np.zeros((2, plan.taps["group"].length), np.int64)
    ties = np.array(halves, np.int64) << plan.estimate_cut.drop >> 1
    for start, coefs in zip(rom.starts[bank].tolist(), rom.coefs[bank].tolist(), strict=True):
        order = sorted(range(len(coefs)), key=lambda k: -abs(coefs[k]))
        c = coefs[order[0]]
        if other := [k for k in order[1:] if c and math.gcd(c, coefs[k]) == 1]:
            for part, total in enumerate((ties // weight).tolist()):
                y = (total * pow(coefs[other[0]], -1, abs(c)) + abs(c) // 2) % abs(c) - abs(c) // 2
                aim[part, [start + order[0], start + other[0]]] = (total - coefs[other[0]] * y) // c, y
            return aim * grain
    # No such pair: an odd coefficient times the tie is a tie as well.
    aim[:, 0] = ties // weight * grain
    return aim
