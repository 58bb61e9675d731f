"""The plots of paper.py."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pntrack.measure.sweep.plot import COLOURS, draw
from pntrack.measure.sweep.results import Measured

STYLES = COLOURS | {"dct-1": "C8", "dct-2": "C4", "dct-10": "C6", "dct-30": "C9"}
NAMES = {"genie": "true rotation", "ideal": "no phase noise"}
LINES = {8: "-", 64: ":"}


def _names(groups: Iterable[Mapping[str, Measured]]) -> list[str]:
    return max((list(group) for group in groups), key=len)


def _key(name: str) -> Line2D:
    return Line2D([], [], color=STYLES[name], marker="o", ms=4, label=NAMES.get(name, name.upper()))


def pattern_figure(curves: Mapping[tuple[int, int], Mapping[str, Measured]], targets: Sequence[float]) -> Figure:
    """The SNR for each target over the patterns. What never gets there is listed along the top."""
    figure = Figure(figsize=(10, 4.4), dpi=90, layout="constrained")
    names = _names(curves.values())
    for axes, target in zip(figure.subplots(1, len(targets), sharey=True), targets, strict=True):
        top = max(measured.snr_db[-1] for at in curves.values() for measured in at.values())
        for i, name in enumerate(names):
            x = np.array([place for place, at in enumerate(curves.values()) if name in at])
            x = x + 0.07 * (i - (len(names) - 1) / 2)
            found = [at[name].crossing("ber", target) for at in curves.values() if name in at]
            value, low, high = np.array([each.snr_db for each in found]).T
            bars = [value - low, np.minimum(high, top) - value]
            axes.errorbar(x, value, bars, color=STYLES[name], marker="o", ms=4, lw=1.2, elinewidth=0.7)
            never = x[np.array([each.status == "not reached" for each in found])]
            axes.plot(never, np.full(len(never), top + 1.5), "x", color=STYLES[name], ms=5)
        axes.axhline(top, color="grey", lw=0.8)
        axes.set_xticks(range(len(curves)), list(map(str, curves)))
        axes.set(xlabel="($N_G$, $N_S$)", title=f"16QAM at 140 GHz, BER {target:g}")
        axes.grid(True, alpha=0.3)
    figure.axes[0].set_ylabel("SNR needed (dB)")
    never_key = Line2D([], [], color="black", marker="x", ls="", label="not reached")
    figure.legend(handles=[*map(_key, names), never_key], loc="outside right upper", frameon=False)
    return figure


def coded_figure(curves: Mapping[tuple[str, int], Mapping[str, Measured]], title: str) -> Figure:
    """TBLER against SNR, with one panel for each demapper. The keys are the demapper and the pilot spacing."""
    figure = Figure(figsize=(10, 4.4), dpi=90, layout="constrained")
    demappers = list(dict.fromkeys(demapper for demapper, _ in curves))
    panels = dict(zip(demappers, figure.subplots(1, len(demappers), sharey=True), strict=True))
    for (demapper, spacing), at in curves.items():
        for name, measured in at.items():
            draw(panels[demapper], measured, "tbler", color=STYLES[name], linestyle=LINES[spacing])
    for demapper, axes in panels.items():
        axes.set(title=f"{title}, {demapper} demapper", ylim=(1e-3, 1.3))
        axes.label_outer()
    lines = [Line2D([], [], color="black", ls=line, label=f"L = {spacing}") for spacing, line in LINES.items()]
    figure.legend(handles=[*map(_key, _names(curves.values())), *lines], loc="outside right upper", frameon=False)
    return figure
