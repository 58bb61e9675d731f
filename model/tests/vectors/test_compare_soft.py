"""`compare` on a core with soft bits: dumps, tables of beats and waveforms, made from llr_lanes.mem by plain Python."""

import re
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
    rows = [["m_axis_tvalid", "m_axis_tready", "m_axis_tdata", "m_axis_tkeep"]]
    for n, (data, kept, _) in enumerate(beats):
        cells = [f"{data:0{digits[0]}{radix}}", f"{kept:0{digits[1]}{radix}}"]
        rows += [["0", "1", *cells]] * (n % 5 == 0) + [["1", "0", *cells]] * (n % 7 == 0) + [["1", "1", *cells]]
    path.write_text("".join(",".join(row[: 3 + keep]) + "\n" for row in rows))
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


@pytest.mark.slow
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
    assert (result.window.symbol, result.window.sample, result.window.llr) == (2, 12, 0)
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


def all_llrs(stored):
    return Chunk.joined(list(stored.chunks(["llr"]))).taps["llr"].ravel().astype(int)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("factor", "plant"),
    [
        (4, lambda llr: 4 * llr),
        (3, lambda llr: 3 * llr),
        (8, lambda llr: (8 * llr).clip(-127, 127)),
        (4, lambda llr: (4 * llr).clip(-31, 31)),
        (2, lambda llr: (2 * llr + 32) % 64 - 32),
        (1.5, lambda llr: np.rint(1.5 * llr).clip(-31, 31)),
        (0.75, lambda llr: np.rint(0.75 * llr)),
        (0.5, lambda llr: llr >> 1),
    ],
)
def test_another_scale_is_named_with_its_factor(stored, tmp_path, factor, plant):
    (cause,) = (result := compared(stored, tmp_path / "dump", plant(all_llrs(stored)))).causes
    assert not result.passed and (cause.name, cause.block) == ("scale", None)
    assert float(re.search(r"are (\S+) times", cause.text)[1]) == pytest.approx(factor, rel=0.02)


@pytest.mark.parametrize(("low", "high"), [(-32, 31), (-31, 32), (-31, 30), (-15, 15), (-16, 31), (-127, 127)])
def test_other_limits_are_named(stored, tmp_path, low, high):
    llr = all_llrs(stored)
    (cause,) = compared(
        stored, tmp_path / "dump", np.select([llr == -31, llr == 31], [low, high], llr.clip(low, high))
    ).causes
    assert (cause.name, cause.block) == ("limits", "demap")
    assert f"from {low} to {high}" in cause.text and "limits -31 .. 31" in cause.text


def test_a_few_wrong_llrs_that_should_saturate_are_not_other_limits(stored, tmp_path):
    llr = all_llrs(stored)
    llr[np.flatnonzero(llr == 31)[:2]] = 27
    result = compared(stored, tmp_path / "dump", llr)
    assert result.mismatches == 2 and "limits" not in [cause.name for cause in result.causes]


@FORMS
def test_a_wrong_llr_is_given_with_its_sample_and_its_packet(stored, tmp_path, form):
    beats, count = beats_of(stored, 1)
    symbol = 5
    start = sum(stored.layout("input").lengths.tolist()[:symbol])
    # The last sample with data lies after pilots, which have no LLRs.
    sample = max(k for k in range(stored.layout("input").lengths[symbol]) if beats[start + k][1])
    assert not all(keep for _, keep, _ in beats[start : start + sample])
    beats[start + sample][0] ^= 1 << 8
    result = compare(stored, form(tmp_path / "dump", beats, count))
    first, where = result.to_dict()["first_mismatch"], f"symbol {symbol}, sample {sample}, LLR 1"
    assert (first["symbol"], first["sample"], first["llr"]) == (symbol, sample, 1)
    if stored.config.grants:
        tuser = lines(stored.folder / "tuser.mem")[symbol]
        fields = "prbs 5, pattern 3, modulation 1, source 0, slot 0, ptrs_symbol 0, rnti 0, n_id 0, first 0, terminal 0"
        where += f", tuser 0x{tuser:013x} ({fields}, bank {tuser >> 48})"
        assert first["tuser"] == tuser and first["tuser_fields"]["prbs"] == 5
    else:
        assert first["tuser"] is first["tuser_fields"] is None
    assert f"First at {where} of llr: " in result.summary()


def faulty_llrs(stored, plan, rom):
    chunk = Chunk.joined(list(stored.chunks()))
    return respond(plan, rom, "top", 0, chunk.taps, chunk.banks, chunk.packets).taps["llr"]


def test_the_level_and_the_demapper_are_named(stored, tmp_path):
    plan, rom = Plan.of(stored.config), stored.rom
    table = rom.llr_table - (rom.llr_table % 4 == 3)
    if plan.grants:
        # The packets that hold a phase are the only wrong ones.
        table[:, 0] = rom.llr_table[:, 0]
    for block, faulty in (
        ("level", (replace(plan, level=replace(plan.level, offset=plan.level.offset + 40)), rom)),
        ("level", (replace(plan, level=replace(plan.level, longest=1)), rom)),
        ("demap", (plan, replace(rom, llr_table=table))),
    ):
        result = compared(stored, tmp_path / "dump", faulty_llrs(stored, *faulty))
        assert not result.passed and result.block == block, result.summary()


@pytest.mark.parametrize(("stored", "block"), [("one size", "level"), ("grants", None)], indirect=["stored"])
def test_a_wrong_gain_is_blamed_on_the_level_only_with_a_warning(stored, tmp_path, block):
    """The demapper sees the product of the two. With grants, no other scale gives these LLRs word for word."""
    plan = Plan.of(stored.config)
    faulty = replace(plan, gain=replace(plan.gain, constant=plan.gain.constant * 33 // 32))
    result = compared(stored, tmp_path / "dump", faulty_llrs(stored, faulty, stored.rom))
    assert not result.passed and result.block == block
    assert ("a wrong constant in gain looks the same" in result.summary()) == (block == "level")
