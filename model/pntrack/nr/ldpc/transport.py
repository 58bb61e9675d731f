"""A transport block through CRCs, segmentation, LDPC, rate matching and interleaving (TS 38.212 6.2), and back."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pntrack.compiled import compiled
from pntrack.errors import InputError, warn, whole_number
from pntrack.nr.ldpc import crc, minsum
from pntrack.nr.ldpc.graph import add_parity
from pntrack.nr.ldpc.layout import check_rate, layout
from pntrack.nr.ldpc.minsum import MAX_INPUT


class Decoded(NamedTuple):
    bits: NDArray[np.uint8]
    crc_ok: NDArray[np.bool_]
    """Whether the CRC of the transport block holds, and that of each of its code blocks."""
    iterations: NDArray[np.int64]
    """The most that any of its code blocks took."""


def encode(bits: ArrayLike, *, rate: float, qm: int, length: int) -> NDArray[np.uint8]:
    """Transport blocks (..., payload) to their UL-SCH bits before scrambling (..., length).

    `rate` is the target code rate, which picks the base graph; `qm` is the number of bits per QAM sample.
    """
    payload, qm, length = _numbers("bits", bits), whole_number("qm", qm), whole_number("length", length)
    check_rate(rate)
    if payload.ndim == 0 or not ((payload == 0) | (payload == 1)).all():
        raise InputError("bits must be an array of zeros and ones")
    plan = layout(payload.shape[-1], rate, qm, length)
    checked = crc.attach(payload.astype(np.uint8).reshape(-1, payload.shape[-1]), plan.polynomial)
    pieces = checked.reshape(-1, checked.shape[1] // plan.blocks)
    info = np.zeros((len(pieces), plan.graph.info_columns * plan.graph.lifting), dtype=np.uint8)
    info[:, : plan.block_bits] = crc.attach(pieces, crc.CRC24B) if plan.blocks > 1 else pieces
    words = add_parity(plan.graph, info)
    sent = words.reshape(len(checked), plan.blocks * words.shape[1]).take(plan.sources, axis=1)
    return sent.reshape(*payload.shape[:-1], length)


def decode(llr: ArrayLike, *, rate: float, qm: int, payload: int, iterations: int = 15) -> Decoded:
    """The inverse of `encode`, from descrambled log(P(0) / P(1)) of shape (..., length), to `payload` bits each."""
    soft, qm, payload = _signed_llrs(llr), whole_number("qm", qm), whole_number("payload", payload)
    check_rate(rate)
    return decode_llrs(soft, rate, qm, payload, whole_number("iterations", iterations, 1))


def decode_llrs(llr: NDArray[np.float32], rate: float, qm: int, payload: int, iterations: int) -> Decoded:
    """`decode` without the checks of its arguments."""
    decoded = _decode(llr, rate, qm, payload, iterations)
    # A bit of which nothing is known comes out as 0, and a block of zeros always passes its CRC. So such a block
    # counts only if the same evidence, laid over the codeword of a block of ones, also gives every one of those.
    if (zeros := decoded.crc_ok & ~decoded.bits.any(axis=-1)).any():
        ones = encode(np.ones(payload), rate=rate, qm=qm, length=llr.shape[-1])
        again = _decode(np.where(ones, -llr[zeros], llr[zeros]), rate, qm, payload, iterations)
        decoded.crc_ok[zeros] = again.crc_ok & again.bits.all(axis=-1)
    return decoded


def _decode(soft: NDArray[np.float32], rate: float, qm: int, payload: int, iterations: int) -> Decoded:
    plan = layout(payload, rate, qm, soft.shape[-1])
    graph, shape = plan.graph, soft.shape[:-1]
    soft = soft.reshape(-1, soft.shape[-1])
    words = np.zeros((len(soft) * plan.blocks, graph.width * graph.lifting), dtype=np.float32)
    _combine(soft, plan.sources, words.reshape(len(soft), plan.blocks * words.shape[1]))
    words[:, plan.block_bits : graph.info_columns * graph.lifting] = minsum.KNOWN_ZERO
    info, taken = minsum.decode_blocks(graph, words, iterations)

    total = payload + crc.size(plan.polynomial)
    checked = info[:, : total // plan.blocks].reshape(len(soft), total)
    good = crc.remainder(checked, plan.polynomial) == 0
    if plan.blocks > 1:
        good &= ~crc.remainder(info[:, : plan.block_bits], crc.CRC24B).reshape(-1, plan.blocks).any(axis=1)
    most = taken.reshape(-1, plan.blocks).max(axis=1)
    return Decoded(checked[:, :payload].reshape(*shape, payload), good.reshape(shape), most.reshape(shape))


def _signed_llrs(llr: ArrayLike) -> NDArray[np.float32]:
    """Hard bits and unsigned words would all count for zeros, and decode as a block of zeros with a right CRC."""
    given = _numbers("llr", llr)
    soft = np.ascontiguousarray(given, dtype=np.float32)
    if np.isnan(soft).any():
        raise InputError("the log-likelihood ratios hold NaN")
    least, most = soft.min(initial=np.inf), soft.max(initial=0)
    if (given.dtype.kind in "bu" and most) or (0 <= least < most and (soft == np.round(soft)).all()):
        if most == 1:
            raise InputError("llr holds only 0 and 1, like hard bits; give LLRs, such as 1 - 2.0 * bits")
        if given.dtype != np.int8:
            raise InputError(
                "llr holds whole numbers and none is negative, like two's complement read as unsigned; extend the "
                "sign of each word. If they are right for a block of zeros, give them as int8"
            )
    if 0 <= least < most:
        warn("no value of llr is negative, so it can only decode as zeros; an LLR is signed, log(P(0) / P(1))")
    return soft


def _numbers(name: str, values: ArrayLike) -> NDArray[np.number]:
    with suppress(ValueError):
        if (array := np.asarray(values)).dtype.kind in "biuf":
            return array
    raise InputError(f"{name} must be an array of real numbers, with rows of one length")


@compiled()
def _combine(llr: NDArray[np.float32], sources: NDArray[np.uint32], words: NDArray[np.float32]) -> None:
    """Undoes interleaving and rate matching: the LLRs of a bit that was sent more than once add up."""
    for block in range(len(llr)):
        for i in range(len(sources)):
            words[block, sources[i]] += min(max(llr[block, i], np.float32(-MAX_INPUT)), np.float32(MAX_INPUT))
