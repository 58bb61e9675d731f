"""pnt_cordic_rotate: a sample times exp(-j 2 pi phase), times the CORDIC's gain of about 1.1644."""

import numpy as np

from pntrack.fixed.fast.simd import TILE, add, kernel, mask, register, shl, shr, word_type
from pntrack.fixed.plan.cordic import RotatePlan
from pntrack.fixed.plan.formats import Words


def cordic_rotate(plan: RotatePlan, samples: Words, phase: Words) -> Words:
    """`input` and `phase` to `rotated`."""
    rotated = np.empty(samples.shape, np.int32)
    shape = (plan.rotated.frac - plan.source.frac, plan.angle.bits, plan.guard_bits)
    parts = np.ascontiguousarray(samples, np.int32).reshape(2, -1)
    turns = np.ascontiguousarray(phase, np.int32).reshape(parts.shape[1])
    atan = np.array(plan.atan, word_type(max(plan.rotated.bits, *plan.z_bits, len(plan.atan)) + 1))
    _rotate(parts, turns, shape, atan, rotated.reshape(2, -1))
    return rotated


@kernel
def _rotate(samples: Words, phase: Words, shape: tuple[int, int, int], atan: Words, rotated: Words) -> None:
    pad_bits, angle_bits, guard_bits = shape
    word, x, y, z = atan.dtype.type, register(atan), register(atan), register(atan)
    for first in range(0, phase.size, TILE):
        last = first + TILE
        in_re, in_im, turns = samples[0, first:last], samples[1, first:last], phase[first:last]
        out_re, out_im = rotated[0, first:last], rotated[1, first:last]

        # The nearest quarter turn is a swap and a change of sign. At most an eighth of a turn is left.
        for k in range(turns.size):
            quadrant = shr(add(shr(turns[k], angle_bits - 3), 1), 1)
            word_re, word_im = in_re[k], in_im[k]
            x_in, y_in = (word_im, word_re) if mask(quadrant, 1) else (word_re, word_im)
            x[k] = shl(word(-x_in if mask(quadrant, 2) else x_in), pad_bits)
            y[k] = shl(word(-y_in if mask(add(quadrant, 1), 2) else y_in), pad_bits)
            z[k] = shl(word(turns[k] - shl(quadrant, angle_bits - 2)), guard_bits)

        # The shifts round half up, which in hardware is the adder's carry input.
        for shift in range(1, atan.size + 1):
            step_z, half = atan[shift - 1], 1 << (shift - 1)
            for k in range(turns.size):
                below = z[k] < 0
                dx, dy = shr(add(y[k], half), shift), shr(add(x[k], half), shift)
                x[k] += word(-dx if below else dx)
                y[k] -= word(-dy if below else dy)
                z[k] -= word(-step_z if below else step_z)

        for k in range(turns.size):
            out_re[k], out_im[k] = x[k], y[k]
