"""The measurements as a caller in Python meets them."""

import copy
import json
import math
import pickle

import pytest
from result_fields import assert_has_fields

import pntrack
from pntrack.measure.designs import design_space, value_of

KEYS = ["link.dft_size=64", "link.fft_size=256", "loss.symbols=224", "loss.target_ber=0.02", "loss.target_tbler=0.3"]
SETS = ["paper-140ghz", *(f"--set={key}" for key in KEYS)]
CONFIG = pntrack.load_config("paper-140ghz", KEYS)


def test_a_loss_has_every_field_of_the_json(cli):
    loss = pntrack.measure_loss(CONFIG.replace({"fixed.input_bits": 5, "loss.budget_db": 0.1}))
    printed = json.loads(cli("loss", *SETS, "--set=fixed.input_bits=5", "--set=loss.budget_db=0.1", "--json").stdout)
    assert printed["tbler"] and printed["costliest"]
    assert_has_fields(loss, printed | {"optimize_command": None})
    assert set(printed) <= set(dir(loss)) and not hasattr(loss, "los_db")
    assert pickle.loads(pickle.dumps(loss)) == copy.deepcopy(loss) == loss


@pytest.mark.parametrize(("budget_db", "met"), [(3, True), (-1, False)])
def test_an_optimum_has_every_field_of_the_json(tmp_path, budget_db, met):
    held = {key: [value_of(CONFIG, key)] for key in design_space(CONFIG)} | {"fixed.input_bits": [6, 12]}
    optimum = pntrack.optimise(CONFIG, budget_db, held, out=tmp_path)
    assert_has_fields(optimum, json.loads((tmp_path / "optimize.json").read_text()))
    assert optimum.met == (optimum.winner is not None) == (optimum.config_file is not None) == met


def test_a_sweep_has_every_field_of_the_json_and_the_configurations_targets(cli, tmp_path):
    result = pntrack.sweep(CONFIG, snr_db=[10, 14], max_symbols=1, workers=1, out=tmp_path)
    flags = ["--snr=10,14", "--max-symbols=1", "--workers=1", "--out", tmp_path, "--json"]
    assert_has_fields(result, json.loads(cli("sweep", *SETS, *flags).stdout))
    assert {(row["metric"], row["target"]) for row in result.targets} == {("ber", 0.02), ("tbler", 0.3)}


@pytest.mark.parametrize(
    ("name", "arguments", "complaint"),
    [
        *((name, {"config": "paper-140ghz"}, "load_config") for name in ("measure_loss", "optimise", "sweep")),
        *((name, {"progress": None}, "progress") for name in ("measure_loss", "optimise", "sweep")),
        ("measure_loss", {"stream": -1}, "stream"),
        ("optimise", {}, "loss.budget_db"),
        *(("optimise", {"max_loss_db": bad}, "give a number") for bad in ("0.1", math.inf, True, [0.1])),
        ("optimise", {"max_loss_db": 1, "values": ["fixed.taps"]}, "dotted keys"),
        ("optimise", {"max_loss_db": 1, "values": {"fixed.taps": 4}}, "a list"),
        ("optimise", {"max_loss_db": 1, "values": {"fixed.input_bits": ["many"]}}, "fixed.input_bits"),
        ("optimise", {"max_loss_db": 1, "out": 3}, "folder"),
        ("sweep", {"estimators": "if"}, "a list"),
        ("sweep", {"estimators": [None]}, "no estimator"),
        ("sweep", {"snr_db": 10}, "a list"),
        ("sweep", {"snr_db": ["ten"]}, "a number"),
        ("sweep", {"vary": {"seed": 1}}, "a list"),
        ("sweep", {"vary": {1: [1]}}, "dotted key"),
        ("sweep", {"vary": "seed=1,2"}, "dotted keys"),
        ("sweep", {"errors": "many"}, "a number"),
        ("sweep", {"max_symbols": math.nan}, "a number"),
        ("sweep", {"target_ber": 0.01}, "a list"),
        ("sweep", {"coded": "no"}, "True or False"),
        ("sweep", {"workers": 1.5}, "whole number"),
        ("sweep", {"out": 3}, "folder"),
    ],
)
def test_bad_arguments_are_input_errors(name, arguments, complaint):
    with pytest.raises(pntrack.InputError, match=complaint):
        getattr(pntrack, name)(**{"config": CONFIG} | arguments)
