"""Z for grants: one small table over the position in the symbol serves every size."""

from functools import lru_cache

import numpy as np

from pntrack.config import Config
from pntrack.config.fixed import Fixed
from pntrack.config.knots import SEGMENTS, Knots
from pntrack.estimators.filter.banded import SWEEPS, BandedFilter, fit_rows, interpolation, window_starts
from pntrack.estimators.filter.covariance import Covariances
from pntrack.estimators.filter.design import bank_covariances
from pntrack.link.waveform import Real
from pntrack.nr.grant import MODULATIONS, PATTERNS, SUBCARRIERS, Allocation

_DESIGN_PRBS = (15, 80, 270)
"""A row is the best for these sizes together. They differ in what their outer groups see of the jump at the wrap."""
_STIFFNESS = 0.01
"""The weight of a step from knot to knot, against a segment's samples. It settles a knot that few samples lie near."""


def design_table(config: Config) -> list[BandedFilter]:
    """The filters of the ROM. Each has the rows of one pattern after the other, with zeros for absent groups."""
    return [
        BandedFilter(
            np.concatenate([part.starts for part in parts]),
            np.vstack([np.pad(part.coefs, ((0, 0), (0, config.row_coefs - part.coefs.shape[1]))) for part in parts]),
        )
        for parts in zip(*(pattern_banks(config, pattern) for pattern in range(1, len(PATTERNS))), strict=True)
    ]


def pattern_banks(config: Config, pattern: int) -> list[BandedFilter]:
    """The rows of one pattern, for each bank. They depend on the link, and on none of the grants."""
    modulation, fixed = MODULATIONS.index(config.link.modulation), Fixed(taps=config.fixed.taps)
    sizes = sorted({min(prbs, config.link.fft_size // SUBCARRIERS) for prbs in _DESIGN_PRBS})
    links = (config.alone(Allocation(prbs, pattern, modulation)) for prbs in sizes)
    return _banks(tuple(link.model_copy(update={"fixed": fixed}) for link in links))


@lru_cache(maxsize=40)
def _banks(links: tuple[Config, ...]) -> list[BandedFilter]:
    config, knots, filters = links[-1], Knots.of(links[-1].link), []
    size, wrap = config.link.dft_size, config.link.wrap(config.link.dft_size)
    samples = np.clip((np.arange(knots.rows) - knots.lead) * size // SEGMENTS, wrap - size, wrap - 1) % size
    steps = np.diff(np.eye(knots.rows), axis=0)[:-1]
    for covariances in zip(*map(bank_covariances, links), strict=True):
        overlap, wanted, auto = (np.mean(terms, axis=0) for terms in zip(*map(_terms, links, covariances), strict=True))
        overlap += _STIFFNESS * steps.T @ steps
        starts = window_starts(config, samples, auto, wanted)
        filters.append(fit_rows(overlap, wanted, auto, starts, config.row_coefs, SWEEPS))
    return filters


def _terms(config: Config, covariances: Covariances) -> tuple[Real, Real, Real]:
    """W^T W, W^T R_cross and R_a of one size, with a segment's samples as the unit of weight."""
    size, knots = config.link.dft_size, Knots.of(config.link)
    wrap, (auto, cross) = config.link.wrap(size), covariances.summed(config.summed_pilots)
    w = interpolation(knots.places(size, wrap), knots.rows).toarray()
    overlap, wanted = w.T @ w * (SEGMENTS / size), w.T @ cross * (SEGMENTS / size)
    overlap[-1, -1], wanted[-1] = 1, cross[config.link.last_sample(size)]
    return overlap, wanted, auto
