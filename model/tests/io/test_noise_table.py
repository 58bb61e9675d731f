import math

import pytest

from pntrack.errors import InputError
from pntrack.io.noise_table import read_table

OFFSETS, LEVELS = [100, 12500, 1e6], [-70.25, -90.5, -120.75]
ROWS = "100,-70.25\n12500,-90.5\n1000000,-120.75\n"
KHZ_ROWS = "0.1,-70.25\n12.5,-90.5\n1000,-120.75\n"
FSWP_ROWS = "100.0000000000;-70.2500000000;\n12500.0000000000;-90.5000000000;\n1000000.0000000000;-120.7500000000;\n"


def fswp_full(traces):
    head = "Type;FSWP-8;\nVersion;1.60;\nCenter Freq;3000000;Hz\nSignal Frequency;2400000000.000;Hz\n"
    head += "Signal Level;-3.5;dBm\nStart;1;kHz\n10;30;3;1\n"
    blocks = (
        f"Trace;{number};\nTrace Mode;Clear Write;\nx-Unit;Hz;\ny-Unit;dBc/Hz;\nValues;{rows.count(chr(10))};\n{rows}"
        for number, rows in traces.items()
    )
    return head + "".join(blocks) + "1;-45.5;0.3\nIntegrated Measurements;\n1;-45.2;1000;\n"


def for_octave(export):
    return "".join(line.replace(";", " ") if line[0].isdigit() else f"%{line}" for line in export.splitlines(True))


@pytest.fixture
def read(tmp_path):
    def call(content, trace=None):
        (path := tmp_path / "noise.csv").write_text(content, encoding="utf-8")
        return read_table(path, trace, "--trace")[0]

    return call


LAYOUTS = {
    "bare": (ROWS, None),
    "tinySA": (ROWS.replace(",", " "), None),
    "tabs and spaces": ("100\t-70.25\n  12500   -90.5\n1000000 \t-120.75", None),
    "FSWP short": ("Window;1;Noise Spectrum;\nTrace;1;\n" + FSWP_ROWS, None),
    "FSWP short, decimal commas": ("Window;1;Noise Spectrum;\nTrace;1;\n" + FSWP_ROWS.replace(".", ","), None),
    "FSWP full": (fswp_full({1: FSWP_ROWS, 2: ""}), 2.4),
    "FSWP full, decimal commas": (fswp_full({1: FSWP_ROWS}).replace(".", ","), 2.4),
    "FSWP full, for Octave": (for_octave(fswp_full({1: FSWP_ROWS})), 2.4),
    "FSWP full, a row twice": (
        fswp_full({1: FSWP_ROWS}).replace("\n125", "\n100.0000000000;-70.2500000000;\n125"),
        2.4,
    ),
    "PN2060C": ("# PN2060C\n; 5 -3\n" + ROWS.replace("\n", ",-170.5\n"), None),
    "PN2060C, blanks": ("; Carrier: 100 MHz\n100 -70.25 -150\n12500 -90.5\n;7 -7\n1e6 -120.75 -170\n", 0.1),
    "E5052": ("Carrier Frequency (Hz),+1.00000000000E+010\n" + ROWS, 10),
    "E5052 with power": ("Carrier Frequency (MHz),640\nCarrier Power (dBm),-4.5\n" + ROWS, 0.64),
    "title with numbers": ("10 MHz OCXO, 25 C\n2024-06-01\n\nOffset,L(f)\n" + ROWS + ",\nEnd of data\n", None),
    "carrier in the title": ("Phase noise of the 1,152 GHz carrier\n" + FSWP_ROWS.replace(".", ","), 1.152),
    "two carriers": ("# carrier = 1 GHz\n# carrier = 2 GHz\n" + ROWS, None),
    "kHz in the header": ("Offset (kHz),Phase noise (dBc/Hz)\n" + KHZ_ROWS, None),
    "kHz in a name": ("OFFSET_KHZ,DBC_HZ\n" + KHZ_ROWS, None),
    "kHz between blanks": ("Frequency offset [kHz] Phase noise [dBc/Hz]\n" + KHZ_ROWS.replace(",", " "), None),
    "kHz in a row of units": ("Offset,Noise\nkHz,dBc/Hz\n" + KHZ_ROWS, None),
    "kHz in a remark": ("# OCXO at 10 MHz, offsets in kHz\n" + KHZ_ROWS, None),
    "kHz as x-Unit": ("x-Unit,kHz\nValues,3\n" + KHZ_ROWS, None),
    "units in cells": ("100 Hz -70.25 dBc/Hz\n12.5 kHz -90.5 dBc/Hz\n1 MHz -120.75 dBc/Hz\n", None),
    "cells overrule the header": ("f/MHz;L\n100Hz;-70,25\n12,5k;-90,5\n1;-120,75\n", None),
    "typographic minus": (ROWS.replace("-", "\u2212"), None),
    "quoted decimal commas": ('"f","L"\n"100","-70,25"\n"12500","-90,5"\n"1000000","-120,75"\n', None),
    "thousands points": ("100;-70,25\n12.500;-90,5\n1.000.000;-120,75\n", None),
    "thousands commas": ("100\t-70.25\n12,500\t-90.5\n1,000,000\t-120.75\n", None),
    "out of order and repeated": ("f,L\n1e6,-120.75\n100,-70.25\nf,L\n12500,-90.5\n100,-70.25\n", None),
    "empty cells and 0 Hz": ("0,-10\n" + ROWS + "2000000,\n3000000,n/a\n", None),
    "index and remarks": (",offset,level,remark\n0,100,-70.25,\n1,12500,-90.5,a spur\n2,1e6,-120.75,\n", None),
    "index without a header": ("1 100 -70.25\n2 12500 -90.5\n3 1e6 -120.75\n", None),
    "levels first": ("dBc/Hz;Offset\n-70.25;100\n-90.5;12500\n-120.75;1e6\n", None),
    "empty first column": (";Offset;Level\n;100;-70,25\n;12500;-90,5\n;1000000;-120,75\n", None),
    "text first": ("Note,Offset (Hz),L (dBc/Hz)\nclose in,100,-70.25\n,12500,-90.5\nfloor 2,1e6,-120.75\n", None),
    "text first, no header": ("a;x;100;-70,25\nb;y;12500;-90,5\nc;z;1e6;-120,75\n", None),
    "text first, blanks": ("close in 100 -70.25\nloop 12500 -90.5\nthe far floor 1e6 -120.75\n", None),
    "time stamps first": ("When,Offset,L\n" + "".join(f"2024-06-01 12:00,{row}\n" for row in ROWS.split()), None),
    "power in the title": ("OCXO at +7 dBm\nRef Level (dBm),0\nAM Noise,Off\nOffset,Amplitude\n" + ROWS, None),
    "a title between blanks": ("10 MHz OCXO\n" + ROWS.replace(",", " "), None),
    "the column overrules a remark": ("# AM noise is in the next file\nOffset,Phase noise\n" + ROWS, None),
    "comments behind rows": (ROWS.replace("\n", " # checked\n"), None),
}


