"""A waveform against a vector set. Resets cut it into runs, and each is judged as far as it was fed the set's input."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pntrack.errors import InputError
from pntrack.fixed.catalogue import blocks_of
from pntrack.fixed.plan.datapath import Plan
from pntrack.progress import Progress
from pntrack.vectors.compare.beats import Beats, Columns, Listener, levels
from pntrack.vectors.compare.causes import Cause
from pntrack.vectors.compare.dump import Dumped
from pntrack.vectors.compare.frames import Frames
from pntrack.vectors.compare.probes import Probe, Scope, frames_of, inner_probes, port_probe
from pntrack.vectors.compare.replay import Replay
from pntrack.vectors.compare.result import Comparison
from pntrack.vectors.compare.waveform import Cycles, Value, Waveform
from pntrack.vectors.compare.window import compare_window, with_window_hint
from pntrack.vectors.stored import TOP, VectorSet

MAX_WINDOW_BEATS = 1 << 18
_POWER_BLOCKS = {"power_sum": "fourth_power", "power_angle": "z_filter or cordic_arg"}
_FROM_A_GAP = ("empty", "short", "latency", "slip", "framing", "input")
_WRITE = ("s_axil_wvalid", "s_axil_wready")


@dataclass
class _Run:
    """From one reset to the next."""

    number: int
    listeners: dict[str, Listener]
    replays: list[Replay]
    """Against the set, and against its sign-off."""
    written: bool
    """A register was written, which may change the words."""
    waited: int = 0
    """Cycles since the output last had a beat, or was held back."""
    offered: list[Value] | None = None
    """The output's beat in the last cycle, if it was held back."""
    changed: int = 0
    """Cycles after which a beat that was held back was no longer the same."""
    heard: list[Beats] = field(default_factory=list)
    beats: int = 0

    @property
    def replay(self) -> Replay:
        return max(self.replays, key=lambda replay: replay.likeness)

    def words(self, frames: Frames, start: int) -> Iterator[Dumped]:
        """As a window."""
        beat = frames.beat_of(start)
        for beats in self.heard:
            yield beats.by_own_keep(frames) if beats.probe.soft else beats.words(frames, beat)[0]
            beat += beats.count


