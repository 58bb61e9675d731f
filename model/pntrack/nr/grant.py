"""A PUSCH grant with transform precoding: its legal sizes, and which of its symbols carry PT-RS."""

from dataclasses import dataclass
from functools import cache

from pntrack.nr import ptrs, qam

SUBCARRIERS = 12
MAX_PRBS = 270
PRB_COUNTS = tuple(count for count in range(1, MAX_PRBS + 1) if 30**8 % count == 0)
"""TS 38.211 6.3.1.4: the products of 2, 3 and 5."""
MAX_ELEMENTS_PER_PRB = 156
SPACINGS_KHZ = (120, 240, 480, 960)
NO_PTRS = (0, 0)
PATTERNS = (NO_PTRS, *ptrs.GROUP_PATTERNS)
"""Groups and pilots per group. A pattern's code is its place here."""
MODULATIONS = tuple(qam.BITS_PER_SAMPLE)
"""A modulation's code is its place here."""


def slots_per_frame(spacing_khz: int) -> int:
    return 10 * spacing_khz // 15


@cache
def pilot_pattern(prbs: int, pattern: int) -> ptrs.PilotPattern:
    """Where the pilots lie. Raises ValueError if they do not fit, or leave no room for data."""
    size, (groups, per_group) = SUBCARRIERS * prbs, PATTERNS[pattern]
    if groups * per_group >= size:
        raise ValueError(f"{groups} groups of {per_group} pilots leave no room for data in {size} samples")
    return ptrs.PilotPattern(size, ptrs.group_positions(size, groups, per_group) if groups else (), per_group or 1)


@cache
def least_prbs(pattern: int) -> int:
    """The smallest allocation that holds the pattern. All larger ones do too."""
    groups, per_group = PATTERNS[pattern]
    return groups * per_group // SUBCARRIERS + 1


@dataclass(frozen=True)
class Allocation:
    """The kind of a grant: what a filter and a demapper are designed for."""

    prbs: int
    pattern: int
    modulation: int

    @property
    def size(self) -> int:
        return SUBCARRIERS * self.prbs

    @property
    def qm(self) -> int:
        return qam.BITS_PER_SAMPLE[MODULATIONS[self.modulation]]

    def __str__(self) -> str:
        pilots = "({},{})".format(*PATTERNS[self.pattern]) if self.pattern else "no PT-RS"
        return f"{self.prbs} PRB, {pilots}, {MODULATIONS[self.modulation]}"


@dataclass(frozen=True)
class Grant:
    """Symbols are counted from the slot's start. Without a `slot`, it follows the grant before."""

    allocation: Allocation
    slot: int | None
    start_symbol: int
    length: int
    dmrs_symbols: tuple[int, ...]
    time_density: int
    n_id: int
    rnti: int

    @property
    def symbols(self) -> tuple[int, ...]:
        """Those that pass the IDFT: all but the DM-RS symbols."""
        span = range(self.start_symbol, self.start_symbol + self.length)
        return tuple(symbol for symbol in span if symbol not in self.dmrs_symbols)

    @property
    def ptrs_symbols(self) -> tuple[int, ...]:
        """TS 38.211 6.4.1.2.2.2: every `time_density`-th, counted from the start and again from each DM-RS symbol."""
        found, due = [], self.start_symbol
        for symbol in range(self.start_symbol, self.start_symbol + self.length):
            if symbol == due and symbol not in self.dmrs_symbols:
                found.append(symbol)
            if symbol == due or symbol in self.dmrs_symbols:
                due = symbol + self.time_density
        return tuple(found) if self.allocation.pattern else ()

    @property
    def resource_elements(self) -> int:
        """Those that size the transport block. TS 38.214 6.1.4.2 leaves out DM-RS, but not PT-RS."""
        return self.allocation.prbs * min(MAX_ELEMENTS_PER_PRB, SUBCARRIERS * len(self.symbols))

    @property
    def data_samples(self) -> int:
        pilots = pilot_pattern(self.allocation.prbs, self.allocation.pattern).count
        return len(self.symbols) * self.allocation.size - len(self.ptrs_symbols) * pilots
