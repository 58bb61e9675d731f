"""The floating-point tracker that a configuration describes."""

from pntrack.config import Config
from pntrack.estimators import classical
from pntrack.estimators.design import bank_covariances
from pntrack.estimators.pilots import Tracker, demodulate, derotate, with_refinement
from pntrack.estimators.selection import bank_selector, selected_phase
from pntrack.link.waveform import Samples

__all__ = ["Tracker", "float_tracker"]


def float_tracker(config: Config) -> Tracker:
    """The configuration's estimator and refinement. IF uses the dense Z, designed for `link.snr_db`."""
    return with_refinement(config, _dense(config) if config.tracker.estimator == "if" else _classical(config))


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
