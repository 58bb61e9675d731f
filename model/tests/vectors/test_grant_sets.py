"""Sets with grants: flat files and tuser, held against the plain reference and read with plain Python."""

import json
from dataclasses import replace

import numpy as np
import pytest

import pntrack
from pntrack.engines import build_rom
from pntrack.errors import InputError
from pntrack.fixed.catalogue import blocks_of
from pntrack.fixed.packets import TWIN, packet_datapath
from pntrack.fixed.plan.datapath import Plan
from pntrack.vectors import stored
from pntrack.vectors.compare.causes import Window, find_causes
from pntrack.vectors.compare.dump import Dumped
from pntrack.vectors.stimulus.generate import generate, respond
from pntrack.vectors.stored import Chunk, open_set
from pntrack.vectors.writer import write_set, write_signoff
from pntrack_rtl.kit.write import write_kit

GRANTS = [
    {"prbs": 5, "groups": 4, "per_group": 2, "time_density": 2, "dmrs_symbols": [2, 11], "n_id": 77},
    {"prbs": 1, "groups": 0, "length": 4},
    {"prbs": 8, "groups": 8, "per_group": 4, "start_symbol": 9, "rnti": 3},
]
CONFIG = pntrack.Config().replace({"grants": GRANTS, "vectors.symbols": 40, "rtl.terminals": 2})
REFINED = CONFIG.replace({"tracker.refine": 1, "refine.cell_bits": 4, "refine.window": 8, "rtl.modulations": ["16qam"]})


def lines(path):
    return [int(line, 16) for line in path.read_text().split()]


def traced(config, folder):
    """The reference's taps for the files' words."""
    words = np.array([[word & 4095, word >> 12] for word in lines(folder / "input.mem")])
    return pntrack.trace(config, (words + 2048) % 4096 - 2048, engine="reference", tuser=lines(folder / "tuser.mem"))


def assert_is_the_reference(config, folder):
    whole, taps = Chunk.joined(list(open_set(folder).chunks())), traced(config, folder)
    assert all(np.array_equal(words.T, taps[name]) for name, words in whole.taps.items())
    assert lines(folder / "sizes.mem") == [12 * (word & 511) for word in lines(folder / "tuser.mem")]


@pytest.mark.parametrize("stimulus", ["link", "corners", "random"])
def test_a_set_is_the_references_and_each_block_answers_alike(tmp_path, stimulus, monkeypatch):
    monkeypatch.setattr(stored, "_CHUNK_SAMPLES", 500)
    config = CONFIG.replace({"vectors.stimulus": stimulus})
    kit, plan, rom = write_kit(config, tmp_path, bare=True), Plan.of(config), build_rom(config)
    assert_is_the_reference(config, tmp_path)
    assert (kit.format_version, kit.samples) == (2, len(lines(tmp_path / "output.mem")))
    chunks = list(open_set(tmp_path).chunks())
    assert len(chunks) > 2
    for block, ports in blocks_of(plan).items():
        assert sum(len(chunk.banks) for chunk in generate(config, block)) == 40
        for chunk in chunks:
            answer = respond(plan, rom, block, chunk.first_symbol, chunk.taps, chunk.banks, chunk.packets)
            assert all(np.array_equal(answer.taps[name], chunk.taps[name]) for name in ports.outputs)


def test_own_words_and_a_schedule_without_pilots(tmp_path):
    config = CONFIG.replace({"grants": [GRANTS[1]], "vectors.symbols": 16})
    words = np.random.default_rng(0).integers(-2048, 2048, (60, 2))
    np.savetxt(tmp_path / "words.txt", words, "%d")
    assert write_kit(config, tmp_path, bare=True, stimulus=tmp_path / "words.txt").symbols == 5
    assert_is_the_reference(config, tmp_path)
    assert not lines(tmp_path / "angle.mem")
    with pytest.raises(InputError, match="end inside a symbol"):
        write_kit(config, tmp_path, bare=True, stimulus=words[:59])


def test_a_set_whose_packets_do_not_fit_its_files_is_refused(tmp_path):
    chunks = list(generate(CONFIG))
    for prbs, message in ((7, "the core drops"), (6, "the manifest implies")):
        packets = replace(chunks[0].packets, prbs=np.where(chunks[0].packets.prbs == 5, prbs, chunks[0].packets.prbs))
        write_set(tmp_path, CONFIG, "top", build_rom(CONFIG), [replace(chunks[0], packets=packets)], bare=True)
        with pytest.raises(InputError, match=message):
            open_set(tmp_path)
    assert json.loads((tmp_path / "manifest.json").read_text())["format_version"] == 2


