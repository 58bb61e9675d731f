import numpy as np
import pytest

from pntrack.engines import fixed_tracker
from pntrack.io.configfile import load_config
from pntrack.link.simulate import simulate

PRESET = "paper-300ghz-l8"
TRUE = load_config(PRESET, ["link.carrier_ghz=60", "link.snr_db=12"])


@pytest.fixture
def folder(tmp_path):
    batch = simulate(TRUE, 56, stream=1)
    np.save(tmp_path / "rx.npy", batch.received(12))
    np.save(tmp_path / "tx.npy", batch.sent)
    np.save(tmp_path / "short.npy", batch.sent[:14])
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--sent", "tx.npy"]])
def test_the_written_configuration_fills_the_rom_without_the_capture(cli, folder, options):
    assert cli("train", PRESET, "rx.npy", "--out", "mine.toml", *options, cwd=folder).returncode == 0
    (folder / "rx.npy").unlink()
    batch = simulate(TRUE, 112)
    learned, matched, untrained = (
        np.mean(np.abs(fixed_tracker(config)(batch.received(12), 0) - batch.sent)[:, TRUE.pattern.data_positions] ** 2)
        for config in (load_config(folder / "mine.toml"), TRUE, load_config(PRESET))
    )
    assert learned < 1.005 * matched and untrained > 1.02 * matched


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", "new.toml", "--sent", "short.npy"], "14 symbols"),
        (["--out", "new.toml", "--set", "pilots.n_id=3"], "with --set pilots.n_id=0"),
        (["--out", "new.toml", "--first-symbol", str(8960 * 10**30 + 14)], "--first-symbol 0"),
        (["--out", "new.toml", "--sent", "tx.npy", "--skip", str(10**30)], "less than a symbol"),
        (["--out", "new.toml", "--bits", str(10**30)], "from 2 to 32"),
        (["--out", "tx.npy"], "did not write"),
        (["--out", "rx.npy", "--force"], "is the input"),
    ],
)
def test_bad_input_changes_no_file(cli, folder, options, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    result = cli("train", PRESET, "rx.npy", *options, cwd=folder)
    assert result.returncode == 2 and message in result.stderr
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.slow
def test_a_cut_capture_is_learned_from_and_the_result_never_replaces_its_own_source(cli, folder):
    options = ["rx.npy", "--skip=20480", "--first-symbol=20", "--out", "mine.toml"]
    first = cli("train", PRESET, *options, cwd=folder)
    assert "36 symbols" in first.stdout and "warning" not in first.stderr
    again = cli("train", "mine.toml", *options, cwd=folder)
    assert again.returncode == 2 and "is the input" in again.stderr and "warning" not in again.stderr
