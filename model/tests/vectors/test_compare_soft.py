"""`compare` on a core with soft bits: dumps, tables of beats and waveforms, made from llr_lanes.mem by plain Python."""

from dataclasses import replace

import numpy as np
import pytest
from vector_sets import GRANTED, ONE_SIZE, RESET, lines, vcd, written

from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Plan
from pntrack.vectors.compare.check import compare
from pntrack.vectors.stimulus.generate import respond
from pntrack.vectors.stored import Chunk

CONFIGS = {"one size": ONE_SIZE.replace({"vectors.symbols": 20}), "grants": GRANTED.replace({"vectors.symbols": 20})}


@pytest.fixture(scope="module", params=CONFIGS)
def stored(request, tmp_path_factory):
    return written(tmp_path_factory.mktemp("set"), CONFIGS[request.param])


def beats_of(stored, lanes):
    """Each is [tdata, tkeep, tlast]."""
    qm, words, beats = Plan.of(stored.config).demap.qm, iter(lines(stored.folder / "llr_lanes.mem")), []
    for size in stored.layout("input").lengths.tolist():
        for left in range(size, 0, -lanes):
            own = [divmod(next(words), 1 << 8 * qm) for _ in range(min(left, lanes))]
            keep, data = (sum(lane[k] << n * qm * bits for n, lane in enumerate(own)) for k, bits in enumerate((1, 8)))
            beats.append([data, keep, int(left <= lanes)])
    return beats, lanes * qm


def as_table(path, beats, count, radix="x", keep=True):
    digits = {"x": (2 * count, -(-count // 4)), "b": (8 * count, count)}[radix]
    rows = [["m_axis_tvalid", "m_axis_tdata", "m_axis_tkeep"]]
    for n, (data, kept, _) in enumerate(beats):
        cells = [f"{data:0{digits[0]}{radix}}", f"{kept:0{digits[1]}{radix}}"]
        rows += [["0", *cells]] * (n % 5 == 0) + [["1", *cells]]
    path.write_text("".join(",".join(row[: 2 + keep]) + "\n" for row in rows))
    return path


def as_waveform(path, beats, count, keep=True):
    widths = {"rst_i": 1, "m_axis_tvalid": 1, "m_axis_tready": 1, "m_axis_tlast": 1, "m_axis_tdata": 8 * count}
    cycles = [{"m_axis_tvalid": 1, "m_axis_tdata": d, "m_axis_tkeep": k, "m_axis_tlast": last} for d, k, last in beats]
    return vcd(path, RESET + cycles, widths | ({"m_axis_tkeep": count} if keep else {}))


FORMS = pytest.mark.parametrize("form", [as_table, as_waveform])


def test_the_set_s_own_files_pass(stored, tmp_path):
    np.savetxt(tmp_path / "decimal", Chunk.joined(list(stored.chunks(["llr"]))).taps["llr"].ravel(), "%d")
    for path in (stored.folder / "llr.mem", stored.folder / "llr_lanes.mem", tmp_path / "decimal"):
        assert compare(stored, path).summary().startswith(f"PASS: all {stored.layout('llr').total} words of llr")
    assert compare(stored, stored.folder / "output.mem", "output").passed


@FORMS
@pytest.mark.parametrize("lanes", [1, 16])
def test_right_beats_pass_whatever_the_null_bytes_hold(stored, tmp_path, form, lanes):
    beats, count = beats_of(stored, lanes)
    for beat in beats:
        beat[0] |= sum(0x5A << 8 * k for k in range(count) if not beat[1] >> k & 1)
    assert compare(stored, form(tmp_path / "dump", beats, count)).passed
    assert "tkeep" in compare(stored, form(tmp_path / "dump", beats, count, keep=False)).summary().split("without")[1]
    assert compare(stored, as_table(tmp_path / "dump", beats, count, "b")).passed


def _null(beats):
    return next(beat for beat in beats if not beat[1])


def _negative(beats):
    return next(beat for beat in beats if beat[0] & 0x80)


FAULTS = {
    "a pilot is kept": lambda beats: _null(beats).__setitem__(1, 1),
    "a soft bit is not kept": lambda beats: _negative(beats).__setitem__(1, _negative(beats)[1] & ~1),
    "zeros above a negative soft bit": lambda beats: _negative(beats).__setitem__(0, _negative(beats)[0] & ~0xC0),
    "a beat of null bytes is left out": lambda beats: beats.remove(_null(beats)),
    "a beat of null bytes behind the end": lambda beats: beats.append([0, 0, 0]),
}


@FORMS
@pytest.mark.parametrize("fault", FAULTS)
def test_wrong_beats_fail(stored, tmp_path, form, fault):
    beats, count = beats_of(stored, 1)
    FAULTS[fault](beats)
    assert not compare(stored, form(tmp_path / "dump", beats, count)).passed


@pytest.mark.parametrize("stored", ["one size"], indirect=True)
def test_the_pilots_that_end_the_set_are_judged_too(stored, tmp_path):
    beats, count = beats_of(stored, 1)
    assert beats[-1] == [0, 0, 1]
    assert not compare(stored, as_waveform(tmp_path / "waves", beats[:-1], count)).passed
    result = compare(stored, as_waveform(tmp_path / "waves", [*beats[:-1], [0, 0, 0]], count))
    assert not result.passed and result.causes[0].name == "framing"


@FORMS
def test_a_window_goes_by_its_own_tkeep(stored, tmp_path, form):
    beats, count = beats_of(stored, 4)
    result = compare(stored, form(tmp_path / "dump", beats[33:70], count), window=True)
    assert result.passed and result.window.first_word == sum(keep.bit_count() for _, keep, _ in beats[:33])
    with pytest.raises(InputError, match="capture m_axis_tkeep"):
        compare(stored, form(tmp_path / "dump", beats[33:70], count, keep=False), window=True)
    _negative(beats[50:])[0] ^= 1
    assert not compare(stored, form(tmp_path / "dump", beats[33:70], count), window=True).passed


def compared(stored, path, llr):
    np.savetxt(path, np.ravel(llr), "%d")
    return compare(stored, path)


def test_the_conventions_of_other_decoders_are_named(stored, tmp_path):
    llr = Chunk.joined(list(stored.chunks(["llr"]))).taps["llr"].reshape(-1, 2)
    for words, cause in ((-llr, "negated"), (llr[:, ::-1], "swap")):
        assert [one.name for one in compared(stored, tmp_path / "dump", words).causes] == [cause]


def test_the_level_and_the_demapper_are_named_and_a_gain_that_looks_like_a_level_too(stored, tmp_path):
    plan, rom, chunk = Plan.of(stored.config), stored.rom, Chunk.joined(list(stored.chunks()))
    table = rom.llr_table - (rom.llr_table % 4 == 3)
    if plan.grants:
        # The packets that hold a phase are the only wrong ones.
        table[:, 0] = rom.llr_table[:, 0]
    for blocks, faulty in (
        (["level"], (replace(plan, level=replace(plan.level, offset=plan.level.offset + 40)), rom)),
        (["level"], (replace(plan, level=replace(plan.level, longest=1)), rom)),
        (["demap"], (plan, replace(rom, llr_table=table))),
        (
            ["gain", "level", None],
            (replace(plan, gain=replace(plan.gain, constant=plan.gain.constant * 33 // 32)), rom),
        ),
    ):
        llr = respond(*faulty, "top", 0, chunk.taps, chunk.banks, chunk.packets).taps["llr"]
        result = compared(stored, tmp_path / "dump", llr)
        assert not result.passed and result.block in blocks, result.summary()
    assert result.block != "level" or "constant in gain looks the same" in result.summary()
