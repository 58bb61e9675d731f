"""Waveforms written by hand: what is sampled, and how resets and replays are judged. rtl_tb has those of real cores."""

import gzip
import json
import re

import pytest
from vector_sets import RESET, vcd

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.vectors.compare.check import compare
from pntrack.vectors.stored import open_set
from pntrack_rtl.kit.write import write_kit

WIDTHS = {"rst_i": 1, "s_axis_tdata": 24, "s_axis_tvalid": 1, "m_axis_tdata": 24}
WIDTHS |= {"m_axis_tvalid": 1, "m_axis_tready": 1, "m_axis_tlast": 1, "s_axis_tready": 1}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    changes = {"link.dft_size": 60, "fixed.input_bits": 12, "fixed.output_bits": 12, "vectors.symbols": 2}
    write_kit(Config().replace(changes), folder := tmp_path_factory.mktemp("kit"), bare=True)
    return open_set(folder)


def words(stored, tap):
    return [int(line, 16) for line in (stored.folder / f"{tap}.mem").read_text().split()]


def feed(values):
    return [{"s_axis_tvalid": 1, "s_axis_tready": 1, "s_axis_tdata": word} for word in values]


def give(values, start=0):
    """Every seventh word is stalled once."""
    beats = [
        {"m_axis_tvalid": 1, "m_axis_tdata": word, "m_axis_tlast": int(n % 60 == 59), "m_axis_tready": ready}
        for n, word in enumerate(values, start)
        for ready in [0] * (n % 7 == 0) + [1]
    ]
    return [*beats, {}]


@pytest.fixture
def check(stored, tmp_path):
    return lambda cycles, widths=WIDTHS, **options: compare(stored, vcd(tmp_path / "w.vcd", cycles, widths), **options)


@pytest.fixture
def right(stored):
    return RESET + feed(words(stored, "input")) + give(words(stored, "output"))


def causes(result):
    assert not result.passed
    return [cause.name for cause in result.causes]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"m_axis_tdata": "x0"}, ["unknown"]),
        ({"m_axis_tvalid": "x"}, ["unknown"]),
        ({"m_axis_tready": "z"}, ["unknown"]),
        ({"m_axis_tlast": 1}, ["framing"]),
        ({"m_axis_tvalid": 0}, ["framing", "slip"]),
    ],
)
def test_one_wrong_beat(check, right, change, expected):
    assert check(right, scope="tb.dut").passed
    right[150] = right[150] | change
    assert causes(check(right, scope="dut")) == expected


def test_runs_between_resets(stored, check, right):
    given, due = words(stored, "input"), words(stored, "output")
    cut, other = RESET + feed(given) + give(due[:70]), RESET + feed(given[::-1]) + give(given)
    result = check(cut + right + other + cut)
    assert result.passed and "4 runs from reset: 260 of 380 words were judged" in result.summary()
    assert causes(check(cut + cut)) == ["short"]
    assert causes(check(right + cut + [{}] * 2000)) == ["short"]
    assert causes(check(right + give(due[:1]))) == ["long"]
    assert not check(right + RESET + give(due[:1])).passed
    wrong = check(right + RESET + feed(given) + give([*due[:5], 0]))
    assert wrong.first_mismatch.sample == 5 and "run 2 of 2" in wrong.summary()


def test_other_input_is_blamed_on_the_testbench(stored, check):
    given, due = words(stored, "input"), words(stored, "output")
    given[65] ^= 1
    result = check(RESET + feed(given) + give([*due[:-1], 0]))
    assert causes(result) == ["input"] and (result.first_mismatch.tap, result.first_mismatch.sample) == ("input", 5)
    assert check(RESET + feed(given) + give(due)).passed


