import json

QUICK = ["--set", "loss.symbols=112", "--set", "fixed.input_bits=5"]


def test_loss_prints_json_and_writes_its_files(cli, tmp_path):
    result = cli("loss", "paper-140ghz", *QUICK, "--json", "--out", tmp_path / "out")
    printed, saved = json.loads(result.stdout), json.loads((tmp_path / "out" / "loss.json").read_text())
    low, high = printed["loss_db_interval"]
    assert result.returncode == 0 and 0.5 < low < printed["loss_db"] < high
    assert saved.pop("config")["fixed"]["input_bits"] == 5 and saved == printed
    assert (tmp_path / "out" / "loss.png").read_bytes().startswith(b"\x89PNG")


def test_a_refusal_leaves_nothing_behind(cli, tmp_path):
    result = cli("loss", "paper-140ghz", *QUICK, "--set", "loss.target_ber=1e-9", "--out", tmp_path / "out")
    assert result.returncode == 2 and "loss.symbols" in result.stderr and not list(tmp_path.iterdir())
