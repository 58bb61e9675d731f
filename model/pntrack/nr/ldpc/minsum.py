"""The layered, normalised min-sum decoder. A log-likelihood ratio (LLR) is positive for a zero.

The checks of a row are independent, so they run side by side in vectors. To that end a column's beliefs are kept
in the order in which the last row wrote them, twice in a row, which makes any cyclic shift a plain offset; and a row is
padded to whole vectors with checks that nothing reads. A row reads one copy of a column and writes the other.
"""

import numpy as np
from numpy.typing import NDArray

from pntrack.compiled import compiled
from pntrack.nr.ldpc.graph import Graph
from pntrack.nr.ldpc.simd import (
    VECTOR_SIZE,
    add,
    flip,
    if_equal,
    load,
    maximum,
    minimum,
    multiply,
    splat,
    store,
    subtract,
)

SCALE = 0.75
"""Min-sum overstates a check's confidence; this factor takes most of that back."""
MAX_INPUT = 1e3
MAX_MESSAGE = 1e5
KNOWN_ZERO = 1e9
"""The LLR of a filler bit, which no sum of messages can overturn."""

Floats = NDArray[np.float32]
Indices = NDArray[np.int64]


def decode_blocks(
    graph: Graph, llr: Floats, iterations: int, early_stop: bool = True
) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
    """(blocks, width * lifting) LLRs to the information columns' bits, and the iterations that each block took."""
    bits = np.empty((len(llr), graph.info_columns, graph.lifting), dtype=np.uint8)
    columns = np.ascontiguousarray(llr, dtype=np.float32).reshape(len(llr), graph.width, graph.lifting)
    taken = _decode(columns, graph.row_starts, graph.columns, graph.shifts, iterations, early_stop, bits)
    return bits.reshape(len(llr), graph.info_columns * graph.lifting), taken


@compiled()
def _decode(
    llr: Floats, row_starts: Indices, columns: Indices, shifts: Indices, iterations: int, early_stop: bool,
    bits: NDArray[np.uint8],
) -> Indices:  # fmt: skip
    blocks, width, z = llr.shape
    rows, degree = len(row_starts) - 1, np.diff(row_starts).max()
    padded = -(-z // VECTOR_SIZE) * VECTOR_SIZE
    belief = _aligned(width * 4 * padded)
    message = _aligned(len(columns) * padded)
    extrinsic = _aligned(degree * VECTOR_SIZE)
    parity = _aligned(padded)
    # belief[home[c] + t] is bit (t + turned[c]) mod z of column c, and spare[c] is where its other copy starts.
    home = np.arange(width) * 4 * padded
    spare = home + 2 * padded
    turned = np.zeros(width, dtype=np.int64)
    source, target = np.empty(degree, dtype=np.int64), np.empty(degree, dtype=np.int64)

    def start(column: int, shift: int) -> int:
        return home[column] + shift - turned[column] + (z if shift < turned[column] else 0)

    def update(first: int, count: int) -> None:
        for i in range(count):
            column, shift = columns[first + i], shifts[first + i]
            source[i], target[i] = start(column, shift), spare[column]
            home[column], spare[column], turned[column] = spare[column], home[column], shift
        # Downwards, so that the repeat of the first checks overwrites the padding behind the last.
        for t in range(padded - VECTOR_SIZE, -1, -VECTOR_SIZE):
            messages = first * padded + t * count
            least, second, scale = splat(MAX_MESSAGE), splat(MAX_MESSAGE), splat(SCALE)
            for i in range(count):
                value = subtract(load(belief, source[i] + t), load(message, messages + i * VECTOR_SIZE))
                store(extrinsic, i * VECTOR_SIZE, value)
                size = flip(value, value)
                least, second = minimum(least, size), minimum(second, maximum(least, size))
                scale = flip(scale, value)
            usual, to_least = multiply(scale, least), multiply(scale, second)
            for i in range(count):
                value, at = load(extrinsic, i * VECTOR_SIZE), target[i] + t
                reply = flip(if_equal(flip(value, value), least, to_least, usual), value)
                store(message, messages + i * VECTOR_SIZE, reply)
                store(belief, at, add(value, reply))
                store(belief, at + z, add(value, reply))

    def satisfied(first: int, count: int) -> bool:
        for i in range(count):
            source[i] = start(columns[first + i], shifts[first + i])
        for t in range(0, padded, VECTOR_SIZE):
            product = splat(1)
            for i in range(count):
                product = flip(product, load(belief, source[i] + t))
            store(parity, t, product)
        failed = False
        for t in range(z):
            failed |= parity[t] < 0
        return not failed

    taken = np.zeros(blocks, dtype=np.int64)
    for block in range(blocks):
        message[:] = 0
        turned[:] = 0
        for column in range(width):
            once, again = belief[home[column] :], belief[home[column] + z :]
            for t in range(z):
                once[t] = again[t] = llr[block, column, t]
        good = 0
        while taken[block] < iterations and good < rows:
            for row in range(rows):
                update(row_starts[row], row_starts[row + 1] - row_starts[row])
            taken[block] += 1
            good = 0
            while early_stop and good < rows and satisfied(row_starts[good], row_starts[good + 1] - row_starts[good]):
                good += 1
        for column in range(bits.shape[1]):
            unturned = belief[start(column, 0) :]
            for t in range(z):
                bits[block, column, t] = unturned[t] < 0
    return taken


@compiled()
def _aligned(size: int) -> Floats:
    """Zeros that start on a cache line."""
    room = np.zeros(size + VECTOR_SIZE, dtype=np.float32)
    skip = -(np.int64(room.ctypes.data) // 4) % VECTOR_SIZE
    return room[skip : skip + size]