def test_other_names_and_an_active_low_reset(stored, check):
    widths = {"aresetn": 1, "y_i [11:0]": 12, "y_q [11:0]": 12, "y_vld": 1, "y_rdy": 1}
    beats = [
        {"aresetn": 1, "y_i [11:0]": word & 4095, "y_q [11:0]": word >> 12, "y_vld": 1, "y_rdy": 1}
        for word in words(stored, "output")
    ]
    cycles, ports = [{"y_vld": 1, "y_rdy": 1}, *beats], {"m_axis_tdata": "y_q,y_i", "m_axis_tvalid": "y_vld"}
    with pytest.raises(InputError, match="has no m_axis_tdata; map it with --port"):
        check(cycles, widths, scope="tb.dut")
    with pytest.raises(InputError, match="--port m_axis_tready=y_rdy"):
        check(cycles, widths, ports=ports)
    ports |= {"m_axis_tready": "y_rdy"}
    without_reset = check(cycles, widths, ports=ports)
    assert not without_reset.passed and "--port rst_ni=NAME" in without_reset.summary()
    assert check(cycles, widths, ports=ports | {"rst_ni": "aresetn"}).passed


def test_a_bus_that_is_dumped_bit_by_bit(stored, check):
    widths = {f"m_axis_tdata [{k}]": 1 for k in range(23, -1, -1)} | {"m_axis_tvalid": 1, "m_axis_tready": 1}
    bits = [{f"m_axis_tdata [{k}]": word >> k & 1 for k in range(24)} for word in words(stored, "output")]
    assert check([beat | {"m_axis_tvalid": 1} for beat in bits], widths).passed


def test_lanes_follow_the_port_and_tkeep_is_checked(stored, check):
    due, widths = words(stored, "output"), {"m_axis_tdata": 192, "m_axis_tkeep": 24, "m_axis_tvalid": 1}
    widths |= {"m_axis_tready": 1}
    lanes = [due[k : min(k + 8, end)] for end in (60, 120) for k in range(end - 60, end, 8)]
    beats = [
        {"m_axis_tdata": "".join(f"{w:024b}" for w in beat[::-1]).rjust(192, "x"), "m_axis_tkeep": 8 ** len(beat) - 1}
        | {"m_axis_tvalid": 1}
        for beat in lanes
    ]
    assert check(beats, widths).passed
    assert check(beats[7:12], widths, window=True).window.first_word == 56
    beats[7]["m_axis_tkeep"] = 2**24 - 1
    assert causes(check(beats, widths)) == ["framing"]


def test_a_window(stored, check):
    cycles = give(words(stored, "output")[40:100], 40)
    assert causes(check(cycles)) == ["window"]
    assert check(cycles, window=True).passed and check(cycles, window=True).window.first_word == 40
    assert not check(give(words(stored, "output")[40:100], 41), window=True).passed


@pytest.mark.parametrize(
    "damage", [lambda text: text[:90], lambda text: text + "b" + "1" * 30 + " v1\n", lambda text: text + "#3\n"]
)
def test_a_damaged_file_is_refused(stored, right, tmp_path, capfd, damage):
    path = vcd(tmp_path / "w.vcd", right, WIDTHS)
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=r"w\.vcd is no whole VCD"):
        compare(stored, path)
    assert capfd.readouterr() == ("", "")


def without(*ports):
    return {name: bits for name, bits in WIDTHS.items() if name not in ports}


@pytest.mark.parametrize("port", ["m_axis_tready", "s_axis_tready"])
def test_no_stream_is_judged_without_its_tready_unless_the_user_says_so(check, right, port):
    flowing = [cycle for cycle in right if cycle.get("m_axis_tready", 1)]
    with pytest.raises(InputError, match=rf"w\.vcd: .* give --port {port}=none"):
        check(flowing, without(port))
    assert check(flowing, without(port), ports={port: "none"}).passed


def test_valid_and_ready_are_named_as_for_a_table(check, right):
    flowing = [cycle for cycle in right if cycle.get("m_axis_tready", 1)]
    result = check(flowing, without("m_axis_tready"), ready="none")
    assert result.passed and "without m_axis_tready" in result.judged
    assert not check(right, ready="none").passed
    with pytest.raises(InputError, match="contradicts"):
        check(right, ready="none", ports={"m_axis_tready": "m_axis_tready"})
    with pytest.raises(InputError, match="has no m_axis_tvalid"):
        check(right, valid="none")


