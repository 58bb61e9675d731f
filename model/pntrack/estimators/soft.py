"""The demapper that follows from the configuration, and its table.

Its noise and phase error are fitted on the short seeded run that the passes are designed on, behind the last pass.
They never depend on the data that it is later given.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from pntrack.config import Config
from pntrack.config.llr import TABLES_PER_MODULATION
from pntrack.config.refine import GRANT_SPAN, table_span
from pntrack.estimators.refine import design, families
from pntrack.link.demapper import Demapper, fit
from pntrack.link.waveform import Real
from pntrack.nr import qam
from pntrack.nr.grant import PATTERNS, Allocation

_SIGMAS = np.linspace(-4.5, 4.5, 73)
Kinds = dict[tuple[int, int], Demapper]
"""By `pass_kind`. Each has one phase variance for all its samples."""


def design_demapper(config: Config) -> Demapper:
    """Without grants."""
    return _of_one_size(design.essentials(config))


def design_demappers(config: Config, modulation: int) -> Kinds:
    """With grants. A grant without PT-RS is taken as a symbol whose phase is stale."""
    return _of_grants(families.essentials(config), modulation)


@lru_cache(maxsize=32)
def _of_one_size(config: Config) -> Demapper:
    data, sent = (samples[:, config.pattern.data_positions] for samples in design.tracked_run(config))
    return fit(data, sent, config.link.qm)


@lru_cache(maxsize=32)
def _of_grants(config: Config, modulation: int) -> Kinds:
    qm, kinds = Allocation(1, 0, modulation).qm, Kinds()
    for kind, (data, sent) in families.tracked_runs(config, modulation).items():
        kinds[kind] = fit(data.reshape(-1, 1), sent.reshape(-1, 1), qm)
    stale = max(start for start, _ in kinds)
    return kinds | {(0, size_class): one for (start, size_class), one in kinds.items() if start == stale}


def design_tables(config: Config) -> Real:
    """Soft bits in natural-log units, in the shape of the hardware's table."""
    cells = (config.llr.cell_bits, config.llr.cross_bits)
    if not config.grants:
        qm = config.link.qm
        return llr_table(design_demapper(config), table_span(qm) * config.span_factor(qm), *cells)
    depth = config.modulations[-1] + 1
    tables = np.zeros((len(config.modulations), TABLES_PER_MODULATION, *(1 << bits for bits in cells), depth))
    for place, modulation in enumerate(config.modulations):
        kinds = design_demappers(config, modulation)
        for table, starts in enumerate((range(1, len(PATTERNS)), range(len(PATTERNS), len(PATTERNS) + 2))):
            shared = _mixed([one for (start, _), one in kinds.items() if start in starts])
            span = GRANT_SPAN * config.span_factor(shared.qm)
            tables[place, table, ..., : modulation + 1] = llr_table(shared, span, *cells)
    return tables


def _mixed(demappers: list[Demapper]) -> Demapper:
    gain, noise = (float(np.mean([getattr(one, name) for one in demappers])) for name in ("gain", "noise"))
    variances = np.concatenate([one.phase_variance for one in demappers])
    return replace(demappers[0], gain=gain, noise=noise, phase_variance=variances)


def llr_table(demapper: Demapper, span: float, cell_bits: int, cross_bits: int) -> Real:
    """log(P(0) / P(1)) of the bits of I, given that I and Q lie in these cells of 0 .. span; the last has no end.

    The phase error is Gaussian, with each of the demapper's variances equally often.
    """
    qm, variances = demapper.qm, np.maximum(demapper.phase_variance, 1e-8)
    variances = np.maximum(variances, variances.max() / 64)
    theta = _SIGMAS * np.sqrt(variances.max())
    prior = (np.exp(-(theta[:, None] ** 2) / (2 * variances)) / np.sqrt(variances)).sum(axis=1)
    # Less noise than this would fall between the phases of the grid, or leave no number far from every point.
    noise = max(demapper.noise, qam.half_spacing(qm) ** 2 / 128, variances.max() / 50)
    points = demapper.gain * np.exp(1j * theta)[:, None] * qam.constellation(qm)
    own = _in_cells(points.real, noise, span, cell_bits) * prior[:, None, None]
    by_label = np.einsum("tlo,tlc->ocl", own, _in_cells(points.imag, noise, span, cross_bits), optimize=True)
    ones = np.arange(1 << qm)[:, None] >> np.arange(qm - 1, 0, -2) & 1
    zero, one = (np.log(np.maximum(by_label @ which, 1e-300)) for which in (1 - ones, ones))
    return zero - one


def _in_cells(centres: Real, noise: float, span: float, bits: int) -> NDArray[np.float64]:
    """The chance that a rail with this mean lies in each cell. Each is taken in the nearer tail, where it is exact."""
    edges = np.append(np.arange(1 << bits) * span / (1 << bits), np.inf)
    away = (edges - centres[..., None]) / np.sqrt(noise / 2)
    tail = ndtr(-np.abs(away))
    across = (away[..., :-1] < 0) & (away[..., 1:] >= 0)
    return np.where(across, 1 - tail[..., :-1] - tail[..., 1:], np.abs(np.diff(tail)))
