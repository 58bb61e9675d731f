"""The floating-point trackers that a configuration describes: an estimator, then the refinement."""

from pntrack.config import Config
from pntrack.config.refine import pass_kind
from pntrack.estimators.first_stage import banded_filter, pilot_tracker
from pntrack.estimators.pilots import Tracker
from pntrack.estimators.refine.design import design_passes
from pntrack.estimators.refine.families import design_families
from pntrack.link.waveform import Samples


def float_tracker(config: Config) -> Tracker:
    """The configuration's estimator. IF uses the paper's dense Z."""
    return _refined(config, pilot_tracker(config))


def banded_tracker(config: Config) -> Tracker:
    """IF with the structure of the hardware's ROM."""
    return _refined(config, banded_filter(config))


def _refined(config: Config, tracker: Tracker) -> Tracker:
    if not config.tracker.refine:
        return tracker
    if config.grants:
        return _refined_grants(config, tracker)
    passes, wrap = design_passes(config), config.link.wrap(config.link.dft_size)

    def track(received: Samples, first_symbol: int) -> Samples:
        samples = tracker(received, first_symbol)
        for one_pass in passes:
            samples = one_pass(samples, wrap)
        return samples

    return track


def _refined_grants(config: Config, tracker: Tracker) -> Tracker:
    families = {kind.modulation: design_families(config, kind.modulation) for kind in config.schedule.allocations}

    def track(received: Samples, first_symbol: int) -> Samples:
        packets, tracked = config.schedule.packets_in(len(received), first_symbol), tracker(received, first_symbol)
        for shape, rows in packets.shapes():
            samples = packets.samples.take(tracked, rows)
            for family in families[shape.allocation.modulation]:
                samples = family.member(*pass_kind(shape))(samples, config.link.wrap(shape.allocation.size))
            packets.samples.put(tracked, rows, samples)
        return tracked

    return track
