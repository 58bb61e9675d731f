"""The passes for grants. Each modulation has a few tables, and each kind of packet its own gain and window.

They are designed as in design.py, on one short run for each size class, and depend on none of the grants.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.fourth_power import FOLLOWED_CLASSES
from pntrack.config.knots import Knots
from pntrack.config.link import Pilots
from pntrack.config.refine import (
    DESIGN_PRBS,
    ERROR_LIMIT_LOG2,
    GRANT_SPAN,
    SIZE_CLASSES,
    STARTS,
    TABLE_OF_START,
    UNIT_GAIN,
    Refine,
)
from pntrack.estimators.filter.learn import Learned
from pntrack.estimators.first_stage import estimator
from pntrack.estimators.fourth_power import quadrupled_knots, unwrapped
from pntrack.estimators.pilots import along
from pntrack.estimators.refine.design import DESIGN_STREAM, Lines, detector, fit_window
from pntrack.estimators.refine.one_pass import Pass, Radians, look_up
from pntrack.link.oscillators import Oscillators
from pntrack.link.phase import Spectrum, phase_noise
from pntrack.link.streams import Kind, generator, white_noise
from pntrack.link.waveform import Samples, Waveform, rotor
from pntrack.nr import qam
from pntrack.nr.grant import PATTERNS, SUBCARRIERS, Allocation
from pntrack.progress import reported

_DESIGN_SAMPLES = 1 << 16
_DESIGN_SYMBOLS = (84, 336)
_HELD_AGES = (1, 2)
"""A held phase is that of the symbol before. A stale one is from before a DM-RS symbol."""


@dataclass(frozen=True, eq=False)
class Family:
    """One pass for one modulation."""

    tables: tuple[Pass, ...]
    """At the greatest gain, by TABLE_OF_START."""
    gains: NDArray[np.int32]
    """In eighths, by start and size class. A grant without PT-RS has 0."""
    stages: NDArray[np.int32]

    def member(self, start: int, size_class: int) -> Pass:
        shared, gain = self.tables[TABLE_OF_START[start]], self.gains[start, size_class] / UNIT_GAIN
        return replace(shared, table=shared.table * gain, stages=int(self.stages[start, size_class]))


@dataclass(frozen=True, eq=False)
class _Run:
    """Symbols of one kind on their way through the passes, and the turn that would leave them no phase error."""

    samples: Samples
    sent: Samples
    rotation: Samples
    noise: float
    wrap: int

    @property
    def residual(self) -> Radians:
        """Within a quarter turn: a pass sees no more, and cannot mend a slip."""
        return (np.angle(np.square(np.square(self.rotation))) / 4).astype(np.float32)

    def through(self, one_pass: Pass) -> "_Run":
        turn = one_pass.turn(self.samples, self.wrap)
        return replace(self, samples=self.samples * turn, rotation=self.rotation * turn)


def design_families(config: Config, modulation: int) -> tuple[Family, ...]:
    """The `tracker.refine` passes of a modulation. No format changes them, so float and fixed point share them."""
    return _design(essentials(config), modulation) if config.tracker.refine else ()


def essentials(config: Config) -> Config:
    """Only the keys that a design depends on. It has no size of its own, so that it is one key for every schedule."""
    # The other ways to get Z leave nearly the same error as the matched one, and take far longer for so many sizes.
    way = "learned" if config.tracker.filter == "learned" else "matched"
    tracker = config.tracker.model_copy(update={"filter": way, "output": "samples"})
    link, pilots = config.at_nominal_level().link.model_copy(update={"dft_size": 0}), Pilots(boost=config.pilots.boost)
    refine = Refine(window=config.refine.window)
    return Config.model_construct(
        seed=config.seed, link=link, phase_noise=config.phase_noise, pilots=pilots, tracker=tracker, refine=refine
    )


def tracked_runs(config: Config, modulation: int) -> dict[tuple[int, int], tuple[Samples, Samples]]:
    """Each kind's run behind the last pass, and what was sent. Slips by quarter turns are undone: no soft bit helps."""
    runs = _first_runs(config, modulation)
    for family in design_families(config, modulation):
        runs = {kind: run.through(family.member(*kind)) for kind, run in runs.items()}
    slips = {kind: rotor(run.residual - np.angle(run.rotation)) for kind, run in runs.items()}
    return {kind: (run.samples * slips[kind], run.sent) for kind, run in runs.items()}


@lru_cache(maxsize=32)
def _design(config: Config, modulation: int) -> tuple[Family, ...]:
    runs, families = _first_runs(config, modulation), list[Family]()
    for _ in reported("design of the passes", range(config.tracker.refine)):
        if families:
            runs = {kind: run.through(families[-1].member(*kind)) for kind, run in runs.items()}
        families.append(_family(config, Allocation(1, 0, modulation).qm, runs))
    return tuple(families)


