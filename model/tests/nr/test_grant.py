from itertools import combinations

import nr_transmitter
import numpy as np
import pytest

from pntrack import InputError
from pntrack.nr.grant import PATTERNS, PRB_COUNTS, Allocation, Grant, least_prbs, pilot_pattern
from pntrack.nr.packets import HELD, OWN, STALE, Packets
from pntrack.nr.schedule import Schedule


def grant(start=0, length=14, dmrs=(2, 11), density=2, slot=None, prbs=3):
    return Grant(Allocation(prbs, 5, 1), slot, start, length, dmrs, density, 0, 0)


def test_the_sizes_of_the_standard():
    assert len(PRB_COUNTS) == 53
    assert [12 * n for n in PRB_COUNTS if 75 <= n <= 100] == [900, 960, 972, 1080, 1152, 1200]


def test_a_pattern_fits_exactly_from_its_least_size_on():
    for code, (groups, per_group) in list(enumerate(PATTERNS))[1:]:
        for prbs in PRB_COUNTS:
            if prbs < least_prbs(code):
                with pytest.raises(ValueError, match="no room"):
                    pilot_pattern(prbs, code)
            else:
                assert list(pilot_pattern(prbs, code).indices) == nr_transmitter.ptrs_positions(
                    12 * prbs, groups, per_group
                )


def test_the_symbols_with_ptrs():
    assert grant().ptrs_symbols == (0, 4, 6, 8, 10, 13)
    assert grant(3, 9, (3, 4)).ptrs_symbols == (6, 8, 10)
    for start, density in ((0, 1), (0, 2), (3, 2)):
        for dmrs in (*combinations(range(start, 14), 2), (3, 4, 9, 10), (3, 6, 9, 12)):
            ours = grant(start, 14 - start, dmrs, density).ptrs_symbols
            assert list(ours) == nr_transmitter.ptrs_symbols(start, 14 - start, dmrs, density)


def test_a_grant_s_packets():
    packets = Packets.of(grant(1, 8, (1, 5)))
    assert packets.source.tolist() == [HELD, OWN, HELD, STALE, OWN, HELD]
    assert (packets.first.tolist(), set(packets.ptrs_symbol)) == ([1, 0, 0, 0, 0, 0], {3})


@pytest.mark.parametrize(
    ("given", "slots"),
    [
        ([None, None], [0, 1, 2, 3, 4, 5, 6, 7]),
        ([5], [5, 85, 165, 245, 325, 405, 485, 565]),
        ([79, None], [79, 80, 159, 160, 239, 240, 319, 320]),
        ([7, 7], [7, 7, 87, 87, 167, 167, 247, 247]),
        ([None, 0], [0, 0, 1, 80, 81, 160, 161, 240]),
        ([3, 5, 3], [3, 5, 83, 163, 165, 243, 323, 325]),
    ],
)
def test_slots_only_move_on(given, slots):
    schedule = Schedule(tuple(grant(slot=slot) for slot in given), 80, 4)
    assert schedule.slots(np.arange(8)).tolist() == slots
    assert schedule.seats(np.arange(8)).tolist() == [slots[:n].count(slots[n]) for n in range(8)]


def test_samples_are_counted_in_whole_symbols_and_cut_between_grants():
    schedule = Schedule((grant(length=4, dmrs=(2,)), grant(length=3, dmrs=(0,), prbs=5)), 80, 4)
    assert schedule.count_symbols("x", 3 * 36 + 2 * 60 + 36) == 6
    assert schedule.count_symbols("x", 36 + 60, first_symbol=7) == 2
    with pytest.raises(InputError, match=r"x: 170 samples end inside a symbol of grants\.1; give 168 or 228"):
        schedule.count_symbols("x", 170)
    assert list(schedule.spans(1, 10, 100)) == [(1, 2), (3, 2), (5, 3), (8, 2), (10, 1)]
