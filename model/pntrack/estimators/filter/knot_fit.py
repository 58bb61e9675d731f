"""Fits rows of Z at the knots of a symbol, whatever its inputs are."""

from collections.abc import Iterable

import numpy as np

from pntrack.config.knots import SEGMENTS, Knots
from pntrack.config.link import Link
from pntrack.estimators.filter.banded import SWEEPS, BandedFilter, fit_rows, interpolation, window_starts
from pntrack.link.waveform import Real

Terms = tuple[Real, Real, Real]
"""W^T W, W^T R_cross and R_a of one size, with a segment's samples as the unit of weight."""
_STIFFNESS = 0.01
"""The weight of a step from knot to knot. It settles a knot that few samples lie near."""


def knot_terms(link: Link, auto: Real, cross: Real) -> Terms:
    size, knots = link.dft_size, Knots.of(link)
    w = interpolation(knots.places(size, link.wrap(size)), knots.rows).toarray()
    overlap, wanted = w.T @ w * (SEGMENTS / size), w.T @ cross * (SEGMENTS / size)
    overlap[-1, -1], wanted[-1] = 1, cross[link.last_sample(size)]
    return overlap, wanted, auto


def fit_knots(link: Link, sizes: Iterable[Terms], centres: Real, row_coefs: int) -> BandedFilter:
    """The rows that are best for all `sizes` together. `centres` are those of the inputs, at the size of `link`."""
    size, wrap, knots = link.dft_size, link.wrap(link.dft_size), Knots.of(link)
    overlap, wanted, auto = (np.mean(terms, axis=0) for terms in zip(*sizes, strict=True))
    steps = np.diff(np.eye(knots.rows), axis=0)[:-1]
    samples = np.clip((np.arange(knots.rows) - knots.lead) * size // SEGMENTS, wrap - size, wrap - 1) % size
    starts = window_starts(centres, row_coefs, wrap, samples, auto, wanted)
    return fit_rows(overlap + _STIFFNESS * steps.T @ steps, wanted, auto, starts, row_coefs, SWEEPS)
