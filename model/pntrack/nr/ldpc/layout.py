"""How large a transport block is, how it is cut into code blocks, and which of their bits are sent."""

import math
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError, whole_number
from pntrack.nr.ldpc import crc
from pntrack.nr.ldpc.graph import CORE_ROWS, INFO_COLUMNS, LIFTING_SETS, ROWS, Graph, lift

# TS 38.214 table 5.1.3.2-1.
SMALL_SIZES = (
    *range(24, 193, 8), *range(208, 385, 16), *range(408, 577, 24), *range(608, 769, 32), 808, 848, 888, 928, 984,
    1032, 1064, *range(1128, 1353, 32), *range(1416, 1929, 64), *range(2024, 2281, 64), *range(2408, 2857, 64),
    2976, 3104, 3240, 3368, 3496, 3624, 3752, 3824,
)  # fmt: skip
PUNCTURED_COLUMNS = 2


def transport_block_size(length: int, rate: float) -> int:
    """The payload of `length` transmitted bits at a target code rate (TS 38.214 5.1.3.2)."""
    check_rate(rate)
    whole_number("length", length, 1)
    info = round(length * rate, 6)  # So that 0.7 means 7/10 where the product falls on a threshold.
    if info <= SMALL_SIZES[-1]:
        step = 2 ** max(3, math.floor(math.log2(info)) - 6)
        return next(size for size in SMALL_SIZES if size >= step * math.floor(info / step))
    step = 2 ** (math.floor(math.log2(info - 24)) - 5)
    rounded = max(3840, step * math.floor((info - 24) / step + 0.5))
    blocks = math.ceil((rounded + 24) / (3816 if rate <= 0.25 else 8424)) if rate <= 0.25 or rounded > 8424 else 1
    return 8 * blocks * math.ceil((rounded + 24) / (8 * blocks)) - 24


@dataclass(frozen=True, eq=False)
class Layout:
    base_graph: int
    polynomial: int
    """The transport block's CRC."""
    blocks: int
    """C, the number of code blocks. If there are several, each has a CRC24B of its own."""
    block_bits: int
    """K', the bits of a code block with its CRCs and without fillers."""
    graph: Graph
    """Without the rows whose parity is never sent: they could tell the decoder nothing."""
    sources: NDArray[np.uint32]
    """For each transmitted bit, its index in the codewords laid end to end."""


@lru_cache(maxsize=16)
def layout(payload: int, rate: float, qm: int, length: int) -> Layout:
    """TS 38.212 6.2.1 to 6.2.6 for one layer, redundancy version 0 and a full buffer."""
    check_rate(rate)
    if qm not in (1, 2, 4, 6, 8):
        raise InputError(f"qm = {qm} is no NR modulation order; choose from 1, 2, 4, 6, 8")
    if payload < 1:
        raise InputError("the transport block is empty")
    base_graph = 2 if payload <= 292 or (payload <= 3824 and rate <= 0.67) or rate <= 0.25 else 1
    polynomial = crc.CRC24A if payload > 3824 else crc.CRC16
    total = payload + crc.size(polynomial)
    largest = INFO_COLUMNS[base_graph] * max(LIFTING_SETS)
    blocks = 1 if total <= largest else math.ceil(total / (largest - 24))
    if total % blocks:
        raise InputError(f"{payload} bits do not cut into {blocks} equal code blocks; see transport_block_size")
    if length < blocks * qm or length % qm:
        raise InputError(f"length = {length} must be a multiple of qm = {qm}, and at least {blocks * qm}")
    block_bits = total // blocks + (24 if blocks > 1 else 0)
    used_columns = 22 if base_graph == 1 else 10 if total > 640 else 9 if total > 560 else 8 if total > 192 else 6
    lifting = min(size for size in LIFTING_SETS if used_columns * size >= block_bits)

    k = INFO_COLUMNS[base_graph]
    buffer = np.arange(PUNCTURED_COLUMNS * lifting, (k + ROWS[base_graph]) * lifting)
    buffer = buffer[(buffer < block_bits) | (buffer >= k * lifting)]
    samples, longer = divmod(length // qm, blocks)
    # Bit selection reads the buffer cyclically; the interleaver writes qm rows and reads columns.
    sent = [np.resize(buffer, (qm, samples + (block >= blocks - longer))).T.ravel() for block in range(blocks)]
    graph = lift(base_graph, lifting, max(CORE_ROWS, int(sent[-1].max()) // lifting + 1 - k))
    sources = np.concatenate([bits + block * graph.width * lifting for block, bits in enumerate(sent)])
    return Layout(base_graph, polynomial, blocks, block_bits, graph, sources.astype(np.uint32))


def check_rate(rate: float) -> None:
    if not isinstance(rate, Real) or not 0 < rate < 1:
        raise InputError(f"rate = {rate!r} must lie between 0 and 1")