def test_the_tready_of_another_stream_is_not_taken(stored, check):
    widths = {"m_axis_tvalid": 1, "m_axis_tready": 1, "y": 24, "y_vld": 1}
    cycles = [{"y": word, "y_vld": 1} for word in words(stored, "output")]
    with pytest.raises(InputError, match="--port m_axis_tready="):
        check(cycles, widths, ports={"m_axis_tdata": "y"}, valid="y_vld")


@pytest.mark.parametrize("change", [{"m_axis_tdata": 5}, {"m_axis_tlast": 1}, {"m_axis_tvalid": 0}])
def test_a_beat_must_hold_under_backpressure(check, right, change):
    stall = [n for n, cycle in enumerate(right) if cycle.get("m_axis_tready") == 0][3]
    right[stall : stall + 1] = [right[stall], right[stall] | change, right[stall]]
    assert causes(check(right)) == ["handshake"]


@pytest.mark.parametrize(("data", "passed"), [(0, True), (1, False)])
def test_a_beat_must_hold_from_one_batch_of_cycles_to_the_next(check, right, data, passed):
    stall = next(n for n, cycle in enumerate(right) if cycle.get("m_axis_tready") == 0)
    right[stall] = right[stall] | {"m_axis_tdata": right[stall]["m_axis_tdata"] ^ data}
    assert check(RESET[:1] * (4095 - stall) + right).passed == passed


def test_a_beat_too_many_fails_even_if_it_is_never_taken(check, right):
    assert causes(check(right + [{"m_axis_tvalid": 1, "m_axis_tready": 0}] * 3)) == ["long"]


def test_the_padding_of_the_input_does_not_excuse_a_run(stored, check, right):
    given, widths = [word | 0x5A << 24 for word in words(stored, "input")], WIDTHS | {"s_axis_tdata": 32}
    assert check(RESET + feed(given) + give(words(stored, "output")), widths).passed
    assert not check(right + RESET + feed(given) + give(words(stored, "input")), widths).passed


def test_i_and_q_padded_to_bytes_must_be_sign_extended(tmp_path):
    changes = {"link.dft_size": 60, "fixed.output_bits": 12, "vectors.symbols": 1, "rtl.packing": "bytes"}
    write_kit(Config().replace(changes), tmp_path / "kit", bare=True)
    stored = open_set(tmp_path / "kit")
    parts = [divmod(word, 4096) for word in words(stored, "output")]
    for sign, passed in ((0xF000, True), (0, False)):
        lanes = [(q | sign * (q >> 11)) << 16 | i | sign * (i >> 11) for q, i in parts]
        path = vcd(tmp_path / "w.vcd", RESET + give(lanes), WIDTHS | {"m_axis_tdata": 32})
        assert compare(stored, path).passed == passed


def switched_off(path, start, stop):
    """As $dumpoff leaves a file: every signal is unknown from cycle `start` until cycle `stop`."""
    head, *steps = re.split(r"(?m)^(?=#)", path.read_text())
    unknown = "".join(f"bx v{k}\n" for k in range(len(WIDTHS)))
    steps[2 * start : 2 * stop] = [f"#{10 * start}\n$dumpoff\nx!\n{unknown}$end\n"]
    path.write_text(head + "".join(steps))
    return path


def test_a_stretch_that_was_not_dumped_is_not_blamed_on_the_core(stored, right, tmp_path):
    def check(cycles, start, stop):
        return compare(stored, switched_off(vcd(tmp_path / "w.vcd", cycles, WIDTHS), start, stop))

    with pytest.raises(InputError, match=r"w\.vcd: dumping was off from time 1500"):
        check(right, 150, 160)
    with pytest.raises(InputError, match="dumping was off"):
        check([*right, {}, *give([1, 2]), {}, {}], len(right) + 1, len(right) + 5)
    assert causes(check(right, 150, 999)) == causes(check(right, 100, 130)) == ["gap"]
    assert check(RESET * 5 + right, 2, 5).passed and not check(RESET * 5 + right, 2, 5).notes
    ended = check(right + [{}] * 9, len(right) + 2, 999)
    assert ended.passed and "Dumping was off" in ended.summary()