def _family(config: Config, qm: int, runs: dict[tuple[int, int], _Run]) -> Family:
    tables, limit, span = [], 2.0**ERROR_LIMIT_LOG2, GRANT_SPAN * config.span_factor(qm)
    gains, stages = np.zeros((2, STARTS, len(SIZE_CLASSES)), np.int32)
    for shared in range(max(TABLE_OF_START) + 1):
        users = {kind: run for kind, run in runs.items() if TABLE_OF_START[kind[0]] == shared}
        residuals = {kind: run.residual for kind, run in users.items()}
        variance = np.exp(np.mean([np.log(np.mean(residual**2) + 1e-12) for residual in residuals.values()]))
        table, density = detector(qm, float(np.mean([run.noise for run in users.values()])), float(variance), span)
        fitted = {}
        for kind, run in users.items():
            errors, most = look_up(table, span, run.samples), config.refine.stages(run.samples.shape[1])
            stages[kind], fitted[kind] = fit_window(errors, residuals[kind], most, run.wrap)
        top = max(fitted.values())
        for kind, gain in fitted.items():
            gains[kind] = round(UNIT_GAIN * gain / top) if top else 0
        tables.append(Pass(span, np.clip(top * table, -limit, limit), density, 0))
    return Family(tuple(tables), gains, stages)


def _first_runs(config: Config, modulation: int) -> dict[tuple[int, int], _Run]:
    """What the estimator leaves of each kind. Pilots are heard beside the data, so that all patterns share a run."""
    waveform, learned = Waveform.of(config), config.tracker.filter == "learned" and Learned.of(config)
    spectrum: Spectrum = Lines(learned.lines, waveform.rate_hz) if learned else Oscillators.of(config)
    qm, runs = Allocation(1, 0, modulation).qm, {}
    snr_db = config.design_snr_db(qm)
    for size_class, prbs in enumerate(min(prbs, waveform.span // SUBCARRIERS) for prbs in DESIGN_PRBS):
        size = SUBCARRIERS * prbs
        labels, rotation, interference, white = _channel(config.seed, spectrum, replace(waveform, size=size))
        noise, wrap = interference + white * 10 ** (-snr_db / 20), config.link.wrap(size)
        sent = qam.constellation(qm).astype(np.complex64)[labels >> 8 - qm]
        received = rotation * sent + noise
        phases = {}
        for pattern in range(1, len(PATTERNS)):
            alone = config.alone(Allocation(prbs, pattern, modulation))
            pilots = (rotation + noise / alone.pilot_amplitude)[:, alone.pattern.positions]
            phases[pattern] = np.broadcast_to(estimator(alone)(pilots, np.zeros(len(pilots), np.intp)), noise.shape)
        last, knots = phases[len(PATTERNS) - 1][:, config.link.last_sample(size)], Knots.of(config.link)
        quadrupled = np.full((len(received), knots.rows), np.nan)
        if config.tracker.refine and size_class in FOLLOWED_CLASSES:
            quadrupled = quadrupled_knots(config, received, size_class)
        for start, age in enumerate(_HELD_AGES, len(PATTERNS)):
            phases[start] = along(unwrapped(quadrupled, np.roll(last, age))[:, :-1], knots.places(size, wrap))
        for start, phase in phases.items():
            turn, rows, power = rotor(-phase), slice(max(_HELD_AGES), None), float(np.mean(np.abs(noise) ** 2))
            runs[start, size_class] = _Run((received * turn)[rows], sent[rows], (rotation * turn)[rows], power, wrap)
    return runs


@lru_cache(maxsize=len(DESIGN_PRBS))
def _channel(seed: int, spectrum: Spectrum, waveform: Waveform) -> tuple[np.ndarray, ...]:
    """Random bytes, alpha, beta and white noise of symbols in a row. Beta is much the same for every modulation."""
    symbols, period = int(np.clip(_DESIGN_SAMPLES // waveform.size, *_DESIGN_SYMBOLS)), waveform.prefix + waveform.span
    record = phase_noise(spectrum, waveform.rate_hz, (seed, DESIGN_STREAM, Kind.PHASE), 0, symbols * period)
    rotors, rng = rotor(waveform.window(record.reshape(symbols, period))), generator((seed, DESIGN_STREAM))
    labels, other = rng.integers(256, size=(2, symbols, waveform.size), dtype=np.uint8)
    sent, rotation = qam.constellation(8)[other], waveform.rotation(rotors)
    parts = (rotation, waveform.transmit(sent, rotors) - rotation * sent, white_noise(rng, symbols, waveform.size))
    return labels, *(part.astype(np.complex64) for part in parts)
