"""Each cause is planted in a dump and must be named. The dumps are made from the set's files with plain Python."""

import json

import numpy as np
import pytest

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.vectors.compare.check import compare
from pntrack.vectors.stored import open_set
from pntrack_rtl.kit.write import write_kit

BASE = {"link.dft_size": 60, "fixed.input_bits": 12, "fixed.output_bits": 12, "fixed.rounding": "half-up"}


def make(folder, block="top", **changes):
    write_kit(Config().replace(BASE | {k.replace("__", "."): v for k, v in changes.items()}), folder, block, bare=True)
    return open_set(folder)


@pytest.fixture(scope="module")
def link(tmp_path_factory):
    return make(tmp_path_factory.mktemp("link"))


@pytest.fixture(scope="module")
def corners(tmp_path_factory):
    return make(tmp_path_factory.mktemp("corners"), vectors__stimulus="corners")


@pytest.fixture(params=["link", "corners"])
def stored(request):
    return request.getfixturevalue(request.param)


def signed(word, bits):
    return (word + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def words(stored, tap="output"):
    """(n, 2) for I and Q, or (n, 1)."""
    entry = stored.manifest.formats[tap]
    raw = [int(line, 16) for line in (stored.folder / entry.file).read_text().split()]
    return np.array([[signed(w >> k * entry.bits, entry.bits) for k in range(1 + entry.complex)] for w in raw])


def hex_lines(rows, bits=12):
    digits = -(-bits * rows.shape[1] // 4)
    return [f"{sum(v % (1 << bits) << k * bits for k, v in enumerate(row)):0{digits}x}" for row in rows.tolist()]


@pytest.fixture
def check(tmp_path):
    def run(stored, lines, tap=None, encoding="utf-8", end="\n", **options):
        lines = hex_lines(lines) if isinstance(lines, np.ndarray) else lines
        (tmp_path / "dump.txt").write_bytes("".join(line + end for line in lines).encode(encoding))
        return compare(stored, tmp_path / "dump.txt", tap, **options)

    return run


def names(result):
    assert not result.passed and result.mismatches > 0
    return [cause.name for cause in result.causes]


def exact_product(stored):
    """The last stage ahead of its rounding, in output LSBs. The constant undoes prod sqrt(1 + 4**-i)."""
    fixed, frac = stored.config.fixed, stored.manifest.formats["rotated"].frac
    constant = round(2**fixed.gain_bits / np.prod(np.sqrt(1 + 0.25 ** np.arange(1, fixed.rotate_iterations + 1))))
    return words(stored, "rotated") * constant / 2 ** (fixed.gain_bits + frac - 11)


def test_the_first_mismatch_and_the_count(link, check):
    right = words(link)
    rows = right.copy()
    rows[3 * 60 + 17] += (2, -5)
    rows[-1, 1] ^= 1
    result = check(link, rows)
    first = result.first_mismatch
    assert (first.tap, first.symbol, first.sample, first.error_lsb) == ("output", 3, 17, [2, -5])
    assert (first.expected, first.got) == (right[197].tolist(), rows[197].tolist())
    assert (result.mismatches, result.max_error_lsb, names(result)) == (2, 5, [])


@pytest.mark.parametrize("lag", [1, 3, 130, -1, -7])
@pytest.mark.parametrize("same_length", [False, True])
def test_latency_offset(stored, check, lag, same_length):
    lines = hex_lines(words(stored))
    moved = ["000000"] * lag + lines if lag > 0 else lines[-lag:] + ["000000"] * (-lag * same_length)
    result = check(stored, moved[: len(lines) if same_length else None])
    assert names(result) == ["latency"] and f"{lag:+d}" in result.causes[0].text


def test_two_faults_at_once(link, check):
    assert names(check(link, ["xxxxxx"] * 5 + hex_lines(words(link)))) == ["latency", "unknown"]
    truncated = np.floor(exact_product(link)).astype(int)
    assert names(check(link, ["000000"] * 2 + hex_lines(truncated))) == ["latency", "truncation"]


@pytest.mark.parametrize(
    ("cause", "plant"),
    [
        ("swap", lambda rows: rows[:, ::-1]),
        ("conjugate", lambda rows: rows * (1, -1)),
        ("conjugate", lambda rows: np.minimum(rows * (1, -1), 2047)),
        ("negated", lambda rows: -rows),
        ("quarter-turn", lambda rows: rows[:, ::-1] * (-1, 1)),
        ("gain", lambda rows: rows // 2),
        ("gain", lambda rows: rows * 2),
        ("gain", lambda rows: (rows * 4).clip(-2048, 2047)),
        ("gain", lambda rows: (rows * 3 // 2).clip(-2048, 2047)),
        ("limits", lambda rows: rows.clip(-512, 511)),
        ("limits", lambda rows: rows.clip(None, 300)),
        ("stuck", lambda rows: rows * 0),
        ("slip", lambda rows: np.delete(rows, 500, axis=0)),
        ("slip", lambda rows: np.insert(rows, 500, 7, axis=0)),
        ("repeats", lambda rows: rows.repeat(1 + np.arange(len(rows)) % 3, axis=0)),
        ("short", lambda rows: rows[:-1]),
        ("short", lambda rows: rows[:1]),
        ("long", lambda rows: np.concatenate([rows, rows[:1]])),
        ("long", lambda rows: np.concatenate([rows, rows])),
        ("empty", lambda rows: rows[:0]),
    ],
)
def test_planted_faults(stored, check, cause, plant):
    assert names(check(stored, plant(words(stored)))) == [cause]


def test_truncation_is_traced_to_its_stage(stored, check):
    result = check(stored, np.floor(exact_product(stored)).clip(-2048, 2047).astype(int))
    assert names(result) == ["truncation"] and "gain stage" in result.causes[0].text
    estimate = np.clip(words(stored, "accumulator") >> 12, -2048, 2047)
    result = check(stored, estimate, "estimate")
    assert names(result) == ["truncation"] and "estimate stage" in result.causes[0].text


def test_truncation_that_the_model_cannot_repeat(link, check, tmp_path):
    assert names(check(link, np.trunc(exact_product(link)).astype(int))) == ["truncation"]
    everywhere = make(tmp_path / "floor", fixed__rounding="floor")
    assert names(check(link, words(everywhere))) == ["truncation"]


def test_another_tie_rule(corners, check):
    assert names(check(corners, np.rint(exact_product(corners)).clip(-2048, 2047).astype(int))) == ["rounding"]


def test_wrap_for_saturation(corners, check):
    unclamped = np.floor(exact_product(corners) + 0.5).astype(int)
    assert names(check(corners, unclamped)) == ["wrap"]
    assert names(check(corners, unclamped.clip(-2047, 2047))) == ["limits"]
    assert names(check(corners, [f"{i} {q}" for i, q in unclamped])) == ["limits"]


def test_wrap_in_an_earlier_stage(corners, check):
    clamped = np.isin(words(corners, "estimate"), (-2048, 2047)).reshape(16, -1).any(axis=1).repeat(60)
    rows = words(corners)
    rows[clamped] = ~rows[clamped]
    result = check(corners, rows)
    assert names(result) == ["wrap"] and "estimate" in result.causes[0].text


def test_faults_of_the_phase(link, check):
    assert names(check(link, -words(link, "phase"), "phase")) == ["conjugate"]
    turned = (words(link, "input") @ (1, 1j)) * np.exp(2j * np.pi * words(link, "phase")[:, 0] / 4096)
    assert names(check(link, np.rint(np.stack([turned.real, turned.imag], axis=1)).astype(int))) == ["conjugate"]
    rows = words(link)
    rows[14 * 60 :] = rows[14 * 60 :, ::-1] // 3
    assert names(check(link, rows)) == ["slot"]


def test_the_wrong_tap(link, check):
    assert names(check(link, words(link, "input"))) == ["tap"]
    assert names(check(link, words(link, "estimate"))) == ["tap"]
    with pytest.raises(InputError, match="--tap"):
        check(link, hex_lines(words(link, "accumulator"), 29))
    with pytest.raises(InputError, match="did you mean angle"):
        check(link, [], "angel")


@pytest.mark.parametrize("word", ["xxxxxx", "XXXXXX", "zzzzzz", "00x000", "0x0000", "UUUUUU", "x"])
def test_an_unknown_bit_never_matches_even_a_zero(corners, check, word):
    lines = hex_lines(words(corners))
    place = lines.index("000000")
    lines[place] = word
    result = check(corners, lines)
    assert names(result) == ["unknown"] and result.mismatches == 1
    assert (result.first_mismatch.symbol * 60 + result.first_mismatch.sample, result.first_mismatch.got) == (
        place,
        None,
    )


def test_a_dump_of_nothing_but_x(link, check):
    result = check(link, ["xxxxxx"] * 960)
    assert names(result) == ["unknown"] and result.unknown == 960


FORMS = {
    "hex": (None, lambda n, i, q, w: f"{w:06x}"),
    "no leading zeros": (None, lambda n, i, q, w: f"{w:X}"),
    "0x": (None, lambda n, i, q, w: f"0x{w:08X}"),
    "verilog": (None, lambda n, i, q, w: f"24'h{w:_x} // sample {n}"),
    "vhdl": (None, lambda n, i, q, w: f'x"{w:06X}",'),
    "binary": (None, lambda n, i, q, w: f"{w:024b}"),
    "0b": (None, lambda n, i, q, w: f"0b{w:b}"),
    "binary pairs": (None, lambda n, i, q, w: f"{i % 4096:012b} {q % 4096:012b}"),
    "hex pairs": (None, lambda n, i, q, w: f"{i % 4096:03x} {q % 4096:03x}"),
    "sign-extended pairs": (None, lambda n, i, q, w: f"{i % 65536:04x},{q % 65536:04x}"),
    "16-bit halves": (None, lambda n, i, q, w: f"{q % 65536:04x}{i % 65536:04x}"),
    "decimal word": (None, lambda n, i, q, w: f"{signed(w, 24):9d}"),
    "unsigned word": (None, lambda n, i, q, w: f"{w}"),
    "decimal": (None, lambda n, i, q, w: f"{i:6d} {q:6d}"),
    "unsigned": (None, lambda n, i, q, w: f"{i % 4096} {q % 4096}"),
    "interleaved": (None, lambda n, i, q, w: f"{i}\n{q}"),
    "typographic": ("Dump of run 7\n\nI;Q;", lambda n, i, q, w: f"{i};{q};".replace("-", "\u2212")),
    "decimal comma": ("I (LSB)\tQ (LSB)", lambda n, i, q, w: f"{i},0\t{q},0"),
    "thousands": ('"re","im"', lambda n, i, q, w: f'"{i:,}","{q:,}"'),
    "savetxt": ("# I Q", lambda n, i, q, w: f"{i:.18e} {q:.18e}"),
    "complex": (None, lambda n, i, q, w: f"({i}{q:+d}j)"),
    "q first": ("Q,I", lambda n, i, q, w: f"{q},{i}"),
    "labels": (None, lambda n, i, q, w: f"t={10 * n} q={q} i={i}"),
    "numbered": (None, lambda n, i, q, w: f"{n // 60} {n % 60} {i} {q}"),
    "remarks": ("I,Q,note", lambda n, i, q, w: f"{i},{q},looks fine"),
    "array": (None, lambda n, i, q, w: f"out[{n}] = {w:06x}"),
    "time": (None, lambda n, i, q, w: f"{10 * n + 5} ns: {w:06x}"),
    "transcript": ("# Loading work.bench", lambda n, i, q, w: f"# {w:06x}"),
    "writememh": (None, lambda n, i, q, w: f"@{n:x}\n" * (n % 16 == 0) + f"{w:06x}"),
    "handshake": (
        "time,m_axis_tdata[23:0],m_axis_tvalid,m_axis_tready",
        lambda n, i, q, w: f"{2 * n},xxxxxx,0,1\n{2 * n + 1},{w:06x},1,1",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_dumps_as_people_write_them(stored, check, form):
    def lines(rows):
        head, line = FORMS[form]
        body = [line(n, i, q, q % 4096 << 12 | i % 4096) for n, (i, q) in enumerate(rows.tolist())]
        return [head, *body] if head else body

    rows = words(stored)
    assert check(stored, lines(rows)).passed
    rows[700, 1] ^= 1
    result = check(stored, lines(rows))
    assert (result.mismatches, result.first_mismatch.symbol, result.first_mismatch.sample) == (1, 11, 40)


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_encodings_and_text_around_the_data(link, check, encoding, end):
    lines = hex_lines(words(link))
    saved = ["Prüfstand 3", "", *lines[:99], "", "// a comment", *lines[99:], "bench.sv:20: $finish called at 900"]
    assert check(link, saved, encoding=encoding, end=end).passed


def test_rows_that_carry_their_numbers_may_be_sorted_or_repeated(link, check):
    rows = [f"{n // 60},{n % 60},{i},{q}" for n, (i, q) in enumerate(words(link).tolist())]
    assert check(link, ["symbol,index,i,q", *sorted(rows), rows[5]]).passed
    assert not check(link, ["symbol,index,i,q", *sorted(rows), "0,5,1,1"]).passed


def test_whole_beats(tmp_path, check):
    stored = make(tmp_path / "lanes", rtl__lanes=8)
    padded = np.pad(words(stored).reshape(16, 60, 2), ((0, 0), (0, 4), (0, 0)), constant_values=77).reshape(-1, 16)
    assert check(stored, hex_lines(padded)).passed
    padded[9, 2] += 1
    first = check(stored, hex_lines(padded)).first_mismatch
    assert (first.symbol, first.sample) == (1, 9)


def test_every_tap_up_to_the_widest(tmp_path, check):
    wide = {"fixed__input_bits": 24, "fixed__coef_bits": 24, "fixed__output_bits": 17, "vectors__stimulus": "random"}
    stored = make(tmp_path / "wide", **wide)
    for name, entry in stored.manifest.formats.items():
        rows = words(stored, name)
        assert check(stored, hex_lines(rows, entry.bits), name).passed
        assert check(stored, [" ".join(map(str, row)) for row in rows.tolist()], name).passed
        rows[-1, -1] ^= 1
        assert check(stored, hex_lines(rows, entry.bits), name).mismatches == 1


def test_an_open_radix_is_not_guessed_into_a_pass(tmp_path, check):
    stored = make(tmp_path / "one", vectors__symbols=1)
    lines = [str(word) for word in words(stored, "angle")[:, 0]]
    assert all(line.isdigit() and int(line) < 1000 for line in lines), "the case needs digits that hex has too"
    with pytest.raises(InputError, match="--radix"):
        check(stored, lines, "angle")
    assert check(stored, lines, "angle", radix="dec").passed
    assert not check(stored, lines, "angle", radix="hex").passed


def test_what_cannot_be_read_is_refused_with_its_line(link, check):
    lines = hex_lines(words(link))
    for junk in ("12g456", "ERROR: overflow", "-12", "@ff"):
        with pytest.raises(InputError, match="line 501"):
            check(link, [*lines[:500], junk, *lines[500:]])
    with pytest.raises(InputError, match="not an integer"):
        check(link, [f"{i / 2048} {q / 2048}" for i, q in words(link)])
    for first in ("n/a,5", "(7),5", ",5"):
        with pytest.raises(InputError, match="line 2"):
            check(link, ["i,q", first, *(f"{i},{q}" for i, q in words(link))])
    three = [f"{q} 0 {i}" for i, q in words(link)]
    with pytest.raises(InputError, match="--columns"):
        check(link, three)
    assert check(link, three, columns=["3", "1"]).passed


def test_a_fault_far_into_a_long_set(tmp_path, check):
    stored = make(tmp_path / "long", "cordic_arg", vectors__symbols=7000, vectors__stimulus="random")
    lines = (stored.folder / "angle.mem").read_text().split()
    del lines[5000 * 15 + 3]
    result = check(stored, lines)
    assert (result.first_mismatch.symbol, result.first_mismatch.sample, names(result)) == (5000, 3, ["slip"])


def test_a_short_dump_says_where_it_ends(link, check):
    assert "ends before symbol 2, sample 5:" in check(link, words(link)[:125]).summary()


def test_every_verdict_says_what_the_dump_does_not_hold(link, check):
    for rows, window in ((words(link), False), (words(link)[:-1], False), (words(link)[90:200], True)):
        last = check(link, rows, window=window).summary().splitlines()[-1]
        assert (
            "The dump does not hold the test sequences for backpressure, resets, framing" in last and "run.sh" in last
        )


FAILURE = "FAIL: a beat changed under backpressure; 1920 samples were out, with 0 mismatches"


@pytest.mark.parametrize("window", [False, True])
def test_right_words_fail_if_the_testbench_did(link, check, window):
    result = check(link, [*hex_lines(words(link)), f"// {FAILURE}"], window=window)
    fields, summary = result.to_dict(), result.summary()
    assert (fields["passed"], fields["mismatches"], fields["testbench_failure"]) == (False, 0, FAILURE)
    assert [cause["name"] for cause in fields["causes"]] == ["testbench"]
    assert summary.startswith("FAIL: the testbench failed elsewhere, though all 960 words") and FAILURE in summary
    assert "does not hold the test sequence that failed" in summary


def test_wrong_words_are_diagnosed_whatever_the_testbench_said(link, check):
    result = check(link, [*hex_lines(words(link)[:, ::-1]), f"// {FAILURE}"])
    assert names(result) == ["swap"] and FAILURE in result.summary() and "elsewhere" not in result.summary()
    assert names(check(link, [f"// {FAILURE}"])) == ["empty"]


def test_a_failure_in_the_sign_off_s_dump_counts_too(link, cli, tmp_path):
    right = (link.folder / "output.mem").read_text()
    (tmp_path / "dump").write_text(right)
    (tmp_path / "dump.signoff").write_text(f"{right}// {FAILURE}\n")
    result = cli("compare", link.folder, tmp_path / "dump")
    assert result.returncode == 1 and "dump.signoff, line 961" in result.stdout


def test_the_command(link, cli, tmp_path):
    dump = tmp_path / "[bold] it's.txt"
    dump.write_text("")
    empty = cli("compare", link.folder, dump, "--json")
    assert (empty.returncode, json.loads(empty.stdout)["mismatches"]) == (1, 960)
    assert cli("compare", link.folder, link.folder / "output.mem").returncode == 0
    refused = cli("compare", link.folder, tmp_path / "[bold] none")
    assert refused.returncode == 2 and "[bold] none" in refused.stderr
