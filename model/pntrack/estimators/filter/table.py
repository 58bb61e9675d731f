"""Z for grants: one small table over the position in the symbol serves every size."""

from functools import lru_cache

import numpy as np

from pntrack.config import Config
from pntrack.config.fixed import Fixed
from pntrack.estimators.filter.banded import BandedFilter, input_centres
from pntrack.estimators.filter.design import bank_covariances
from pntrack.estimators.filter.knot_fit import fit_knots, knot_terms
from pntrack.nr.grant import MODULATIONS, PATTERNS, SUBCARRIERS, Allocation

_DESIGN_PRBS = (15, 80, 270)
"""A row is the best for these sizes together. They differ in what their outer groups see of the jump at the wrap."""


def design_table(config: Config, followers: list[BandedFilter]) -> list[BandedFilter]:
    """The filters of the ROM: the rows of each pattern, with zeros for absent groups; then `followers`."""
    banks = zip(*(pattern_banks(config, pattern) for pattern in range(1, len(PATTERNS))), strict=True)
    return [
        BandedFilter(
            np.concatenate([part.starts for part in parts]),
            np.vstack([np.pad(part.coefs, ((0, 0), (0, config.row_coefs - part.coefs.shape[1]))) for part in parts]),
        )
        for parts in ([*bank, *followers] for bank in banks)
    ]


def pattern_banks(config: Config, pattern: int) -> list[BandedFilter]:
    """The rows of one pattern, for each bank. They depend on the link, and on none of the grants."""
    modulation, fixed = MODULATIONS.index(config.link.modulation), Fixed(taps=config.fixed.taps)
    sizes = sorted({min(prbs, config.link.fft_size // SUBCARRIERS) for prbs in _DESIGN_PRBS})
    links = (config.alone(Allocation(prbs, pattern, modulation)) for prbs in sizes)
    return _banks(tuple(link.model_copy(update={"fixed": fixed}) for link in links))


@lru_cache(maxsize=40)
def _banks(links: tuple[Config, ...]) -> list[BandedFilter]:
    largest = links[-1]
    by_size = [
        [knot_terms(one.link, *bank.summed(one.summed_pilots)) for bank in bank_covariances(one)] for one in links
    ]
    return [
        fit_knots(largest.link, bank, input_centres(largest), largest.row_coefs) for bank in zip(*by_size, strict=True)
    ]
