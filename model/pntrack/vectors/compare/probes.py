"""Where each tap's words are in a waveform: on the stream ports, or inside our core."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError, suggest
from pntrack.fixed.plan.datapath import Plan, Tap
from pntrack.hardware.core import Core
from pntrack.hardware.lane import Lane
from pntrack.io.signals import names
from pntrack.vectors.compare.dump import Packing
from pntrack.vectors.compare.frames import Frames
from pntrack.vectors.compare.soft_beats import byte_frames, byte_packing
from pntrack.vectors.compare.waveform import Signal, Waveform, key
from pntrack.vectors.llr_lanes import lane_bytes
from pntrack.vectors.stored import VectorSet

_NEEDED = ("clk_i", "m_axis_tdata", "m_axis_tvalid")
_STREAM = ("tdata", "tvalid", "tready", "tlast", "tkeep")
PORTS = ("clk_i", "rst_i", "rst_ni", *(f"{side}_axis_{name}" for side in "sm" for name in _STREAM), "s_axis_tuser")
_SATURATE_CYCLES = 2
_UNSIGNED = ("energy", "scale")
"""Their signals lack the sign that their taps have."""
Bus = tuple[Signal, ...]
"""Signals joined, the highest first."""


@dataclass(frozen=True)
class Probe:
    """A tap's words are on `data`, `delay` cycles after each one in which all `gates` are high."""

    data: Bus
    packing: Packing
    gates: Bus
    delay: int = 0
    im: Bus = ()
    """Q, if it has a signal of its own."""
    framed_as: str | None = None
    """The tap for whose every word the signal has a lane, if that is not its own."""
    held: int = 1
    """Each beat stays for so many cycles."""
    last: Bus = ()
    keep: Bus = ()
    user: Bus = ()
    soft: Tap | None = None
    """If each of the packing's lanes is a byte that holds a soft bit or nothing."""
    sample_bytes: int = 1

    @property
    def lanes(self) -> int:
        """The samples in a beat."""
        return self.packing.lanes // self.sample_bytes


@dataclass(frozen=True)
class Scope:
    name: str
    signals: Mapping[str, Signal]
    """All below it, by `key`."""
    ports: Mapping[str, Bus]

    @classmethod
    def of(cls, waveform: Waveform, scope: str | None, ports: Mapping[str, str]) -> "Scope":
        """`scope` may be the end of a path, and may be left out if only one has the ports."""
        for port in ports.keys() - set(PORTS):
            raise InputError(f"--port {port}: no such port; {suggest(port, PORTS)}")
        data = "." + key(ports.get("m_axis_tdata", "m_axis_tdata").split(",")[0])
        likely = [f".{name}"[1 : -len(data)] for name in waveform.signals if f".{name}".endswith(data)]
        known = {name[:at] for name in waveform.signals for at, char in enumerate(name) if char == "."}
        found = likely if scope is None else [key(scope)] if key(scope) in known else []
        found = found or [name for name in sorted(known) if scope and name.endswith(f".{key(scope)}")]
        if len(found) != 1:
            problem = "name the core's scope with --scope" if scope is None else f"--scope {scope} is not one scope"
            some = ", ".join(sorted(found or likely or known, key=len)[:8]) or "none"
            hint = "" if found or likely else "; if the ports have other names, map them with --port"
            raise InputError(f"{waveform.path}: {problem}; it has {some}{hint}")
        prefix = found[0] and found[0] + "."
        below = {name.removeprefix(prefix): s for name, s in waveform.signals.items() if name.startswith(prefix)}
        return cls(found[0], below, _ports(found[0], below, ports))

    def bus(self, *inner: str) -> Bus:
        """Raises KeyError unless all are there."""
        return tuple(self.signals[key(name)] for name in inner)


