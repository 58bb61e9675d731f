import numpy as np
import pytest

from pntrack.nr import gold, ptrs


def pattern(size, groups, per_group, n_id=0, rnti=0):
    return ptrs.PilotPattern(size, ptrs.group_positions(size, groups, per_group), per_group, n_id, rnti)


@pytest.mark.parametrize(
    ("groups", "per_group", "at_1024", "at_60"),
    [
        (2, 2, [255, 767], [14, 44]),
        (2, 4, [0, 1020], [0, 56]),
        (4, 2, [127, 383, 639, 895], [6, 21, 36, 51]),
        (4, 4, [0, 382, 638, 1020], [0, 20, 35, 56]),
        (8, 4, [0, 190, 318, 446, 574, 702, 830, 1020], [0, 8, 16, 23, 31, 38, 46, 56]),
    ],
)
def test_positions(groups, per_group, at_1024, at_60):
    for size, firsts in ((1024, at_1024), (60, at_60)):
        assert ptrs.group_positions(size, groups, per_group) == tuple(f + i for f in firsts for i in range(per_group))


def test_groups_that_collide_are_refused():
    with pytest.raises(ValueError, match="do not fit"):
        ptrs.group_positions(24, 8, 4)


@pytest.mark.parametrize(
    ("shape", "n_id", "slot", "first", "rnti", "seed", "signs"),
    [
        ((1024, 2, 2), 0, 0, 0, 0, 131072, "-+ -- -+ ++"),
        ((960, 4, 2), 1, 0, 0, 1, 393218, "+- ++ +- -- -+ ++ -+ --"),
        ((960, 2, 4), 1, 0, 0, 3, 393218, "-- -+ ++ -+ ++ -+ -- -+"),
        ((60, 4, 4), 1007, 639, 3, 2, 1553205214, "++ +- -- +- -- -+ -- -+ -+ ++ +- -- -- -+ ++ +-"),
    ],
)
def test_known_pilots(shape, n_id, slot, first, rnti, seed, signs):
    assert ptrs.c_init(slot, n_id, first) == seed
    found = pattern(*shape, n_id, rnti).slot_signs([seed])[:, 0].T
    assert " ".join("".join("+" if part > 0 else "-" for part in pair) for pair in found) == signs


@pytest.mark.parametrize(("symbol", "slot"), [(0, 0), (13, 0), (14, 1), (8959, 639), (8960, 0), (8974, 1)])
def test_spaced_pilots_follow_the_slot_and_have_no_cover(symbol, slot):
    positions = np.arange(0, 60, 7)
    bits = gold.sequence((2**17 * (14 * slot + 1) * 11 + 10) % 2**31, len(positions)).astype(int)
    expected = 1j ** (positions % 2) * (1 - 2 * bits) * (1 + 1j) / 2**0.5
    np.testing.assert_allclose(ptrs.PilotPattern(60, tuple(positions), 1, 5, 3).values(symbol, 1)[0], expected)
