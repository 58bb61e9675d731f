"""Dumps in the layouts of real tools. A right one passes, and no wrong one does."""

import os
import random
import re
from collections import Counter

import pytest
from table_dumps import check, cycles, iq, kit, llrs_of, soft, stored, words_of

from pntrack.errors import InputError

__all__ = ["check", "soft", "stored"]


ILA = "Sample in Buffer,Sample in Window,TRIGGER,"


def ila(names, radices, cell):
    head = [ILA + names] + [f"Radix - UNSIGNED,UNSIGNED,UNSIGNED,{radices}"] * bool(radices)
    return lambda words: head + [f"{n},{n},{int(n == 3)},{cell(*row)}" for n, row in enumerate(cycles(words))]


def signaltap(words, radix="hex", cell="{:06X}".format):
    bus, bits = "core:u|tdata[23..0]", ", ".join(f"core:u|tdata[{k}]" for k in range(23, -1, -1))
    head = [
        "Groups:",
        f"{bus} =, {bits},  {radix}",
        "",
        "Data:",
        f"time unit: ns, core:u|tvalid, {bus}, {bits}, tready, ",
    ]
    rows = (f"{n}, {v}, {cell(w)}, {', '.join(f'{w:024b}')}, {r}, " for n, (w, v, r) in enumerate(cycles(words), -3))
    return [*head, "-4, X, XXXXXX, " + "X, " * 25, *rows]


def questa(words, clock, cell="{:06x}".format, bit=str):
    """A row for each change only, and a glitch in an early delta."""
    names = [
        f"{'ns':>8}{'/tb/dut/m_axis_tdata':>34}{'/tb/dut/m_axis_tready':>24}",
        f"{'delta':>12}{'/tb/dut/m_axis_tvalid':>42}",
    ]
    lines, last = [*names, *[f"{'/tb/clk':>78}"] * clock], None

    def row(time, delta, word, valid, ready, level):
        return f"{time:8}{delta:+4}{word:>30}{bit(valid):>12}{bit(ready):>12}" + f"{bit(level):>12}" * clock

    lines.append(row(0, 0, "xxxxxx", "x", "x", 0))
    for n, (word, valid, ready) in enumerate(cycles(words), 1):
        now = (cell(word), valid, ready)
        lines += [row(10 * n, 1, cell(5), 1, 1, 1), row(10 * n, 2, *now, 1)] * (clock or now != last)
        lines += [row(10 * n + 5, 0, *now, 0)] * clock
        last = now
    return lines


def log(line):
    return lambda words: [line(10 * n + 10, word, *iq(word)) for n, word in enumerate(words)]