class _Runs:
    def __init__(self, stored: VectorSet, name: str, scope: Scope, probes: dict[str, Probe]) -> None:
        self.stored, self.name, self.scope, self.probes = stored, name, scope, probes
        self.sets = [stored, *filter(None, [stored.signoff])]
        self.frames = [{tap: frames_of(each, tap, probe) for tap, probe in probes.items()} for each in self.sets]
        self.writes = scope.bus(*_WRITE) if scope.signals.keys() >= set(_WRITE) else ()
        buses = [bus for p in probes.values() for bus in (p.data, p.im, p.gates, p.last, p.keep, p.user)]
        self.resets = {0: scope.port("rst_i"), 1: scope.port("rst_ni")}
        buses += [*self.resets.values(), self.writes]
        self.signals = list({signal.name: signal for bus in buses for signal in bus}.values())
        self.runs: list[_Run] = []
        self._in_reset, self._beats = True, 0
        self.gap = ""
        """Says when dumping was turned off, if that may hide words."""

    def take(self, cycles: Cycles, off_at: str) -> None:
        if cycles and self.gap and self._beats:
            raise InputError(f"{self.scope.path}: {self.gap}; dump without $dumpoff, or one stretch and give --window")
        if cycles:
            self._split(cycles)
        self.gap = f"dumping was off from time {off_at}, where the clock turns unknown" if off_at else self.gap

    def _split(self, cycles: Cycles) -> None:
        columns = dict(zip((signal.name for signal in self.signals), zip(*cycles, strict=True), strict=True))
        reset = np.zeros(len(cycles), bool)
        for idle, bus in self.resets.items():
            for signal in bus:
                reset |= levels(columns[signal.name]) != idle
        for start, stop in pairwise([0, *np.flatnonzero(np.diff(reset)) + 1, len(cycles)]):
            if self._in_reset and not reset[start]:
                self._begin()
            self._in_reset = bool(reset[start])
            if self._in_reset:
                self.gap = self.gap * bool(self._beats)
            else:
                self._follow(self.runs[-1], {name: values[start:stop] for name, values in columns.items()})

    def _begin(self) -> None:
        if self.runs:
            self.runs[-1].replays = [self.runs[-1].replay.closed()]
        beats = -(-self.stored.config.link.dft_size // max(probe.lanes for probe in self.probes.values()))
        listeners = {name: Listener(probe, beats) for name, probe in self.probes.items()}
        # A reloaded ROM outlasts a reset.
        written = bool(self.runs) and self.runs[-1].written and self.stored.config.rtl.reloadable
        replays = [Replay(each, self.name, frames) for each, frames in zip(self.sets, self.frames, strict=True)]
        self.runs.append(_Run(len(self.runs) + 1, listeners, replays, written))

    def _follow(self, run: _Run, columns: Columns) -> None:
        heard = {name: listener.hear(columns) for name, listener in run.listeners.items()}
        for replay in run.replays:
            replay.add(heard)
        run.beats += heard[self.name].count
        self._beats += heard[self.name].count
        if self._beats > MAX_WINDOW_BEATS:
            run.heard = []
        elif heard[self.name].count:
            run.heard.append(heard[self.name])
        if self.writes:
            run.written |= bool(np.all([levels(columns[signal.name]) == 1 for signal in self.writes], axis=0).any())
        probe = self.probes[self.name]
        valid, *ready = (levels(columns[gate.name]) for gate in probe.gates)
        busy = np.flatnonzero((valid != 0) | (ready[0] != 1 if ready else False))
        run.waited = len(valid) - 1 - int(busy[-1]) if busy.size else run.waited + len(valid)
        held = [columns[signal.name] for signal in (probe.gates[0], *probe.data, *probe.im, *probe.last, *probe.keep)]
        stalls = np.flatnonzero((valid == 1) & (ready[0] == 0)).tolist() if ready else []
        due = {0: run.offered} | {n + 1: [values[n] for values in held] for n in stalls}
        run.offered = due.pop(len(valid), None)
        run.changed += sum(beat != [values[n] for values in held] for n, beat in due.items() if beat)


def compare_waveform(
    stored: VectorSet,
    name: str,
    path: Path,
    scope: str | None,
    ports: Mapping[str, str],
    window: bool,
    progress: Progress,
) -> Comparison:
    with TemporaryDirectory() as scratch:
        waveform = Waveform(path, Path(scratch))
        found = Scope.of(waveform, scope, ports)
        (clock,) = found.port("clk_i", needed=True)
        runs = _Runs(stored, name, found, probes := _probes(stored, name, found, window))
        progress("read the waveform", 0, 1)
        waveform.sample(clock, runs.signals, runs.take)
        progress("read the waveform", 1, 1)
    if not runs.runs:
        problem = runs.gap or f"the clock never rises outside a reset in {found.name}"
        raise InputError(f"{path}: {problem}; check --scope and --port, and what the testbench dumps")
    lanes, soft = probes[name].lanes, probes[name].soft
    reading = f"a waveform, {lanes} lane{'s' * (lanes > 1)}, sampled before each rising edge"
    # A window of soft bits goes by its own tkeep, and so may start anywhere.
    giving, lanes = [run for run in runs.runs if run.beats], 1 if soft else lanes
    if not window:
        result = _verdict(runs, reading)
        if len(giving) == 1 and giving[0].heard and not result.passed:
            result = with_window_hint(stored, result, partial(giving[0].words, runs.frames[0][name]), lanes)
    elif len(giving) == 1 and giving[0].heard:
        result = compare_window(stored, name, partial(giving[0].words, runs.frames[0][name]), reading, lanes)
    else:
        raise InputError(f"--window takes one stretch of 16 to {MAX_WINDOW_BEATS:,} beats, with no reset among them")
    ports_used = ("m_axis_tready", "m_axis_tlast", *["m_axis_tkeep"] * bool(soft))
    absent, inner = [port for port in ports_used if not found.port(port)], probes.keys() - {name, "input"}
    judged = f"the core at {found.name} in {path}" + f", without {' or '.join(absent)}" * bool(absent)
    judged += "".join(f", with {signal.name} as its tready" for signal in found.port("m_axis_tready"))
    judged += ", but not the places of its tlast and its null bytes" * bool(soft and window)
    return replace(_with_protocol(runs, result), judged=judged + f", with {len(inner)} inner taps" * bool(inner))


def _probes(stored: VectorSet, name: str, scope: Scope, window: bool) -> dict[str, Probe]:
    """In the order of the path. Data that the user has mapped are the tap that is asked for."""
    port = stored.manifest.outputs[-1]
    if stored.block != TOP or ("m_axis_tdata" in scope.mapped and name != port):
        return {name: port_probe(stored, scope, "m", name)}
    output = port_probe(stored, scope, "m", port)
    probes = inner_probes(stored, scope, output.lanes) | {port: output}
    if scope.port("s_axis_tdata") and scope.port("s_axis_tvalid") and (name == "input" or not window):
        probes = {"input": port_probe(stored, scope, "s", "input")} | probes
    if name not in probes:
        raise InputError(f"--tap {name}: the scope has no such signal of our core; map yours with --port m_axis_tdata=")
    return {name: probes[name]} if window else probes


def _with_protocol(runs: _Runs, result: Comparison) -> Comparison:
    """With what the words do not show: beats that were held back, and a stretch that was not dumped."""
    replay = runs.runs[-1].replay
    ended = replay.judged == replay.main.total and replay.fed_words <= replay.stored.layout("input").total
    if result.passed and ended and runs.runs[-1].offered:
        cause = Cause("long", "the core offers another beat after the last, which the sink never takes.")
        result = replace(result, dumped=result.dumped + 1, causes=(cause,))
    if changed := sum(run.changed for run in runs.runs):
        text = f"in {changed} cycles the output changes under backpressure: hold a beat until tready is high."
        others = (each for each in result.causes if each.name != "short")
        result = replace(result, wrong=result.wrong or changed, causes=(Cause("handshake", text), *others))
    elif runs.gap and result.dumped < result.samples:
        cause = Cause("gap", f"{runs.gap}, so the missing words may not be the core's fault. Dump the whole run.")
        return replace(result, causes=(cause, *(each for each in result.causes if each.name not in _FROM_A_GAP)))
    return replace(result, notes=(*result.notes, *[f"D{runs.gap[1:]}; that stretch is not judged."] * bool(runs.gap)))


def _verdict(runs: _Runs, reading: str) -> Comparison:
    """No run may be wrong, and one must give the whole set. A reset may cut a run short, but no hang may."""
    stored, last = runs.stored, runs.runs[-1]
    blind = not any(run.replay.fed_words for run in runs.runs)
    patience = 500 + 4 * stored.manifest.latency.cycles
    results = {run.number: run.replay.result(reading, blind, hung=run.waited > patience) for run in runs.runs}
    if len(giving := [run for run in runs.runs if run.beats]) == 1 and giving[0].replay.main.first:
        results[giving[0].number] = giving[0].replay.main.result(reading)
    parts: list[Comparison] = []
    excused = []
    for each in runs.sets:
        own = [run for run in runs.runs if run.replay.stored is each]
        whole = [run for run in own if results[run.number].passed and run.replay.judged == run.replay.main.total]
        wrong = [run for run in own if not results[run.number].passed]
        excused += [run for run in wrong if run.written and whole]
        if wrong := [run for run in wrong if not (run.written and whole)]:
            parts.append(_blamed(wrong[0], results[wrong[0].number], len(runs.runs)))
        elif whole:
            parts.append(_blamed(whole[0], results[whole[0].number], len(runs.runs)))
        elif each is stored:
            best = max(own or [last], key=lambda run: run.replay.likeness)
            parts.append(_blamed(best, best.replay.unfinished(reading, stored), len(runs.runs)))
    notes = []
    if len(runs.runs) > 1 or not all(run.replay.judged == run.replay.given for run in runs.runs):
        judged = sum(run.replay.judged for run in runs.runs if run not in excused)
        given = sum(run.replay.given for run in runs.runs)
        note = f"{len(runs.runs)} run{'s' * (len(runs.runs) > 1)} from reset: {judged} of {given} words were judged"
        notes.append(note + "; the others follow other input, or a write to a register" * (judged < given) + ".")
    if not (parts[0].passed or any(runs.resets.values())):
        notes.append("No reset was found. If the core has one, map it with --port rst_i=NAME or --port rst_ni=NAME.")
    notes += ["The waveform has no input, so each run is taken to start with the set."] * (blind and len(runs.runs) > 1)
    return replace(parts[0], signoff=parts[1] if parts[1:] else None, notes=(*parts[0].notes, *notes))


def _blamed(run: _Run, result: Comparison, runs: int) -> Comparison:
    """With the first tap that differs, and the block that gives it."""
    replay, first = run.replay, run.replay.first_inner
    if result.passed:
        note = f"An inner tap differs all the same, at {first}."
        return replace(result, notes=(note,)) if first else result
    result = result if result.causes else replay.main.explained(result)
    causes = list(result.causes)
    if replay.framing:
        rule = "a packet is a symbol" + ", and the bytes of pilots are null bytes" * (replay.main.name == "llr")
        causes.insert(0, Cause("framing", f"tlast or tkeep is wrong in {replay.framing} beats: {rule}."))
    elif replay.has_inner and (first := first or result.first_mismatch) and first.tap != "input":
        blocks = blocks_of(Plan.of(replay.stored.config))
        block = next((name for name, each in blocks.items() if first.tap in each.outputs), None)
        block = block or _POWER_BLOCKS.get(first.tap, "refine")
        cause = Cause("first-tap", f"the first tap that differs is {first.tap}: look at {block}.", block)
        causes = [cause, *(each for each in causes if each.block in (None, block))]
        result = replace(result, first_mismatch=first)
    if run.written:
        causes.append(
            Cause("registers", "a register was written in this run, and the set holds for the values at reset.")
        )
    return replace(result, causes=tuple(causes), notes=(f"That is in run {run.number} of {runs}.",) * (runs > 1))
