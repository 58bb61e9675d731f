"""Sixteen float32 numbers as one value in Numba code.

Numba vectorises a loop only through memory, with tests for overlap and a scalar tail, which on rows as short as a
lifting size costs most of the time. These values stay in registers. LLVM lowers them to whatever the processor has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

VECTOR_SIZE = 16
_FLOATS = ir.VectorType(ir.FloatType(), VECTOR_SIZE)
_WORDS = ir.VectorType(ir.IntType(32), VECTOR_SIZE)
_SIGN = ir.Constant(_WORDS, [-(2**31)] * VECTOR_SIZE)


class _Vector(types.Type):
    pass


_vector = _Vector("pntrack.float32x16")
register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _FLOATS.as_pointer())


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """array.flat[at : at + VECTOR_SIZE] of a contiguous float32 array. The bounds are not checked."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4, typ=_FLOATS)

    return _vector(array, types.intp), build


@intrinsic
def store(_: Any, array: Any, at: Any, value: Any) -> Any:
    """The counterpart of `load`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=4)

    return types.void(array, types.intp, _vector), build


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """One number in every element."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(ir.Constant(_FLOATS, None), args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.Constant(_WORDS, None))

    return _vector(types.float32), build


def _elementwise(operation: Any) -> Any:
    """A function of two vectors, from `operation(builder, a, b)`."""
    return intrinsic(
        lambda _, a, b: (_vector(_vector, _vector), lambda _, builder, __, args: operation(builder, *args))
    )


def _flip(builder: Any, a: Any, b: Any) -> Any:
    sign = builder.and_(builder.bitcast(b, _WORDS), _SIGN)
    return builder.bitcast(builder.xor(builder.bitcast(a, _WORDS), sign), _FLOATS)


add = _elementwise(lambda builder, a, b: builder.fadd(a, b))
subtract = _elementwise(lambda builder, a, b: builder.fsub(a, b))
multiply = _elementwise(lambda builder, a, b: builder.fmul(a, b))
minimum = _elementwise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
maximum = _elementwise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
flip = _elementwise(_flip)
"""a, negated where b is negative. So flip(a, a) is the magnitude of a."""


@intrinsic
def if_equal(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` where a equals b, and `otherwise` elsewhere."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("==", args[0], args[1]), args[2], args[3])

    return _vector(_vector, _vector, _vector, _vector), build
