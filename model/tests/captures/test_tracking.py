import tracemalloc

import numpy as np
import pytest

from pntrack.captures.capture import open_capture
from pntrack.captures.track import track, track_capture
from pntrack.captures.train import train
from pntrack.config import Config
from pntrack.engines import fixed_tracker
from pntrack.errors import InputError
from pntrack.link.simulate import simulate

CONFIG = Config().replace({"link.dft_size": 60, "pilots.spacing": 6, "pilots.n_id": 5})


def turned(symbols):
    """Sent symbols, and the same with each turned by an angle of its own."""
    rng = np.random.default_rng(2)
    sent = np.exp(2j * np.pi * rng.random((symbols, 60)))
    sent[:, ::6] = CONFIG.pattern.values(0, symbols)
    return sent, (sent * np.exp(2j * np.pi * rng.random((symbols, 1)))).astype(np.complex64)


def through_files(folder, engine, config=CONFIG, **options):
    with open_capture(folder / "in.npy", config, **options) as capture:
        return track_capture(config, capture, folder / "out.npy", engine)


@pytest.mark.parametrize(("engine", "tolerance"), [("float", 1e-5), ("fixed", 0.02)])
def test_a_file_follows_the_pilots_across_chunks_and_frames(tmp_path, engine, tolerance):
    sent, received = turned(9000)
    np.save(tmp_path / "in.npy", received.ravel() * 1024)
    through_files(tmp_path, engine, scale=1024)
    tracked = np.load(tmp_path / "out.npy")
    assert (tracked.shape, tracked.dtype) == ((540_000,), np.complex64)
    assert np.abs(tracked / 1024 - sent.ravel()).max() < tolerance
    later = track(CONFIG, received[2800:], engine, first_symbol=2800)
    assert np.abs(later - sent[2800:]).max() < tolerance


def test_another_engine_gets_the_same_samples_and_writes_the_same_bytes(tmp_path):
    np.save(tmp_path / "in.npy", turned(30)[1] * 1000)
    through_files(tmp_path, "fixed", scale="auto")
    expected = (tmp_path / "out.npy").read_bytes()
    through_files(tmp_path, fixed_tracker, scale="auto")
    assert (tmp_path / "out.npy").read_bytes() == expected


def test_the_online_filter_learns_from_the_capture_and_not_from_the_configured_oscillators(tmp_path):
    true = Config().replace({"link.carrier_ghz": 300, "pilots.spacing": 8})
    wrong = true.replace({"link.carrier_ghz": 3})
    online = wrong.replace({"tracker.filter": "online", "tracker.training_symbols": 130})
    batch = simulate(true, 140)
    np.save(tmp_path / "in.npy", received := batch.received(20))
    through_files(tmp_path, "float", online)
    results = [np.load(tmp_path / "out.npy"), track(online, received), track(true, received), track(wrong, received)]
    from_file, from_array, matched, mismatched = (np.mean(np.abs(r - batch.sent) ** 2) for r in results)
    assert from_file == from_array < 1.05 * matched < 0.6 * mismatched


def test_saturations_are_counted(tmp_path):
    received = turned(3)[1]
    received[1, 1], received[2, 2] = 100, -100 + 100j
    np.save(tmp_path / "in.npy", received)
    assert through_files(tmp_path, "fixed").saturations["input"] == 3


def test_words_too_wide_for_single_precision_are_written_in_double():
    assert track(CONFIG.replace({"fixed.output_bits": 24}), turned(1)[1], "fixed").dtype == np.complex128


@pytest.mark.filterwarnings("ignore:.*pilots do not fit")
def test_memory_does_not_grow_with_the_file(tmp_path):
    peaks = []
    for symbols in (5000, 5000, 25_000):
        np.save(tmp_path / "in.npy", np.ones((symbols, 60), np.complex64))
        tracemalloc.start()
        through_files(tmp_path, "fixed")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_a_late_nan_keeps_the_old_output_and_starts_no_simulator(tmp_path):
    np.save(tmp_path / "in.npy", received := turned(3000)[1])
    through_files(tmp_path, "float")
    old = (tmp_path / "out.npy").read_bytes()
    received[-1, -1] = np.nan
    np.save(tmp_path / "in.npy", received)
    for engine in ("float", lambda config: pytest.fail("the simulator was built")):
        with pytest.raises(InputError, match=r"symbol 2999, sample 59 .* NaN"):
            through_files(tmp_path, engine)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.npy", "out.npy"]
    assert (tmp_path / "out.npy").read_bytes() == old


@pytest.mark.parametrize(
    ("received", "engine", "message"),
    [
        (np.ones(60), "float", "not complex"),
        (np.ones(61, complex), "float", "1 over"),
        (np.full(60, np.nan, complex), "fixed", "NaN"),
        (np.ones(60, complex), "fixd", "did you mean fixed"),
        (np.ones(60, complex), None, "engine is of type"),
        ([[1j] * 60, [1j]], "float", "rows of one length"),
        (None, "float", "not complex"),
    ],
)
def test_arrays_are_checked_like_files(received, engine, message):
    with pytest.raises(InputError, match=message):
        track(CONFIG, received, engine)


@pytest.mark.parametrize(
    "call",
    [
        lambda rows: track("paper-140ghz", rows),
        lambda rows: track(CONFIG, rows, first_symbol=1.5),
        lambda rows: track(CONFIG, rows, first_symbol=-1),
        lambda rows: train(None, [(rows, None)]),
        lambda rows: train(CONFIG, None),
        lambda rows: train(CONFIG, rows),
        lambda rows: train(CONFIG, (rows, None)),
        lambda rows: train(CONFIG, []),
        lambda rows: train(CONFIG, [(rows.real, None)]),
        lambda rows: train(CONFIG, [(rows, "sent")]),
        lambda rows: train(CONFIG, [(rows, rows[:1])]),
        lambda rows: train(CONFIG, [(rows, None)], "0"),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(InputError):
        call(turned(2)[1])
