import re

import numpy as np
import pytest

from pntrack.captures.pilot_check import PilotCheck
from pntrack.captures.track import track
from pntrack.config import Config
from pntrack.errors import InputWarning
from pntrack.io.configfile import load_config
from pntrack.link.simulate import simulate

pytestmark = pytest.mark.filterwarnings("error::pntrack.errors.InputWarning")
TRUE = Config().replace({"link.dft_size": 120, "link.fft_size": 256, "pilots.n_id": 77, "pilots.rnti": 2})
RUN = simulate(TRUE, 100).received(20)
FEW = {"pilots.groups": 2, "pilots.per_group": 2}


def judged(config, rows, first_symbol=0):
    check = PilotCheck(config, first_symbol, "r")
    check.add(rows)
    return check.result()


@pytest.mark.parametrize(
    "config",
    [
        *(load_config(preset) for preset in ("paper-140ghz", "paper-300ghz-l64", "nr-80prb")),
        *(TRUE.replace(keys) for keys in ({"link.snr_db": -5}, {"link.carrier_ghz": 2000}, {"link.waveform": "ofdm"})),
        *(TRUE.replace(FEW | keys) for keys in ({}, {"link.snr_db": 0}, {"link.carrier_ghz": 2000})),
    ],
)
def test_right_pilots_fit_as_predicted_down_to_a_single_symbol(config):
    run = simulate(config, 140).received(config.link.snr_db)
    whole = judged(config, run * 1e4)
    assert whole.fits and whole.fit == pytest.approx(whole.predicted, abs=0.1 * (1 - whole.predicted) + 0.02)
    assert all(judged(config, run[at : at + 1], at).fits for at in range(len(run)))


def test_a_link_that_is_noisier_than_configured_still_fits():
    run = simulate(TRUE, 56).received(3)
    assert judged(TRUE, run).fits and all(judged(TRUE, run[at : at + 1], at).fits for at in range(20))


@pytest.mark.parametrize(
    ("keys", "samples", "cure"),
    [
        ({"pilots.n_id": 0}, RUN, "pilots.n_id = 77"),
        ({"pilots.n_id": 0}, RUN[:1], "pilots.n_id = 77"),
        ({"pilots.rnti": 1}, RUN, "pilots.rnti = 2 (modulo 4)"),
        ({"pilots.groups": 4}, RUN, "pilots.groups = 8 and pilots.per_group = 4"),
        ({"link.dft_size": 240}, RUN.ravel(), "link.dft_size = 120"),
        ({}, RUN[42:], "first_symbol = 42"),
        ({}, RUN[1:], "first_symbol = 1"),
        ({}, np.roll(RUN, 5), "the flat samples [5:-115]"),
        ({}, RUN.ravel()[3590:-10], "first_symbol = 30 and the flat samples [10:-110]"),
        ({}, RUN.conj(), "conjugated"),
        ({}, RUN.imag + 1j * RUN.real, "I and Q swapped"),
        ({}, np.delete(RUN.ravel(), range(9003, 9123)), "of the capture. Were samples lost"),
        ({}, RUN * 0, "Check pilots.n_id"),
        ({}, np.random.default_rng(3).standard_normal((56, 240)).view(complex), "Check pilots.n_id"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_pilots_get_a_warning_with_the_cure(keys, samples, cure):
    with pytest.warns(InputWarning, match=f"the pilots do not fit.*{re.escape(cure)}"):
        track(TRUE.replace(keys), samples)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["float", "fixed", "reference", lambda config: lambda rows, first: rows])
def test_every_engine_is_checked(engine):
    track(TRUE, RUN[14:16], engine, first_symbol=14)
    with pytest.warns(InputWarning, match="first_symbol = 14"):
        track(TRUE, RUN[14:16], engine)


def test_a_single_pilot_gives_no_figure():
    assert judged(TRUE.replace({"pilots.spacing": 120}), RUN) is None