def _ports(scope: str, signals: Mapping[str, Signal], mapped: Mapping[str, str]) -> dict[str, Bus]:
    own = [name for name in signals if "." not in name]
    ports: dict[str, Bus] = {}
    for port in PORTS:
        wanted = [key(name) for name in mapped.get(port, port).split(",")]
        missing = [name for name in wanted if name not in signals]
        if missing and (port in _NEEDED or mapped.get(port, "none") != "none"):
            cure = suggest(missing[0], own[:60]) if own else "it has no signals"
            raise InputError(f"the scope {scope} has no {missing[0]}; map it with --port {port}=NAME: {cure}")
        ports[port] = () if missing else tuple(signals[name] for name in wanted)
        if port.endswith(("_i", "_ni", "valid", "ready", "last")) and width(ports[port]) > 1:
            raise InputError(f"--port {port}: {','.join(wanted)} has {width(ports[port])} bits; name a single one")
    unused = [name for name in own if not any(signals[name] in bus for bus in ports.values())]
    readies = [name for name in unused if names.role(name) == "ready" and names.way(name) != "in"]
    if readies and not ports["m_axis_tready"] and "m_axis_tready" not in mapped:
        raise InputError(f"is {readies[0]} the output's ready? Give --port m_axis_tready={readies[0]}, or =none")
    return ports


def width(bus: Bus) -> int:
    return sum(signal.bits for signal in bus)


