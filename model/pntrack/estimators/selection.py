"""The rule that picks a filter from the bank."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.estimators.covariance import Real
from pntrack.estimators.pilots import filtered_phase
from pntrack.link.waveform import Samples

Selector = Callable[[Samples, int], NDArray[np.intp]]
"""Takes received symbols and the index of the first in its run, and returns the bank of each."""


def bank_selector(config: Config) -> Selector:
    return lambda received, first_symbol: np.zeros(len(received), dtype=np.intp)


def selected_phase(pilots: Samples, filters: list[Real], banks: NDArray[np.intp]) -> Real:
    """arg(Z a) of each symbol, with the Z of its bank."""
    if len(filters) == 1:
        return filtered_phase(pilots, filters[0])
    phase = np.empty((len(pilots), len(filters[0])))
    for bank in np.unique(banks):
        phase[banks == bank] = filtered_phase(pilots[banks == bank], filters[bank])
    return phase
