"""The measured level, the soft bits and the reload of the tables: the RTL against its model."""

from functools import partial

import numpy as np
import pytest
from planted_faults import only, planted, short_signoff

import pntrack
from pntrack.link.simulate import simulate as link
from pntrack_rtl import tools
from pntrack_rtl.campaigns.configs import SMALL
from pntrack_rtl.campaigns.coverage import CONFIGS
from pntrack_rtl.simulation.engine import rtl_tracker
from pntrack_rtl.simulation.sim import simulate
from pntrack_rtl.user_core import UserCore

SOFT = {"tracker.level": "auto", "tracker.output": "llr", "llr.cell_bits": 2, "llr.cross_bits": 1}
ONE_SIZE = SMALL["one tap"].replace(SOFT | {"fixed.input_bits": 8, "fixed.output_bits": 8, "link.modulation": "16qam"})
GRANTED = CONFIGS["grants and soft bits"].replace({"rtl.lanes": 8, "vectors.symbols": 4})


@pytest.fixture(autouse=True)
def _icarus(need, monkeypatch):
    short_signoff(monkeypatch)
    need("iverilog")


def test_the_core_passes_every_bench():
    result = simulate(ONE_SIZE, "icarus")
    assert result.passed, result.summary()
    assert {
        "tables_under_traffic",
        "level_restarts",
    } <= result.tests.keys() and "scale_under_traffic" not in result.tests


@pytest.mark.slow
@pytest.mark.parametrize(("block", "test"), [("top", "level_restarts"), ("level", "level"), ("demap", "demap")])
def test_with_grants_the_core_and_its_blocks_equal_the_model(block, test, monkeypatch):
    only(monkeypatch, *["back_to_back"] * (block == "top"), test)
    result = simulate(GRANTED, "icarus", block=block)
    assert result.passed, result.summary()


FAULTS = {
    "a dropped first symbol starts no level": ("slot_counter", " || (first_o && !complete_i)", "", "level_restarts"),
    "a level outlasts SEQUENCE": ("slot_counter", "first_o  <= 1'b1;", "first_o <= 1'b0;", "sequence_at_run_time"),
    "a pilot's bytes are kept": ("demap", "is_data[lane] && ", "", "back_to_back"),
    "the demapper switches tables early": ("datapath", ".half_i(output_half)", ".half_i(half)", "tables_under_traffic"),
    "a commit is answered before the old tables are free": (
        *("table_loader", "waiting || draining_q", "waiting", "tables_under_traffic"),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_users_core_is_found(fault, tmp_path, monkeypatch):
    module, old, new, test = FAULTS[fault]
    only(monkeypatch, test)
    core = UserCore(planted(tmp_path, f"pnt_{module}.sv", old, new), "pnt_tracker")
    config = ONE_SIZE.replace({"tracker.refine": 3}) if module == "table_loader" else ONE_SIZE
    assert "llr, symbol" in simulate(config, "icarus", core=core, timeout=300).tests[test]


@pytest.mark.parametrize("config", [ONE_SIZE, GRANTED], ids=["one size", "grants"])
def test_the_rtl_gives_the_soft_bits_of_the_model_from_any_symbol(config):
    received = link(config, 5, first_symbol=11).received(15) / 2
    got = pntrack.track(config, received, partial(rtl_tracker, simulator="icarus"), first_symbol=11)
    assert got.any() and np.array_equal(got, pntrack.track(config, received, "fixed", first_symbol=11))


def test_a_core_that_gives_samples_is_told_so(tmp_path, monkeypatch):
    only(monkeypatch, "back_to_back")
    source = tmp_path / "narrow.sv"
    source.write_text(
        (tools.HDL_FOLDER / "pnt_tracker.sv").read_text().replace("OUT_LANE_BITS-1:0] m_", "IN_LANE_BITS-1:0] m_")
    )
    sources = [source, *(one for one in tools.hdl_sources() if one.stem != "pnt_tracker")]
    with pytest.raises(pntrack.InputError, match="4 soft bits need 64"):
        simulate(ONE_SIZE, "icarus", core=UserCore(sources, "pnt_tracker"))