@pytest.mark.parametrize(("content", "carrier_ghz"), LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_table(read, content, carrier_ghz):
    table = read(content)
    assert (table["offset_hz"], table["dbc_hz"], table["carrier_ghz"]) == (OFFSETS, LEVELS, carrier_ghz)


COLUMNS = "Frequency,Ref Osc,100 MHz source\n100,-60,-70.25\n500,-61,\n12500,-62,-90.5\n1000000,-63,-120.75\n"
OTHER_ROWS = "1.0;-20.0;\n2.0;-30.0;\n"


@pytest.mark.parametrize(
    ("content", "trace"),
    [
        (COLUMNS, "100 mhz SOURCE"),
        (COLUMNS, "2"),
        ("Offset,10 MHz,100 MHz\n" + COLUMNS.partition("\n")[2], "100MHz"),
        ("f (Hz),A (dBc/Hz),f (kHz),B (dBc/Hz)\n1,-1,0.1,-70.25\n2,-2,12.5,-90.5\n,,1000,-120.75\n", "b"),
        (fswp_full({1: OTHER_ROWS, 2: "", 3: FSWP_ROWS}), "3"),
        (for_octave(fswp_full({1: FSWP_ROWS, 2: OTHER_ROWS})), "trace 1"),
        ("Window;1;Noise Spectrum;\nTrace;1;\n" + OTHER_ROWS + "Trace;2;\n" + FSWP_ROWS, "2"),
    ],
)
def test_one_of_several_traces_must_be_chosen(read, content, trace):
    table = read(content, trace)
    assert (table["offset_hz"], table["dbc_hz"]) == (OFFSETS, LEVELS)
    with pytest.raises(InputError, match=r"holds 2 traces: .* with --trace"):
        read(content)
    with pytest.raises(InputError, match="no single trace '7'; give --trace one of"):
        read(content, "7")


def test_different_levels_at_one_offset_are_averaged_in_power(read):
    table = read("10,-80\n10,-90\n10,-90\n20,-100\n")
    assert table["dbc_hz"] == pytest.approx([10 * math.log10(5.5e-9), -100], abs=1e-6)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no rows"),
        ("f,L\n100,70\n200,80\n", "negative level"),
        ("100,-70\n", "1 different offsets"),
        (ROWS.replace("-90.5", "nan"), "line 2: 'nan' is not a finite number"),
        (ROWS.replace("-70.25", "-7O.25"), "line 1: '-7O.25'"),
        (ROWS.replace("100,", "NaN,"), "line 1: 'NaN'"),
        (ROWS.replace("12500", "#DIV/0!"), "line 2: '#DIV/0!'"),
        (ROWS.replace("12500", "abc"), "line 2: 'abc,-90.5' is not an offset"),
        ("Offset,L\n" + ROWS.replace("100,", "about 100,"), "first row, 'about 100,-70.25', has no offset"),
        ("Offset,L\n" + ROWS.replace("12500", "-12500"), "line 3: the offset -12500"),
        (ROWS.replace("12500", "-12500"), "line 2: the offset -12500"),
        (ROWS.replace("-90.5", "9.91e37"), "line 2: the level 9.91e"),
        ("1,000;-70\n10,000;-80\n", "line 1: '1,000' may mean 1.000 or 1000"),
        ("100,-70,25\n1000,-80,5\n", "both decimal marks and separators"),
        ("Offset (Hz),Level (dBm)\n" + ROWS, "in dBm; convert"),
        ("Offset (Hz),S (dBrad^2/Hz)\n" + ROWS, "in dBrad; convert"),
        ("a,100,-70\nb,200,-80\nTotal,300,-150\n", "line 3: 'Total,300,-150' is not an offset"),
        ("Values;2;\n" + FSWP_ROWS, "line 4: more than the 2 values"),
        ("Values;4;\n" + FSWP_ROWS, "announces 4 values but holds 3"),
        ("\n" * 300_001, "over the limit of 300,000 lines"),
        ("1," * 70 + "-1\n", "over the limit of 64 columns"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_are_refused_with_their_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


DAMAGED = ["5,NaN", "5,-inf", "5,#DIV/0!", "5,overload", "5,7O.2", "5,--70", "5O0,-70", "l000,-70", ",-70", "5 -70"]


@pytest.mark.parametrize("row", DAMAGED)
@pytest.mark.parametrize("heading", ["", "Offset (Hz),Phase noise (dBc/Hz)\n", "Run 3\nf,L\n# warm\n"])
@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize("place", [0, 1, 3])
def test_a_damaged_row_is_refused_wherever_it_stands(read, row, heading, separator, place):
    rows = ROWS.splitlines()
    rows.insert(place, row)
    with pytest.raises(InputError, match=f"line {heading.count(chr(10)) + place + 1}: "):
        read((heading + "\n".join(rows)).replace(",", separator))


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("Offset,L\n10,n/a\n" + ROWS, "line 2"),
        ("Offset,L\n" + ROWS + "2e6,\n", "line 5"),
        ("Temperature,-40\n" + ROWS, "line 1"),
        (ROWS + "Integrated,-45\n", "line 4"),
    ],
)
def test_what_is_left_out_gets_a_note(tmp_path, content, note):
    (path := tmp_path / "noise.csv").write_text(content)
    table, notes = read_table(path, None, "--trace")
    assert table["dbc_hz"] == LEVELS and len(notes) == 1 and note in notes[0]


