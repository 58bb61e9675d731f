"""Soft bits as the output stream carries them: a lane of bytes for each sample, with null bytes where it has no bit."""

import binascii

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.nr.packets import Packets
from pntrack.vectors.words import Text, hex_digits, joined

LANES = "llr_lanes"
LANES_FILE = f"{LANES}.mem"


def lane_bytes(plan: Plan) -> int:
    assert plan.demap
    return plan.demap.qm


def lane_word_bits(plan: Plan) -> int:
    """Of a word of LANES_FILE: the lane's bytes, and above them a bit of tkeep for each."""
    return 9 * lane_bytes(plan)


def kept_bytes(plan: Plan, symbols: int, packets: Packets | None) -> NDArray[np.bool_]:
    """tkeep, as [sample, byte]."""
    if packets:
        bits, data = np.repeat(2 * (packets.modulation + 1), packets.samples.lengths), packets.data_positions
        counts = np.zeros_like(bits)
        counts[data] = bits[data]
    else:
        counts = np.zeros((symbols, plan.pattern.dft_size), np.int64)
        counts[:, plan.pattern.data_positions] = lane_bytes(plan)
    return np.asarray(np.arange(lane_bytes(plan)) < counts.reshape(-1, 1))


def lane_words(plan: Plan, llr: Words, packets: Packets | None = None) -> NDArray[np.uint8]:
    """The tap `llr` as [sample, byte]: the lane's bytes, the first bit's first, and then one that holds its tkeep."""
    keep = kept_bytes(plan, llr.size // plan.taps["llr"].length, packets)
    data = np.zeros(keep.shape, np.uint8)
    data[keep] = llr.ravel().astype(np.uint8)
    return np.hstack([data, np.packbits(keep, axis=1, bitorder="little")])


def lane_text(plan: Plan, llr: Words, packets: Packets | None = None) -> Text:
    words = lane_words(plan, llr, packets)[:, ::-1]
    text = np.frombuffer(binascii.hexlify(words.tobytes()), np.uint8).reshape(len(words), -1)
    return text[:, -hex_digits(lane_word_bits(plan)) :]


def lane_lines(plan: Plan, llr: Words, packets: Packets | None = None) -> bytes:
    """LANES_FILE: one word a sample in hex, for $readmemh."""
    return joined([lane_text(plan, llr, packets), b"\n"])
