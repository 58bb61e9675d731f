"""Flat files of grants: streamed, cut, and checked grant by grant."""

import json
import warnings

import numpy as np
import pytest

import pntrack
from pntrack.captures.capture import open_capture
from pntrack.captures.formats import Selection
from pntrack.captures.track import track_capture
from pntrack.engines import equivalent_symbol, tracker_of
from pntrack.errors import InputError, InputWarning
from pntrack.hardware import user_word

GRANTS = [
    {"prbs": 10, "groups": 8, "per_group": 4, "n_id": 5, "length": 14, "dmrs_symbols": [2, 11], "time_density": 2},
    {"prbs": 4, "groups": 0, "modulation": "qpsk", "length": 4, "dmrs_symbols": [0]},
    {"prbs": 15, "groups": 8, "per_group": 4, "n_id": 5, "length": 6, "dmrs_symbols": [2]},
]
CONFIG = pntrack.Config().replace({"grants": GRANTS})
ROUND, ROUND_SAMPLES = 12 + 3 + 5, 12 * 120 + 3 * 48 + 5 * 180


@pytest.fixture(scope="module")
def received():
    return pntrack.simulate(CONFIG, 4 * ROUND).received(CONFIG.link.snr_db)


@pytest.mark.parametrize("frames", [1, 2**50, 10**30])
def test_a_huge_first_symbol_is_the_same_place_in_a_later_frame(frames):
    """Three grants take a slot each, so 640 rounds are three whole frames."""
    config = CONFIG.replace({"rtl.terminals": 2})
    samples = pntrack.simulate(config, ROUND, first_symbol=7 * ROUND).received(30)
    words, late = np.rint(100 * np.stack([samples.real, samples.imag], -1)).astype(int), (7 + 640 * frames) * ROUND
    for engine in ("float", "fixed"):
        results = [pntrack.track(config, samples, engine, first_symbol=first) for first in (7 * ROUND, late)]
        assert np.array_equal(*results)
    assert np.array_equal(*(pntrack.trace(config, words, first)["tuser"] for first in (7 * ROUND, late)))


def test_the_equivalent_symbol_has_the_same_packets():
    grants = [grant | {"slot": slot} for grant, slot in zip(GRANTS, (5, 400, 3), strict=True)]
    config = CONFIG.replace({"grants": [GRANTS[1], *grants], "rtl.terminals": 3})
    period = config.schedule.round_symbols * 640 * 3
    for symbol in (0, 5, period - 1, period, 2 * period, 2 * period + 5, 10**12 + 1):
        given, reduced = (config.schedule.packets(at, 50) for at in (symbol, equivalent_symbol(config, symbol)))
        assert np.array_equal(*(user_word.pack(packets, np.zeros(50, int)) for packets in (given, reduced)))


def tracked(tmp_path, samples, config=CONFIG, engine="float", **cut):
    np.save(tmp_path / "r.npy", samples)
    with open_capture(tmp_path / "r.npy", config, Selection(**cut)) as capture:
        result = track_capture(config, capture, tmp_path / "o.npy", engine, force=True)
        assert abs(capture.power_db) < 0.3
    return np.load(tmp_path / "o.npy"), result.pilots


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_chunks_give_what_the_whole_gives(tmp_path, received, monkeypatch, engine):
    monkeypatch.setattr("pntrack.captures.track.CHUNK_SAMPLES", 1000)
    with warnings.catch_warnings(action="error"):
        out, pilots = tracked(tmp_path, received, engine=engine)
    assert pilots.fits and pilots.fit == pytest.approx(pilots.predicted, abs=0.02)
    assert np.allclose(out, tracker_of(CONFIG, engine)(received, 0), rtol=0, atol=1e-12)


def test_a_stretch_from_the_middle(tmp_path, received):
    skip = ROUND_SAMPLES + 12 * 120
    with pytest.raises(InputError, match=r"symbols of the grants and 173 over; .*--trim 180"):
        tracked(tmp_path, received, skip=skip, trim=7, first_symbol=ROUND + 12)
    out, pilots = tracked(tmp_path, received, skip=skip, trim=180, first_symbol=ROUND + 12)
    assert pilots.fits and np.allclose(out, pntrack.track(CONFIG, received)[skip:-180])
    with pytest.warns(InputWarning, match="starts without PT-RS inside a grant"):
        tracked(tmp_path, received, skip=120, first_symbol=1)


@pytest.mark.parametrize(
    ("changes", "skip", "named", "likely"),
    [
        ({"grants.2.n_id": 77}, 0, "fit in grants.2:", {"grants.2.n_id": 5}),
        ({"grants.0.rnti": 1}, 0, "fit in grants.0:", {"grants.0.rnti": 0}),
        ({"grants.n_id": 77}, 0, "grants.0, grants.2", {"grants.n_id": 5}),
        ({}, ROUND_SAMPLES, "grants.0, grants.2", {"first_symbol": ROUND}),
    ],
)
def test_wrong_pilots_are_named_by_grant(tmp_path, received, changes, skip, named, likely):
    with pytest.warns(InputWarning, match=named):
        _, pilots = tracked(tmp_path, received, CONFIG.replace(changes), skip=skip)
    assert not pilots.fits and pilots.likely[0] == likely


def test_refusals(tmp_path, received):
    damaged = received.copy()
    damaged[12 * 120 + 50] = np.nan
    for samples, message in ((damaged, "symbol 13, sample 2 .* NaN"), (received.reshape(4, -1), "end to end")):
        with pytest.raises(InputError, match=message):
            tracked(tmp_path, samples)
    with pytest.raises(InputError, match="train needs one DFT size"):
        pntrack.train(CONFIG, [(received, None)])
    with pytest.raises(InputError, match="online cannot learn"):
        pntrack.track(CONFIG.replace({"tracker.filter": "online"}), received)


def test_the_command_on_a_table(tmp_path, received, cli):
    np.savetxt(tmp_path / "r.csv", received[:ROUND_SAMPLES, None].view(float), delimiter=",", header="I,Q")
    tables = ("[[grants]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in g.items()) for g in GRANTS)
    (tmp_path / "c.toml").write_text("".join(tables))
    result = json.loads(cli("track", "c.toml", "r.csv", "--out", "o.npy", "--json", cwd=tmp_path).stdout)
    assert (result["symbols"], result["samples"], result["pilots_fit"]) == (ROUND, ROUND_SAMPLES, True)
