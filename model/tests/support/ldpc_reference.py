"""Layered min-sum in vectorised NumPy: the decoder's oracle in the tests, and its baseline in the benchmark."""

import numpy as np


def numpy_min_sum(graph, llr, iterations, scale):
    """(blocks, width * lifting) LLRs to the information columns' bits, after all the iterations."""
    z, belief = graph.lifting, np.array(llr, dtype=np.float32)
    rows = [np.array([c * z + (np.arange(z) + s) % z for c, s in graph.edges(row)]) for row in range(graph.rows)]
    messages = [np.zeros((len(llr), *row.shape), dtype=np.float32) for row in rows]
    for _ in range(iterations):
        for row, message in zip(rows, messages, strict=True):
            extrinsic = belief[:, row] - message
            size, negative = np.abs(extrinsic), np.signbit(extrinsic)
            least = size.min(axis=1, keepdims=True)
            is_least = size == least
            second = np.where(is_least, np.float32(np.inf), size).min(axis=1, keepdims=True)
            second = np.where(is_least.sum(axis=1, keepdims=True) > 1, least, second)
            reply = np.float32(scale) * np.where(is_least, second, least)
            message[:] = np.where(negative ^ np.logical_xor.reduce(negative, axis=1, keepdims=True), -reply, reply)
            belief[:, row] = extrinsic + message
    return (belief[:, : graph.info_columns * z] < 0).astype(np.uint8)
