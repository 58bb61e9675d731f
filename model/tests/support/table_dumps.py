"""Small vector sets, and ways to hold lines of text against them."""

import random
import re

import pytest

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.errors import InputError
from pntrack.vectors.compare.check import compare
from pntrack.vectors.stimulus.generate import generate
from pntrack.vectors.stored import open_set
from pntrack.vectors.writer import write_set


def kit(folder, bare=True, **changes):
    base = {"link.dft_size": 60, "fixed.input_bits": 12, "fixed.output_bits": 12, "vectors.symbols": 2}
    config = Config().replace(base | {k.replace("__", "."): v for k, v in changes.items()})
    folder.mkdir(exist_ok=True)
    write_set(folder, config, "top", build_rom(config), generate(config, "top"), bare=bare)
    return open_set(folder)


def words_of(stored, tap="output"):
    return [int(line, 16) for line in (stored.folder / f"{tap}.mem").read_text().split()]


def iq(word):
    return [((word >> shift & 4095) ^ 2048) - 2048 for shift in (0, 12)]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return kit(tmp_path_factory.mktemp("kit"))


@pytest.fixture
def check(stored, tmp_path):
    def run(lines, against=stored, **options):
        (tmp_path / "dump.txt").write_text("\n".join(lines) + "\n")
        return compare(against, tmp_path / "dump.txt", **options)

    return run


def cycles(words, seed=0):
    """(word, valid, ready) of each cycle, with junk while idle and a held word while stalled."""
    draw, rows = random.Random(seed), [(0, 0, 1)] * 2
    for word in words:
        rows += [(draw.getrandbits(24), 0, draw.getrandbits(1))] * (draw.random() < 0.3)
        rows += [(word, 1, 0)] * (draw.random() < 0.3) + [(word, 1, 1)]
    return [*rows, (0, 0, 1)]


def verdict(check, lines, cures, **options):
    """Whether the dump passes, once its writer has given each option that a refusal asks for. None if none helps."""
    while True:
        try:
            return check(lines, **options).passed
        except InputError as error:
            if not (named := [option for option in re.findall(r"--(\w+)", str(error)) if option in cures]):
                return None
            options[named[0]] = cures.pop(named[0])


@pytest.fixture(scope="module")
def soft(tmp_path_factory):
    changes = {"tracker__output": "llr", "link__modulation": "16qam", "link__snr_db": 12, "vectors__symbols": 1}
    return kit(tmp_path_factory.mktemp("soft"), **changes)


def llrs_of(soft):
    half = 1 << soft.taps["llr"].format.bits - 1
    return [(word ^ half) - half for word in words_of(soft, "llr")]
