import csv
import gc
import itertools
import json
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from pntrack.config import Config
from pntrack.errors import InputError, ToolError
from pntrack.measure.sweep import chunk, run
from pntrack.measure.sweep.run import sweep

SMALL = Config().replace({"link.dft_size": 64, "link.fft_size": 128, "link.cp_length": 9, "pilots.spacing": 8})


def quick(config=SMALL, **options):
    return sweep(config, **{"snr_db": [14], "max_symbols": 1, "workers": 1} | options)


def column(result, name):
    return [row[name] for row in result.point_rows()]


def test_without_phase_noise_ber_evm_and_the_needed_snr_are_those_of_theory():
    config = SMALL.replace({"link.modulation": "qpsk"})
    result = quick(config, estimators=["ideal"], snr_db=[9, 10], coded=False, errors=1000, max_symbols=20_000)
    for row in result.point_rows():
        assert row["ber_low"] < stats.norm.sf(10 ** (row["snr_db"] / 20)) < row["ber_high"] < 1.2 * row["ber_low"]
        assert row["evm_db"] == pytest.approx(-row["snr_db"], abs=0.03)
        assert row["evm_db_low"] < row["evm_db"] < row["evm_db_high"]
    (needed,) = result.target_rows()
    assert needed["snr_db_low"] < 9.7998 < needed["snr_db_high"] < needed["snr_db_low"] + 0.15


def test_the_intervals_cover_on_a_link_whose_errors_come_in_bursts():
    config = SMALL.replace({"link.carrier_ghz": 500, "pilots.spacing": 32})
    options = {"estimators": ["li"], "snr_db": [30], "coded": False, "errors": 10**6, "max_symbols": 400}
    rows = quick(config, vary={"seed": range(40)}, **options).point_rows()
    rates = np.array([row["ber"] for row in rows])
    assert rates.var() > 3 * rates.mean() / rows[0]["bits"]
    assert sum(row["ber_low"] < rates.mean() < row["ber_high"] for row in rows) >= 35


def test_the_estimators_rank_between_the_yardsticks_on_the_same_noise():
    names = ["ideal", "genie", "if", "fixed", "li", "ci"]
    result = quick(SMALL.replace({"link.carrier_ghz": 300}), estimators=names, snr_db=[20])
    ideal, genie, dense, fixed, linear, constant = column(result, "evm_db")
    assert ideal < genie < dense < linear < constant
    assert 0 < abs(fixed - dense) < 0.05


def test_a_point_does_not_depend_on_what_else_is_swept():
    vary = {"code.iterations": [1, 15], "code.demapper": ["awgn", "phase-aware"], "link.carrier_ghz": [300, 140]}
    many = quick(estimators=["li", "if"], snr_db=[12], vary=vary)
    alone = quick(estimators=["if"], snr_db=[12]).point_rows()[0]
    assert alone.items() <= many.point_rows()[-1].items()
    hasty = many.curve("if", {"code.iterations": 1, "code.demapper": "phase-aware", "link.carrier_ghz": 140})
    assert hasty.points[0].tallies["ber"].errors == alone["bit_errors"]
    assert hasty.points[0].tallies["tbler"].errors > 2 * alone["block_errors"]


def test_refinement_and_the_fixed_widths_can_be_swept():
    vary = {"tracker.refine": [0, 1]}
    plain, fixed, refined, refined_fixed = column(
        quick(Config(), estimators=["if", "fixed"], snr_db=[22], vary=vary, coded=False), "evm_db"
    )
    assert refined < plain - 0.5 and refined_fixed < fixed - 0.5
    roomy, overloaded = column(quick(estimators=["fixed"], vary={"fixed.backoff_db": [12, -3]}), "saturations")
    assert roomy == 0 and overloaded > 1000


def test_points_stop_on_errors_or_on_length_and_do_not_search_above_a_clean_one():
    result = quick(estimators=["ideal"], snr_db=[5, 17, 30, 31], coded=False, errors=100, max_symbols=3000)
    many, some, none, above = column(result, "symbols")
    assert (many, none, above) == (224, 3136, 224)
    assert 224 < some < 3000 and 100 <= result.curves[0].points[1].events["ber"] < 150


@pytest.mark.parametrize(("block_symbols", "blocks", "symbols"), [(1, 224, 224), (3, 80, 240), (14, 16, 224)])
def test_blocks_of_several_symbols(block_symbols, blocks, symbols):
    result = quick(estimators=["if"], snr_db=[0, 25], vary={"code.block_symbols": [block_symbols]})
    assert column(result, "block_errors") == [blocks, 0]
    assert (column(result, "blocks"), column(result, "symbols")) == ([blocks] * 2, [symbols] * 2)


