import json

import numpy as np
import pytest
import scipy.io

from pntrack.captures.capture import open_capture
from pntrack.captures.output import writer
from pntrack.captures.track import track, track_capture
from pntrack.errors import InputError
from pntrack.io.configfile import load_config
from pntrack.link.simulate import simulate

SETTINGS = ["link.dft_size=60", "pilots.spacing=6"]
SMALL = ["paper-140ghz", *(f"--set={setting}" for setting in SETTINGS)]
CONFIG = load_config(overrides=SETTINGS)


@pytest.fixture
def received(tmp_path):
    np.save(tmp_path / "my 'in'.npy", simulate(CONFIG, 16).received(20).astype(np.complex64))
    return tmp_path / "my 'in'.npy"


@pytest.mark.slow
def test_a_rerun_works_but_no_input_or_foreign_file_is_replaced(cli, received, tmp_path):
    out = tmp_path / "new" / "out.npy"
    first = cli("track", *SMALL, received, "--out", out, "--json")
    assert json.loads(first.stdout)["samples"] == 960 and "warning" not in first.stderr
    second = cli("track", *SMALL, received, "--out", out, "--scale", "0.1")
    assert second.returncode == 0 and "dB above nominal" in second.stderr
    before = received.read_bytes(), out.read_bytes()
    for source, target, message in ((out, received, "did not write it"), (out, out, "is the input")):
        refused = cli("track", *SMALL, source, "--out", target)
        assert refused.returncode == 2 and message in refused.stderr
    assert (received.read_bytes(), out.read_bytes()) == before


def test_a_capture_of_another_size_leaves_no_output(cli, received, tmp_path):
    result = cli("track", "paper-140ghz", received, "--out", tmp_path / "out.npy")
    assert result.returncode == 2 and "shape (16, 60)" in result.stderr
    assert list(tmp_path.iterdir()) == [received]


@pytest.mark.parametrize("engine", ["fixed", "icarus"])
def test_bit_true_engines_write_the_models_values(cli, need, received, tmp_path, engine):
    if engine == "icarus":
        need("iverilog")
    result = cli("track", *SMALL, received, "--out", tmp_path / "out.npy", "--engine", engine)
    assert result.returncode == 0, result.stderr
    assert np.array_equal(np.load(tmp_path / "out.npy"), track(CONFIG, np.load(received), "fixed"))


def test_the_options_that_a_misfit_names_cure_it(cli, tmp_path):
    config = CONFIG.replace({"pilots.spacing": 2})
    samples = simulate(config, 20, first_symbol=75).received(20)
    scipy.io.savemat(path := tmp_path / "r.mat", {"cap": {"iq": samples.ravel()[37:-23]}})
    command = ["track", *SMALL[:2], "--set=pilots.spacing=2", path, "--out", tmp_path / "out.npy"]
    wrong = cli(*command, "--json", "--set=fixed.input_bits=9")
    result = json.loads(wrong.stdout)
    assert result["pilot_fit"] < 0.3 and result["pilots_fit"] is False and result["variable"] == "cap.iq"
    assert "fixed.input_bits has no effect in floating point; give --engine fixed" in wrong.stderr
    cure = "--skip 23 --first-symbol 76 --trim 37"
    assert cure in wrong.stderr
    right = cli(*command, *cure.split())
    assert "warning" not in right.stderr and "Read cap.iq from" in right.stdout
    assert np.allclose(np.load(tmp_path / "out.npy"), track(config, samples[1:-1], first_symbol=76).ravel())


@pytest.mark.slow
def test_matlab_output_is_replaced_as_other_outputs_are(cli, received, tmp_path):
    out = tmp_path / "y.mat"
    for _ in range(2):
        assert cli("track", *SMALL, received, "--out", out, "--first-symbol", str(8960 * 10**30)).returncode == 0
    assert np.array_equal(scipy.io.loadmat(out)["tracked"], track(CONFIG, np.load(received)))
    scipy.io.savemat(tmp_path / "mine.mat", {"x": 1})
    for name, message in (("mine.mat", "did not write it"), ("y.cs16", "end its name with .npy, .mat")):
        refused = cli("track", *SMALL, received, "--out", tmp_path / name)
        assert refused.returncode == 2 and message in refused.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.mat", received.name, "y.mat"]


@pytest.mark.parametrize("output", ["samples", "llr"])
def test_each_format_holds_the_same_values(received, tmp_path, output):
    config = CONFIG.replace({"tracker.output": output})
    values = track(config, np.load(received)).ravel().view(np.float32)
    for name, load in {
        "y.MAT": lambda path: scipy.io.loadmat(path)["llr" if output == "llr" else "tracked"].ravel().view(np.float32),
        "y.csv": lambda path: np.loadtxt(path, np.float32, delimiter=",", skiprows=1).ravel(),
        "y.cf32": lambda path: np.fromfile(path, "<f4"),
        "y.fc64": lambda path: np.fromfile(path, "<f8"),
    }.items():
        with open_capture(received, config) as capture:
            track_capture(config, capture, tmp_path / name, "float")
        assert np.array_equal(load(tmp_path / name), values), name


def test_an_output_that_fails_leaves_no_file(tmp_path):
    for name in ("y.mat", "y.csv", "y.cf32"):
        with pytest.raises(KeyboardInterrupt), writer(tmp_path / name, (8,), np.dtype("c8")) as append:
            append(np.ones(4, "c8"))
            raise KeyboardInterrupt
    with pytest.raises(InputError, match="2 GiB"), writer(tmp_path / "y.mat", (1 << 28,), np.dtype("c8")):
        pass
    assert not list(tmp_path.iterdir())
