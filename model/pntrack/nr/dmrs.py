"""Which symbols of a PUSCH can carry DM-RS, without frequency hopping (TS 38.211 6.4.1.1.3)."""

from collections.abc import Iterator
from functools import cache

Symbols = tuple[int, ...]

_FURTHER: dict[tuple[str, int], dict[int, tuple[Symbols, ...]]] = {
    ("A", 1): {
        4: (),
        8: ((7,),),
        10: ((9,), (6, 9)),
        12: ((9,), (6, 9), (5, 8, 11)),
        13: ((11,), (7, 11), (5, 8, 11)),
    },
    ("B", 1): {1: (), 5: ((4,),), 8: ((6,), (3, 6)), 10: ((8,), (4, 8), (3, 6, 9)), 12: ((10,), (5, 10), (3, 6, 9))},
    ("A", 2): {4: (), 10: ((8,),), 13: ((10,),)},
    ("B", 2): {5: (), 8: ((5,),), 10: ((7,),), 12: ((9,),)},
}
"""Tables 6.4.1.1.3-3 and -4, by mapping type and by single or double DM-RS: from each length on, the positions that
can follow the first one."""


@cache
def legal_symbols(start_symbol: int, length: int) -> tuple[Symbols, ...]:
    """Every set of DM-RS symbols that the standard has for this allocation, counted from the slot's start."""
    return tuple(dict.fromkeys(_legal_symbols(start_symbol, length)))


def _legal_symbols(start_symbol: int, length: int) -> Iterator[Symbols]:
    for (mapping_type, width), by_length in _FURTHER.items():
        rows = [row for least, row in by_length.items() if least <= length]
        if not rows or (mapping_type == "A" and start_symbol):
            continue
        for first in (2, 3) if mapping_type == "A" else (0,):
            for further in ((), *rows[-1]):
                # Three additional positions, and a double DM-RS in four symbols, need the first in symbol 2.
                if first != 3 or (len(further) < 3 and first + width <= length):
                    yield tuple(start_symbol + place + n for place in (first, *further) for n in range(width))
