"""Sets with a measured level and soft bits, held against the plain reference and read with plain Python."""

import re
import zlib

import numpy as np
import pytest
from nr_transmitter import ptrs_positions
from vector_sets import GRANTED, ONE_SIZE, SOFT, lines, written

import pntrack
from pntrack.engines import build_rom
from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Plan
from pntrack.vectors import stored
from pntrack.vectors.own_stimulus import own_chunks
from pntrack.vectors.signoff.traffic import packets_of
from pntrack.vectors.stimulus.generate import generate, respond
from pntrack.vectors.stored import Chunk, open_set
from pntrack.vectors.walk import walk
from pntrack.vectors.writer import set_names, write_set

BOTH = pytest.mark.parametrize("config", [ONE_SIZE, GRANTED], ids=["one size", "grants"])


def reference(config, chunk):
    given = {"tuser": chunk.tuser} if config.grants else {"banks": chunk.banks}
    return pntrack.trace(config, np.moveaxis(chunk.taps["input"], 0, -1), engine="reference", **given)


@BOTH
@pytest.mark.parametrize("stimulus", ["link", "corners", "random", "own"])
def test_a_set_in_chunks_is_the_references_in_one_run(tmp_path, config, stimulus, monkeypatch):
    monkeypatch.setattr(stored, "_CHUNK_SAMPLES", 500)
    config = config.replace({"vectors.stimulus": "random" if stimulus == "own" else stimulus})
    own = stimulus == "own" and own_chunks(config, "top", Chunk.joined(list(generate(config))).taps["input"] >> 2)
    found = written(tmp_path, config, own)
    chunks = list(found.chunks())
    whole = Chunk.joined(chunks)
    assert len(chunks) > 2 and (found.manifest.outputs, found.manifest.format_version) == (["llr"], 2)
    assert np.array_equal(found.rom.llr_table, build_rom(config).llr_table)
    taps = reference(config, whole)
    assert all(np.array_equal(whole.taps[name], taps[name]) for name in ("energy", "scale", "llr"))
    for block in ("level", "demap", *["refine"] * config.tracker.refine):
        for one in chunks:
            answer = respond(Plan.of(config), found.rom, block, one.first_symbol, one.taps, one.banks, one.packets)
            assert all(np.array_equal(words, one.taps[name]) for name, words in answer.taps.items())


@BOTH
@pytest.mark.parametrize("stimulus", ["corners", "random"])
def test_a_block_alone_meets_low_and_high_scales(config, stimulus):
    for block in ("level", "demap"):
        scales = Chunk.joined(list(generate(config.replace({"vectors.stimulus": stimulus}), block))).taps["scale"]
        assert 0 < scales.min() < 512 and 3000 < scales.max() < 4096 and np.unique(scales).size > 8


def test_no_chunk_ends_while_a_terminal_s_level_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "_CHUNK_SAMPLES", 60)
    plan, shape, numbers = Plan.of(GRANTED), next(GRANTED.schedule.packets(0, 1).shapes())[0], np.arange(45)
    packets = packets_of([shape] * 45, terminal=numbers % 2, first=(numbers % 18 < 2) * 1)
    words = np.random.default_rng(0).integers(-2048, 2048, (2, 45 * 60)) >> numbers.repeat(60) % 5
    whole = respond(plan, build_rom(GRANTED), "top", 0, {"input": words}, 0 * numbers, packets)
    assert [chunk.first_symbol for chunk in written(tmp_path, GRANTED, [whole]).chunks()] == [0, 18, 36]


def test_the_lanes_hold_the_soft_bits_and_null_bytes(tmp_path):
    found, most = written(tmp_path, GRANTED), Plan.of(GRANTED).demap.qm
    llr, expected = [(word + 32) % 64 - 32 for word in lines(tmp_path / "llr.mem")][::-1], []
    for prbs, source in zip(found.packets.prbs, found.packets.source, strict=True):
        qm, groups = (4, 4) if prbs == 5 else (2, 2)
        pilots = ptrs_positions(12 * prbs, groups, 2) if source == 0 else ()
        for sample in range(12 * prbs):
            bits = [] if sample in pilots else [llr.pop() % 256 for _ in range(qm)]
            expected.append(int.from_bytes(bytes(bits), "little") | 2 ** len(bits) - 1 << 8 * most)
    assert lines(tmp_path / "llr_lanes.mem") == expected and not llr
    manifest = found.manifest.model_copy(deep=True)
    del manifest.checksums["llr_lanes.mem"]
    (tmp_path / "manifest.json").write_text(manifest.text())
    with pytest.raises(InputError, match=r"no checksum for llr_lanes\.mem"):
        open_set(tmp_path)


def test_a_kit_lists_its_files_and_exports_the_lanes_and_the_table(tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "_CHUNK_SAMPLES", 500)
    write_set(tmp_path, GRANTED, "demap", rom := build_rom(GRANTED), generate(GRANTED, "demap"))
    found = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()}
    assert found == set(set_names(GRANTED, "demap", bare=False)) and open_set(tmp_path).signoff.block == "demap"
    for name in ("llr_lanes", "llr_table"):
        coe, mif = ((tmp_path / f"memories/{name}.{kind}").read_text() for kind in ("coe", "mif"))
        words = lines(tmp_path / f"{name}.mem")
        assert [int(word, 16) for word in coe.split("vector =")[1].rstrip(";\n").split(",")] == words
        assert [(int(n), int(word, 16)) for n, word in re.findall(r"(\d+) : (\w+);", mif)] == list(enumerate(words))
    *places, llr = np.loadtxt(tmp_path / "memories/llr_table.csv", int, delimiter=",", skiprows=1).T
    assert np.array_equal(rom.llr_table[tuple(places)], llr) and llr.size == rom.llr_table.size


def test_the_walk_signs_the_lanes_of_every_symbol():
    config = pntrack.Config().replace(SOFT | {"link.dft_size": 6, "pilots.spacing": 2, "link.modulation": "16qam"})
    frame = walk(Plan.of(config), build_rom(config), seed=3)
    words = np.resize(np.moveaxis(frame.samples, 0, -1), (frame.symbols, 6, 2))
    llr = pntrack.trace(config, words, engine="reference", banks=0)["llr"].reshape(frame.symbols, 3, 4)
    lanes = np.zeros((frame.symbols, 6, 5), np.uint8)
    lanes[:, config.pattern.data_positions] = np.dstack([llr % 256, np.full(llr.shape[:2], 15)])
    assert frame.signatures == {symbols: zlib.crc32(lanes[:symbols].tobytes()) for symbols in frame.signatures}
