"""pnt_cordic_arg: the angle of a complex word, in turns. The angle of (0, 0) is 0."""

import numpy as np

from pntrack.fixed.fast.requantise import Shifts, rounded, shifts, wrapped
from pntrack.fixed.fast.simd import TILE, kernel, register, shl, shr, word_type
from pntrack.fixed.plan.cordic import ArgPlan
from pntrack.fixed.plan.formats import Words


def cordic_arg(plan: ArgPlan, estimate: Words) -> Words:
    """`estimate` to `angle`."""
    angle = np.empty(estimate.shape[1:], np.int32)
    parts = np.ascontiguousarray(estimate, np.int32).reshape(2, -1)
    z_bits = plan.angle.bits + plan.guard_bits
    atan = np.array(plan.atan, word_type(max(plan.x_bits + 1, z_bits, len(plan.atan))))
    shape = (plan.source.bits, plan.normalise_steps, plan.guard_bits, z_bits)
    _arg(parts, shape, atan, shifts(plan.cut), angle.reshape(-1))
    return angle


@kernel
def _arg(estimate: Words, shape: tuple[int, int, int, int], atan: Words, cut: Shifts, angle: Words) -> None:
    bits, normalise_steps, guard_bits, z_bits = shape
    word, x, y, z = atan.dtype.type, register(atan), register(atan), register(atan)
    sign_bit = 8 * atan.itemsize - 1
    for first in range(0, angle.size, TILE):
        last = first + TILE
        in_re, in_im, out = estimate[0, first:last], estimate[1, first:last], angle[first:last]
        for k in range(out.size):
            x[k], y[k] = in_re[k], in_im[k]

        # Shifting out the sign bits that both parts can spare makes the precision independent of the level.
        for step in range(normalise_steps - 1, -1, -1):
            shift, limit = 1 << step, word(1 << (bits - 1 - (1 << step)))
            for k in range(out.size):
                spare = word((x[k] ^ shr(x[k], sign_bit)) | (y[k] ^ shr(y[k], sign_bit))) < limit
                x[k], y[k] = (shl(x[k], shift), shl(y[k], shift)) if spare else (x[k], y[k])

        # The left half-plane turns by half a turn. Inverting the bits errs by one guard bit and needs no adder.
        for k in range(out.size):
            left = shr(x[k], sign_bit)
            x[k] = shl(x[k], guard_bits) ^ left
            y[k] = shl(y[k], guard_bits) ^ left
            z[k] = shl(left, z_bits - 1)

        for i in range(atan.size):
            step_z = atan[i]
            for k in range(out.size):
                below = y[k] < 0
                dx, dy = shr(word(~y[k] if below else y[k]), i), shr(x[k], i)
                x[k] += dx
                y[k] -= word(-dy if below else dy)
                z[k] += word(-step_z if below else step_z)

        for k in range(out.size):
            out[k] = wrapped(rounded(np.int32(z[k]), cut), cut)
        for k in range(out.size):
            out[k] = out[k] if np.int32(in_re[k] | in_im[k]) else 0
