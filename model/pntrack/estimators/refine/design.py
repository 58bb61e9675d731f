"""The design of the refinement, from the configuration's own noise.

A short seeded run through the configuration's estimator shows the phase error that is left, and the noise. The table
follows from those two powers. The window and the gain are then fitted by least squares to the true phase error, using
only what a sample's neighbours say about it. Where they say nothing the gain is zero, and the pass changes nothing.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pntrack.config import Config
from pntrack.config.refine import ERROR_LIMIT_LOG2, FINEST_CELL_BITS, Refine, table_span
from pntrack.estimators.filter.learn import Learned
from pntrack.estimators.first_stage import pilot_tracker
from pntrack.estimators.refine.one_pass import Pass, Radians, look_up, own_weights, widen
from pntrack.link.phase import phase_noise
from pntrack.link.simulate import Batch, simulate
from pntrack.link.streams import Kind
from pntrack.link.waveform import Real, Samples, rotor
from pntrack.nr import qam
from pntrack.progress import reported

DESIGN_STREAM = 0x2EF1E
"""The noise that passes are designed on. No error is ever counted on it."""
_DESIGN_SAMPLES = 1 << 17
_DESIGN_SYMBOLS = (28, 224)
_AVERAGED = 16
"""A table is made for a mean over so many samples. The fitted gain makes up for any other window."""
_SIGMAS = np.linspace(-4, 4, 33)


def design_passes(config: Config) -> tuple[Pass, ...]:
    """The configuration's `tracker.refine` passes. No format changes them, so float and fixed point share them."""
    return _design(essentials(config)) if config.tracker.refine else ()


def essentials(config: Config) -> Config:
    """Only the keys that a design depends on, so that it is made once for all others."""
    sections = {name: getattr(config.at_nominal_level(), name) for name in ("seed", "link", "phase_noise", "pilots")}
    tracker = config.tracker.model_copy(update={"output": "samples"})
    return Config(**sections, tracker=tracker, refine=Refine(window=config.refine.window))


def tracked_run(config: Config) -> tuple[Samples, Samples]:
    """The design's run behind the last pass, and what was sent."""
    batch, snr_db = _design_run(config)
    samples = pilot_tracker(config)(batch.received(snr_db), 0)
    for one_pass in design_passes(config):
        samples = one_pass(samples, config.link.wrap(config.link.dft_size))
    return samples, batch.sent


@lru_cache(maxsize=32)
def _design(config: Config) -> tuple[Pass, ...]:
    batch, snr_db = _design_run(config)
    received, qm = batch.received(snr_db), config.link.qm
    noise = float(np.mean(np.abs(received - batch.rotation * batch.sent) ** 2))
    samples = pilot_tracker(config)(received, 0)
    passes: list[Pass] = []
    wrap, span = config.link.wrap(config.link.dft_size), table_span(qm) * config.span_factor(qm)
    for _ in reported("design of the passes", range(config.tracker.refine)):
        samples = passes[-1](samples, wrap) if passes else samples
        residual = np.angle(samples * received.conj() * batch.rotation).astype(np.float32)
        table, density = detector(qm, noise, float(np.mean(residual**2)), span)
        errors = look_up(table, span, samples)
        stages, gain = fit_window(errors, residual, config.refine.stages(config.link.dft_size), wrap)
        limit = 2.0**ERROR_LIMIT_LOG2
        passes.append(Pass(span, np.clip(gain * table, -limit, limit), density, stages))
    return tuple(passes)