def test_a_folder_is_reused_only_for_the_same_points_and_the_same_code(tmp_path, monkeypatch):
    jobs = []
    monkeypatch.setattr(run, "measure", lambda *job: jobs.append(job[1]) or chunk.measure(*job))
    monkeypatch.setattr(run.files, "write", lambda *_: None)

    def chunks_simulated(config=SMALL, max_symbols=448):
        jobs.clear()
        result = quick(config, estimators=["li"], errors=10**6, max_symbols=max_symbols, out=tmp_path, coded=False)
        assert column(result, "symbols") == [max_symbols]
        return list(jobs)

    assert chunks_simulated() == [0, 1]
    assert chunks_simulated() == chunks_simulated(max_symbols=224) == []
    assert chunks_simulated(max_symbols=672) == [2]
    assert chunks_simulated(SMALL.replace({"seed": 2})) == [0, 1]
    monkeypatch.setattr("pntrack.measure.sweep.point.model_digest", lambda: "other code")
    assert chunks_simulated() == [0, 1]


def test_a_worker_with_other_code_refuses():
    with pytest.raises(ToolError, match="another version"):
        chunk.measure([chunk.Receiver("li", SMALL)], 0, False, "other code")


@pytest.mark.slow
def test_memory_does_not_grow_with_the_length():
    steps, held = itertools.count(), []

    def note(*_):
        if (step := next(steps)) == 5:
            tracemalloc.start()
        # Python's own bounded pools fill during the first hundred chunks.
        if step in (160, 210):
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])

    quick(estimators=["li"], errors=10**9, max_symbols=224 * 210, progress=note)
    tracemalloc.stop()
    assert held[1] - held[0] < 15_000  # The counts of 50 chunks alone would take three times that.


def test_odd_names_stay_text_in_every_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ['=cmd|"a, b" <b>$x^$.csv', "it's.csv"]
    for name in names:
        (tmp_path / name).write_text("1e3,-80\n1e6,-110\n1e8,-140\n")
    vary = {("phase_noise.tx", "phase_noise.tx_carrier_ghz"): [(name, 100) for name in names]}
    quick(estimators=["li"], vary=vary, coded=False, out="a b")
    for table in ("points.csv", "targets.csv"):
        with (tmp_path / "a b" / table).open(newline="") as file:
            assert [row["phase_noise.tx"] for row in csv.DictReader(file)] == [f"'{names[0]}", names[1]]
    assert [row["phase_noise.tx"] for row in json.loads((tmp_path / "a b/sweep.json").read_text())["points"]] == names


@pytest.mark.parametrize("name", ["points.csv", "journal.sqlite"])
def test_a_foreign_file_is_refused_before_any_work(tmp_path, monkeypatch, name):
    monkeypatch.setattr(run, "measure", None)
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="did not write"):
        quick(out=tmp_path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, "mine")]


def test_a_damaged_journal_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(run.files, "write", lambda *_: None)
    quick(out=tmp_path, coded=False)
    journal = tmp_path / "journal.sqlite"
    journal.write_bytes(journal.read_bytes()[:200])
    with pytest.raises(InputError, match="damaged"):
        quick(out=tmp_path, coded=False)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"estimators": ["gennie"]}, "did you mean genie"),
        ({"estimators": []}, "no estimator"),
        ({"estimators": ["dct-6"], "vary": {"pilots.spacing": [8, 16]}}, "pilots.spacing=16: .*4 pilots"),
        ({"vary": {"link.carier_ghz": [1]}}, "did you mean link.carrier_ghz"),
        ({"vary": {"link.snr_db": [1]}}, "--snr"),
        ({"vary": {"seed": []}}, "one or more"),
        ({"vary": {"seed": [1], "SEED": [2]}}, "twice"),
        ({"vary": {("pilots.groups", "pilots.per_group"): [(2,)]}}, "one value for each key"),
        ({"vary": {"seed": range(200), "pilots.n_id": range(200)}}, "limit"),
        ({"snr_db": []}, "no SNR"),
        ({"snr_db": [1, float("nan"), 3]}, "snr_db"),
        ({"snr_db": [1000]}, "snr_db"),
        ({"errors": 0}, "at least 1"),
        ({"target_ber": [2]}, "between 0 and 1"),
        ({"target_tbler": [0.1], "coded": False}, "no TBLER"),
        ({"workers": 0}, "--workers"),
        ({"workers": 2, "scheduler": "unused"}, "one of them"),
    ],
)
def test_bad_plans_are_refused_and_leave_nothing(tmp_path, options, complaint):
    with pytest.raises(InputError, match=complaint):
        quick(out=tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())
