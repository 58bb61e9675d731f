"""The tracked path again, in plain vectorised NumPy int64: the tests' slow oracle, and the benchmark's baseline."""

import numpy as np


def shorten(word, drop, rounding):
    if drop <= 0:
        return word << -drop
    kept, rest, half = word >> drop, word & ((1 << drop) - 1), 1 << (drop - 1)
    if rounding == "floor":
        return kept
    return kept + (rest >= half if rounding == "half-up" else (rest > half) | ((rest == half) & (kept & 1 == 1)))


def wrap(word, bits):
    return ((word + (1 << bits - 1)) & ((1 << bits) - 1)) - (1 << bits - 1)


def oracle_arg(plan, estimate, rounding, widths=None):
    """`widths`, a list, receives the largest x and the range of y ahead of each iteration."""
    x, y = estimate.astype(np.int64)
    zero = (x == 0) & (y == 0)
    used = np.frexp(np.where(x < 0, ~x, x) | np.where(y < 0, ~y, y))[1]
    x, y = (part << (plan.source.bits - 1 - used + plan.guard_bits) for part in (x, y))
    left = x < 0
    x, y, z = np.where(left, ~x, x), np.where(left, ~y, y), left * (1 << plan.angle.bits + plan.guard_bits - 1)
    for i, step in enumerate(plan.atan):
        if widths is not None:
            widths.append((x.max(), y.min(), y.max()))
        up = y >= 0
        sign = 2 * up - 1
        x, y, z = x + (np.where(up, y, ~y) >> i), y - sign * (x >> i), z + sign * step
    return np.where(zero, 0, wrap(shorten(z, plan.guard_bits, rounding), plan.angle.bits))


def oracle_rotate(plan, samples, phase, widths=None):
    """`widths`, a list, receives the range of z ahead of each iteration."""
    quarter = plan.angle.bits - 2
    turns = shorten(phase.astype(np.int64), quarter, "half-up")
    z = (phase - (turns << quarter)) << plan.guard_bits
    cos, sin = np.array([1, 0, -1, 0])[turns & 3], np.array([0, 1, 0, -1])[turns & 3]
    i, q = samples.astype(np.int64) << (plan.rotated.frac - plan.source.frac)
    x, y = i * cos + q * sin, q * cos - i * sin
    for shift, step in enumerate(plan.atan, start=1):
        if widths is not None:
            widths.append((z.min(), z.max()))
        sign, half = 2 * (z >= 0) - 1, 1 << shift - 1
        x, y, z = x + sign * ((y + half) >> shift), y - sign * ((x + half) >> shift), z - sign * step
    return np.stack([x, y])


def oracle_track(path, rom, samples, signs, banks):
    """The taps of the paper's path, without refinement, by name."""

    def narrowed(word, source, target):
        return np.clip(shorten(word, source.frac - target.frac, path.rounding), target.low, target.high)

    formats = {name: tap.format for name, tap in path.taps.items()}
    i, q = samples[:, :, path.pattern.positions].astype(np.int64)
    pilot = np.stack([i * signs[0] + q * signs[1], q * signs[0] - i * signs[1]])
    group = pilot.reshape(2, len(banks), -1, path.summed_pilots).sum(axis=3)
    accumulator = np.zeros((2, len(banks), rom.starts.shape[1]), np.int64)
    for bank in np.unique(banks):
        inputs = group[:, banks == bank]
        products = (inputs[..., rom.starts[bank] + k] * rom.coefs[bank, :, k] for k in range(path.filter_taps))
        accumulator[:, banks == bank] = sum(products)
    estimate = narrowed(accumulator, formats["accumulator"], formats["estimate"])
    angle = oracle_arg(path.arg, estimate, path.rounding)

    bits, step = formats["angle"].bits, path.row_step
    slope = wrap(np.diff(angle, axis=1, append=angle[:, -1:]), bits)
    fine = (angle[..., None] * step + slope[..., None] * np.arange(step)).reshape(len(banks), -1)
    phase = wrap(shorten(fine[:, : samples.shape[2]], step.bit_length() - 1, path.rounding), bits)
    rotated = oracle_rotate(path.rotate, samples, phase)
    output = narrowed(rotated * path.gain.constant, path.gain.product, formats["output"])
    taps = {"input": samples, "pilot": pilot, "group": group, "accumulator": accumulator, "estimate": estimate}
    return taps | {"angle": angle, "phase": phase, "rotated": rotated, "output": output}
