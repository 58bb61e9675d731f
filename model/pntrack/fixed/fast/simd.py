"""What makes a compiled block fill the processor's vectors.

Numba widens every integer result to 64 bits, and a vector holds only a quarter as many of those as of 16-bit words.
LLVM narrows simple sums again by itself, but no shifts. So a kernel takes its word type from an argument, and stays
in it with `add`, `mask`, `shl` and `shr`.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from pntrack.compiled import compiled
from pntrack.fixed.plan.formats import Words

kernel = compiled(error_model="numpy")
"""Compiles a block. Its innermost loop runs over samples and has no branch, so it becomes vector instructions."""

TILE = 1024
"""A CORDIC takes this many samples through all its iterations at once; they stay in the first-level cache."""
BAND_ROWS = 16


def word_type(bits: int, least_bits: int = 16) -> Any:
    """The narrowest machine integer that holds `bits` signed bits."""
    bits = max(bits, least_bits)
    return np.int16 if bits <= 16 else np.int32 if bits <= 32 else np.int64


def _in_word_type(instruction: str) -> Any:
    """An operation whose second operand and result take the type of the first."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(args[0], context.cast(builder, args[1], *signature.args[::-1]))

    return intrinsic(lambda _, word, other: (types.unliteral(word)(word, types.int64), build))


add, mask, shl, shr = map(_in_word_type, ("add", "and_", "shl", "ashr"))
"""A shift's count must be less than the width of the type."""


@kernel
def register(like: Words) -> Words:
    """Room for a tile of words. It starts on a cache line, so that no vector straddles two."""
    room = np.empty(TILE + 32, like.dtype)
    return room[-np.int64(room.ctypes.data) % 64 // room.itemsize :]


@intrinsic
def multiply_band(_: Any, matrix: Any, count: Any, vector: Any, at: Any, product: Any, to: Any) -> Any:
    """product.flat[to : to + BAND_ROWS] = vector.flat[at : at + count] @ matrix[:count], in the type of `matrix`.

    The sums stay in registers, which no loop that Numba vectorises would do. All arrays are contiguous, `matrix` has
    BAND_ROWS columns, and no bound is checked.
    """

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def address(argument: int, index: Any, kind: Any) -> Any:
            data = context.make_array(signature.args[argument])(context, builder, args[argument]).data
            return builder.bitcast(builder.gep(data, [index]), kind.as_pointer())

        narrow, wide = (ir.VectorType(ir.IntType(array.dtype.bitwidth), BAND_ROWS) for array in (matrix, product))
        scalar, first_element = (
            ir.IntType(vector.dtype.bitwidth),
            ir.Constant(ir.VectorType(ir.IntType(32), BAND_ROWS), None),
        )
        sums = cgutils.alloca_once_value(builder, ir.Constant(narrow, None))
        with cgutils.for_range(builder, args[1]) as loop:
            row = builder.load(address(0, builder.mul(loop.index, loop.index.type(BAND_ROWS)), narrow), align=4)
            word = builder.sext(builder.load(address(2, builder.add(args[3], loop.index), scalar)), narrow.element)
            word = builder.insert_element(ir.Constant(narrow, None), word, ir.IntType(32)(0))
            terms = builder.mul(row, builder.shuffle_vector(word, word, first_element))
            builder.store(builder.add(builder.load(sums), terms), sums)
        builder.store(builder.sext(builder.load(sums), wide), address(4, args[5], wide), align=4)

    return types.void(matrix, types.intp, vector, types.intp, product, types.intp), build
