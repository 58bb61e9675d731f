"""pnt_cordic_arg: the angle of a complex word, in turns. The angle of (0, 0) is 0."""

import numpy as np

from pntrack.fixed.cordic_plan import ArgPlan
from pntrack.fixed.formats import Cut, Words
from pntrack.fixed.requantise import TILE, kernel, negated_if, register, rounded, shl, shr, wrapped


def cordic_arg(plan: ArgPlan, estimate: Words) -> Words:
    """`estimate` to `angle`."""
    angle = np.empty(estimate.shape[1:], np.int32)
    real, imag = np.ascontiguousarray(estimate, np.int32).reshape(2, -1)
    half_turn = 1 << (plan.angle.bits + plan.guard_bits - 1)
    atan = np.array(plan.atan, np.int32)
    shape = (plan.source.bits, plan.normalise_steps, plan.guard_bits)
    _arg(real, imag, shape, half_turn, atan, plan.cut, angle.reshape(-1))
    return angle


@kernel
def _arg(
    real: Words, imag: Words, shape: tuple[int, int, int], half_turn: int, atan: Words, cut: Cut, angle: Words
) -> None:
    bits, normalise_steps, guard_bits = shape
    x, y, z = register(), register(), register()
    for first in range(0, angle.size, TILE):
        in_i, in_q, out = real[first : first + TILE], imag[first : first + TILE], angle[first : first + TILE]
        for k in range(out.size):
            x[k], y[k] = in_i[k], in_q[k]

        # Shifting out the sign bits that both parts can spare makes the precision independent of the level.
        for step in range(normalise_steps - 1, -1, -1):
            limit = 1 << (bits - 1 - (1 << step))
            for k in range(out.size):
                spare = shr(((x[k] ^ shr(x[k], 31)) | (y[k] ^ shr(y[k], 31))) - limit, 31)
                x[k], y[k] = shl(x[k], spare & 1 << step), shl(y[k], spare & 1 << step)

        # The left half-plane turns by half a turn. Inverting the bits errs by one guard bit and needs no adder.
        for k in range(out.size):
            left = shr(x[k], 31)
            x[k] = shl(x[k], guard_bits) ^ left
            y[k] = shl(y[k], guard_bits) ^ left
            z[k] = left & half_turn

        for i in range(atan.size):
            step_z = atan[i]
            for k in range(out.size):
                below = shr(y[k], 31)
                dx, dy = shr(y[k] ^ below, i), shr(x[k], i)
                x[k] += dx
                y[k] -= negated_if(dy, below)
                z[k] += negated_if(step_z, below)

        for k in range(out.size):
            out[k] = wrapped(rounded(z[k], cut), cut) * ((in_i[k] | in_q[k]) != 0)
