"""Where each tap's words are in a waveform: on the stream ports, or inside our core."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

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

_STREAM = ("tdata", "tvalid", "tready", "tlast", "tkeep")
PORTS = ("clk_i", "rst_i", "rst_ni", *(f"{side}_axis_{name}" for side in "sm" for name in _STREAM), "s_axis_tuser")
_SAYS = {"tready": r"ready|rdy", "tlast": r"last(?![a-z])|(\b|_)eo[pf](\b|_)", "tkeep": r"keep"}
_NO_CLOCK = "if this is a logic analyser's capture, export CSV instead; otherwise "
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
    any_padding: bool = False
    """The core ignores the padding at its input."""

    @property
    def lanes(self) -> int:
        """The samples in a beat."""
        return self.packing.lanes // self.sample_bytes


@dataclass(frozen=True)
class Scope:
    path: Path
    name: str
    signals: Mapping[str, Signal]
    """All below it, by `key`."""
    mapped: Mapping[str, str]

    @classmethod
    def of(cls, waveform: Waveform, scope: str | None, ports: Mapping[str, str]) -> "Scope":
        """`scope` may be the end of a path, and may be left out if only one has the ports."""
        for port in ports.keys() - set(PORTS):
            raise InputError(f"--port {port}: no such port; {suggest(port, PORTS)}")
        data = [key(ports["m_axis_tdata"].split(",")[0])] if "m_axis_tdata" in ports else _spellings("m_axis_tdata")
        likely = [
            f".{name}"[1 : -len(d) - 1] for name in waveform.signals for d in data if f".{name}".endswith(f".{d}")
        ]
        known = {name[:at] for name in waveform.signals for at, char in enumerate(name) if char == "."}
        found = list(dict.fromkeys(likely)) if scope is None else [key(scope)] if key(scope) in known else []
        found = found or [name for name in sorted(known) if scope and name.endswith(f".{key(scope)}")]
        if len(found) != 1:
            problem = "name the core's scope with --scope" if scope is None else f"--scope {scope} is not one scope"
            some = ", ".join(sorted(found or likely or known, key=len)[:8]) or "none"
            hint = "" if found or likely else "; if the ports have other names, map them with --port"
            raise InputError(f"{waveform.path}: {problem}; it has {some}{hint}")
        prefix = found[0] and found[0] + "."
        below = {name.removeprefix(prefix): s for name, s in waveform.signals.items() if name.startswith(prefix)}
        return cls(waveform.path, found[0] or "the top", below, ports)

    def bus(self, *inner: str) -> Bus:
        """Raises KeyError unless all are there."""
        return tuple(self.signals[key(name)] for name in inner)

    def _names(self, port: str) -> list[str]:
        """As mapped. Otherwise a stream's signals are named like its tvalid, and that like its tdata."""
        if port in self.mapped:
            return [] if self.mapped[port].lower() == "none" else list(map(key, self.mapped[port].split(",")))
        own, (stream, _, leaf) = _spellings(port), port.rpartition("_")
        if stream.endswith("axis") and leaf != "tdata":
            lead = "tdata" if leaf == "tvalid" else "tvalid"
            leads = self._names(f"{stream}_{lead}")
            # Beside a tvalid of another name, a signal with our name may belong to another stream.
            other = lead == "tvalid" and not set(_spellings(f"{stream}_tvalid")) & set(leads)
            alike = [name.replace(lead, leaf) for name in leads if lead in name]
            if leaf == "tready":  # It goes against its stream, so that of tvalid_o is tready_i.
                turned = (re.sub(r"(?<=_)[io]$", lambda end: "io"[end[0] == "i"], name) for name in alike)
                alike = [name for name in turned if not names.ends_with_way(name)]
            own = alike + own * (not other)
        return [name for name in own if name in self.signals][:1]

    def port(self, port: str, needed: bool = False) -> Bus:
        """A tready is needed unless it is mapped to none, as are the output's tlast and tkeep if they may be there."""
        wanted, leaf = self._names(port), port.rpartition("_")[2]
        asked = port not in self.mapped and not wanted
        if (needed and not wanted) or not self.signals.keys() >= set(wanted):
            missing = next((name for name in wanted if name not in self.signals), port)
            cure = f"map it with --port {port}=NAME: {suggest(missing, list(self.signals)[:60] or ['none'])}"
            raise InputError(
                f"{self.path}: the scope {self.name} has no {missing}; {_NO_CLOCK * (port == 'clk_i')}{cure}"
            )
        if asked and (leaf == "tready" or port in ("m_axis_tlast", "m_axis_tkeep")):
            if rivals := self._may_be(port):
                cure = f"Give --port {port}={'NAME' if rivals[1:] else rivals[0]}, or =none"
                raise InputError(f"{self.path}: is {' or '.join(rivals[:8])} the {port} of {self.name}? {cure}")
            if leaf == "tready":
                cure = f"dump it, or map it with --port {port}=NAME; if the stream has none, give --port {port}=none"
                raise InputError(f"{self.path}: the scope {self.name} has no {port} to tell which beats count; {cure}")
        if width(bus := self.bus(*wanted)) > 1 and leaf in ("i", "ni", "tvalid", "tready", "tlast"):
            raise InputError(f"--port {port}: {','.join(wanted)} has {width(bus)} bits; name a single one")
        return bus

    def _may_be(self, port: str) -> list[str]:
        """Unused signals beside the stream's tvalid, whose names say that they could be this port."""
        used, (valid,) = {name for each in PORTS for name in self._names(each)}, self._names(f"{port[:6]}_tvalid")
        beside = (name for name in self.signals if name.rpartition(".")[0] == valid.rpartition(".")[0])
        alike = (name for name in beside if re.search(_SAYS[port[7:]], name.rpartition(".")[2]) and name not in used)
        alike = (name for name in alike if self.signals[name].bits == 1 or port.endswith("keep"))
        wrong_way = {"m": "in", "s": "out"}[port[0]]
        return [name for name in alike if names.way(name) != wrong_way or names.ends_with_way(name)]


