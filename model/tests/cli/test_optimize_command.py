import json

import pytest
from matplotlib.image import imread

from pntrack.io.configfile import load_config
from pntrack.measure.loss import measure_loss

LINK = """
[link]
dft_size = 120
fft_size = 256
[loss]
symbols = 448
target_ber = 0.01
budget_db = 0.3
"""
FREE = ("input_bits", "rotate_iterations")


@pytest.fixture
def source(tmp_path):
    (tmp_path / "link.toml").write_text(LINK)
    return tmp_path / "link.toml"


def held(source):
    return [f"--set=fixed.{key}={value}" for key, value in load_config(source).fixed if key not in FREE]


@pytest.mark.slow
def test_optimize_writes_a_ready_configuration_and_then_withdraws_it(cli, source, tmp_path):
    out = tmp_path / "out"
    run = cli("optimize", source, "--out", out, "--json", *held(source))
    result = json.loads(run.stdout)
    assert (run.returncode, result["met"]) == (0, True)
    assert result == json.loads((out / "optimize.json").read_text())
    assert result["winner"]["cost"] < result["start"]["cost"]
    assert result["confirmation"]["loss_db_interval"][1] <= 0.3
    given, winner = load_config(source), load_config(result["config_file"])
    assert winner == given.replace(result["winner"]["keys"])
    assert list(result["winner"]["keys"]) == [f"fixed.{key}" for key in FREE]
    assert measure_loss(winner).loss_db == pytest.approx(result["winner"]["loss_db"])
    assert imread(out / "trade_off.png").std() > 0

    run = cli("optimize", source, "--max-loss-db", 0.05, "--out", out, *held(source), "--set", "fixed.output_bits=5")
    assert run.returncode == 1
    assert run.stdout.startswith("A budget of 0.05 dB cannot be met. The least loss found is")
    assert not (out / "config.toml").exists()


def test_optimize_leaves_a_users_configuration_alone(cli, source, tmp_path):
    (tmp_path / "config.toml").write_text(LINK)
    run = cli("optimize", source, "--max-loss-db", 0.1, "--out", tmp_path)
    assert run.returncode == 2
    assert "config.toml exists" in run.stderr
    assert "..." not in run.stderr
    assert (tmp_path / "config.toml").read_text() == LINK


@pytest.mark.slow
def test_widths_gives_the_loss_against_every_key(cli, source, tmp_path):
    run = cli("widths", source, "--out", tmp_path / "out", "--json", "--set", "fixed.row_step=1")
    result, config = json.loads(run.stdout), load_config(source, ["fixed.row_step=1"])
    assert list(result["sensitivity"]) == [f"fixed.{key}" for key, _ in config.fixed if key != "level_bits"]
    bits = {point["value"]: point["loss_db"] for point in result["sensitivity"]["fixed.input_bits"]}
    assert list(bits) == list(range(min(bits), 15))
    assert bits[min(bits)] > 0.5 > bits[min(bits) + 1]
    assert bits[7] == pytest.approx(measure_loss(config.replace({"fixed.input_bits": 7})).loss_db)
    assert [point["value"] for point in result["sensitivity"]["fixed.taps"]][-1] == 8
    assert len(result["sensitivity"]["fixed.rounding"]) == 3
    assert [row["tap"] for row in result["ranges"]][::8] == ["input", "output"]
    assert {row["stage"]: row["measured_db"] for row in result["budget"]}["interpolation"] is None
    assert imread(tmp_path / "out" / "widths.png").std() > 0
