"""A user's own words as a kit's stimulus, and what `write_kit` promises around it."""

import json

import numpy as np
import pytest

import pntrack
from pntrack.errors import InputError, InputWarning
from pntrack_rtl.kit.write import kit_names, write_kit

CONFIG = pntrack.Config().replace({"link.dft_size": 40, "tracker.filter": "bank"})
WORDS = np.random.default_rng(0).integers(-2048, 2048, (15, 40, 2))
PAIRS = WORDS.reshape(-1, 2).tolist()
TEXTS = {
    "in.mem": "".join(f"{q % 4096:03x}{i % 4096:03x}\n" for i, q in PAIRS),
    "in.txt": "".join(f"{i} {q}\r\n" for i, q in PAIRS),
    "in.csv": "n;Q;I\n" + "".join(f"{n};{q};{i}\n" for n, (i, q) in enumerate(PAIRS)),
}


def check(folder):
    (chunk,) = pntrack.open_set(folder).chunks()
    traced = pntrack.trace(CONFIG, WORDS, engine="reference")
    assert np.array_equal(np.moveaxis(chunk.taps["output"], 0, -1), traced["output"])
    assert np.array_equal(chunk.banks, traced["bank"])


@pytest.mark.parametrize("name", [*TEXTS, "in.npy", "flat.npy", None])
def test_each_form_gives_the_references_words(tmp_path, name):
    if name in TEXTS:
        (tmp_path / name).write_text(TEXTS[name])
    elif name:
        np.save(tmp_path / name, WORDS.astype(">i2") if name == "in.npy" else PAIRS)
    kit = write_kit(CONFIG, tmp_path / "kit", bare=True, stimulus=tmp_path / name if name else WORDS)
    assert (kit.stimulus, kit.symbols, kit.samples) == ("user", 15, 600)
    check(tmp_path / "kit")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WORDS / 2, "give integers"),
        (WORDS * 2, "does not fit fixed.input_bits = 12"),
        (WORDS[:, :39], r"give \(symbols, 40, 2\)"),
        (np.array([{}]), "not a whole .npy"),
        (TEXTS["in.txt"] + "-1 2\n", "601 samples"),
        (TEXTS["in.txt"] + "-1 2048\n", "sample 0 of symbol 15 does not fit"),
        (TEXTS["in.mem"] + "xxxxxx\n", "sample 0 of symbol 15 is X"),
        ("10 12\n" * 40, "--radix"),
    ],
    ids=range(8),
)
def test_bad_words_are_refused_and_nothing_is_written(tmp_path, content, message):
    path = tmp_path / ("in.txt" if isinstance(content, str) else "in.npy")
    path.write_text(content) if isinstance(content, str) else np.save(path, content)
    with pytest.raises(InputError, match=message):
        write_kit(CONFIG, tmp_path / "kit", stimulus=path)
    assert not (tmp_path / "kit").exists()


def test_options_that_would_do_nothing_are_told(tmp_path):
    with pytest.warns(InputWarning, match="take the place of"):
        write_kit(CONFIG.replace({"vectors.stimulus": "random"}), tmp_path, bare=True, stimulus=WORDS)
    with pytest.raises(InputError, match="give that file"):
        write_kit(CONFIG, tmp_path, radix="hex")
    with pytest.raises(InputError, match=r"vectors\.stimulus=corners"):
        write_kit(CONFIG, tmp_path, stimulus="corners")


def test_the_command_writes_a_signoff_too_and_the_result_has_its_fields(cli, tmp_path):
    np.save(tmp_path / "in.npy", WORDS)
    keys = ["--set", "link.dft_size=40", "--set", "tracker.filter=bank", "--block", "gain"]
    done = cli("vectors", "paper-140ghz", *keys, "--stimulus", tmp_path / "in.npy", "--out", tmp_path / "a", "--json")
    kit, told = write_kit(CONFIG, tmp_path / "a", "gain", stimulus=WORDS), json.loads(done.stdout)
    special = {"out": str(kit.out), "latency": kit.latency.cycles, "coverage": kit.coverage.line}
    assert told == {field: special.get(field, getattr(kit, field)) for field in told}
    assert pntrack.open_set(kit.out).signoff.manifest.inputs == ["rotated"]


@pytest.mark.parametrize(
    ("keys", "block", "bare"),
    [
        ({"rtl.prefix": "rx", "tracker.refine": 1, "refine.cell_bits": 2}, "top", False),
        ({"rtl.lanes": 2}, "gain", False),
        ({}, "top", True),
    ],
)
def test_every_file_is_known_ahead_of_the_work(tmp_path, keys, block, bare):
    config = CONFIG.replace(keys)
    write_kit(config, tmp_path, block, bare=bare)
    written = [path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("[!.]*") if path.is_file()]
    assert sorted(kit_names(config, block, bare)) == sorted(written)
