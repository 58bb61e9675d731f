"""The LDPC decoder at rate 0.7 with all 15 iterations, against the same algorithm in vectorised NumPy."""

import runpy
from pathlib import Path

import numpy as np
from timing import best_seconds

from pntrack.nr import ldpc
from pntrack.nr.ldpc.layout import layout
from pntrack.nr.ldpc.minsum import SCALE

RATE, ITERATIONS, BLOCKS = 0.7, 15, 64
REFERENCE = Path(__file__).parents[1] / "tests" / "support" / "ldpc_reference.py"


def _row(qm: int, length: int) -> tuple[str, float, float, str]:
    payload = ldpc.transport_block_size(length, RATE)
    graph, rng = layout(payload, RATE, qm, length).graph, np.random.default_rng(0)
    noise = rng.standard_normal((BLOCKS, length), dtype=np.float32)  # No codeword is near, so nothing stops early.

    def ours() -> ldpc.transport.Decoded:
        return ldpc.decode(noise, rate=RATE, qm=qm, payload=payload, iterations=ITERATIONS)

    if (ours().iterations < ITERATIONS).any():
        raise RuntimeError("the decoder stopped early, so its speed would be overstated")
    words = rng.standard_normal((BLOCKS, graph.width * graph.lifting), dtype=np.float32)
    reference = runpy.run_path(str(REFERENCE))["numpy_min_sum"]
    baseline = best_seconds(lambda: reference(graph, words, ITERATIONS, SCALE), 2)
    megabits = BLOCKS * payload / 1e6
    return (
        f"LDPC decoder, {payload} bits, against NumPy",
        megabits / best_seconds(ours, 9),
        megabits / baseline,
        "Mbit/s",
    )


def measure() -> list[tuple[str, float, float, str]]:
    """One symbol of `paper-140ghz`, and one of `paper-300ghz-l64`."""
    return [_row(4, 992 * 4), _row(6, 1008 * 6)]
