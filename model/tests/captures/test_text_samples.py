"""Captures in the layouts of logic analysers and scopes."""

import io

import numpy as np
import pytest

from pntrack.captures.text_samples import spool_csv
from pntrack.errors import InputError, InputWarning
from pntrack.io.signals.choice import Choice

PAIRS = np.random.default_rng(3).integers(-2048, 2048, (60, 2)).tolist()
ILA = "Sample in Buffer,Sample in Window,TRIGGER,"


def read(tmp_path, head, row, **options):
    lines = [row(n, i, q) for n, (i, q) in enumerate(PAIRS)]
    (tmp_path / "r.csv").write_text("\n".join([head, *lines]))
    spool = io.BytesIO()
    assert spool_csv(tmp_path / "r.csv", 60, spool, Choice(**options)) == (60,)
    return np.frombuffer(spool.getvalue()).reshape(-1, 2).tolist()


def probes(radices):
    names = "design_1_i/rx_0/inst/dat_re[11:0],design_1_i/rx_0/inst/dat_im[11:0]"
    return ILA + names + f"\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,{radices}" * bool(radices)


@pytest.mark.parametrize(
    ("head", "row", "options"),
    [
        (probes("SIGNED,SIGNED"), lambda n, i, q: f"{n},{n},0,{i},{q}", {}),
        (probes("HEX,BINARY"), lambda n, i, q: f"{n},{n},0,{i % 4096:03x},{q % 4096:012b}", {}),
        (probes("UNSIGNED,OCTAL"), lambda n, i, q: f"{n},{n},0,{i % 4096},{q % 4096:o}", {}),
        (probes(""), lambda n, i, q: f"{n},{n},0,{i % 4096:03x},{q % 4096:03x}", {}),
        (probes(""), lambda n, i, q: f"{n},{n},0,{i % 4096:012b},{q % 4096:012b}", {}),
        (
            ILA + "u/rx_i[11:0],u/rx_q[11:0],u/rx_valid",
            lambda n, i, q: f"{2 * n},0,0,7,7,0\n{2 * n + 1},0,0,{i},{q},1",
            {},
        ),
        (ILA + "tdata[31:0],tvalid", lambda n, i, q: f"{n},{n},0,{q % 65536:04x}{i % 65536:04x},1", {}),
        ("", lambda n, i, q: f"{q % 4096:03x}{i % 4096:03x}", {"bits": 12}),
        ("", lambda n, i, q: f"{i % 65536},{q % 65536}", {"bits": 16}),
        ("x,a,b", lambda n, i, q: f"0.5,{i},{q}", {"columns": ("a", "b")}),
        ("| i | q |\n|---|---|", lambda n, i, q: f"| {i} | {q} |", {}),
        ("valid,i,q", lambda n, i, q: f"{0:.18e},1,2\n{1:.18e},{i:.18e},{q:.18e}", {}),
        ("i;q;valid", lambda n, i, q: f"1;2;FALSE\n{i};{q};1,00", {}),
        ("", lambda n, i, q: "rxF = [" * (n == 0) + f"{i} + j*({q})" + "\n];" * (n == 59), {}),
        ("", lambda n, i, q: "r = np.array([" * (n == 0) + f"{i}{q:+}j" + ("])" if n == 59 else ","), {}),
        ("", lambda n, i, q: "short r[60][2] = {" * (n == 0) + f"{{{i}, {q}}}" + ("};" if n == 59 else ","), {}),
        ("Tracker output", lambda n, i, q: f"[{i}, {q}]", {}),
        ("ch2_q,ch1_i", lambda n, i, q: f"{q},{i}", {}),
        ("A,B", lambda n, i, q: f"{i},{q}", {}),
        ("i,q,gain", lambda n, i, q: f"{i},{q},3", {}),
        (
            "tx_i,tx_q,rx_i,rx_q,go",
            lambda n, i, q: f"1,2,3,4,0\n1,2,{i},{q},1",
            {"columns": ("rx_i", "4"), "valid": "go"},
        ),
        ("", lambda n, i, q: f"tb.vhd:7:3:@{n}ns:(report note): rx {i} {q}", {}),
    ],
)
def test_layouts(tmp_path, head, row, options):
    assert read(tmp_path, head, row, **options) == PAIRS


def test_numbers_outside_the_rows_get_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="not read, as in line 2, 'Points,60'"):
        assert read(tmp_path, "Model,DSO\nPoints,60", lambda n, i, q: f"{i},{q}#x") == PAIRS


@pytest.mark.parametrize(
    ("head", "row", "options", "message"),
    [
        ("", lambda n, i, q: f"{i % 65536},{q % 65536}", {}, "--bits 16"),
        ("", lambda n, i, q: f"{i % 65536},{q % 65536}", {"bits": 10}, "line 2: .* no 10-bit word"),
        ("", lambda n, i, q: f"{i % 4096:03x},{q % 4096:03x}", {}, "in hex; give .* --bits"),
        ("", lambda n, i, q: f"{i / 999:e},{n * 4e-9 - 5e-3:.9e}", {}, r"\(2\) only rises"),
        ("X,CH1", lambda n, i, q: f"{n // 3 * 1e-9},{i}", {}, r"X \(1\) only rises"),
        (
            "tx_i,tx_q,rx_i,rx_q",
            lambda n, i, q: f"{q},{i},{i},{q}",
            {},
            r"tx_i and tx_q \(1,2\), rx_i and rx_q \(3,4\)",
        ),
        (ILA + "rx_i[11:0]", lambda n, i, q: f"{n},{n},0,{i}", {}, "1 real value"),
        (probes("HEX,HEX"), lambda n, i, q: f"{n},{n},0,{'xxx' if n == 9 else '001'},002", {}, "line 12: 'xxx'"),
        ("", lambda n, i, q: f"{i},{q}" if n else "1.5;,3", {}, "line 2"),
    ],
)
def test_refusals(tmp_path, head, row, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, head, row, **options)
