import codecs
import tracemalloc

import pytest

from pntrack.errors import InputError
from pntrack.io import text

SAMPLE = "Größe \u2013 µ\n\n1;\u201380,5\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (b"", "cp1252"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_every_encoding_and_line_end_gives_the_same_lines(tmp_path, mark, encoding, end):
    (path := tmp_path / "a").write_bytes(mark + SAMPLE.replace("\n", end).encode(encoding))
    assert list(text.read_lines(path)) == [(1, "Größe - µ"), (2, ""), (3, "1;-80,5")]


def test_lines_stream_in_flat_memory_and_keep_their_numbers(tmp_path):
    (path := tmp_path / "a").write_bytes(b"".join(b"%49d\r\n" % n for n in range(1, 60_001)) + b"60001")
    tracemalloc.start()
    assert sum(number == int(line) for number, line in text.read_lines(path)) == 60_001
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 3


@pytest.mark.parametrize(
    ("content", "limit", "message"),
    [
        (bytes(range(256)) * 4, None, "not a text file"),
        (b"1\n" + b"x" * (2 << 20), None, "line 2: over the limit"),
        (b"12345", 4, "5 bytes, over the limit of 4"),
    ],
    ids=["binary", "long line", "large"],
)
def test_what_is_no_text_is_refused(tmp_path, content, limit, message):
    (path := tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=message):
        list(text.read_lines(path, limit))


def test_a_folder_or_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a regular file"):
        text.check_file(tmp_path)
    with pytest.raises(InputError, match="does not exist"):
        text.check_file(tmp_path / "none")


@pytest.mark.parametrize(
    ("typed", "mark", "value"),
    [
        ("-80,5", None, -80.5),
        ("0,125", None, 0.125),
        ("1966,080", None, 1966.08),
        ("1,500E+03", None, 1500),
        ("1,500", ",", 1.5),
        ("1,500", ".", 1500),
        ("1.500", None, 1.5),
        ("1.500", ",", 1500),
        ("1.000.000", None, 1e6),
        ("1,000,000.5", None, 1000000.5),
        ("1.000,5", None, 1000.5),
        ("1 000 000", None, 1e6),
        ("1'000.25", None, 1000.25),
        ("+.5e-1", None, 0.05),
        ("5.", None, 5),
    ],
)
def test_numbers(typed, mark, value):
    assert text.parse_number(typed, mark) == value


@pytest.mark.parametrize("typed", ["1,500", "nan", "inf", "", "1.2.3", "1,2,3", "12 34", "1e", "0x10", "--1", "1_0"])
def test_ambiguous_and_malformed_numbers_are_refused(typed):
    with pytest.raises(ValueError, match=r"may mean 1\.500 or 1500|not a finite number"):
        text.parse_number(typed)


def test_a_unit_scales_without_a_rounding_error():
    assert text.parse_frequency("1.001 kHz") == 1001 != 1.001 * 1000
    assert text.parse_frequency("1152mhz", into="ghz") == 1.152
    assert text.parse_frequency("2,5", unit="MHz") == text.parse_frequency("2500k", unit="GHz") == 2.5e6
