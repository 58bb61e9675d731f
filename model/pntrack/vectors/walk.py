"""A walk through a whole frame and its wrap, in files that do not grow with it.

Two symbols are sent in turn. Only the pilots' signs then change the output, which is checked by a running CRC.
"""

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.fast.datapath import datapath
from pntrack.fixed.plan.datapath import Plan, Tap
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.rom import Rom
from pntrack.nr.ptrs import SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack.vectors.llr_lanes import lane_words
from pntrack.vectors.stimulus.corner_words import random_words
from pntrack.vectors.words import word_bits

PERIOD = 2
"""Symbols. It divides a slot, so the model need only answer one period of each, unless it measures the level."""
CHECKPOINT_SLOTS = 16
"""The walk also goes this far into the second frame: with few pilots, two slots may well have the same signs."""


@dataclass(frozen=True)
class Walk:
    samples: Words
    """The `input` tap of one period, to be sent again and again from reset."""
    banks: NDArray[np.integer]
    signatures: dict[int, int]
    """The `signature` of all the output so far, by the symbols that are out. With soft bits, that of `lane_words`."""

    @property
    def symbols(self) -> int:
        return max(self.signatures)


def walk(plan: Plan, rom: Rom, seed: int) -> Walk:
    samples = random_words(plan.taps["input"].format, (2, PERIOD, plan.pattern.dft_size), (seed, SLOTS_PER_FRAME))
    banks, crc, signatures = np.arange(PERIOD) % plan.banks, 0, {}
    answered = SYMBOLS_PER_SLOT if plan.level else PERIOD
    periods = CHECKPOINT_SLOTS * answered // PERIOD
    for end in range(CHECKPOINT_SLOTS, SLOTS_PER_FRAME + 2 * CHECKPOINT_SLOTS, CHECKPOINT_SLOTS):
        signs = plan.pattern.signs((end - CHECKPOINT_SLOTS) * SYMBOLS_PER_SLOT, CHECKPOINT_SLOTS * SYMBOLS_PER_SLOT)
        signs = np.repeat(signs[:, ::SYMBOLS_PER_SLOT], answered, axis=1)
        taps = datapath(plan, rom, np.tile(samples, (1, periods, 1)), signs, np.tile(banks, periods)).taps
        words = lane_words(plan, taps["llr"]) if plan.demap else word_bytes(plan.taps["output"], taps["output"])
        for slot in np.split(words, CHECKPOINT_SLOTS):
            crc = zlib.crc32(slot.tobytes() * (SYMBOLS_PER_SLOT // answered), crc)
        signatures[end * SYMBOLS_PER_SLOT] = crc
    return Walk(samples, banks, signatures)


def signature(tap: Tap, words: Words, before: int = 0) -> int:
    """zlib's CRC-32 of the words {Q, I}, each in whole bytes with the lowest first. It goes on from `before`."""
    return zlib.crc32(word_bytes(tap, words).tobytes(), before)


def word_bytes(tap: Tap, words: Words) -> NDArray[np.uint8]:
    re, im = words.reshape(2, -1).astype(np.int64) & (1 << tap.format.bits) - 1
    packed = (re | im << tap.format.bits).astype("<u8").view(np.uint8).reshape(-1, 8)
    return packed[:, : -(-word_bits(tap) // 8)]
