"""Waveforms written by hand: what is sampled, and how resets and replays are judged. rtl_tb has those of real cores."""

import json

import pytest
from vector_sets import RESET, vcd

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.vectors.compare.check import compare
from pntrack.vectors.stored import open_set
from pntrack_rtl.kit.write import write_kit

WIDTHS = {"rst_i": 1, "s_axis_tdata": 24, "s_axis_tvalid": 1, "m_axis_tdata": 24}
WIDTHS |= {"m_axis_tvalid": 1, "m_axis_tready": 1, "m_axis_tlast": 1}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    changes = {"link.dft_size": 60, "fixed.input_bits": 12, "fixed.output_bits": 12, "vectors.symbols": 2}
    write_kit(Config().replace(changes), folder := tmp_path_factory.mktemp("kit"), bare=True)
    return open_set(folder)


def words(stored, tap):
    return [int(line, 16) for line in (stored.folder / f"{tap}.mem").read_text().split()]


def feed(values):
    return [{"s_axis_tvalid": 1, "s_axis_tdata": word} for word in values]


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
    ("change", "cause"),
    [
        ({"m_axis_tdata": "x0"}, "unknown"),
        ({"m_axis_tvalid": "x"}, "unknown"),
        ({"m_axis_tready": "z"}, "unknown"),
        ({"m_axis_tlast": 1}, "framing"),
        ({"m_axis_tvalid": 0}, "slip"),
    ],
)
def test_one_wrong_beat(check, right, change, cause):
    assert check(right, scope="tb.dut").passed
    right[150] = right[150] | change
    assert cause in causes(check(right, scope="dut"))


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


def test_other_input_is_blamed_on_the_bench(stored, check):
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
    assert not check(cycles, widths, ports=ports).passed
    assert check(cycles, widths, ports=ports | {"rst_ni": "aresetn"}).passed


def test_a_bus_that_is_dumped_bit_by_bit(stored, check):
    widths = {f"m_axis_tdata [{k}]": 1 for k in range(23, -1, -1)} | {"m_axis_tvalid": 1}
    bits = [{f"m_axis_tdata [{k}]": word >> k & 1 for k in range(24)} for word in words(stored, "output")]
    assert check([beat | {"m_axis_tvalid": 1} for beat in bits], widths).passed


def test_lanes_follow_the_port_and_tkeep_is_checked(stored, check):
    due, widths = words(stored, "output"), {"m_axis_tdata": 192, "m_axis_tkeep": 24, "m_axis_tvalid": 1}
    lanes = [due[k : min(k + 8, end)] for end in (60, 120) for k in range(end - 60, end, 8)]
    beats = [
        {"m_axis_tdata": "".join(f"{w:024b}" for w in beat[::-1]).rjust(192, "x"), "m_axis_tkeep": 8 ** len(beat) - 1}
        | {"m_axis_tvalid": 1}
        for beat in lanes
    ]
    assert check(beats, widths).passed
    assert check(beats[7:12], widths, window=True).window.first_word == 56
    beats[7]["m_axis_tkeep"] = 2**24 - 1
    assert "framing" in causes(check(beats, widths))


def test_a_window(stored, check):
    cycles = give(words(stored, "output")[40:100], 40)
    assert causes(check(cycles))[-1] == "window"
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


def test_too_many_cycles_are_refused_before_they_are_read(stored, tmp_path):
    path = vcd(tmp_path / "w.vcd", [{}] * 9000, {"m_axis_tdata": 24, "m_axis_tvalid": 1})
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
