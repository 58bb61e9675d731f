"""A bank of filters: the links that they are designed for, and the rule that picks one from the received pilots."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.estimators.filter.covariance import Moments, pilot_moments
from pntrack.estimators.pilots import demodulate, demodulate_packets, filtered_phase
from pntrack.link.waveform import Real, Samples
from pntrack.nr.packets import OWN, Packets
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

Selector = Callable[[Samples, int], NDArray[np.intp]]
"""Takes received symbols and the index of the first in its run, and returns the bank of each."""


def bank_links(config: Config) -> list[tuple[Moments, float]]:
    """The phase noise and the SNR of each bank, from the longest filter to the shortest.

    Z depends mostly on the ratio of phase noise to white noise. The diagonal of the two ranges spans every such ratio
    within them, and the banks divide it evenly.
    """
    tracker = config.tracker
    steps = (2 * np.arange(tracker.banks) + 1) / tracker.banks - 1
    return [
        (pilot_moments(config, step * tracker.noise_range_db), config.link.snr_db + step * tracker.snr_range_db)
        for step in steps.tolist()
    ]


def bank_selector(config: Config) -> Selector:
    """Picks the bank under which the pilots of the slot so far, this symbol's included, are most likely.

    The steps from pilot to pilot are taken as Gaussian: in phase they hold phase noise and white noise, in magnitude
    white noise alone. Their common scale is left free, since Z hardly depends on it. The rule keeps no state between
    slots, so a run gives the same banks wherever it is cut at a slot's boundary. With grants, read grant for slot.
    """
    if config.grants:
        return lambda received, first: packet_banks(config, received, config.schedule.packets_in(len(received), first))
    if config.tracker.bank_count == 1 or config.pattern.count == 1:
        return lambda received, first_symbol: np.zeros(len(received), dtype=np.intp)
    energies = _energies(config)

    def select(received: Samples, first_symbol: int) -> NDArray[np.intp]:
        energy = energies(demodulate(config, received, first_symbol))
        before = first_symbol % SYMBOLS_PER_SLOT
        slots = np.pad(energy, ((before, -(before + len(energy)) % SYMBOLS_PER_SLOT), (0, 0)))
        totals = slots.reshape(-1, SYMBOLS_PER_SLOT, energy.shape[1]).cumsum(axis=1)
        return totals.argmin(axis=2).ravel()[before : before + len(energy)]

    return select


def packet_banks(config: Config, received: Samples, packets: Packets) -> NDArray[np.intp]:
    """The rule of `bank_selector` for any packets."""
    energy, so_far = (np.zeros((rows, config.tracker.bank_count)) for rows in (len(packets), config.rtl.terminals))
    if config.tracker.bank_count > 1:
        for shape, rows in packets.shapes():
            if shape.source == OWN:
                pilots = demodulate_packets(config, packets.samples.take(received, rows), packets, shape, rows)
                energy[rows] = _energies(config.alone(shape.allocation))(pilots)
        for row, terminal in enumerate(packets.terminal):
            energy[row] = so_far[terminal] = energy[row] + so_far[terminal] * (1 - packets.first[row])
    return energy.argmin(axis=1)


@lru_cache(maxsize=64)
def _energies(config: Config) -> Callable[[Samples], Real]:
    """From demodulated pilots to how unlikely each symbol's are under each bank; shape (symbols, banks)."""
    whiteners = []
    for moments, snr_db in bank_links(config):
        rail = np.diag(moments.noise(snr_db) / (2 * config.pilot_amplitude**2))
        steps = np.diff(np.diff([moments.cross[moments.positions] + rail, rail], axis=1), axis=2)
        root = np.linalg.cholesky(steps)
        # With a determinant of 1, the most likely bank is the one that leaves the least energy.
        whiteners.append(np.linalg.inv(root).mT * np.exp(np.log(root.diagonal(axis1=1, axis2=2)).mean()))

    def energies(pilots: Samples) -> Real:
        magnitude = np.abs(pilots)
        turns = np.angle(pilots[:, 1:] * pilots[:, :-1].conj()) * magnitude.mean(axis=1, keepdims=True)
        observed = np.stack([turns, np.diff(magnitude, axis=1)])
        return np.stack([((observed @ whitener) ** 2).sum(axis=(0, 2)) for whitener in whiteners], axis=1)

    return energies


def selected_phase(pilots: Samples, filters: list[Real], banks: NDArray[np.intp]) -> Real:
    """arg(Z a) of each symbol, with the Z of its bank."""
    if len(filters) == 1:
        return filtered_phase(pilots, filters[0])
    phase = np.empty((len(pilots), len(filters[0])))
    for bank in np.unique(banks):
        phase[banks == bank] = filtered_phase(pilots[banks == bank], filters[bank])
    return phase
