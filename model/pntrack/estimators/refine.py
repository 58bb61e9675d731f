"""Decision-directed refinement: the data's own phase errors, smoothed, turn the samples once more."""

import numpy as np

from pntrack.config import Config
from pntrack.estimators.pilots import Tracker
from pntrack.estimators.refine_design import design_passes
from pntrack.link.waveform import Samples


def refiner(config: Config) -> Tracker:
    """The configuration's `tracker.refine` passes, for samples that its estimator has derotated."""
    passes = design_passes(config)

    def refine(samples: Samples, first_symbol: int) -> Samples:
        for one in passes:
            samples = one(samples)
        return np.asarray(samples, dtype=np.complex128)

    return refine
