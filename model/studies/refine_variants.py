"""Designs that the refinement could have had, in float. Each differs from the chosen one in one respect."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial, reduce

import numpy as np
from scipy.ndimage import convolve1d, gaussian_filter1d

from pntrack.config import Config
from pntrack.config.refine import table_span
from pntrack.estimators.filter.covariance import closed_form, structure_function
from pntrack.estimators.pilots import demodulate, derotate, filtered_phase
from pntrack.estimators.refine.design import DESIGN_STREAM, detector
from pntrack.estimators.refine.one_pass import look_up, widen
from pntrack.estimators.track import float_tracker
from pntrack.link.oscillators import Oscillators
from pntrack.link.simulate import Batch, simulate
from pntrack.link.waveform import Samples, Waveform
from pntrack.measure.stretch import Receive
from pntrack.nr import qam

Step = Callable[[Samples, Batch], np.ndarray]


def triangle(errors: np.ndarray, stages: int) -> np.ndarray:
    return reduce(widen, range(stages), errors)


def shaped(weight: Callable[[np.ndarray], np.ndarray], errors: np.ndarray, stages: int) -> np.ndarray:
    """`weight` takes the distance in units of 2**stages. The window's sum is 1 at the edges too."""
    window = weight(np.abs(np.arange(-2 << stages, (2 << stages) + 1)) / 2**stages)
    total = convolve1d(np.ones(errors.shape[1]), window, mode="constant")
    return convolve1d(errors, window, mode="constant") / total


@cache
def own_share(window: Callable[[np.ndarray, int], np.ndarray], size: int, stages: int) -> np.ndarray:
    return window(np.eye(size), stages).diagonal().copy()


def with_neighbours(config: Config) -> Receive:
    """The dense filter, with the pilots of the symbols on both sides as further inputs."""
    wave, own = Waveform.of(config), closed_form(config)
    period, ticks = wave.prefix + wave.span, np.arange(wave.span)
    coherence = np.exp(-structure_function(Oscillators.of(config), wave.rate_hz, 3 * period) / 2)
    power = wave.dirichlet(ticks - np.arange(wave.size)[:, None] * (wave.span / wave.size)) ** 2
    # R_alpha between the samples of one symbol and the pilots of the symbol so many later.
    at = config.pattern.positions
    later = {n: power @ (coherence[np.abs(n * period + ticks - ticks[:, None])] @ power[at].T) for n in (-2, -1, 1, 2)}
    auto = np.block([[later[m - n][at] if m != n else own.pilots for m in range(3)] for n in range(3)])
    cross = np.hstack([later[-1], own.cross, later[1]])
    z = np.linalg.solve(auto, cross.T).T

    def receive(batch: Batch) -> Samples:
        received = batch.received(config.link.snr_db)
        pilots = demodulate(config, received, batch.first_symbol)
        phase = filtered_phase(pilots, own.dense())
        phase[1:-1] = filtered_phase(np.hstack([pilots[:-2], pilots[1:-1], pilots[2:]]), z)
        return derotate(received, phase)

    return receive


def dense(config: Config) -> Receive:
    track = float_tracker(config.replace({"tracker.refine": 0}))
    return lambda batch: track(batch.received(config.link.snr_db), batch.first_symbol)


@dataclass(frozen=True)
class Variant:
    passes: int = 2
    decisions: str = "table"
    """Or "hard"; or "known", which no receiver has; or "pilots", the table with known pilots in their places."""
    window: Callable[[np.ndarray, int], np.ndarray] = triangle
    own_error: bool = True
    by_position: bool = False
    exact_turn: bool = False
    front: Callable[[Config], Receive] = dense

    def __call__(self, config: Config) -> Receive:
        front, batch = self.front(config), simulate(config, 128, stream=DESIGN_STREAM)
        received, samples = batch.received(config.link.snr_db), front(batch)
        noise = float(np.mean(np.abs(received - batch.rotation * batch.sent) ** 2))
        steps: list[Step] = []
        for _ in range(self.passes):
            residual = np.angle(samples * received.conj() * batch.rotation)
            detect = self._detector(config, noise, float(np.mean(residual**2)))
            steps.append(self._fitted(detect, detect(samples, batch), residual))
            samples = steps[-1](samples, batch)
        return lambda batch: reduce(lambda samples, step: step(samples, batch), steps, front(batch))

    def _detector(self, config: Config, noise: float, variance: float) -> Step:
        qm, pilots = config.link.qm, config.pattern.positions
        table = detector(qm, noise, variance)[0]

        def detect(samples: Samples, batch: Batch) -> np.ndarray:
            if self.decisions == "known":
                return (samples * batch.sent.conj()).imag
            if self.decisions == "hard":
                return (samples * qam.constellation(qm)[qam.decide(samples, qm)].conj()).imag
            errors = look_up(table, table_span(qm), samples)
            if self.decisions == "pilots":
                errors[:, pilots] = (samples * batch.sent.conj()).imag[:, pilots]
            return errors

        return detect

    def _fitted(self, detect: Step, errors: np.ndarray, residual: np.ndarray) -> Step:
        fits = []
        for stages in range(1, 7):
            own = own_share(self.window, errors.shape[1], stages)
            others = self.window(errors, stages) - own * errors
            cross, power = ((others * x).mean(axis=0) for x in (residual, others))
            mean = partial(gaussian_filter1d, sigma=3) if self.by_position else np.mean
            gain = np.maximum(mean(cross) / mean(power), 0)
            fits.append((np.mean((residual - gain * others) ** 2), stages, gain, own))
        _, stages, gain, own = min(fits, key=lambda fit: fit[0])

        def step(samples: Samples, batch: Batch) -> Samples:
            errors = detect(samples, batch)
            correction = gain * (self.window(errors, stages) - (0 if self.own_error else own * errors))
            return derotate(samples, correction) if self.exact_turn else samples * (1 - 1j * correction)

        return step


EXPONENTIAL = partial(shaped, lambda distance: np.exp(-2.4 * distance))
VARIANTS = {
    "the chosen design": Variant(),
    "one pass": Variant(passes=1),
    "four passes": Variant(passes=4),
    "hard decisions for the table": Variant(decisions="hard"),
    "known pilots in their places": Variant(decisions="pilots"),
    "a box window": Variant(window=partial(shaped, lambda distance: 1.0 * (distance <= 0.5))),
    "an exponential window": Variant(window=EXPONENTIAL),
    "a sample's own error left out": Variant(own_error=False),
    "a gain for each position": Variant(by_position=True),
    "an exact rotation": Variant(exact_turn=True),
    "pilots of the neighbouring symbols": Variant(front=with_neighbours),
    "a bound: all other samples known": Variant(
        decisions="known", window=EXPONENTIAL, own_error=False, by_position=True, exact_turn=True
    ),
}
