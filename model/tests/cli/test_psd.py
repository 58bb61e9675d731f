import json

import pytest
from typer.testing import CliRunner

from pntrack.cli import app
from pntrack.errors import InputError, InputWarning


def psd(*args):
    return CliRunner().invoke(app, ["psd", *map(str, args)], catch_exceptions=False).stdout


@pytest.fixture
def table(tmp_path):
    (path := tmp_path / "$\\frac$ <b>.csv").write_text("Offset (kHz);A;B\n1;-70;-80\n1000;-110;-140\n")
    return path


def test_a_model_is_at_the_default_links_carrier_unless_told():
    result = json.loads(psd("38.803-UE", "--at", "1e3,1MHz", "--json"))
    assert result["dbc_hz"] == pytest.approx([-57.70, -84.95], abs=0.006)
    assert result["variance_rad2"] == pytest.approx(0.0789, abs=1e-4)
    for option in ("--carrier=300GHz", "--set=link.carrier_ghz=300"):
        assert json.loads(psd("38.803-ue", "--at=1e6", option, "--json"))["dbc_hz"] == pytest.approx([-78.33], abs=0.01)
    assert json.loads(psd("off", "--at=1e6", "--json"))["dbc_hz"] == [None]


def test_a_file_is_at_its_own_carrier(table):
    options = ["--trace=b", "--at=100,1e4,1e7,1e9", "--above=slope", "--below=-10", "--floor=-170", "--json"]
    unknown, known = (json.loads(psd(table, *options, *more)) for more in ([], ["--carrier=14GHz"]))
    assert unknown["dbc_hz"] == known["dbc_hz"] == pytest.approx([-70, -100, -160, -170])
    assert known["link"]["dbc_hz"] == pytest.approx([-50, -80, -140, -150])
    assert known["variance_rad2"] == pytest.approx(2e-5 * (1 - 1e-3))
    assert "--carrier" in unknown["notes"][0] and "link" not in unknown


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml")])
def test_a_plot_replaces_only_our_own(table, tmp_path, name, start):
    for _ in range(2):
        assert "above 1 MHz: hold at -110.0 dBc/Hz" in psd(table, "--trace=1", "--plot", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    (tmp_path / name).write_bytes(start)
    with pytest.raises(InputError, match="has changed since"):
        psd("lmx2595", "--plot", tmp_path / name)


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["lmx2959"], "did you mean lmx2595"),
        (["lmx2595", "--at=0"], "--at: 0 Hz is not between"),
        (["lmx2595", "--at=1e3,x"], "--at: 'x' is not a frequency"),
        (["lmx2595", "--carrier=140"], "--carrier: 140 Hz .* add a unit"),
        (["lmx2595", "--above=slope"], "are for files"),
        (["lmx2595", "--set=seed=2"], "psd uses only"),
        ([None], "with --trace"),
        ([None, "--trace=A", "--above=up"], "--above: give hold, slope"),
        ([None, "--trace=A", "--floor=-150"], "--floor: a floor ends a falling extension"),
    ],
)
def test_bad_input(table, args, message):
    with pytest.raises(InputError, match=message):
        psd(*(arg or table for arg in args))


@pytest.mark.parametrize(
    "args",
    [
        ["lmx2595", "--force"],
        ["lmx2595", "--carrier=1GHz", "--set=link.carrier_ghz=3"],
        [None, "--trace=A", "--set=link.sample_rate_mhz=100"],
    ],
)
def test_an_option_without_effect_gets_a_warning(table, args):
    with pytest.warns(InputWarning, match="has no effect"):
        psd(*(arg or table for arg in args))
