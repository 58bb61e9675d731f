import numpy as np
import pytest

import pntrack
from pntrack.engines import fixed_tracker

CONFIG = pntrack.Config().replace({"link.dft_size": 60})
WORDS = np.random.default_rng(1).integers(-2048, 2048, (30, 60, 2))


def test_shapes_and_a_run_in_pieces():
    whole, later = pntrack.trace(CONFIG, WORDS), pntrack.trace(CONFIG, WORDS[17:].tolist(), 17 + 14 * 640 * 10**20)
    shapes = {name: words.shape[1:] for name, words in whole.items()}
    assert shapes == {
        **{"input": (60, 2), "pilot": (32, 2), "group": (8, 2), "accumulator": (15, 2), "estimate": (15, 2)},
        **{"angle": (15,), "phase": (60,), "rotated": (60, 2), "output": (60, 2)},
    }
    assert all(np.array_equal(words[17:], later[name]) for name, words in whole.items())
    assert not np.array_equal(pntrack.trace(CONFIG, WORDS[17:])["pilot"], later["pilot"])


def test_clean_pilots_turned_by_a_quarter_give_that_angle():
    words = np.zeros((1, 60, 2), np.int16)
    pilots = 1j * 500 * np.sqrt(2) * CONFIG.pattern.values(0, 1)
    words[:, CONFIG.pattern.positions] = np.rint(np.stack([pilots.real, pilots.imag], axis=-1))
    words[0, 5] = 0, 1000
    taps = pntrack.trace(CONFIG, words, engine="reference")
    assert np.abs(taps["angle"] - 1024).max() <= 1
    assert np.abs(taps["output"][0, 5] - [1000, 0]).max() <= 4


def test_banks_are_chosen_as_track_does_unless_they_are_given():
    config = pntrack.load_config("paper-300ghz-l8", ["link.dft_size=240", "tracker.filter=bank"])
    received, tracker = pntrack.simulate(config, 14).received(35), fixed_tracker(config)
    words = np.moveaxis(tracker.trace(received).taps["input"], 0, -1)
    chosen, given = pntrack.trace(config, words), pntrack.trace(config, words, banks=0)
    assert chosen["bank"].tolist() == tracker.select(received, 0).tolist() != given["bank"].tolist() == [0] * 14
    assert not np.array_equal(chosen["output"], given["output"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"words": WORDS * [1, 2]}, r"Q of sample \d+ in symbol 0 .* from -2048 to 2047"),
        ({"words": np.full((1, 60, 2), 2**64 - 1, np.uint64)}, "does not fit"),
        ({"words": np.full((1, 60, 2), 2**32)}, "does not fit"),
        ({"words": WORDS + 0.5}, "give integers"),
        ({"words": [[[0, 0]], [[0]]]}, "differ in length"),
        ({"words": WORDS[0]}, r"\(symbols, 60, 2\)"),
        ({"words": WORDS[:0]}, r"\(symbols, 60, 2\)"),
        ({"first_symbol": -1}, "first_symbol"),
        ({"first_symbol": 1.5}, "first_symbol"),
        ({"engine": "float"}, "fixed, reference"),
        ({"banks": 1}, "from 0 to 0"),
        ({"banks": [0, 0]}, "30 symbols"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(pntrack.InputError, match=message):
        pntrack.trace(CONFIG, **{"words": WORDS} | arguments)
