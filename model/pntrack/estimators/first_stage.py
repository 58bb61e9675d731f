"""The estimators that work on the pilots alone, each as a tracker. Refinement follows them."""

from collections.abc import Callable
from functools import cache

import numpy as np

from pntrack.config import Config
from pntrack.config.fourth_power import is_followed
from pntrack.config.knots import Knots
from pntrack.config.refine import size_class
from pntrack.estimators import classical
from pntrack.estimators.filter.banded import design_banks
from pntrack.estimators.filter.design import bank_covariances
from pntrack.estimators.filter.selection import bank_selector, packet_banks, selected_phase
from pntrack.estimators.filter.table import pattern_banks
from pntrack.estimators.fourth_power import quadrupled_knots, unwrapped
from pntrack.estimators.pilots import (
    Estimator,
    Tracker,
    along,
    demodulate,
    demodulate_packets,
    derotate,
    group_sums,
    interpolate,
)
from pntrack.link.waveform import Real, Samples
from pntrack.nr.grant import PATTERNS, Allocation
from pntrack.nr.packets import OWN

_Phases = Callable[[Samples, np.ndarray], tuple[Real, Real]]
"""An estimator that also gives each symbol's last phase."""


def pilot_tracker(config: Config) -> Tracker:
    """The configuration's estimator. IF uses the dense Z, designed for `link.snr_db`; with grants, each one's own."""
    return _of_grants(config, _own) if config.grants else _of_one_size(config, estimator(config))


def banded_filter(config: Config) -> Tracker:
    """The hardware's structure in floating point."""
    if config.grants:
        return _of_grants(config, _from_table)
    filters = [bank.matrix(config.filter_inputs) for bank in design_banks(config)]
    knots = np.arange(config.filter_rows, dtype=np.float64) * config.fixed.row_step

    def phase(pilots: Samples, banks: np.ndarray) -> Real:
        angles = selected_phase(group_sums(pilots, config.summed_pilots), filters, banks)
        return interpolate(angles, knots, config.link.dft_size)

    return _of_one_size(config, phase, banked=True)


def estimator(config: Config) -> Estimator:
    """For a configuration without grants."""
    match config.tracker.estimator:
        case "if":
            filters = [covariances.dense() for covariances in bank_covariances(config)]
            return lambda pilots, banks: selected_phase(pilots, filters, banks)
        case "cpe":
            return lambda pilots, _: classical.common_phase(pilots)
        case "ci":
            return lambda pilots, _: classical.constant_interpolation(pilots, config.pattern)
        case "li":
            return lambda pilots, _: classical.linear_interpolation(pilots, config.pattern)
    return lambda pilots, _: classical.cosine_fit(pilots, config.pattern, config.tracker.dct_terms)


def _of_one_size(config: Config, phase: Estimator, banked: bool = False) -> Tracker:
    select = bank_selector(config) if banked or config.tracker.estimator == "if" else None

    def track(received: Samples, first_symbol: int) -> Samples:
        banks = select(received, first_symbol) if select else np.empty(0, np.intp)
        return derotate(received, phase(demodulate(config, received, first_symbol), banks))

    return track


def _of_grants(config: Config, design: Callable[[Config, Allocation], _Phases]) -> Tracker:
    """A symbol without PT-RS starts from the last phase of its grant, or from 0 while that has none."""
    schedule, knots = config.schedule, Knots.of(config.link)
    phases_of = cache(lambda allocation: design(config, allocation))

    def track(received: Samples, first_symbol: int) -> Samples:
        packets = schedule.packets_in(len(received), first_symbol)
        banks, tracked = packet_banks(config, received, packets), np.empty(len(received), np.complex128)
        knot = np.full((len(packets), knots.rows), np.nan)
        for shape, rows in packets.shapes():
            samples = packets.samples.take(received, rows)
            if shape.source == OWN:
                pilots = demodulate_packets(config, samples, packets, shape, rows)
                phase, knot[rows, -1] = phases_of(shape.allocation)(pilots, banks[rows])
                packets.samples.put(tracked, rows, derotate(samples, phase))
            elif config.tracker.refine and is_followed(shape):
                knot[rows] = quadrupled_knots(config, samples, size_class(shape.allocation.prbs))
        # In a schedule, a grant's packets follow each other.
        for row in np.flatnonzero(packets.source != OWN).tolist():
            knot[row] = unwrapped(knot[row], np.array(0.0 if packets.first[row] or not row else knot[row - 1, -1]))
        for shape, rows in packets.shapes():
            if shape.source != OWN:
                phase = along(knot[rows, :-1], knots.places(size := shape.allocation.size, config.link.wrap(size)))
                packets.samples.put(tracked, rows, derotate(packets.samples.take(received, rows), phase))
        return tracked

    return track


def _own(config: Config, allocation: Allocation) -> _Phases:
    estimate, size = estimator(config.alone(allocation)), allocation.size

    def phases(pilots: Samples, banks: np.ndarray) -> tuple[Real, Real]:
        phase = np.broadcast_to(estimate(pilots, banks), (len(pilots), size))
        return phase, phase[:, config.link.last_sample(size)]

    return phases


def _from_table(config: Config, allocation: Allocation) -> _Phases:
    groups, per_group = PATTERNS[allocation.pattern]
    filters = [bank.matrix(groups) for bank in pattern_banks(config, allocation.pattern)]
    places = Knots.of(config.link).places(allocation.size, config.link.wrap(allocation.size))

    def phases(pilots: Samples, banks: np.ndarray) -> tuple[Real, Real]:
        angles = selected_phase(group_sums(pilots, per_group), filters, banks)
        return along(angles[:, :-1], places), angles[:, -1]

    return phases
