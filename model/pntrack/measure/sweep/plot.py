"""A sweep's curves with their confidence intervals."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pntrack.measure.sweep.results import Measured, Sweep

AXIS_LABELS = {"ber": "BER before the decoder", "tbler": "TBLER", "evm": "EVM (dB)"}
COLOURS = {"if": "C3", "li": "C0", "ci": "C2", "cpe": "C5", "fixed": "C1", "ideal": "black", "genie": "C7"}
SPARE_COLOURS = ("C4", "C6", "C9", "C8")
LINES = ("-", "--", ":", "-.")
MARKERS = "os^D<>"
MAX_LEGEND = 24


def draw(axes: Axes, measured: Measured, metric: str, **style: Any) -> None:
    """One curve. A point without errors has no place on a logarithmic axis; the first is drawn as its upper limit."""
    value, low, high = np.array(measured.evm_db() if metric == "evm" else measured.rates(metric)).T
    snr, shown = np.array(measured.snr_db), np.isfinite(low) if metric == "evm" else value > 0
    bars = np.abs([value - low, high - value])[:, shown]
    style.setdefault("marker", "o")
    axes.errorbar(snr[shown], value[shown], bars, ms=3, lw=1.3, elinewidth=0.7, **style)
    if metric != "evm":
        axes.set_yscale("log")
        limit = np.flatnonzero(~shown)[:1]
        axes.plot(snr[limit], high[limit], "v", color=style.get("color"), fillstyle="none", ms=5)
    axes.set(xlabel="SNR (dB)", ylabel=AXIS_LABELS[metric])
    axes.grid(True, alpha=0.3)


def plot(result: Sweep, metric: str) -> Figure:
    """Colour tells the estimators apart and the line the settings; with one estimator, colour does."""
    figure = Figure(figsize=(9, 5), dpi=110, layout="constrained")
    axes = figure.subplots()
    names = list(dict.fromkeys(measured.curve.estimator for measured in result.curves))
    others = [name for name in names if name not in COLOURS]
    colours = COLOURS | {name: SPARE_COLOURS[i % len(SPARE_COLOURS)] for i, name in enumerate(others)}
    for i, measured in enumerate(result.curves):
        setting, label = i // len(names), measured.curve.label.replace("$", r"\$")
        draw(
            axes,
            measured,
            metric,
            color=colours[measured.curve.estimator] if len(names) > 1 else f"C{i % 10}",
            linestyle=LINES[(setting if len(names) > 1 else i // 10) % len(LINES)],
            marker=MARKERS[setting % len(MARKERS)],
            label=(label if len(label) <= 70 else f"{label[:30]}...{label[-37:]}") if i < MAX_LEGEND else None,
        )
    for kind, target in result.goals:
        if kind == metric:
            axes.axhline(target, color="grey", lw=0.8, zorder=0)
    note = "" if metric == "evm" else "; open triangle: no error seen, upper limit"
    axes.set_title(f"Bars: 95% confidence{note}", fontsize="small", loc="left")
    title = f"first {MAX_LEGEND} of {len(result.curves)}" if len(result.curves) > MAX_LEGEND else None
    figure.legend(loc="outside right upper", fontsize="small", frameon=False, title=title, handlelength=3)
    return figure