@pytest.fixture(scope="module")
def signoff(tmp_path_factory):
    write_signoff(folder := tmp_path_factory.mktemp("signoff"), REFINED, "top", build_rom(REFINED))
    return open_set(folder)


def test_the_signoff_shows_a_wrong_entry_of_any_memory(signoff):
    assert_is_the_reference(REFINED, signoff.folder)
    coverage, chunk = signoff.manifest.coverage, Chunk.joined(list(signoff.chunks()))
    assert coverage.missed < 0.02 * coverage.reached
    assert not [kind.missed for kind in coverage.situations if kind.block == "packets" and kind.missed]
    plan, rom, rng = Plan.of(REFINED), signoff.rom, np.random.default_rng(0)
    # The last rows show only in held packets. Patterns of two groups use two columns.
    for row in [*range(17, 108, 18), *rng.integers(90, size=2), *rng.integers(90, 108, size=2)]:
        coefs, tables = rom.coefs.copy(), rom.refine.tables.copy()
        coefs[0, row, rng.integers(2)] ^= 1
        tables.flat[rng.integers(tables.size)] ^= 1
        for wrong in (replace(rom, coefs=coefs), replace(rom, refine=replace(rom.refine, tables=tables))):
            trace = packet_datapath(TWIN, plan, wrong, chunk.taps["input"], chunk.packets, chunk.banks, ["output"])
            assert not np.array_equal(trace.taps["output"], chunk.taps["output"])


def test_the_signoff_shows_a_wrong_cell_of_the_fourth_power(signoff):
    plan, chunk = Plan.of(REFINED), Chunk.joined(list(signoff.chunks(["input", "output"])))
    for entry in np.random.default_rng(0).integers(512, size=4):
        table = np.array(plan.fourth.table)
        table.flat[entry] ^= 1
        wrong = replace(plan, fourth=replace(plan.fourth, table=tuple(map(tuple, table.tolist()))))
        trace = packet_datapath(TWIN, wrong, signoff.rom, chunk.taps["input"], chunk.packets, chunk.banks, ["output"])
        assert not np.array_equal(trace.taps["output"], chunk.taps["output"])


@pytest.mark.parametrize("block", ["z_filter", "phase_hold", "knot_interp"])
def test_a_block_has_its_own_signoff(tmp_path, block):
    coverage = write_signoff(tmp_path, CONFIG, block, build_rom(CONFIG)).coverage
    assert open_set(tmp_path).block == block and coverage.missed <= 0.05 * coverage.reached


def test_compare_names_a_block(tmp_path):
    write_kit(CONFIG.replace({"vectors.stimulus": "random"}), tmp_path, bare=True)
    found = open_set(tmp_path)
    chunk, plan = Chunk.joined(list(found.chunks())), Plan.of(CONFIG)
    atan = (plan.rotate.atan[0] + 2, *plan.rotate.atan[1:])
    for block, faulty, packets in (
        ("cordic_rotate", replace(plan, rotate=replace(plan.rotate, atan=atan)), chunk.packets),
        ("knot_interp", replace(plan, phase_cut=replace(plan.phase_cut, rounding="floor")), chunk.packets),
        ("phase_hold", plan, replace(chunk.packets, first=chunk.packets.first | 1)),
    ):
        words = respond(faulty, found.rom, "top", 0, chunk.taps, chunk.banks, packets).taps["output"].astype(np.int64)
        clear = np.zeros(words.shape[1], bool)
        causes = find_causes(Window(found, "output", chunk, Dumped(words, clear, clear)))
        assert [cause.block for cause in causes] == [block]


@pytest.mark.parametrize("stimulus", ["link", "random"])
def test_phase_hold_takes_the_angles_of_a_fourth_power_too(stimulus):
    config = REFINED.replace({"grants.time_density": 2, "vectors.stimulus": stimulus})
    chunk = Chunk.joined(list(generate(config, "phase_hold")))
    inputs = chunk.taps | {"power_angle": 0 * chunk.taps["power_angle"]}
    held = respond(Plan.of(config), build_rom(config), "phase_hold", 0, inputs, chunk.banks, chunk.packets)
    assert np.count_nonzero(held.taps["knot"] != chunk.taps["knot"]) >= 0.9 * chunk.taps["power_angle"].size > 0