def detector(qm: int, noise: float, variance: float, span: float | None = None) -> tuple[Real, Real]:
    """The table T for a Gaussian phase error of this variance, and the density of the samples over its cells.

    T minimises E (mean of T(r) over _AVERAGED samples - theta)^2. Setting the derivative to zero gives
    T(r) = E[c(theta) | r], where c solves c + (_AVERAGED - 1) E[T | theta] = _AVERAGED theta.
    """
    cells = 1 << FINEST_CELL_BITS
    step = (span or table_span(qm)) / cells
    # Less noise than this would fall between the cells, or between the phases of the grid.
    noise = max(noise, 2 * step**2, variance / 8)
    theta, prior = _SIGMAS * np.sqrt(variance), np.exp(-(_SIGMAS**2) / 2)
    prior /= prior.sum()
    points = np.exp(1j * theta)[:, None, None] * qam.constellation(qm)
    centres = (np.arange(cells)[:, None] + 0.5) * step
    # The floors avoid denormal numbers, and leave T zero where no sample is expected.
    along_re, along_im = (np.exp(-np.minimum((centres - x) ** 2 / noise, 100)) for x in (points.real, points.imag))
    likelihood = (along_re @ along_im.mT).reshape(len(theta), -1) + 1e-30
    likelihood /= likelihood.sum(axis=1, keepdims=True)
    density = prior @ likelihood
    posterior = prior[:, None] * likelihood / density
    c = np.linalg.solve(np.eye(len(theta)) + (_AVERAGED - 1) * likelihood @ posterior.T, _AVERAGED * theta)
    return (c @ posterior).reshape(cells, cells), density.reshape(cells, cells)


def fit_window(errors: Radians, residual: Radians, most_stages: int, wrap: int | None = None) -> tuple[int, float]:
    """The stages and the gain with which the neighbours' `errors` explain most of the `residual` phase.

    A sample's own error is left out of the fit, though not of the pass. It would reward a short window that only
    pulls each sample towards its decision, right or wrong.
    """
    smoothed, best = errors, (0.0, 1, 0.0)
    for stages in range(1, most_stages + 1):
        smoothed = widen(smoothed, stages - 1, wrap)
        others = smoothed - errors * own_weights(errors.shape[1], stages, wrap)
        cross, power = (float(np.mean(others * x, dtype=np.float64)) for x in (residual, others))
        if cross > 0 and power > 0:
            best = max(best, (cross**2 / power, stages, cross / power))
    return best[1:]


def _design_run(config: Config) -> tuple[Batch, float]:
    """A learned filter replaces the configuration's oscillators and SNR, so it does here too."""
    link = Config(seed=config.seed, link=config.link, phase_noise=config.phase_noise, pilots=config.pilots)
    batch = _nominal_run(link.replace({"link.snr_db": 0}))
    if config.tracker.filter != "learned":
        return batch, config.link.snr_db
    learned, waveform = Learned.of(config), batch.waveform
    key = (config.seed, DESIGN_STREAM, Kind.PHASE)
    phase = phase_noise(Lines(learned.lines, waveform.rate_hz), waveform.rate_hz, key, 0, batch.phase.size)
    phase = waveform.in_symbol_order(phase.reshape(batch.phase.shape))
    return replace(batch, phase=phase, noiseless=waveform.transmit(batch.sent, rotor(phase))), learned.snr_db


@lru_cache(maxsize=1)
def _nominal_run(config: Config) -> Batch:
    symbols = int(np.clip(_DESIGN_SAMPLES // config.link.dft_size, *_DESIGN_SYMBOLS))
    return simulate(config, symbols, stream=DESIGN_STREAM)


@dataclass(frozen=True)
class Lines:
    """Learned lines as a spectrum of the phase, which to first order is that of the carrier."""

    lines: tuple[tuple[float, float], ...]
    rate_hz: float

    def __call__(self, offset_hz: Real) -> Real:
        density = np.zeros(offset_hz.shape)
        for corner_hz, dbc in self.lines:
            # The widest lines reach beyond the sample rate, and fold back.
            images = np.add.outer(np.arange(-4, 5) * self.rate_hz, offset_hz) / corner_hz
            density += 10 ** (dbc / 10) * 2 / (np.pi * corner_hz) * ((1 + images**2) ** -2).sum(axis=0)
        return density