@pytest.mark.parametrize(
    "heading",
    [
        "Trace\nCenter Frequency,7500000000\nX Axis Units,Hz\nY Axis Units,dBm\nDATA",
        "Unit: dBm/Hz",
        "# levels in dBuV",
        "Offset,Level\nHz,dBFS",
        "Offset,Level (dB\u00b5V)",
        "Offset (Hz),AM noise (dBc/Hz)",
        "Offset (Hz),AM (dBc/Hz)",
        "Amplitude noise, from the phase noise analyzer\nOffset (Hz),Level (dBc/Hz)",
        "Mode,Phase Noise\nTrace,1\nTrace Result,AM\ny-Unit,dBc/Hz",
        "Window,1,Baseband Noise\nTrace,1",
        "Frequency,S21 (dB)",
        "Offset,Spurs (dBc)",
        "Time (s),Level",
    ],
)
def test_a_trace_that_says_it_is_no_phase_noise_is_refused(read, heading):
    with pytest.raises(InputError, match=r"levels are in|not single-sideband phase noise|not an offset; export"):
        read(f"{heading}\n{ROWS}")


@pytest.mark.parametrize(
    "content",
    [
        "Offset,Osc,AM noise\n" + ROWS.replace("\n", ",-150\n"),
        f"Window;1;Phase Noise\nTrace;1\n{FSWP_ROWS}Window;2;AM Noise\nTrace;2\n{OTHER_ROWS}",
        f"# Phase noise\n{FSWP_ROWS}# AM noise\n{OTHER_ROWS}",
    ],
)
def test_phase_noise_is_read_from_beside_amplitude_noise(read, content):
    assert read(content, "1")["dbc_hz"] == LEVELS
    with pytest.raises(InputError, match=r"AM [Nn]oise' says"):
        read(content, "2")
