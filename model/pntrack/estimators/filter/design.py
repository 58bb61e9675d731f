"""The ways to get Z that `tracker.filter` names. Each gives covariances, from which any form of Z follows."""

from functools import lru_cache
from itertools import product

import numpy as np

from pntrack.config import Config
from pntrack.estimators.filter.covariance import LEAST_NOISE, Covariances, closed_form, pilot_moments
from pntrack.estimators.filter.learn import Learned, learn
from pntrack.estimators.filter.selection import bank_links
from pntrack.estimators.pilots import demodulate
from pntrack.link.simulate import BATCH_SYMBOLS, batches, simulate
from pntrack.nr import qam
from pntrack.progress import reported

TRAINING_STREAM = 0x7EAC4
"""The noise that filters learn from. No error is ever counted on it."""
_RANGE_STEPS = (-1, -0.5, 0, 0.5, 1)


def bank_covariances(config: Config) -> list[Covariances]:
    """The covariances that each of the configuration's filters is designed for."""
    match config.tracker.filter:
        case "matched":
            return [closed_form(config)]
        case "trained":
            return [_trained(_link_alone(config), config.tracker.training_symbols)]
        case "online":
            return [_online(_link_alone(config), config.tracker.training_symbols)]
        case "robust":
            return [_robust(config)]
        case "bank":
            return [moments.at(snr_db, config.pilot_amplitude) for moments, snr_db in bank_links(config)]
        case "learned":
            return [Learned.of(config).covariances(config)]


def _link_alone(config: Config) -> Config:
    """A key for the caches that a change of formats leaves as it is."""
    link = config.at_nominal_level().link
    return Config(seed=config.seed, link=link, phase_noise=config.phase_noise, pilots=config.pilots)


@lru_cache(maxsize=16)
def _trained(config: Config, symbols: int) -> Covariances:
    """Sample covariances over known symbols, as a receiver can take them: r / s stands in for alpha."""
    pattern = config.pattern
    data = pattern.data_positions
    # Points near the unit circle keep r / s from amplifying the noise.
    ring = np.flatnonzero(np.abs(np.abs(qam.constellation(config.link.qm)) ** 2 - 1) < 0.2).astype(np.uint8)
    rng = np.random.default_rng([config.seed, TRAINING_STREAM])
    auto, cross = np.zeros((pattern.count, pattern.count)), np.zeros((len(data), pattern.count))
    for first in reported("training of Z", range(0, symbols, BATCH_SYMBOLS)):
        labels = rng.choice(ring, size=(min(BATCH_SYMBOLS, symbols - first), len(data)))
        batch = simulate(config, len(labels), first_symbol=first, stream=TRAINING_STREAM, labels=labels)
        received = batch.received(config.link.snr_db)
        pilots = demodulate(config, received, first)
        auto += (pilots.T @ pilots.conj()).real / symbols
        cross += ((received / batch.sent).take(data, axis=1).T @ pilots.conj()).real / symbols
    # At a pilot r / s is the filter's own input, noise and all, so its row comes from the data on either side.
    columns = [np.interp(np.arange(pattern.dft_size), data, column) for column in cross.T]
    return Covariances(auto + LEAST_NOISE * auto.diagonal().mean() * np.eye(pattern.count), np.stack(columns, axis=1))


@lru_cache(maxsize=16)
def _online(config: Config, symbols: int) -> Covariances:
    """What a receiver learns from the pilots of ordinary traffic. The oscillators only make that traffic."""
    traffic = (batch.received(config.link.snr_db) for batch in batches(config, symbols, stream=TRAINING_STREAM))
    return learn(config, ((received, None) for received in traffic)).covariances(config)


def _robust(config: Config) -> Covariances:
    """A mean over the ranges. Each link weighs in inverse to its own least error, so that losses count in dB."""
    tracker, positions = config.tracker, config.pattern.positions
    auto, cross = np.zeros((len(positions), len(positions))), np.zeros((config.link.dft_size, len(positions)))
    total = 0.0
    for noise_step, snr_step in reported("robust design of Z", list(product(_RANGE_STEPS, repeat=2))):
        moments = pilot_moments(config, noise_step * tracker.noise_range_db)
        snr_db = config.link.snr_db + snr_step * tracker.snr_range_db
        link = moments.at(snr_db, config.pilot_amplitude)
        explained = (link.dense() * link.cross).sum(axis=1).mean()
        rotation = np.median(moments.cross[positions].diagonal())
        weight = 1 / (max(rotation - explained, 0) + moments.noise(snr_db).mean())
        auto, cross, total = auto + weight * link.pilots, cross + weight * link.cross, total + weight
    return Covariances(auto / total, cross / total)