LAYOUTS = {
    "ILA, a radix for each column": ila(
        "d_i/u/out_i[11:0],d_i/u/out_q[11:0],d_i/u/out_valid,d_i/u/out_ready",
        "SIGNED,BINARY,HEX,SIGNED",
        lambda w, v, r: f"{iq(w)[0]},{w >> 12:012b},{v},{-r}",
    ),
    "ILA, signed word": ila(
        "dout[23:0],dout_vld,dout_rdy", "SIGNED,HEX,HEX", lambda w, v, r: f"{(w ^ 1 << 23) - (1 << 23)},{v},{r}"
    ),
    "ILA, octal": ila("dout[23:0],valid_o,ready_i", "OCTAL,HEX,HEX", lambda w, v, r: f"{w:08o},{v},{r}"),
    "ILA, wider probes": ila(
        "y_re[13:0],y_im[13:0],y_tvalid,y_tready",
        "",
        lambda w, v, r: "{:04x},{:04x},".format(*(p % 16384 for p in iq(w))) + f"{v},{r}",
    ),
    "ILA, both streams and others": ila(
        "u/s_axis_tdata[23:0],u/s_axis_tvalid,u/s_axis_tready,u/m_axis_tdata[23:0],u/m_axis_tvalid,u/m_axis_tready,"
        "u/rst_i,u/busy_q,u/locked,u/fsm[2:0]",
        "",
        lambda w, v, r: f"{w ^ 5:06x},{w & 1},{w >> 1 & 1},{w:06x},{v},{r},0,1,1,IDLE",
    ),
    "ILA, ports with suffixes": ila(
        "data_i[23:0],valid_i,ready_o,data_o[23:0],valid_o,ready_i", "", lambda w, v, r: f"000000,0,0,{w:06x},{v},{r}"
    ),
    "SignalTap": signaltap,
    "SignalTap, unsigned": lambda words: signaltap(words, "unsigned dec", str),
    "Questa": lambda words: questa(words, False),
    "Questa with the clock": lambda words: questa(words, True),
    "Questa with bases": lambda words: questa(words, True, "24'h{:06X}".format, "1'h{}".format),
    "Questa with strengths": lambda words: questa(words, False, "{:024b}".format, lambda bit: f"St{bit}".upper()),
    "GHDL": log(lambda t, w, i, q: f"../tb/tb.vhd:11:2:@{t}ns:(report note): out {i} {q}"),
    "GHDL, both streams": log(
        lambda t, w, i, q: f"t.vhd:9:2:@{t}ns:(report note): in {q} 7\nt.vhd:9:2:@{t}ns:(report note): out {i} {q}"
    ),
    "Questa report": log(
        lambda t, w, i, q: f"# ** Note: I = {i}, Q = {q}\n#    Time: {t} ns  Iteration: 1  Instance: /tb"
    ),
    "xsim report": log(
        lambda t, w, i, q: f"Note: dout {w:06X}\nTime: {t} ns  Iteration: 0  Process: /tb/p File: tb.vhd"
    ),
    "UVM": log(lambda t, w, i, q: f"UVM_INFO mon.sv(42) @ {t}: uvm_test_top.env.mon [MON] data='h{w:x}"),
    "cocotb": log(lambda t, w, i, q: f"{t:9.2f}ns INFO     cocotb.tb      word {w:#08x}"),
    "$display": log(lambda t, w, i, q: f"[{t:8}] DUT output: re={i} im={q}" + "\nchecking goes on" * (t == 50)),
    "each cycle": lambda words: [f"@{n}: v={w:06x} valid={v} ready={r}" for n, (w, v, r) in enumerate(cycles(words))],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(stored, check, layout):
    words, write = words_of(stored), LAYOUTS[layout]
    assert check(write(words)).passed
    assert check(write([])).dumped == 0
    assert not check(write([*words[:70], *words[69:]])).passed
    words[77] ^= 1 << 12
    result = check(write(words))
    assert (result.mismatches, result.first_mismatch.symbol, result.first_mismatch.sample) == (1, 1, 17)


@pytest.mark.parametrize(
    "line",
    [
        "exp_data={:06x} got=000000",
        "data={:06x} sample=0",
        "data={:06x} got=------",
        "expected {:06x}\ngot 000000",
        "expected {:06x}",
        "000000 (expected {:06x})",
    ],
)
def test_the_expected_words_are_never_picked(stored, check, line):
    with pytest.raises(InputError, match="--columns"):
        check([line.format(word) for word in words_of(stored)])


def test_options_settle_what_names_cannot(stored, check):
    rows = [f"{w:06x},{w ^ 1:06x},{v},{r},1" for w, v, r in cycles(words_of(stored))]
    lines = ["a/y,b/y,go,take,cfg_valid", *rows]
    with pytest.raises(InputError, match=r"--columns y: .* several .* a/y \(1\), b/y \(2\)"):
        check(lines, columns=["y"])
    assert check(lines, columns=["a/y"], valid="go", ready="4").passed
    assert not check(lines, columns=["b/y"], valid="go", ready="take").passed
    assert not check(lines, columns=["a/y"], valid="none", ready="take").passed
    with pytest.raises(InputError, match=r"valid is unclear among a_valid .* b_valid .*--valid"):
        check(["y,rst,a_valid,ready,b_valid", *rows])


def test_an_unknown_handshake_hides_no_word(stored, check):
    lines = ["data,valid", "xxxxxx,x", *(f"{word:06x},1" for word in words_of(stored))]
    assert check(lines).passed
    assert check([*lines[:9], lines[9][:-1] + "x", *lines[10:]]).unknown == 1
    assert not check([*lines, "000000,x"]).passed


def test_i_alone_is_named_and_q_may_have_its_own_file(stored, check, tmp_path):
    re_lines, im_lines = ([str(iq(word)[part]) for word in words_of(stored)] for part in (0, 1))
    assert "I alone" in check(re_lines).summary() and "Q alone" in check(im_lines).summary()
    for lines, mismatches in ((im_lines, 0), (im_lines[:-2], 2), ([*im_lines, "0"], 1), (["1", *im_lines[1:]], 1)):
        (tmp_path / "q.txt").write_text("\n".join(lines))
        assert check(re_lines, q_dump=tmp_path / "q.txt").mismatches == mismatches


def test_a_window(stored, check):
    lines = [f"{word:06x}" for word in words_of(stored)]
    failed = check(lines[50:90])
    assert not failed.passed and "--window" in failed.causes[0].text
    found = check(lines[50:90], window=True)
    assert found.passed and (found.window.first_word, found.window.words, found.window.set_words) == (50, 40, 120)
    wrong = check([*lines[50:70], "000001", *lines[71:90]], window=True)
    assert (wrong.mismatches, wrong.first_mismatch.symbol, wrong.first_mismatch.sample) == (1, 1, 10)
    for others in ([*lines[50:70], *lines[71:90]], [*lines[90:], "000000"], lines[89:49:-1]):
        assert not check(others, window=True).passed
    with pytest.raises(InputError, match="15 words are too few"):
        check(lines[50:65], window=True)


def test_a_window_that_fits_twice_is_refused(tmp_path, check):
    corners = kit(tmp_path / "corners", vectors__stimulus="corners", vectors__symbols=16)
    lines = (corners.folder / "phase.mem").read_text().split()
    [(stretch, places)] = Counter(tuple(lines[k : k + 20]) for k in range(len(lines) - 20)).most_common(1)
    assert places > 1
    with pytest.raises(InputError, match="several places"):
        check(stretch, corners, tap="phase", window=True, radix="hex")


@pytest.mark.parametrize("beat", range(5, 10))
def test_a_window_of_beats_with_empty_lanes(tmp_path, check, beat):
    wide = kit(tmp_path / "wide", rtl__lanes=8)
    words = words_of(wide)
    lanes = [*words[:60], *[7] * 4, *words[60:], *[7] * 4]
    beats = ["".join(f"{word:06x}" for word in reversed(lanes[k : k + 8])) for k in range(0, 128, 8)]
    result = check(beats[beat : beat + 6], wide, window=True)
    assert result.passed and result.window.first_word == 8 * beat - 4 * (beat > 7)


def test_beats_of_grants(tmp_path, check):
    grants = [{"prbs": prbs, "groups": 2, "per_group": 2, "length": 4, "dmrs_symbols": [0]} for prbs in (3, 2)]
    mixed = kit(tmp_path / "mixed", grants=grants, rtl__lanes=8, vectors__symbols=6)
    words, beats = iter(words_of(mixed)), []
    for size in (36, 36, 36, 24, 24, 24):
        beats += [[f"{next(words):06x}" for _ in range(min(left, 8))] for left in range(size, 0, -8)]
    lines = ["".join(beat[::-1]).rjust(48, "7") for beat in beats]
    assert check(lines, mixed).passed
    found = check(lines[14:20], mixed, window=True)
    assert found.passed and (found.window.symbol, found.window.sample, found.window.words) == (2, 32, 44)
    lines[19] = lines[19][:-6] + "000001"
    first = check(lines, mixed).first_mismatch
    assert (first.symbol, first.sample) == (4, 8)


@pytest.mark.slow
def test_the_signoffs_dump_is_examined(tmp_path, check):
    whole = kit(tmp_path / "whole", bare=False)
    lines, beside = (whole.folder / "output.mem").read_text().split(), tmp_path / "dump.txt.signoff"
    assert "Not reached: the sign-off" in check(lines, whole).summary()
    beside.write_text((whole.folder / "signoff/output.mem").read_text())
    os.utime(beside, (2**32, 2**32))
    right = check(lines, whole)
    assert right.passed and (whole.folder / "signoff/coverage.txt").read_text().strip() in right.summary()
    beside.write_text("123456\n" + beside.read_text()[7:])
    os.utime(beside, (2**32, 2**32))
    wrong = check(lines, whole).to_dict()
    assert (wrong["passed"], wrong["mismatches"], wrong["first_mismatch"]["sample"]) == (False, 1, 0)
    os.utime(beside, (0, 0))
    stale = check(lines, whole)
    assert stale.passed and "older" in stale.summary()


CORES = ["got", "dut_data", "m_axis_tdata", "dout", "y", "actual", "result", "word", "rtl", "sample", "u/data_o"]
DECOYS = ["exp_data", "expected", "u_ref/m_axis_tdata", "golden", "data", "model_out", "tdata", "out", "z", "value"]
FAULTS = {
    "none": lambda words, at: words,
    "a bit": lambda words, at: [word ^ (n == at) << at % 24 for n, word in enumerate(words)],
    "zeros": lambda words, at: [0] * len(words),
    "a counter": lambda words, at: [(1 << 20) + n for n in range(len(words))],
    "late": lambda words, at: [0, *words[:-1]],
    "unknown": lambda words, at: [None] * len(words),
}


def random_dump(draw, got, expected):
    """The lines, and the options that name the core's columns."""
    radix, paired, style = draw.choice(["hex", "bin", "dec"]), draw.random() < 0.4, draw.choice(["csv", "ila", "log"])
    core, bits = draw.choice(CORES), 12 if paired else 24
    form = {"hex": f"0{bits // 4}x", "bin": f"0{bits}b", "dec": "d"}[radix]

    def columns(name, words):
        parts = [[None] * 2 if w is None else iq(w) if paired else [(w ^ 1 << 23) - (1 << 23)] for w in words]
        return {
            name + end + f"[{bits - 1}:0]" * (style == "ila"): [
                "x" if p[k] is None else format(p[k] if radix == "dec" else p[k] % (1 << bits), form) for p in parts
            ]
            for k, end in enumerate(["_i", "_q"] if paired else [""])
        }

    table = ours = columns(core, got)
    for decoy in draw.sample(DECOYS, draw.choice([0, 1, 1, 2])):
        table = table | columns(decoy, expected)
    gate = draw.choice([None, "valid", f"{core}_vld"])
    extras = [*draw.sample(["rst_i", "busy_q", "tlast"], draw.randrange(3)), *[gate] * bool(gate)]
    names = draw.sample([*table, *extras], len(table) + len(extras))
    rows = []
    for n in range(len(got)):
        for valid in [0] * (bool(gate) and draw.random() < 0.2) + [1]:
            rows.append(
                [table[name][n - 1 + valid] if name in table else str(valid & (name == gate)) for name in names]
            )
    if gate and paired | (radix != "bin"):
        names, rows = [*names, gate.replace("valid", "ready").replace("vld", "rdy")], [[*row, "1"] for row in rows]
    if style == "log":
        mark, between = draw.choice(["=", ": ", " = "]), draw.choice([" ", ", "])
        lines = [between.join(f"{name}{mark}{cell}" for name, cell in zip(names, row, strict=True)) for row in rows]
    else:
        between = "," if style == "ila" else draw.choice([",", ";", "\t", "  "])
        lines = [between.join(row) for row in [names, *rows]]
    return lines, {"--columns": {"columns": list(ours)}, "--radix": {"radix": radix}, "--valid": {"valid": gate}} | {
        "--ready": {"ready": "none"}
    }


@pytest.mark.slow
def test_no_wrong_dump_passes_and_a_right_one_needs_only_the_option_named(stored, check):
    expected, refusals, plain_passes = words_of(stored), 0, 0
    for seed in range(int(os.environ.get("PNTRACK_DUMPS", 300))):
        draw = random.Random(seed)
        fault = draw.choice(["none", "none", *FAULTS])
        lines, cures = random_dump(draw, FAULTS[fault](expected, draw.randrange(120)), expected)
        options = {}
        while True:
            try:
                assert check(lines, **options).passed == (fault == "none"), (seed, fault, lines[:3])
                plain_passes += fault == "none" and not options
                break
            except InputError as error:
                named = [option for option in re.findall(r"--\w+", str(error)) if option in cures]
                if not named:
                    assert fault != "none", (seed, lines[:3], error)
                    break
                options |= cures.pop(named[0])
                refusals += 1
    assert refusals > 100 and plain_passes > 15


def test_llrs_in_several_columns(soft, check):
    llrs = llrs_of(soft)
    rows = [list(map(str, llrs[k : k + 4])) for k in range(0, len(llrs), 4)]
    lines = ["llr0,llr1,llr2,llr3", *map(",".join, rows)]
    assert check(lines, soft).passed and not check([*lines[:-1], lines[-1] + ",0"], soft).passed
    assert check(
        ["l_1,l_2,l_3,l_4,l_5,l_6,l_7", *(",".join(map(str, llrs[k : k + 7])) for k in range(0, len(llrs), 7))], soft
    ).passed
    for head in (['"llr0","llr1","llr2","llr3"'], [lines[0], "-,-,-,-"]):
        assert check([*head, *lines[1:]], soft).passed
    turned = [f"{n},{','.join(row[::-1])},1,1" for n, row in enumerate(rows)]
    assert check(["time,llr[3],llr[2],llr[1],llr[0],valid,ready", *turned], soft).passed
    named = ["time,q1,i1,q0,i0,valid,ready", *turned]
    assert check(named, soft, columns=["i0", "q0", "i1", "q1"]).passed
    assert not check(named, soft, columns=["i0", "i1", "q0", "q1"]).passed
    with pytest.raises(InputError, match="line 2: 8 cells"):
        check([named[0], named[1] + ",5", *named[2:]], soft, columns=["i0", "q0", "i1", "q1"])


@pytest.mark.parametrize("width", [16, 32, 64])
def test_words_that_were_sign_extended_and_printed_unsigned(stored, soft, check, width):
    llrs, pairs = llrs_of(soft), [iq(word) for word in words_of(stored)]
    lines = [str(llr % 2**width) for llr in llrs]
    assert check(lines, soft).passed and check(lines, soft, radix="unsigned").passed
    assert check([f"{i % 2**width},{q % 2**width}" for i, q in pairs]).passed
    assert check([str(q % 65536 << 16 | i % 65536) for i, q in pairs]).passed
    at = llrs.index(min(llrs))
    for wrong in (llrs[at] % 64, llrs[at] % 2**width ^ 1 << width - 2, llrs[at] % 2 ** (width + 1)):
        assert check([*lines[:at], str(wrong), *lines[at + 1 :]], soft).mismatches == 1


def test_llrs_at_another_scale_are_not_taken_for_beats(soft, check):
    result = check([str(4 * llr) for llr in llrs_of(soft)], soft)
    assert not result.passed and result.dumped == result.samples


@pytest.mark.parametrize(
    "header",
    [
        *("predicted_out,observed_in", "sb_out,mon_in", "u/rom_out[23:0],u/data_i[23:0]", "rom_dout,s_axis_tdata"),
        *("cmodel,lane0", "data,rx_lane0", "theirs,out_lane_0", "data,beat"),
    ],
)
@pytest.mark.parametrize("wrong", [lambda word: word ^ 1, lambda word: 0])
def test_the_core_s_words_are_not_set_aside_for_their_name(check, stored, header, wrong):
    with pytest.raises(InputError, match="2 columns could be meant"):
        check([header, *(f"{word:06x},{wrong(word):06x}" for word in words_of(stored))])


@pytest.mark.parametrize("header", ["out,in", "data,level", "u_rom/dout[23:0],u_fifo/s_axis_tdata[23:0]"])
def test_a_column_that_repeats_most_of_the_chosen_one_is_a_rival(check, stored, header):
    with pytest.raises(InputError, match="mostly the same words"):
        check([header, *(f"{word:06x},{word ^ (n == 9):06x}" for n, word in enumerate(words_of(stored)))])


def test_a_log_that_reports_an_error_does_not_pass(check, stored):
    lines = [f"data={word:06x}" for word in words_of(stored)]
    assert check([*lines, "UVM_ERROR :    0", "Errors: 0, Warnings: 1", "0 mismatches"]).passed
    with pytest.raises(InputError, match="line 8: the words match, but the log says"):
        check([*lines[:7], "ERROR: got 281f4c", *lines[7:]])


def test_the_verdict_says_that_tlast_was_not_judged(check, stored):
    result = check(["m_axis_tdata,m_axis_tlast", *(f"{word:06x},0" for word in words_of(stored))])
    assert result.passed and "not its tlast" in result.judged
