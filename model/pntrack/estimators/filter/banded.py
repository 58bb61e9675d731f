"""Z as the ROM holds it: a few coefficients on group sums, for every `row_step`-th sample."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.estimators.filter.covariance import Covariances
from pntrack.estimators.filter.design import bank_covariances
from pntrack.link.waveform import Real
from pntrack.progress import reported

SWEEPS = 30
_MOST_WINDOW_ENTRIES = 1 << 26


@dataclass(frozen=True, eq=False)
class BandedFilter:
    """Row j weighs inputs from starts[j] on, and its angle is the phase of sample j * row_step.

    An input is the sum of `Config.summed_pilots` demodulated pilots.
    """

    starts: NDArray[np.intp]
    coefs: Real

    def matrix(self, inputs: int) -> Real:
        """The rows with their zeros; shape (rows, inputs)."""
        rows, length = self.coefs.shape
        full = np.zeros((rows, inputs))
        np.put_along_axis(full, self.starts[:, None] + np.arange(length), self.coefs, axis=1)
        return full


def input_centres(config: Config) -> Real:
    return config.pattern.positions.reshape(-1, config.summed_pilots).mean(axis=1)


def window_starts(
    centres: Real, length: int, wrap: int, samples: NDArray[np.integer], auto: Real, wanted: Real
) -> NDArray[np.intp]:
    """The first of the `length` inputs that arrive nearest to each row's sample.

    No window reaches across the wrap while it has inputs on its own side. A row behind the wrap arrives just ahead
    of sample 0, and takes the first window if that explains more of what is `wanted` of it.
    """
    nearest = np.searchsorted((centres[:-length] + centres[length:]) / 2, samples, side="right")
    early, late_inputs = samples >= wrap, int(np.searchsorted(centres, wrap))
    starts = np.minimum(nearest, max(late_inputs - length, 0))

    def explained(row: int, start: int) -> float:
        window = slice(start, start + length)
        return float(wanted[row, window] @ np.linalg.solve(auto[window, window], wanted[row, window]))

    for row in np.flatnonzero(early).tolist():
        own = max(int(nearest[row]), min(late_inputs, len(centres) - length))
        starts[row] = own if own and explained(row, own) > explained(row, 0) else 0
    return starts


def design_banded(config: Config, covariances: Covariances) -> BandedFilter:
    """The rows whose interpolation W Z a is nearest to alpha in the mean square, over all samples of the symbol."""
    inputs, length, rows = config.filter_inputs, config.row_coefs, config.filter_rows
    if min(rows, inputs - length + 1) * length**2 > _MOST_WINDOW_ENTRIES:
        raise InputError(f"fixed.taps = {length} is too wide a band to design; lower it, or set 0 for the dense filter")
    auto, cross = covariances.summed(config.summed_pilots)
    w = interpolation(np.arange(config.link.dft_size) / config.fixed.row_step, rows)
    overlap, wanted = w.T @ w, w.T @ cross
    samples, wrap = np.arange(rows) * config.fixed.row_step, config.link.wrap(config.link.dft_size)
    starts = window_starts(input_centres(config), length, wrap, samples, auto, wanted)
    return fit_rows(overlap, wanted, auto, starts, length, SWEEPS if config.fixed.row_step > 1 else 2)


def interpolation(places: Real, rows: int) -> Any:
    """The sparse W that takes rows to these places between them. Behind the last row it holds."""
    from scipy.sparse import csr_array

    left, size = places.astype(np.intp), len(places)
    share, columns = places - left, np.concatenate([left, np.minimum(left + 1, rows - 1)])
    return csr_array((np.concatenate([1 - share, share]), (np.tile(np.arange(size), 2), columns)), shape=(size, rows))


def fit_rows(
    overlap: Any, wanted: Real, auto: Real, starts: NDArray[np.intp], length: int, sweeps: int
) -> BandedFilter:
    """Solves W^T W Z R_a = W^T R_cross, given as `overlap` Z `auto` = `wanted`, within each row's window."""
    first_rows = np.flatnonzero(np.diff(starts, prepend=-1))
    windows = starts[first_rows, None] + np.arange(length)
    inverses = np.linalg.inv(auto[windows[:, :, None], windows[:, None, :]])
    spans = list(zip(starts[first_rows], first_rows, [*first_rows[1:], len(starts)], inverses, strict=True))
    # Block Jacobi: W^T W is diagonally dominant by about two to one, so each sweep halves the error.
    z = np.zeros(wanted.shape)
    for _ in reported("design of Z", range(sweeps)):
        residual = (wanted - overlap @ z @ auto) / overlap.diagonal()[:, None]
        for start, first, stop, inverse in spans:
            z[first:stop, start : start + length] += residual[first:stop, start : start + length] @ inverse
    return BandedFilter(starts, np.take_along_axis(z, starts[:, None] + np.arange(length), axis=1))


def design_banks(config: Config) -> list[BandedFilter]:
    """The filters of the ROM, by the way that `tracker.filter` names."""
    return [design_banded(config, covariances) for covariances in bank_covariances(config)]
