"""PT-RS for transform precoding: positions (TS 38.211 6.4.1.2.2.2) and values (6.4.1.2.1.2)."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pntrack.nr import gold

SYMBOLS_PER_SLOT = 14
SLOTS_PER_FRAME = 640
MAX_N_ID = 1007
GROUP_PATTERNS = ((2, 2), (2, 4), (4, 2), (4, 4), (8, 4))


def group_positions(dft_size: int, groups: int, per_group: int) -> tuple[int, ...]:
    """Table 6.4.1.2.2.2-1. Raises ValueError where the groups collide or leave the symbol."""
    m = dft_size
    firsts = {
        (2, 2): [s * (m // 4) - 1 for s in (1, 3)],
        (2, 4): [0, m - 4],
        (4, 2): [s * m // 8 - 1 for s in (1, 3, 5, 7)],
        (4, 4): [0, *(s * m // 4 + m // 8 - 2 for s in (1, 2)), m - 4],
        (8, 4): [0, *(s * m // 8 + m // 16 - 2 for s in range(1, 7)), m - 4],
    }[groups, per_group]
    positions = tuple(first + i for first in firsts for i in range(per_group))
    if np.any(np.diff((-1, *positions, m)) < 1):
        raise ValueError(f"{groups} groups of {per_group} pilots do not fit in {m} samples")
    return positions


def c_init(
    slot: ArrayLike, n_id: int | NDArray[np.int64], first_ptrs_symbol: int | NDArray[np.int64] = 0
) -> NDArray[np.int64]:
    """The seed of the slot's Gold sequence."""
    symbol = SYMBOLS_PER_SLOT * np.asarray(slot, dtype=np.int64) + first_ptrs_symbol
    return (2**17 * (symbol + 1) * (2 * n_id + 1) + 2 * n_id) % 2**31


def slot_starts(first_symbol: int, symbols: int) -> NDArray[np.bool_]:
    """Which symbols of a run are the first of their slot."""
    return (first_symbol + np.arange(symbols)) % SYMBOLS_PER_SLOT == 0


@dataclass(frozen=True)
class PilotPattern:
    """Where the pilots of a symbol lie, and what they are. `per_group` is 1 for evenly spaced pilots."""

    dft_size: int
    indices: tuple[int, ...]
    per_group: int = 1
    n_id: int = 0
    rnti: int = 0

    @property
    def count(self) -> int:
        return len(self.indices)

    @cached_property
    def positions(self) -> NDArray[np.intp]:
        return np.array(self.indices, dtype=np.intp)

    @cached_property
    def data_positions(self) -> NDArray[np.intp]:
        return np.setdiff1d(np.arange(self.dft_size), self.positions)

    def slot_signs(self, seeds: ArrayLike, rnti: ArrayLike | None = None) -> NDArray[np.int8]:
        """The signs of the real and imaginary part of each pilot, for each c_init; shape (2, seeds, pilots).

        `rnti` has one for each seed, and takes the place of the pattern's own.
        """
        # The orthogonal covers are the rows of a Walsh matrix.
        row = np.asarray(self.rnti if rnti is None else rnti)[..., None] % self.per_group
        cover = np.bitwise_count(np.arange(self.count) & row) & 1
        distinct, which = np.unique(seeds, return_inverse=True)
        im = 1 - 2 * (gold.sequence(distinct, self.count)[which] ^ cover).astype(np.int8)
        re = np.where(self.positions % 2, -im, im)
        return np.stack([re, im])

    def signs(self, first_symbol: int, symbols: int) -> NDArray[np.int8]:
        """`slot_signs` for a run of symbols; shape (2, symbols, pilots)."""
        slots = (first_symbol + np.arange(symbols)) // SYMBOLS_PER_SLOT % SLOTS_PER_FRAME
        return _frame_signs(self).take(slots, axis=1)

    def values(self, first_symbol: int, symbols: int) -> NDArray[np.complex128]:
        """The pilots at unit magnitude; shape (symbols, pilots)."""
        re, im = self.signs(first_symbol, symbols)
        return (re + 1j * im) / np.sqrt(2)


@lru_cache(maxsize=16)
def _frame_signs(pattern: PilotPattern) -> NDArray[np.int8]:
    return pattern.slot_signs(c_init(np.arange(SLOTS_PER_FRAME), pattern.n_id))