def _spellings(port: str) -> list[str]:
    """As a port, and as a signal of an interface or a field of a record."""
    return [port, port.replace("axis_", "axis.")]


def width(bus: Bus) -> int:
    return sum(signal.bits for signal in bus)


def port_probe(stored: VectorSet, scope: Scope, side: str, name: str) -> Probe:
    """The stream `side`, s or m, as the tap `name`. The lane count is the port's, whatever the set's."""
    data, valid, ready, last, keep = (scope.port(f"{side}_axis_{each}", each in _STREAM[:2]) for each in _STREAM)
    tap, bits, integers = stored.taps[name], width(data), "int" in str(data[0].var.var_type).lower()
    lanes: int = 1 if integers or bits % stored.config.rtl.lanes else stored.config.rtl.lanes
    probe = Probe(data, Packing(tap.format.bits, 0, 1, bits), valid + ready, last=last, keep=keep * (side == "m"))
    lane, part = Lane.of(tap.format.bits, stored.config.rtl.packing), tap.format.bits
    if name == "llr" and bits % (8 * (count := lane_bytes(Plan.of(stored.config)))) == 0:
        if keep and 8 * width(keep) != bits:
            raise InputError(f"m_axis_tkeep has {width(keep)} bits, and tdata {bits // 8} bytes; check --port")
        return replace(probe, packing=byte_packing(bits // 8), soft=tap, sample_bytes=count)
    # Two signals are Q and I, unless they hold whole lanes and neither their type nor their names say otherwise.
    pair = tap.is_complex and len(data) == 2 and data[0].bits == data[1].bits >= part
    if pair and (integers or data[0].bits % lane.bits or names.are_parts(data[1].name, data[0].name)):
        lanes = lanes if bits % (2 * lanes) == 0 and bits >= 2 * lanes * part else 1
        probe = replace(probe, data=data[1:], im=data[:1], packing=Packing(part, 0, lanes, bits // 2 // lanes))
    elif tap.is_complex:
        lanes = lanes if bits % lane.bits else bits // lane.bits
        im_lsb = lane.im_lsb if bits // lanes >= lane.bits else part
        # A consumer takes the padding of I and Q too, so zeros above a negative value will not do.
        probe = replace(probe, packing=Packing(im_lsb if side == "m" else part, im_lsb, lanes, bits // lanes))
    if probe.packing.lane_bits < (2 * probe.packing.im_lsb or part):
        raise InputError(f"{side}_axis_tdata has {bits} bits, too few for the tap {name}; check the set and --port")
    has_user = side == "s" and (stored.config.tracker.bank_count > 1 or stored.config.grants)
    return replace(probe, any_padding=side == "s", user=scope.port("s_axis_tuser") if has_user else ())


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
