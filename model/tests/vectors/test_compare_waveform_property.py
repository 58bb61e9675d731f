"""Waveforms in random styles: no wrong one passes, and each right one passes or is refused with a cure that works."""

import gzip
import random
import re
from dataclasses import dataclass

import pytest
from vector_sets import lines, written

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.vectors.compare.check import compare

SIZE = 24
CONFIG = {"link.dft_size": SIZE, "pilots.groups": 2, "pilots.per_group": 2, "vectors.symbols": 2}
CONFIG |= {"fixed.input_bits": 12, "fixed.output_bits": 12}
STYLES = {
    "ours": lambda side, leaf: f"{side}_axis_t{leaf}",
    "interface": lambda side, leaf: f"{side}_axis.t{leaf}",
    "other interface": lambda side, leaf: f"{dict(s='rx', m='tx')[side]}.{leaf}",
    "prefix": lambda side, leaf: f"{side}00_axis_t{leaf}",
    "short": lambda side, leaf: f"{dict(s='din', m='dout')[side]}_{dict(valid='vld', ready='rdy').get(leaf, leaf)}",
    "odd ready": lambda side, leaf: f"{side}_accept" if leaf == "ready" else f"{side}_axis_t{leaf}",
    "ready apart": lambda side, leaf: f"{side}_peer.tready" if leaf == "ready" else f"{side}_axis_t{leaf}",
}
FAULTS = ("ignores tready", "repeats", "bit", "unknown", "tlast", "extra", "short", "second run", "unsteady")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return written(tmp_path_factory.mktemp("set"), Config().replace(CONFIG))


def stream(rng, words, pressed, fault=None):
    """Cycles of (data, valid, ready, last). Idle cycles carry random values. At least one beat meets backpressure."""
    beats, at = [[word, int(n % SIZE == SIZE - 1)] for n, word in enumerate(words)], rng.randrange(len(words))
    if fault in ("bit", "second run"):
        beats[at][0] ^= 1 << rng.randrange(24)
    beats[at] = [None if fault == "unknown" else beats[at][0], beats[at][1] ^ (fault == "tlast")]
    beats = beats[: -1 if fault == "short" else None] + beats[:1] * (fault == "extra")
    cycles = []
    for n, (word, last) in enumerate(beats):
        while rng.random() < 0.2:
            cycles.append((rng.getrandbits(24), 0, int(not pressed or rng.random() < 0.5), rng.getrandbits(1)))
        stalls = (rng.choice([0, 0, 0, 1, 3]) + (n == at)) * pressed
        if fault == "ignores tready":
            cycles.append((word, 1, int(not stalls), last))
        else:
            cycles += [(word ^ 1 if fault == "unsteady" else word, 1, 0, last)] * stalls
            cycles += [(word, 1, 1, last)] * (1 + (fault == "repeats" and n == at))
    return [*cycles, (0, 0, 1, 0)]


@dataclass
class Waves:
    """A file, and what its author would answer when asked for each port."""

    path: object
    truth: dict


def waves(rng, stored, folder, fault):
    name, parts = STYLES[rng.choice(list(STYLES))], rng.choice([0, 0, 12, 16, 24, 32])
    pressed = fault in ("ignores tready", "unsteady") or rng.random() < 0.8
    # A wrong core may also have a tready that was not dumped, and then its author has no answer.
    hidden = pressed and fault and rng.random() < 0.25
    sides = "sm" if fault == "second run" or rng.random() < 0.5 else "m"
    truth = {f"{side}_axis_t{leaf}": name(side, leaf) for side in sides for leaf in ("data", "valid", "ready", "last")}
    widths = {"rst_i": 1} | {signal: 24 if port.endswith("data") else 1 for port, signal in truth.items()}
    for port in ("s_axis_tready", "m_axis_tready") if hidden or not pressed else ():
        widths.pop(truth.get(port), None)
        truth[port] = None if hidden else "none"
    if parts:
        del widths[truth["m_axis_tdata"]]
        widths, truth["m_axis_tdata"] = widths | {"y_re": parts, "y_im": parts}, "y_im,y_re"
    cycles = []
    for slip in [None, fault] if fault == "second run" else [fault]:
        cycles += [{"rst_i": 1}] * 2
        for side, tap in (("s", "input"), ("m", "output")):
            words = lines(stored.folder / f"{tap}.mem")
            for beat in stream(rng, words, pressed, slip if side == "m" else None):
                cycle = {name(side, leaf): v for leaf, v in zip(("data", "valid", "ready", "last"), beat, strict=True)}
                for signal, lsb in (("y_re", 0), ("y_im", 12)) if parts and side == "m" else ():
                    cycle[signal] = beat[0] and ((beat[0] >> lsb & 4095 ^ 2048) - 2048) % (1 << parts)
                cycles.append(cycle)
    text, path = as_vcd(widths, cycles, rng.choice([5, 5, 3.2])).encode(), folder / "waves"
    path.write_bytes(gzip.compress(text) if rng.random() < 0.2 else text)
    return Waves(path, truth)


def as_vcd(widths, cycles, half_period):
    text = ["$timescale 1ns $end", "$scope module tb $end", "$var wire 1 ! clk_i $end"]
    for k, (name, bits) in enumerate(widths.items()):
        scope, _, leaf = name.rpartition(".")
        declared = f"$var wire {bits} v{k} {leaf} $end"
        text += [f"$scope interface {scope} $end", declared, "$upscope $end"] if scope else [declared]
    text += ["$upscope $end", "$enddefinitions $end"]
    for n, cycle in enumerate([*cycles, {}]):
        values = (cycle.get(name, 0) for name in widths)
        text += [
            f"#{2 * n * half_period}",
            "1!",
            *(f"b{'x' if v is None else f'{v:b}'} v{k}" for k, v in enumerate(values)),
        ]
        text += [f"#{(2 * n + 1) * half_period}", "0!"]
    return "\n".join(text) + "\n"


def verdict(stored, file):
    """Names the data and the valid, and beyond those only what a refusal asks for. None if there is no answer."""
    ports = {port: name for port, name in file.truth.items() if port.endswith(("data", "valid")) and name != port}
    while True:
        try:
            return compare(stored, file.path, ports=ports)
        except InputError as error:
            port, offered = re.search(r"--port (\w+)=([\w.]+)", str(error)).groups()
            assert port not in ports and offered in ("NAME", file.truth[port]), error
            if not file.truth[port]:
                return None
            ports[port] = file.truth[port]


@pytest.mark.parametrize("seed", range(4))
def test_right_waveforms_pass(stored, tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(25):
        result = verdict(stored, waves(rng, stored, tmp_path, None))
        assert result.passed and "tlast" not in result.judged, result.summary()


@pytest.mark.parametrize("fault", FAULTS)
def test_wrong_waveforms_never_pass(stored, tmp_path, fault):
    rng = random.Random(fault)
    for _ in range(12):
        file = waves(rng, stored, tmp_path, fault)
        result = verdict(stored, file)
        assert result is None if file.truth["m_axis_tready"] is None else not result.passed
