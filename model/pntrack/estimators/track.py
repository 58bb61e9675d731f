"""The floating-point trackers that a configuration describes: an estimator, the refinement, and soft bits."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.refine import pass_kind
from pntrack.estimators.first_stage import banded_filter, pilot_tracker
from pntrack.estimators.level import at_nominal_level
from pntrack.estimators.pilots import Tracker
from pntrack.estimators.refine.design import design_passes
from pntrack.estimators.refine.families import design_families
from pntrack.estimators.soft import design_demapper, design_demappers
from pntrack.link.waveform import Samples

SoftTracker = Callable[[Samples, int], NDArray[np.float32]]
"""Takes what a Tracker does, and gives log(P(0) / P(1)) of the bits of the data samples, flat and in the order sent."""


def float_tracker(config: Config) -> Tracker:
    """The configuration's estimator. IF uses the paper's dense Z."""
    return _at_own_level(config, _refined(config, pilot_tracker(config)))


def banded_tracker(config: Config) -> Tracker:
    """IF with the structure of the hardware's ROM."""
    return _at_own_level(config, _refined(config, banded_filter(config)))


def float_soft_tracker(config: Config) -> SoftTracker:
    """The configuration's estimator, and the demapper that is designed for it."""
    track = at_nominal_level(config, _refined(config, pilot_tracker(config)))

    def soft_bits(received: Samples, first_symbol: int) -> NDArray[np.float32]:
        samples = track(received, first_symbol)[0]
        if not config.grants:
            return design_demapper(config).llr(samples[:, config.pattern.data_positions]).ravel()
        packets = config.schedule.packets_in(len(received), first_symbol)
        data, llr = samples[packets.data_positions], np.empty(packets.bits.total, np.float32)
        for shape, rows in packets.shapes():
            demapper = design_demappers(config, shape.allocation.modulation)[pass_kind(shape)]
            packets.bits.put(llr, rows, demapper.llr(packets.data.take(data, rows)))
        return llr

    return soft_bits


def _at_own_level(config: Config, tracker: Tracker) -> Tracker:
    """Decisions are made at the nominal level, but the samples keep theirs."""
    if not config.measures_level:
        return tracker
    track = at_nominal_level(config, tracker)
    return lambda received, first_symbol: np.multiply(*track(received, first_symbol))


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
