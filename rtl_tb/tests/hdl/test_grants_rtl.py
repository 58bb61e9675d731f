"""The core for grants equals the model, keeps its pace, and is not upset by a faulty source."""

import numpy as np
import pytest
from planted_faults import planted

from pntrack import Config, grant_words
from pntrack.engines import build_rom, fixed_tracker
from pntrack.hardware import user_word
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import sv_package
from pntrack.link.simulate import simulate
from pntrack.vectors.stimulus.generate import respond
from pntrack_rtl import tools
from pntrack_rtl.campaigns import bulk
from pntrack_rtl.simulation.engine import Traffic, open_bench, rtl_tracker

SMALL = Config().replace({"grants": [{"prbs": 5}], "rtl.modulations": "qpsk 16qam 256qam", "refine.cell_bits": 3})
BUILDS = {
    1: {"fixed.taps": 3, "link.window_advance": 72, "tracker.filter": "bank", "tracker.banks": 3},
    2: {"tracker.refine": 2, "link.window_advance": 128, "refine.window": 8, "rtl.terminals": 3, "rtl.max_prbs": 10},
    4: {"fixed.angle_bits": 14, "fixed.rounding": "half-even", "rtl.packing": "bytes", "rtl.reloadable": True},
    8: {
        "rtl.max_prbs": 25,
        "tracker.refine": 1,
        "link.window_advance": 144,
        "refine.window": 32,
        "link.sample_rate_mhz": 245.76,
    },
}


@pytest.fixture(autouse=True)
def icarus(need):
    need("iverilog")


@pytest.mark.slow
@pytest.mark.parametrize("lanes", BUILDS)
def test_the_core_equals_the_model_through_pauses_and_faulty_packets(lanes, tmp_path):
    config = SMALL.replace(BUILDS[lanes] | {"rtl.lanes": lanes})
    core, rom = Core.of(config), bulk.random_rom(config)
    (tmp_path / "pnt_pkg.sv").write_text(sv_package(core))
    assert tools.lint(tmp_path / "pnt_pkg.sv") == ""
    with open_bench(core, rom, "icarus") as bench:
        bulk.compare(bench, bulk.any_packets(core, rom, 600, lanes), Traffic(10, 20, 20))
        bulk.play(bench, "framing", config)


@pytest.mark.parametrize("taps", [1, 4])
def test_a_packet_without_groups_reads_none_from_the_further_lines_of_its_page(taps):
    grants = [{"prbs": 8, "groups": 0, "length": 3}, {"prbs": 1, "groups": 2, "per_group": 2, "time_density": 2}]
    config = SMALL.replace({"grants": grants, "fixed.taps": taps, "tracker.refine": 1, "refine.window": 4})
    core, rom = Core.of(config), build_rom(config)
    assert core.plan.fourth
    with open_bench(core, rom, "icarus") as bench:
        assert bulk.compare(bench, bulk.stimulus(config, "link", 6), Traffic()) == 2 * 96 + 4 * 12


def test_packets_of_any_size_have_one_latency_and_no_gap_and_short_ones_cost_their_rows():
    config = SMALL.replace({"rtl.max_prbs": 8})
    core, rom = Core.of(config), bulk.random_rom(config)
    with open_bench(core, rom, "icarus") as bench:
        for least_prbs in (2, 1):
            (chunk,) = bulk.any_packets(core, rom, 1000, 5, least_prbs)
            outcome, beats = bench.check([chunk]), chunk.packets.samples.lengths
            assert (outcome.failure, outcome.latency, beats[:-1].min() < 18) == ("", core.latency, least_prbs == 1)
            assert outcome.cycles == core.latency + np.maximum(beats[:-1], 18).sum() + beats[-1]


EXAMPLES = [
    ((2, 2), 80, 0, 0, 0, 0, "-+ -- -+ ++"),
    ((4, 2), 80, 1, 0, 0, 1, "+- ++ +- -- -+ ++ -+ --"),
    ((2, 4), 80, 1, 0, 0, 3, "-- -+ ++ -+ ++ -+ -- -+"),
    ((4, 4), 5, 1007, 639, 3, 2, "++ +- -- +- -- -+ -- -+ -+ ++ +- -- -- -+ ++ +-"),
]


def test_the_examples_of_the_pilot_sequence_are_turned_back():
    config, words, pilots = SMALL.replace({"rtl.max_prbs": 80, "rtl.lanes": 4}), [], []
    for (groups, per_group), prbs, n_id, slot, symbol, rnti, signs in EXAMPLES:
        grant = {"groups": groups, "per_group": per_group, "prbs": prbs, "n_id": n_id, "slot": slot, "rnti": rnti}
        words += grant_words(config, grant | {"start_symbol": symbol, "length": 2, "dmrs_symbols": [symbol + 1]})
        pilots += [complex(int(re + "900"), int(im + "900")) for re, im in signs.split()]
    packets, banks = user_word.unpack(words)
    samples, places = np.zeros((2, packets.samples.total), np.int32), np.setdiff1d(range(2940), packets.data_positions)
    samples[:, places] = (turned := np.array(pilots) * np.exp(2j)).real, turned.imag
    re, im = fixed_tracker(config).trace_packets(samples, packets, banks).taps["output"][:, places]
    assert np.abs(re + 1j * im - pilots).max() < 6
    core, rom = Core.of(config), build_rom(config)
    with open_bench(core, rom, "icarus") as bench:
        bulk.compare(bench, [respond(core.plan, rom, "top", 0, {"input": samples}, banks, packets)], Traffic())


@pytest.mark.parametrize(
    ("file", "old", "new", "reason"),
    [
        ("pnt_phase_hold.sv", "last_i && is_own", "last_i", "the output is wrong"),
        ("pnt_framer.sv", "bad_bank_o      <= accept &&", "bad_bank_o <= accept ||", "BAD_BANK is"),
    ],
)
def test_the_bench_fails_a_core_that_mixes_up_terminals_or_miscounts(tmp_path, file, old, new, reason):
    core, rom = Core.of(SMALL), bulk.random_rom(SMALL)
    with (
        open_bench(core, rom, "icarus", planted(tmp_path, file, old, new)) as bench,
        pytest.raises(bulk.Failure, match=reason),
    ):
        bulk.compare(bench, bulk.any_packets(core, rom, 800, 1), Traffic())


def test_the_core_tracks_a_schedule_as_the_model_does():
    config = SMALL.replace({"grants": [{"prbs": 5, "length": 4}, {"prbs": 3, "length": 5, "time_density": 2}]})
    received = simulate(config, 7, first_symbol=3).received(20)
    assert np.array_equal(rtl_tracker(config, "icarus")(received, 3), fixed_tracker(config)(received, 3))
