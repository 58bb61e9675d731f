"""The datasheet is a specification: its code and constants, with the kit's files alone, give every tap."""

import json
import re
from collections import defaultdict
from dataclasses import make_dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from nr_transmitter import ptrs_positions
from vector_sets import GRANTED, ONE_SIZE

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.vectors.exports.datasheet import datasheet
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


def blocks_of(text, only=None, **fields):
    """Each block as a function without its first argument, which is the plan above its code."""
    names, blocks = {"np": np, "Cut": Cut, **fields}, {}
    future = "from __future__ import annotations\n"
    exec(future + re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    for name, code in re.findall(r"^### (\w+)\n.*?```python\n(.*?)```", text, re.DOTALL | re.MULTILINE):
        if only and name not in only:
            continue
        exec(future + code, own := names | {"plan": Constants()})
        names |= {"cell": own["cell"]} if name == "cell" else {}
        blocks |= {"pilot_signs": own["pilot_signs"]} if fields and "pilot_signs" in own else {}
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


GRANTS = [
    {"prbs": 10, "time_density": 2, "length": 5, "n_id": 901, "rnti": 3},
    {"prbs": 25, "groups": 2, "per_group": 2, "modulation": "qpsk", "time_density": 2, "start_symbol": 10, "rnti": 1},
    {"prbs": 2, "groups": 4, "per_group": 2, "time_density": 2, "length": 3},
    {"prbs": 1, "groups": 0, "length": 2},
]


def test_the_datasheet_gives_every_tap_of_grants(tmp_path):
    keys = {"grants": GRANTS, "tracker.refine": 1, "refine.cell_bits": 2, "link.window_advance": 72, "fixed.taps": 5}
    config = Config().replace(keys | {"vectors.symbols": 10})
    manifest = write_set(tmp_path, config, "top", build_rom(config), generate(config), bare=True)
    text = datasheet(config, manifest)
    kit = {name: words(tmp_path / tap.file, tap.bits, 1 + tap.complex) for name, tap in manifest.formats.items()}
    places = re.findall(r"^\| (\d+):(\d+) \| (\w+) \|", text, re.MULTILINE)
    users = words(tmp_path / "tuser.mem", 60)[0].tolist()
    packets = [{name: word % (2 << int(top)) >> int(low) for top, low, name in places} for word in users]
    inputs = np.split(kit["input"][:, None], np.cumsum([12 * one["PRBS"] for one in packets])[:-1], axis=2)
    rom, got, angles = build_rom(config), defaultdict(list), np.zeros((10, 19), np.int64)

    def filtered(group, row_set, **fields):
        block, rows = blocks_of(text, ["z_filter", "cordic_arg"], **fields), slice(19 * row_set, 19 * row_set + 19)
        part = SimpleNamespace(starts=rom.starts[:, rows], coefs=rom.coefs[:, rows])
        accumulator, estimate, _ = block["z_filter"](part, group, np.zeros(1, int))
        return accumulator, estimate, block["cordic_arg"](estimate)

    def keep(**taps):
        for name, value in taps.items():
            got[name].append(value.reshape(len(kit[name]), -1))
        return value

    for n, (one, samples) in enumerate(zip(packets, inputs, strict=True)):
        one["class"] = sum(most < one["PRBS"] for most in (6, 20, 72))
        if one["SOURCE"] == 0:
            block = blocks_of(text, ["pilot_sequence", "pilot_demod", "group_sum"], **one)
            groups, per_group = [(2, 2), (2, 4), (4, 2), (4, 4), (8, 4)][one["PATTERN"] - 1]
            sequence = (np.array([one[name]]) for name in ("SLOT", "PTRS_SYMBOL", "N_ID", "RNTI"))
            signs = block["pilot_signs"](ptrs_positions(12 * one["PRBS"], groups, per_group), per_group, *sequence)
            group = keep(group=block["group_sum"](keep(pilot=block["pilot_demod"](samples, signs))))
            accumulator, estimate, angles[n] = filtered(group, one["PATTERN"] - 1, **one)
            keep(accumulator=accumulator, estimate=estimate, angle=angles[n])
        elif one["PATTERN"] and one["PRBS"] > 6:
            sums = keep(power_sum=blocks_of(text, ["fourth_power"], **one)["fourth_power"](samples))
            angles[n] = keep(power_angle=filtered(sums, 4 + one["class"], PATTERN=5)[2])
    columns = SimpleNamespace(**{name.lower(): [one[name] for one in packets] for name in packets[0]})
    knots = keep(knot=blocks_of(text, ["phase_hold"])["phase_hold"](angles, columns))

    tables, windows = (
        words(tmp_path / "refine_table.mem", 8).reshape(-1, 4, 4),
        words(tmp_path / "refine_window.mem", 9)[0],
    )
    behind = ["knot_interp", "cordic_rotate", "gain", "cell", "refine_error", "refine_window", "refine_rotate"]
    for one, samples, knot in zip(packets, inputs, knots, strict=True):
        block = SimpleNamespace(**blocks_of(text, behind, **one))
        start = 5 + one["SOURCE"] if one["SOURCE"] and one["PATTERN"] else one["PATTERN"]
        gain, stages = divmod(windows[32 * one["MODULATION"] + 4 * start + one["class"]], 16)
        rotated = keep(rotated=block.cordic_rotate(keep(input=samples), keep(phase=block.knot_interp(knot[None]))))
        derotated = keep(derotated=block.gain(rotated)[0])
        error = keep(error_1=block.refine_error(tables[2 * one["MODULATION"] + (start > 5)], derotated))
        keep(output=block.refine_rotate(derotated, keep(correction_1=block.refine_window(stages, error, gain)))[0])
    assert [name for name in kit if not np.array_equal(kit[name], np.hstack(got[name]))] == []


@pytest.mark.parametrize("config", [ONE_SIZE, GRANTED], ids=["one size", "grants"])
def test_the_datasheet_gives_the_scale_and_the_soft_bits(tmp_path, config):
    manifest = write_set(tmp_path, config, "top", build_rom(config), generate(config), bare=True)
    text, symbols = datasheet(config, manifest), manifest.symbols
    kit = {name: words(tmp_path / tap.file, tap.bits, 1 + tap.complex) for name, tap in manifest.formats.items()}
    packets = [{"FIRST": n % 14 == 0, "TERMINAL": 0, "PRBS": 5, "SOURCE": 0, "MODULATION": 1} for n in range(symbols)]
    if config.grants:
        places = re.findall(r"^\| (\d+):(\d+) \| (\w+) \|", text, re.MULTILINE)
        users = words(tmp_path / "tuser.mem", 60)[0].tolist()
        packets = [{name: word % (2 << int(top)) >> int(low) for top, low, name in places} for word in users]
    names = {"np": np}
    exec(
        "from __future__ import annotations\n" + re.search(r"```python\n(.*?)```", text, re.DOTALL)[1].split("@")[0],
        names,
    )
    pilots = re.search(r"The pilots lie at\s+`(.*?)`", text)[1]
    data = [
        np.setdiff1d(range(12 * one["PRBS"]), [] if one["SOURCE"] else eval(pilots, names | one)) for one in packets
    ]
    ends = np.cumsum([12 * one["PRBS"] for one in packets])[:-1]
    inputs, outputs = (np.split(kit[name][:, None], ends, axis=2) for name in ("input", "output"))
    block = SimpleNamespace(**blocks_of(text, ["energy", "level", "cell", "demap"]))

    energy = np.vstack([block.energy(samples, at) for samples, at in zip(inputs, data, strict=True)])
    firsts, terminals = ([one[name] for one in packets] for name in ("FIRST", "TERMINAL"))
    scale = block.level(energy, [len(at) for at in data], firsts, terminals)
    assert np.array_equal(energy.T, kit["energy"]) and np.array_equal(scale.T, kit["scale"])

    line, fields, bits = re.search(
        r"`llr_table.mem` at line (.*?),.*? has (\d) signed\s+entries of (\d)", text
    ).groups()
    memory, llr = words(tmp_path / "llr_table.mem", int(bits), int(fields)).T, []
    a, b = np.indices((16, 4))
    for one, samples, factor, at in zip(packets, outputs, scale, data, strict=True):
        t = 2 * one["MODULATION"] + (one["SOURCE"] > 0)
        table = memory[eval(re.sub(r"(\d) ([a-z])", r"\1 * \2", line), {"t": t, "a": a, "b": b})]
        llr.append(block.demap(table[..., : one["MODULATION"] + 1], samples, factor, at))
    assert np.array_equal(np.hstack(llr), kit["llr"])
    assert "| DECISION_SCALE |" not in text and "null bytes, with tkeep low" in text


def test_a_block_s_datasheet_has_that_block_alone(tmp_path):
    assert list(blocks_of(written(tmp_path, CASES["groups"], "cordic_arg"))) == ["cordic_arg"]
