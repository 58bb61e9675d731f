"""pnt_cordic_rotate: a sample times exp(-j 2 pi phase), times the CORDIC's gain of about 1.1644."""

import numpy as np

from pntrack.fixed.cordic_plan import RotatePlan
from pntrack.fixed.formats import Words
from pntrack.fixed.requantise import TILE, kernel, negated_if, register, shl, shr


def cordic_rotate(plan: RotatePlan, samples: Words, phase: Words) -> Words:
    """`input` and `phase` to `rotated`."""
    rotated = np.empty(samples.shape, np.int32)
    shape = (plan.rotated.frac - plan.source.frac, plan.angle.bits, plan.guard_bits)
    parts = np.ascontiguousarray(samples, np.int32).reshape(2, -1)
    turns = np.ascontiguousarray(phase, np.int32).reshape(parts.shape[1])
    _rotate(parts, turns, shape, np.array(plan.atan, np.int32), rotated.reshape(2, -1))
    return rotated


@kernel
def _rotate(samples: Words, phase: Words, shape: tuple[int, int, int], atan: Words, rotated: Words) -> None:
    pad_bits, angle_bits, guard_bits = shape
    x, y, z = register(), register(), register()
    for first in range(0, phase.size, TILE):
        last = first + TILE
        in_i, in_q, turns = samples[0, first:last], samples[1, first:last], phase[first:last]
        out_i, out_q = rotated[0, first:last], rotated[1, first:last]

        # The nearest quarter turn is a swap and a change of sign. At most an eighth of a turn is left.
        for k in range(turns.size):
            quadrant = shr(shr(turns[k], angle_bits - 3) + 1, 1)
            swap = (in_i[k] ^ in_q[k]) & -(quadrant & 1)
            x[k] = shl(negated_if(in_i[k] ^ swap, -(shr(quadrant, 1) & 1)), pad_bits)
            y[k] = shl(negated_if(in_q[k] ^ swap, -(shr(quadrant + 1, 1) & 1)), pad_bits)
            z[k] = shl(turns[k] - shl(quadrant, angle_bits - 2), guard_bits)

        # Iteration i shifts by i + 1. The shifts round half up, which in hardware is the adder's carry input.
        for i in range(atan.size):
            step_z = atan[i]
            for k in range(turns.size):
                below = shr(z[k], 31)
                dx, dy = shr(shr(y[k], i) + 1, 1), shr(shr(x[k], i) + 1, 1)
                x[k] += negated_if(dx, below)
                y[k] -= negated_if(dy, below)
                z[k] -= negated_if(step_z, below)

        for k in range(turns.size):
            out_i[k], out_q[k] = x[k], y[k]
