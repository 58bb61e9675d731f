import json
import shlex

import pytest

from pntrack.cli.commands.optimize import source_words
from pntrack.io.configfile import load_config
from pntrack.measure.loss import measure_loss

QUICK = ["--set", "loss.symbols=112", "--set", "fixed.input_bits=5"]


def test_loss_prints_json_and_writes_its_files(cli, tmp_path):
    result = cli("loss", "paper-140ghz", *QUICK, "--json", "--out", tmp_path / "out", "--set", "code.rate=0.5")
    printed, saved = json.loads(result.stdout), json.loads((tmp_path / "out" / "loss.json").read_text())
    low, high = printed["loss_db_interval"]
    assert result.returncode == 0 and 0.5 < low < printed["loss_db"] < high
    assert "code.rate has no effect" in result.stderr and printed["verdict"] == "high"
    assert "input_bits = 5 costs most" in result.stderr and printed["optimize_command"] in result.stderr
    assert saved.pop("config")["fixed"]["input_bits"] == 5 and saved == printed
    assert (tmp_path / "out" / "loss.png").read_bytes().startswith(b"\x89PNG")


def test_a_refusal_leaves_nothing_behind(cli, tmp_path):
    result = cli("loss", "paper-140ghz", *QUICK, "--set", "loss.target_ber=1e-9", "--out", tmp_path / "out")
    assert result.returncode == 2 and "loss.symbols" in result.stderr and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_over_its_budget_loss_fails_and_the_command_that_it_prints_cures_that(cli, tmp_path):
    (tmp_path / "my link.toml").write_text("[link]\ndft_size = 48\nfft_size = 256\n[loss]\nsymbols = 112\n")
    keys = ["fixed.input_bits=4", "loss.target_ber=0.03", "loss.budget_db=0.5"]
    failed = cli("loss", "my link.toml", *(f"--set={key}" for key in keys), cwd=tmp_path)
    assert failed.returncode == 1 and "FAIL: The loss at BER 0.03" in failed.stdout
    program, *words = shlex.split(failed.stdout.rpartition("run: ")[2])
    held = [f"--set=fixed.{key}={value}" for key, value in load_config().fixed if key != "input_bits"]  # For speed.
    assert program == "pntrack" and cli(*words, *held, cwd=tmp_path).returncode == 0
    winner = load_config(tmp_path / "out/optimize/config.toml")
    assert winner.fixed.input_bits > 4 and winner.loss.budget_db == 0.5 and measure_loss(winner).passed


@pytest.mark.parametrize(
    ("overrides", "kept"),
    [
        (["link.snr_db=18 dB", "FIXED.TAPS=2"], ["link.snr_db=18 dB"]),
        (["tracker.refine=1", "refine={window=8, cell_bits=3}"], ["tracker.refine=1", "refine.window=8"]),
    ],
)
def test_the_advice_keeps_the_link_and_holds_no_format(overrides, kept):
    assert source_words(load_config(overrides=overrides), "paper-140ghz", overrides)[2::2] == kept
