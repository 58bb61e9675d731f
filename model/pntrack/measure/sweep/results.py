"""A finished sweep, as objects and as the rows of its tables."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pntrack.config import Config
from pntrack.link.coded import block_sizes
from pntrack.measure.crossing import Crossing, crossing, penalty_db
from pntrack.measure.record import Record
from pntrack.measure.statistics import Estimate, jackknife
from pntrack.measure.sweep.plan import Curve
from pntrack.measure.sweep.point import Point, Stop
from pntrack.measure.tally import rates

Row = dict[str, Any]
COUNT_NAMES = {"ber": ("bits", "bit_errors"), "tbler": ("blocks", "block_errors")}


@dataclass(frozen=True)
class Measured:
    """One curve. A metric is "ber", of the hard decisions before the decoder, or "tbler"."""

    curve: Curve
    points: list[Point]

    @property
    def snr_db(self) -> list[float]:
        return [point.receiver.config.link.snr_db for point in self.points]

    def rates(self, metric: str) -> list[Estimate]:
        return rates([point.tallies[metric] for point in self.points])

    def evm_db(self) -> list[Estimate]:
        """The error power of the data samples over their nominal power."""
        powers = (Estimate.of(jackknife(point.error_power / point.chunks)) for point in self.points)
        return [Estimate(*(10 * math.log10(x) if x > 0 else -math.inf for x in power)) for power in powers]

    def mbit_s(self) -> list[float]:
        """The throughput of a coded link at each point. A large block that fails costs more than a small one."""
        assert self.curve.peak_mbit_s is not None, "the sweep is not coded"
        mean_bits = block_sizes(self.curve.config)[0].mean()
        lost = (point.lost_bits / (point.tallies["tbler"].trials * mean_bits) for point in self.points)
        return [self.curve.peak_mbit_s * max(1 - float(share), 0.0) for share in lost]

    def mbit_s_at(self, tbler: float) -> float:
        """Between the points whose TBLER encloses this one."""
        rates, mbit_s = zip(
            *sorted(zip((x.value for x in self.rates("tbler")), self.mbit_s(), strict=True)), strict=True
        )
        return float(np.interp(tbler, rates, mbit_s))

    def crossing(self, metric: str, target: float) -> Crossing:
        return crossing(self.snr_db, [point.tallies[metric] for point in self.points], target)


@dataclass(frozen=True)
class Sweep(Record):
    config: Config
    curves: list[Measured]
    goals: list[tuple[str, float]]
    """Each a metric and its target."""
    stop: Stop
    out: Path | None

    @property
    def metrics(self) -> list[str]:
        return list(self.curves[0].points[0].tallies)

    def curve(self, estimator: str, settings: dict[str, Any] | None = None) -> Measured:
        """The one curve of this estimator whose varied keys have these values."""
        wanted = (settings or {}).items()
        found = [m for m in self.curves if m.curve.estimator == estimator and wanted <= dict(m.curve.settings).items()]
        if len(found) != 1:
            raise KeyError(f"{len(found)} curves match {estimator} with {settings}")
        return found[0]

    def reference(self, measured: Measured) -> Measured:
        """What penalties are taken against: the first estimator at the same settings, or if alone, its first curve."""
        peers = [other for other in self.curves if other.curve.settings == measured.curve.settings]
        return peers[0] if len(peers) > 1 else self.curves[0]

    def point_rows(self) -> list[Row]:
        rows = []
        for measured in self.curves:
            by_metric, evm_db = {metric: measured.rates(metric) for metric in self.metrics}, measured.evm_db()
            mbit_s = measured.mbit_s() if "tbler" in self.metrics else None
            for i, (snr_db, point) in enumerate(zip(measured.snr_db, measured.points, strict=True)):
                row = _identity(measured) | {"snr_db": snr_db, "symbols": point.symbols}
                for metric, tally in point.tallies.items():
                    row |= zip(COUNT_NAMES[metric], (tally.trials, tally.errors), strict=True)
                    row |= _columns(metric, by_metric[metric][i])
                row |= _columns("evm_db", evm_db[i]) | {"saturations": point.saturations}
                rows.append(row | ({"tbs": measured.curve.tbs, "mbit_s": mbit_s[i]} if mbit_s else {}))
        return rows

    def target_rows(self) -> list[Row]:
        rows = []
        for metric, target in self.goals:
            for measured in self.curves:
                found, reference = measured.crossing(metric, target), self.reference(measured)
                penalty = Estimate(math.nan, math.nan, math.nan)
                if reference is not measured:
                    penalty = penalty_db(found, reference.crossing(metric, target))
                row = _identity(measured) | {"metric": metric, "target": target, "status": found.status}
                row |= _columns("snr_db", found.snr_db) | _columns("penalty_db", penalty)
                if "tbler" in self.metrics:
                    is_known = metric == "tbler" and found.status == "reached"
                    row |= {"tbs": measured.curve.tbs, "mbit_s": measured.mbit_s_at(target) if is_known else None}
                rows.append(row)
        return rows

    def to_dict(self) -> dict[str, Any]:
        """In JSON's types. Unknown values and open limits are None."""
        return {
            "config": self.config.to_dict(),
            "errors": self.stop.errors,
            "max_symbols": self.stop.max_symbols,
            "targets": self.target_rows(),
            "points": self.point_rows(),
        }


def _identity(measured: Measured) -> Row:
    settings = measured.curve.settings
    return {"estimator": measured.curve.estimator} | {
        key: value if isinstance(value, int | float | list | tuple) else str(value) for key, value in settings
    }


def _columns(name: str, estimate: Estimate) -> Row:
    values = (float(value) if math.isfinite(value) else None for value in estimate)
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))


def interval_text(value: float | None, low: float | None, high: float | None, sign: str = "") -> str:
    """`19.21 (19.10 to 19.33)`, or as much of it as is known."""
    middle, least, most = ("" if x is None or not math.isfinite(x) else f"{x:{sign}.2f}" for x in (value, low, high))
    limits = f"{least} to {most}" if least and most else f"above {least}" if least else most and f"below {most}"
    return f"{middle} ({limits or 'no limits'})" if middle else limits
