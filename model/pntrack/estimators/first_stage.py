"""The estimators that work on the pilots alone, each as a tracker. Refinement follows them."""

import numpy as np

from pntrack.config import Config
from pntrack.estimators import classical
from pntrack.estimators.filter.banded import design_banks
from pntrack.estimators.filter.design import bank_covariances
from pntrack.estimators.filter.selection import bank_selector, selected_phase
from pntrack.estimators.pilots import Tracker, demodulate, derotate, group_sums, interpolate
from pntrack.link.waveform import Samples


def pilot_tracker(config: Config) -> Tracker:
    """The configuration's estimator. IF uses the dense Z, designed for `link.snr_db`."""
    return _dense(config) if config.tracker.estimator == "if" else _classical(config)


def banded_filter(config: Config) -> Tracker:
    """The hardware's structure in floating point."""
    filters = [bank.matrix(config.filter_inputs) for bank in design_banks(config)]
    select = bank_selector(config)
    knots = np.arange(config.filter_rows, dtype=np.float64) * config.fixed.row_step

    def track(received: Samples, first_symbol: int) -> Samples:
        inputs = group_sums(demodulate(config, received, first_symbol), config.summed_pilots)
        phase = selected_phase(inputs, filters, select(received, first_symbol))
        return derotate(received, interpolate(phase, knots, config.link.dft_size))

    return track


def _dense(config: Config) -> Tracker:
    filters = [covariances.dense() for covariances in bank_covariances(config)]
    select = bank_selector(config)

    def track(received: Samples, first_symbol: int) -> Samples:
        pilots = demodulate(config, received, first_symbol)
        return derotate(received, selected_phase(pilots, filters, select(received, first_symbol)))

    return track


def _classical(config: Config) -> Tracker:
    def track(received: Samples, first_symbol: int) -> Samples:
        pilots = demodulate(config, received, first_symbol)
        match config.tracker.estimator:
            case "cpe":
                phase = classical.common_phase(pilots)
            case "ci":
                phase = classical.constant_interpolation(pilots, config.pattern)
            case "li":
                phase = classical.linear_interpolation(pilots, config.pattern)
            case _:
                phase = classical.cosine_fit(pilots, config.pattern, config.tracker.dct_terms)
        return derotate(received, phase)

    return track
