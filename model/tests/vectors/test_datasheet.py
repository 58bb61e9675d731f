"""The datasheet is a specification: its code and constants, with the kit's files alone, give every tap."""

import json
import re
from dataclasses import make_dataclass
from types import SimpleNamespace

import numpy as np
import pytest

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.vectors.stimulus.generate import generate
from pntrack.vectors.writer import write_set

Cut = make_dataclass("Cut", ["pad", "drop", "rounding", "bits"])
CASES = {
    "groups": {"link.dft_size": 60, "pilots.n_id": 901, "pilots.rnti": 3, "vectors.stimulus": "corners"},
    "banks and passes": {
        **{"link.dft_size": 61, "link.fft_size": 256, "pilots.spacing": 5, "tracker.filter": "bank"},
        **{"tracker.refine": 2, "fixed.rounding": "half-even", "fixed.taps": 3, "vectors.stimulus": "random"},
    },
}


class Constants:
    def __getattr__(self, name):
        return self.__dict__.setdefault(name, Constants())


def written(folder, keys, block="top"):
    config = Config().replace(keys)
    write_set(folder, config, block, build_rom(config), generate(config, block))
    return (folder / "datasheet.md").read_text(encoding="utf-8")


def blocks_of(text):
    """Each block as a function without its first argument, which is the plan above its code."""
    names, blocks = {"np": np, "Cut": Cut}, {}
    future = "from __future__ import annotations\n"
    exec(future + re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    for name, code in re.findall(r"^### (\w+)\n.*?```python\n(.*?)```", text, re.DOTALL | re.MULTILINE):
        exec(future + code, own := names | {"plan": Constants()})
        blocks[name] = lambda *arguments, own=own, name=name: own[name](own["plan"], *arguments)
    return blocks


def words(file, bits, fields=1):
    lines = [int(line, 16) for line in file.read_text().split()]
    parts = [[(line >> bits * k) % 2**bits for line in lines] for k in range(fields)]
    return (np.array(parts) + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


@pytest.mark.parametrize("keys", CASES.values(), ids=CASES)
def test_the_datasheet_gives_every_tap(tmp_path, keys):
    block, manifest = SimpleNamespace(**blocks_of(written(tmp_path, keys))), (tmp_path / "manifest.json").read_text()
    manifest, kit = json.loads(manifest), {}
    symbols, rom = manifest["symbols"], manifest["rom"]
    for name, tap in manifest["formats"].items():
        parts = words(tmp_path / tap["file"], tap["bits"], 1 + tap["complex"]).reshape(
            -1, symbols, tap["words_per_symbol"]
        )
        kit[name] = parts if tap["complex"] else parts[0]
    shape = (rom["banks"], rom["rows"])
    filters = SimpleNamespace(
        starts=words(tmp_path / "memories/starts.mem", 32).reshape(shape),
        coefs=words(tmp_path / "memories/coefs.mem", rom["coef_bits"]).reshape(*shape, -1),
    )

    got = {"input": kit["input"]}
    got["pilot"] = block.pilot_demod(got["input"], block.pilot_sequence(np.arange(symbols)))
    got["group"] = block.group_sum(got["pilot"])
    got["accumulator"], got["estimate"], _ = block.z_filter(filters, got["group"], words(tmp_path / "banks.mem", 8)[0])
    got["angle"] = block.cordic_arg(got["estimate"])
    got["phase"] = block.phase_interp(got["angle"])
    got["rotated"] = block.cordic_rotate(got["input"], got["phase"])
    samples, _ = block.gain(got["rotated"])
    if "derotated" in kit:
        tables = words(tmp_path / "refine_table.mem", 8, 2).reshape(2, 64, 64)
        for n, stages in enumerate(words(tmp_path / "refine_window.mem", 8)[0].tolist(), start=1):
            got["derotated" if n == 1 else f"refined_{n - 1}"] = samples
            got[f"error_{n}"] = block.refine_error(tables[n - 1], samples)
            got[f"correction_{n}"] = block.refine_window(stages, got[f"error_{n}"])
            samples, _ = block.refine_rotate(samples, got[f"correction_{n}"])
    got["output"] = samples
    assert [name for name in kit if not np.array_equal(kit[name], got[name])] == []


def test_a_block_s_datasheet_has_that_block_alone(tmp_path):
    assert list(blocks_of(written(tmp_path, CASES["groups"], "cordic_arg"))) == ["cordic_arg"]
