"""pnt_pilot_sequence: the pilots s = +-1 +-j of TS 38.211 6.4.1.2.1.2. The symbols of a slot all have the same."""

import numpy as np

from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words

Each = int | Words
"""One value for all symbols, or one for each."""


def pilot_sequence(plan: Plan, symbol: Words) -> Words:
    """The signs of the pilots, each +1 or -1, for symbols that are numbered from the start of a frame."""
    slot = symbol.astype(np.int64) // 14 % 640
    return pilot_signs(plan.pattern.indices, plan.pattern.per_group, slot, 0, plan.pattern.n_id, plan.pattern.rnti)


def pilot_signs(
    positions: tuple[int, ...], per_group: int, slot: Words, ptrs_symbol: Each, n_id: Each, rnti: Each
) -> Words:
    """The same for each entry of `slot`. `ptrs_symbol` is the first symbol of the grant that has PT-RS."""
    c_init = (2**17 * (14 * slot + ptrs_symbol + 1) * (2 * n_id + 1) + 2 * n_id) % 2**31

    x1, x2 = np.ones_like(c_init), c_init
    for _ in range(1600):
        x1, x2 = shift_gold(x1, x2)

    sign_re, sign_im = [], []
    for index, position in enumerate(positions):
        gold = (x1 ^ x2) & 1
        # The covers are the rows of a Walsh matrix: a parity. An odd position turns the pilot by a quarter.
        covered = gold ^ (np.bitwise_count(index & (rnti % per_group)) & 1)
        sign_re.append(1 - 2 * (covered ^ (position & 1)))
        sign_im.append(1 - 2 * covered)
        x1, x2 = shift_gold(x1, x2)
    return np.stack([np.stack(sign_re, axis=-1), np.stack(sign_im, axis=-1)])


def shift_gold(x1: Words, x2: Words) -> tuple[Words, Words]:
    """One step of both 31-bit shift registers of the Gold sequence. Bit 0 is the oldest."""
    new_x1 = (x1 ^ (x1 >> 3)) & 1
    new_x2 = (x2 ^ (x2 >> 1) ^ (x2 >> 2) ^ (x2 >> 3)) & 1
    return (x1 >> 1) | (new_x1 << 30), (x2 >> 1) | (new_x2 << 30)