@pytest.mark.parametrize(
    ("name", "content", "cure"),
    [
        ("w.evcd", b"$scope module dut $end\n$var port [23:0] <0 m_axis_tdata $end\n", "extended VCD; .*dumpvars"),
        ("w.vcd", b"$var port 1 <0 clk_i $end\n$enddefinitions $end\n#0\npD 6 0 <0\n", "extended VCD; .*dumpvars"),
        ("w.wlf", b"\0\1\2\3", "no VCD, FST or GHW file; .* write a VCD"),
        ("w.vcd.xz", b"\xfd7zXZ\0\0\4", "unpack it"),
        ("w.vcd.gz", gzip.compress(b"$date today $end\n" * 99, mtime=0)[:-9], "cannot unpack"),
        ("w.ghw", b"GHDLwave\n\x10\0\1\1\4\1\0STR", "no whole VCD, FST or GHW file"),
    ],
)
def test_a_file_that_cannot_be_read_gets_its_own_cure(stored, tmp_path, capfd, name, content, cure):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cure):
        compare(stored, tmp_path / name)
    assert capfd.readouterr() == ("", "")


def test_a_logic_analyser_s_vcd_has_no_clock(stored, right, tmp_path):
    path = vcd(tmp_path / "w.vcd", right, {f"top_i/core/{name}": bits for name, bits in WIDTHS.items()})
    path.write_text(path.read_text().replace("clk_i", "_TRIGGER"))
    with pytest.raises(InputError, match="export CSV"):
        compare(stored, path)


def test_too_many_cycles_are_refused_before_they_are_read(stored, tmp_path):
    path = vcd(tmp_path / "w.vcd", [{}] * 9000, {"m_axis_tdata": 24, "m_axis_tvalid": 1, "m_axis_tready": 1})
    path.write_text(path.read_text() + "#50000000\n")
    with pytest.raises(InputError, match=r"5,000,00. clock cycles, over the limit of 4,000,000"):
        compare(stored, path)


def test_the_command(stored, right, cli, tmp_path):
    path = vcd(tmp_path / "w.vcd", right, WIDTHS)
    result = cli("compare", stored.folder, path, "--scope", "tb.dut", "--port", "m_axis_tlast=none", "--json")
    assert result.returncode == 0 and "tb.dut" in json.loads(result.stdout)["judged"]
    with pytest.raises(InputError, match=r"--scope core .* tb\.dut"):
        compare(stored, path, scope="core")
    with pytest.raises(InputError, match="is a waveform"):
        compare(stored, path, radix="hex")


@pytest.mark.parametrize(
    ("data", "valid", "ready", "other", "is_found"),
    [
        ("tdata_o", "tvalid_o", "tready_i", "tready_o", True),
        ("tdata_out", "tvalid_out", "tready_in", "tready_out", False),
        ("y", "y_valid", "y_ready", "m_axis_tready", False),
    ],
)
def test_a_ready_that_is_always_high_is_not_taken_for_the_true_one(stored, check, data, valid, ready, other, is_found):
    """The core offers each word for one cycle, and every seventh is not taken."""
    beats = enumerate(words(stored, "output"))
    cycles = [{data: word, valid: 1, ready: int(n % 7 > 0), other: 1} for n, word in beats] + [{}]
    widths, ports = {data: 24, valid: 1, ready: 1, other: 1}, {"m_axis_tdata": data, "m_axis_tvalid": valid}
    if not is_found:
        with pytest.raises(InputError, match=f"is .*{ready}.* the m_axis_tready"):
            check(cycles, widths, ports=ports)
    result = check(cycles, widths, ports=ports, ready=None if is_found else ready)
    assert not result.passed and f"{ready} as its tready" in result.judged
