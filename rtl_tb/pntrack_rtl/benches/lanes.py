"""What an output lane carries: a sample, or its soft bits with their tkeep. The benches compare either as a column."""

from collections.abc import Mapping, Sequence

import numpy as np

from pntrack.fixed.plan.formats import Words
from pntrack.nr.packets import Packets
from pntrack.vectors.llr_lanes import lane_words
from pntrack_rtl.benches.case import CORE, PLAN, pack

OUT_TAP = "llr" if PLAN.demap else "output"
OUT_BITS = CORE.lane_bits("output")
_SAMPLE = CORE.lane("output")


def columns(taps: Mapping[str, Words], packets: Packets | None) -> Words:
    """One for each sample: I and Q; or the lane's bytes, signed, and then its tkeep."""
    if not PLAN.demap:
        return taps[OUT_TAP].reshape(2, -1)
    words = lane_words(PLAN, taps[OUT_TAP], packets).T
    return np.vstack([words[:-1].view(np.int8), words[-1:]])


def decoded(lanes: Sequence[tuple[int, int]]) -> Words | None:
    """`columns` from each lane's tdata and tkeep. None if a sample's padding is not as the datasheet gives it."""
    if PLAN.demap:
        return np.array(
            [[*np.frombuffer(data.to_bytes(OUT_BITS // 8, "little"), np.int8), keep] for data, keep in lanes]
        ).T
    samples = [_SAMPLE.unpack(data) for data, _ in lanes]
    return np.array(samples).T if [_SAMPLE.pack(*sample) for sample in samples] == [data for data, _ in lanes] else None


def kept_bits(keep: int) -> int:
    """The bits of tdata that tkeep marks."""
    return pack([-(keep >> byte & 1) for byte in range(keep.bit_length())], 8)
