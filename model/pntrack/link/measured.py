"""The spectrum of a measured oscillator: straight lines in dB against log frequency, extended past both ends."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pntrack.config.phase_noise import LEVEL_RANGE_DBC_HZ, OFFSET_RANGE_HZ, Extension, Table

LEVEL_DECADES = 0.1
"""An extension starts from a line fitted over this much of the table's end: one raw point scatters by decibels."""
SLOPE_DECADES = 0.5
"""The rule `slope` fits over this much."""


@dataclass(frozen=True)
class End:
    """The line that extends a table, at the table's own carrier."""

    offset_hz: float
    dbc_hz: float
    db_per_decade: float

    def at(self, decades: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.dbc_hz + self.db_per_decade * (decades - np.log10(self.offset_hz))


def _end(offset_hz: NDArray[np.float64], dbc_hz: NDArray[np.float64], rule: Extension) -> End:
    """The extension past the first of these points."""
    decades = np.log10(offset_hz / offset_hz[0])

    def fit(span: float) -> tuple[float, float]:
        count = max(2, np.count_nonzero(np.abs(decades) <= span))
        x, y = decades[:count], dbc_hz[:count]
        slope = np.dot(x - x.mean(), y - y[0]) / np.dot(x - x.mean(), x - x.mean())
        return float(y.mean() - slope * x.mean()), float(slope)

    slope = min(fit(SLOPE_DECADES)[1], 0.0) if rule == "slope" else 0.0 if rule == "hold" else float(rule)
    return End(float(offset_hz[0]), fit(LEVEL_DECADES)[0], slope)


@lru_cache(maxsize=8)
def ends(table: Table) -> tuple[End, End]:
    """The extensions below and above the table."""
    offset_hz, dbc_hz = np.array(table.offset_hz), np.array(table.dbc_hz)
    return _end(offset_hz, dbc_hz, table.below), _end(offset_hz[::-1], dbc_hz[::-1], table.above)


def scaling_db(table: Table, carrier_hz: float) -> float:
    """What an ideal multiplier from the measured carrier adds. A table without a carrier is taken as it stands."""
    return 0.0 if table.carrier_ghz is None else float(20 * np.log10(carrier_hz / (table.carrier_ghz * 1e9)))


def table_spectrum(table: Table, carrier_hz: float, offset_hz: ArrayLike) -> NDArray[np.float64]:
    """Linear L(f) at these offsets from `carrier_hz`; the same shape as `offset_hz`."""
    offsets = np.maximum(np.abs(np.asarray(offset_hz, dtype=np.float64)), OFFSET_RANGE_HZ[0])
    decades = np.log10(offsets)
    low, high = ends(table)
    beyond = high.at(decades)
    if table.floor_dbc_hz is not None:
        beyond = np.maximum(beyond, table.floor_dbc_hz)
    level = np.interp(decades, np.log10(table.offset_hz), table.dbc_hz)
    level = np.where(offsets < low.offset_hz, low.at(decades), np.where(offsets > high.offset_hz, beyond, level))
    return 10 ** ((np.clip(level, *LEVEL_RANGE_DBC_HZ) + scaling_db(table, carrier_hz)) / 10)
