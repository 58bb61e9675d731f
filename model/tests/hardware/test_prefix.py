"""rtl.prefix: what it renames, and what it may be."""

import pytest

import pntrack
from pntrack.hardware.prefix import prefixed


def test_it_renames_ours_and_nothing_else():
    ours = 'pnt_pkg::LANES Vpnt_bench.mk -DPNT_CORE PNT_H pnt.h "rom.mem" refine_table.mem'
    assert (
        prefixed(ours, "rx0")
        == 'rx0_pkg::LANES Vrx0_bench.mk -DRX0_CORE RX0_H rx0.h "rx0_rom.mem" rx0_refine_table.mem'
    )
    others = "pntrack PNTRACK_CACHE input.mem u_rom.memory my_rom.mem rom.coe"
    assert (prefixed(others, "rx0"), prefixed(ours, "pnt")) == (others, ours)


@pytest.mark.parametrize(
    "prefix", ["", "0rx", "_rx", "rx_", "rx__a", "rx-a", "rx a", "../rx", "rö", "r" * 33, "pnt_refine"]
)
def test_what_is_no_name_in_some_language_or_would_clash_is_refused(prefix):
    with pytest.raises(pntrack.InputError, match=r"rtl\.prefix"):
        pntrack.Config().replace({"rtl.prefix": prefix})
