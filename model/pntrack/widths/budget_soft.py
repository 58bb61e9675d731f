"""The lines of the error budget for the level and the demapper. Neither adds anything to the samples.

Each is given as the error of a sample that would do as much harm, so that it compares with the other stages.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import ndimage, special

from pntrack.config import Config
from pntrack.config.refine import GRANT_SPAN, table_span
from pntrack.estimators.soft import design_tables
from pntrack.fixed.plan.level import LevelPlan
from pntrack.link.waveform import Real, Samples
from pntrack.widths.probe import Part

_FINE_BITS = {"cell_bits": 8, "cross_bits": 6}
"""A table this fine, with straight lines between its entries, stands for the exact demapper."""
_SURE = 12
"""A bit with a larger LLR is in no doubt, however that is rounded."""


def level_errors(part: Part) -> tuple[float, float]:
    """Predicted and measured: a table sees each sample too large by the scale's error against the float level."""
    plan, level = part.plan, part.plan.level
    assert level
    # A symbol's own cells stand for those of all that its level is taken over.
    data = np.ascontiguousarray(part.received[:, plan.pattern.data_positions]).view(np.float64)
    rails = np.abs(data) * plan.unit / plan.taps["input"].format.lsb / 2**level.cell_shift
    cells = np.minimum(np.floor(rails), 2**level.cell_bits - 1)
    by_cells = np.sqrt(np.sum(rails**2, axis=1) / np.maximum(np.sum(cells * (cells + 1), axis=1), 1)) - 1
    predicted = np.mean(by_cells**2) + _table_variance(level, plan.scale)
    return float(predicted), float(np.mean((part.float_level / part.fixed_level - 1) ** 2))


def _table_variance(level: LevelPlan, scale: int) -> float:
    """Of the scale's logarithm: two mantissas and two logarithms under a root, then a mantissa and the scale's LSB."""
    mantissa, log = 2.0**-level.mantissa_bits, math.log(2) * 2.0**-level.log_frac
    return (2 * (mantissa**2 / 2 + log**2) / 4 + (math.log(2) * mantissa) ** 2 + 4 / scale**2) / 12


def demapper_errors(config: Config, part: Part, in_float: Samples) -> tuple[float, float]:
    """Predicted from the ROM's table and the output `in_float`, and measured at the tap `llr`."""
    plan, table = part.plan.demap, part.rom.llr_table
    assert plan and table is not None
    span = (GRANT_SPAN if config.grants else table_span(plan.qm)) * config.span_factor(plan.qm)
    exact = _fine_tables(config)
    exact = exact[config.modulations.index(plan.qm // 2 - 1), 0, ..., : plan.qm // 2] if config.grants else exact

    def rails(samples: Samples) -> Real:
        """(symbols, data samples, I or Q), with the table's span as 1."""
        data = samples[:, part.plan.pattern.data_positions] / span
        return np.stack([data.real, data.imag], axis=-1)

    expected, found = np.abs(rails(in_float / part.float_level)), rails(part.samples("output") / part.fixed_level)
    own = np.minimum(expected * len(table), len(table) - 1).astype(np.intp)
    stored = table[own, own[..., ::-1] >> plan.cell_bits - plan.cross_bits] * plan.llr.lsb
    given = part.values("llr").reshape(*found.shape[:2], -1, 2).swapaxes(2, 3)
    given[..., 0] *= np.where(found < 0, -1, 1)
    return _as_noise(exact, expected, stored) * span**2, _as_noise(exact, np.abs(found), given) * span**2


@lru_cache(maxsize=1)
def _fine_tables(config: Config) -> Real:
    return design_tables(config.model_copy(update={"llr": config.llr.model_copy(update=_FINE_BITS)}))


def _as_noise(table: Real, rails: Real, llr: Real) -> float:
    """The power of white noise that takes as much information from the bits in doubt as `llr` does, against `table`.

    A small error e of an LLR costs p (1 - p) e^2 / 2, and noise of power P makes e^2 = P slope^2 / 2.
    """
    # An entry is that of its cell's middle. The first bit is odd about zero, and the others are even.
    table = np.concatenate([table[:1] * np.where(np.arange(table.shape[2]), 1, -1), table])
    places = (rails * (len(table) - 1) + 0.5, rails[..., ::-1] * table.shape[1] - 0.5)
    lost = steepness = 0.0
    for bit, entries in enumerate(np.moveaxis(table, 2, 0)):
        slopes = np.gradient(entries, 1 / (len(table) - 1), axis=0)
        exact, slope = (ndimage.map_coordinates(x, places, order=1, mode="nearest") for x in (entries, slopes))
        doubtful = np.abs(exact) < _SURE
        exact, slope, given = exact[doubtful], slope[doubtful], llr[..., bit][doubtful]
        lost += sum(special.rel_entr(special.expit(s * exact), special.expit(s * given)).sum() for s in (1, -1))
        steepness += np.sum(special.expit(exact) * special.expit(-exact) * slope**2) / 4
    return float(lost / steepness) if steepness else 0.0