def port_probe(stored: VectorSet, scope: Scope, side: str, name: str) -> Probe:
    """The stream `side`, s or m, as the tap `name`. The lane count is the port's, whatever the set's."""
    data, valid, ready, last, keep = (scope.ports[f"{side}_axis_{each}"] for each in _STREAM)
    tap, lanes, bits = stored.taps[name], stored.config.rtl.lanes, width(data)
    if name == "llr" and bits % (8 * (count := lane_bytes(Plan.of(stored.config)))) == 0:
        if keep and 8 * width(keep) != bits:
            raise InputError(f"m_axis_tkeep has {width(keep)} bits, and tdata {bits // 8} bytes; check --port")
        return Probe(data, byte_packing(bits // 8), valid + ready, last=last, keep=keep, soft=tap, sample_bytes=count)
    lane = Lane.of(tap.format.bits, stored.config.rtl.packing)
    if not tap.is_complex:
        packing = Packing(tap.format.bits, 0, 1, bits)
    elif len(data) == 2 and data[0].bits == data[1].bits and tap.format.bits <= data[0].bits < 2 * tap.format.bits:
        packing = Packing(tap.format.bits, data[1].bits, 1, bits)
    elif bits % lane.bits == 0:
        packing = Packing(tap.format.bits, lane.im_lsb, bits // lane.bits, lane.bits)
    else:
        lanes = lanes if bits % lanes == 0 else 1
        packing = Packing(
            tap.format.bits, lane.im_lsb if bits // lanes >= lane.bits else tap.format.bits, lanes, bits // lanes
        )
    if packing.lane_bits < (2 * packing.im_lsb or packing.bits):
        raise InputError(f"{side}_axis_tdata has {bits} bits, too few for the tap {name}; check the set and --port")
    user = (
        scope.ports["s_axis_tuser"]
        if side == "s" and (stored.config.tracker.bank_count > 1 or stored.config.grants)
        else ()
    )
    return Probe(data, packing, valid + ready, last=last, keep=keep if side == "m" else (), user=user)


def frames_of(stored: VectorSet, name: str, probe: Probe) -> Frames:
    """The core works out a pilot and a group in every lane, and with grants rows for packets without PT-RS too."""
    if probe.soft:
        return byte_frames(stored, probe.packing.lanes)
    layout, picked = stored.layout(probe.framed_as or name), None
    if probe.framed_as == "knot":
        picked = np.repeat(stored.layout(name).lengths > 0, layout.lengths)
    elif probe.framed_as:
        plan, picked = Plan.of(stored.config), np.zeros(layout.total, bool)
        kinds = [(plan, np.arange(stored.symbols))]
        if stored.packets:
            kinds = [(plan.of_shape(shape), rows) for shape, rows in stored.packets.shapes()]
        for one, rows in kinds:
            if one.taps[name].length:
                picked[layout.starts[rows, None] + _samples_of(one, name)] = True
    return Frames(layout, probe.packing.lanes, picked)


def _samples_of(plan: Plan, name: str) -> NDArray[np.intp]:
    """The samples in whose lanes a pilot stands, or a sum is complete."""
    if name == "power_sum" and plan.fourth:
        return np.array(plan.fourth.ends) - 1
    step = plan.summed_pilots if name == "group" else 1
    return plan.pattern.positions[step - 1 :: step]


def inner_probes(stored: VectorSet, scope: Scope, lanes: int) -> dict[str, Probe]:
    """Those of our core's taps that the waveform has. The names are those of pnt_datapath.sv and pnt_refine.sv."""
    if "u_datapath.read_valid_i" not in scope.signals:
        return {}
    found = {}
    for name, valid, delay, signals, probe in _wiring(replace(Core.of(stored.config), lanes=lanes)):
        tap, count = stored.taps.get(name), probe.packing.lanes
        try:
            gate, *buses = (scope.bus(*(f"u_datapath.{s}" for s in reversed(each))) for each in ([valid], *signals))
        except KeyError:
            continue
        bits = tap.format.bits * (1 + tap.is_complex) // len(buses) if tap else 0
        bits -= name in _UNSIGNED
        if tap and all(width(bus) == count * bits for bus in buses):
            packing = Packing(tap.format.bits, max(bits - tap.format.bits, 0), count, bits)
            im = buses[1] if buses[1:] else ()
            found[name] = replace(probe, data=buses[0], im=im, packing=packing, gates=gate, delay=delay)
    return found


def _wiring(core: Core) -> Iterator[tuple[str, str, int, list[list[str]], Probe]]:
    """Each tap with its valid, the cycles by which it follows that, and its signals, lowest first."""
    cycles, plan, count = core.latencies, core.plan, core.rows_per_beat
    samples = Probe((), Packing(0, lanes=core.lanes), ())
    pilots, knots = replace(samples, framed_as="input"), Probe((), Packing(0, lanes=count), ())
    rows = replace(knots, framed_as="knot") if plan.grants else replace(knots, held=core.beats_per_row)
    single = Probe((), Packing(0), ())
    asked = "row_valid_i" if plan.grants else "read_valid_i"
    sums = [f"u_z_filter.g_row[{row}].g_part[{part}].u_row.accumulator" for row in range(count) for part in (0, 1)]
    rotated = [f"g_lane[{lane}].rotated" for lane in range(core.lanes)]
    yield "pilot", "pilot_valid", 0, [["pilot_re"], ["pilot_im"]], pilots
    yield "group", "pilot_valid", cycles["group_sum"], [["group"]], pilots
    yield "accumulator", asked, cycles["z_filter"] - _SATURATE_CYCLES, [sums], rows
    yield "estimate", asked, cycles["z_filter"], [["estimate"]], rows
    yield "angle", "angle_valid", 0, [["angle"]], rows
    yield "power_sum", "pilot_valid", cycles["group_sum"], [["group"]], pilots
    yield "power_angle", "angle_valid", 0, [["angle"]], rows
    yield "knot", "g_knots.knot_valid", 0, [["g_knots.knot"]], knots
    yield "phase", "read_valid_i", core.phase_latency, [["phase"]], samples
    yield "energy", "g_level.u_level.energy_valid", 0, [["g_level.energy"]], single
    yield "scale", "g_level.measured_valid", 0, [["g_level.measured"]], single
    yield "rotated", "read_valid_i", core.phase_latency + cycles["cordic_rotate"], [rotated], samples
    for n, name in enumerate(plan.refine.sample_taps[:-1]):
        here, inside = f"u_refine.g_pass[{n}]", f"u_refine.g_pass[{n + 1}].g_refine"
        window = core.pass_latencies["refine_window"]
        yield name, f"{here}.valid", 0, [[f"{here}.refined"]], samples
        yield f"error_{n + 1}", f"{inside}.error_valid", 0, [[f"{inside}.error"]], samples
        yield f"correction_{n + 1}", f"{inside}.error_valid", window, [[f"{inside}.correction"]], samples
    if plan.demap:
        yield "output", "output_valid", 0, [["output_samples"]], samples
