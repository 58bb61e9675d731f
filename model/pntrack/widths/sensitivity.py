"""The loss against each key of the design, with the others as the configuration has them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Plan
from pntrack.measure.designs import as_text, design_space, value_of
from pntrack.measure.reference import Penalty
from pntrack.progress import Progress, silent
from pntrack.widths.judges import Forecast, Judge, threads
from pntrack.widths.tables import loss_cell

Sensitivity = dict[str, dict[Any, Penalty]]
"""By dotted key, and by its value in ascending order."""

_ENOUGH_DB = 0.5
"""A curve ends at its first point that loses this much more than the given design."""
_STEPS = {"fixed.backoff_db": (6, 8), "fixed.row_step": (1, 5), "fixed.taps": (1, 3)}
"""The stride along a key's values, and the most steps upwards. Widths go up by two."""
_COLUMNS = 4


def sensitivity(config: Config, progress: Progress = silent) -> Sensitivity:
    Plan.of(config)
    space = {key: axis for key, axis in design_space(config).items() if len(axis) > 1}
    progress("loss against each key", 0, len(space))
    judge = (Forecast if config.gives_soft_bits else Judge)(config)
    given = judge(config)

    def walk(key: str, values: Sequence[Any]) -> Iterator[tuple[Any, Penalty]]:
        for value in values:
            try:
                design = config.replace({key: value} | _dragged(config, key, value))
                if value_of(design, key) != value:  # More taps than there are inputs.
                    return
                penalty = judge(design)
            except InputError:
                return
            yield value, penalty
            hopeless = penalty.status == "missed" and given.status != "missed"
            if not isinstance(value, str) and (hopeless or penalty.total.value > given.total.value + _ENOUGH_DB):
                return

    def curve(key: str) -> dict[Any, Penalty]:
        axis, (stride, steps) = space[key], _STEPS.get(key, (1, 2))
        at = axis.index(value_of(config, key))
        below, above = list(walk(key, axis[at::-stride][1:])), walk(key, axis[at::stride][1 : steps + 1])
        return dict([*below[::-1], (axis[at], given), *above])

    result = {}
    with threads() as pool:
        for key, points in zip(space, pool.map(curve, space), strict=True):
            result[key] = points
            progress("loss against each key", len(result), len(space))
    return result


def _dragged(config: Config, key: str, value: Any) -> dict[str, Any]:
    """The other rail's cells are never finer than a rail's own."""
    return {"llr.cross_bits": min(config.llr.cross_bits, value)} if key == "llr.cell_bits" else {}


def sensitivity_text(config: Config, curves: Sensitivity) -> str:
    lines = []
    for key, points in curves.items():
        given = value_of(config, key)
        entries = (f"{as_text(value)}{'*' * (value == given)}: {loss_cell(loss)}" for value, loss in points.items())
        lines.append(f"{key:{max(map(len, curves))}}  {'  '.join(entries)}")
    return "\n".join(lines)


def sensitivity_figure(config: Config, curves: Sensitivity) -> Figure:
    rows = math.ceil(len(curves) / _COLUMNS)
    figure = Figure(figsize=(10, 0.5 + 1.9 * rows), layout="constrained")
    grid = figure.subplots(rows, _COLUMNS, sharey=True, squeeze=False).ravel()
    for axes, (key, points) in zip(grid, curves.items(), strict=False):
        _draw(axes, key, points, value_of(config, key))
    for axes in grid[len(curves) :]:
        axes.remove()
    figure.supylabel("Loss by the soft bits' information, dB" if config.gives_soft_bits else "Loss, dB")
    figure.suptitle(
        "One key at a time. Ring: the given value. Triangle: off the scale, or the target is never met.", size=10
    )
    return figure


def _draw(axes: Axes, key: str, points: dict[Any, Penalty], given: Any) -> None:
    penalties, places = list(points.values()), np.arange(len(points))
    loss, low, high = np.array([(x.total.value, x.total.low, x.total.high) for x in penalties]).T
    at = list(points).index(given)
    top = max(loss[at], 0) + _ENOUGH_DB
    missed = np.array([penalty.status == "missed" for penalty in penalties])
    line = "" if isinstance(given, str | bool) else "-"
    axes.errorbar(places, np.where(missed, np.nan, loss), (high - low) / 2, fmt=f"C0.{line}", elinewidth=0.8)
    axes.plot(places[missed | (loss > top)], np.full(np.sum(missed | (loss > top)), 0.96 * top), "C3^", markersize=5)
    axes.plot(at, 0.96 * top if missed[at] else loss[at], "ko", fillstyle="none", markersize=9)
    step = -(-len(points) // 8)
    labels = list(map(as_text, points))
    axes.set_xticks(places[at % step :: step], labels[at % step :: step], size=8)
    axes.set(xlim=(-0.5, len(points) - 0.5), ylim=(-0.06 * top, top))
    axes.set_title(key, size=10)
    axes.grid(alpha=0.3)
