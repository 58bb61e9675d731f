"""The core for grants equals the model, keeps its pace, and is not upset by a faulty source."""

from dataclasses import replace

import numpy as np
import pytest

from pntrack import Config, grant_words
from pntrack.engines import build_rom, fixed_tracker
from pntrack.hardware import user_word
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import sv_package
from pntrack_rtl import tools
from pntrack_rtl.campaigns.grants.bench import Mismatch, packet_bench
from pntrack_rtl.campaigns.grants.traffic import random_packets, random_rom, random_samples, traffic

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


def random_traffic(core, count, fault_share, **options):
    rng = np.random.default_rng(core.lanes)
    rom, packets = random_rom(core.plan, rng), random_packets(core.plan, rng, count, **options)
    return rom, traffic(core, rom, packets, random_samples(core.plan, rng, packets), rng, fault_share), packets


@pytest.mark.parametrize("lanes", BUILDS)
def test_the_core_equals_the_model_through_faults_pauses_and_a_reset(lanes, tmp_path):
    core = Core.of(SMALL.replace(BUILDS[lanes] | {"rtl.lanes": lanes}))
    (tmp_path / "pnt_pkg.sv").write_text(sv_package(core))
    assert tools.lint(tmp_path / "pnt_pkg.sv") == ""
    rom, faulty, _ = random_traffic(core, 30, 0.3)
    assert faulty.counters["BAD_GRANT"] and faulty.counters["SYMBOLS"]
    with packet_bench(core, "icarus") as bench:
        bench.check(rom, faulty, idle=10, stall=20, burst=20, reset=60)


def test_packets_of_any_size_have_one_latency_and_no_gap_and_short_ones_cost_their_rows():
    core = Core.of(SMALL.replace({"rtl.max_prbs": 8}))
    with packet_bench(core, "icarus") as bench:
        rom, long, _ = random_traffic(core, 16, 0, least_prbs=2)
        timing = bench.check(rom, long)
        assert (timing.latency, timing.span, timing.refused) == (core.latency, len(long.wanted), 0)
        rom, mixed, packets = random_traffic(core, 24, 0)
        beats = packets.samples.lengths
        assert beats[:-1].min() < 18
        assert bench.check(rom, mixed).span == np.maximum(beats[:-1], 18).sum() + beats[-1]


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
    with packet_bench(core, "icarus") as bench:
        bench.check(rom, traffic(core, rom, packets, samples, np.random.default_rng(1)))


def test_the_bench_fails_a_core_that_mixes_up_terminals_or_miscounts(tmp_path):
    core, hold = Core.of(SMALL), tools.HDL_FOLDER / "pnt_phase_hold.sv"
    rom, clean, _ = random_traffic(core, 16, 0)
    (tmp_path / hold.name).write_text(hold.read_text().replace("last_i && is_own", "last_i"))
    sources = [tmp_path / hold.name if source == hold else source for source in tools.hdl_sources()]
    with packet_bench(core, "icarus", sources) as bench, pytest.raises(Mismatch, match=r"beat \d+ is"):
        bench.check(rom, clean)
    rom, clean, _ = random_traffic(core, 2, 0)
    with packet_bench(core, "icarus") as bench, pytest.raises(Mismatch, match="BAD_GRANT reads 0"):
        bench.check(rom, replace(clean, counters=clean.counters + type(clean.counters)(BAD_GRANT=1)))
