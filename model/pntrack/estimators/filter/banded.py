"""Z as the ROM holds it: a few coefficients on group sums, for every `row_step`-th sample."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.estimators.filter.covariance import Covariances
from pntrack.estimators.filter.design import bank_covariances
from pntrack.link.waveform import Real

_SWEEPS = 30
_MOST_WINDOW_ENTRIES = 1 << 26


@dataclass(frozen=True, eq=False)
class BandedFilter:
    """Row j weighs inputs from starts[j] on, and its angle is the phase of sample j * row_step.

    An input is the sum of `Config.summed_pilots` demodulated pilots. `starts` never falls from one row to the next.
    """

    starts: NDArray[np.intp]
    coefs: Real

    def matrix(self, inputs: int) -> Real:
        """The rows with their zeros; shape (rows, inputs)."""
        rows, length = self.coefs.shape
        full = np.zeros((rows, inputs))
        np.put_along_axis(full, self.starts[:, None] + np.arange(length), self.coefs, axis=1)
        return full


def window_starts(config: Config) -> NDArray[np.intp]:
    """The first of the `row_coefs` inputs that lie nearest to each row's sample."""
    centres = config.pattern.positions.reshape(-1, config.summed_pilots).mean(axis=1)
    length = config.row_coefs
    handovers = (centres[:-length] + centres[length:]) / 2
    return np.searchsorted(handovers, np.arange(config.filter_rows) * config.fixed.row_step, side="right")


def design_banded(config: Config, covariances: Covariances) -> BandedFilter:
    """The rows whose interpolation W Z a is nearest to alpha in the mean square, over all samples of the symbol."""
    from scipy.sparse import csr_array

    inputs, summed, length = config.filter_inputs, config.summed_pilots, config.row_coefs
    size, rows = config.link.dft_size, config.filter_rows
    if min(rows, inputs - length + 1) * length**2 > _MOST_WINDOW_ENTRIES:
        raise InputError(f"fixed.taps = {length} is too wide a band to design; lower it, or set 0 for the dense filter")
    auto = covariances.pilots.reshape(inputs, summed, inputs, summed).sum(axis=(1, 3))
    cross = covariances.cross.reshape(size, inputs, summed).sum(axis=2)

    left, part = np.divmod(np.arange(size), config.fixed.row_step)
    share = part / config.fixed.row_step
    columns = np.concatenate([left, np.minimum(left + 1, rows - 1)])
    w = csr_array((np.concatenate([1 - share, share]), (np.tile(np.arange(size), 2), columns)), shape=(size, rows))
    overlap, wanted = w.T @ w, w.T @ cross

    starts = window_starts(config)
    distinct, first_rows = np.unique(starts, return_index=True)
    windows = distinct[:, None] + np.arange(length)
    inverses = np.linalg.inv(auto[windows[:, :, None], windows[:, None, :]])
    spans = list(zip(distinct, first_rows, [*first_rows[1:], rows], inverses, strict=True))
    # Block Jacobi: W^T W is diagonally dominant by about two to one, so each sweep halves the error.
    z = np.zeros((rows, inputs))
    for _ in range(_SWEEPS if config.fixed.row_step > 1 else 2):
        residual = (wanted - overlap @ z @ auto) / overlap.diagonal()[:, None]
        for start, first, stop, inverse in spans:
            z[first:stop, start : start + length] += residual[first:stop, start : start + length] @ inverse
    return BandedFilter(starts, np.take_along_axis(z, starts[:, None] + np.arange(length), axis=1))


def design_banks(config: Config) -> list[BandedFilter]:
    """The filters of the ROM, by the way that `tracker.filter` names."""
    return [design_banded(config, covariances) for covariances in bank_covariances(config)]
