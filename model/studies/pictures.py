"""Draws the manual's pictures of the tracker: its blocks, a symbol before and after it, and the timing of its ports.

python model/studies/pictures.py
"""

from itertools import groupby
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import pntrack

IMAGES = Path(__file__).parents[2] / "docs" / "images"
_FILL, _LINE = "#e8f0fa", "#1f3b5c"

_BLOCKS = {
    "pilot_sequence": (1, 2),
    **{
        name: (1 + n, 1)
        for n, name in enumerate(("pilot_demod", "group_sum", "z_filter", "cordic_arg", "phase_interp"))
    },
    "ROM of Z": (3, 2),
    "sample buffer": (2.5, 0),
    "cordic_rotate": (5, 0),
    "gain": (6, 0),
    "refine": (7, 0),
    "demap": (8, 0),
    "level": (7, -1),
}
_WIRES = [
    ("pilot_sequence", "pilot_demod", "signs"),
    ("pilot_demod", "group_sum", "pilot"),
    ("group_sum", "z_filter", "group"),
    ("ROM of Z", "z_filter", "a row"),
    ("z_filter", "cordic_arg", "estimate"),
    ("cordic_arg", "phase_interp", "angle"),
    ("phase_interp", "cordic_rotate", "phase"),
    ("sample buffer", "cordic_rotate", "input, one symbol later"),
    ("cordic_rotate", "gain", "rotated"),
    ("gain", "refine", "derotated"),
    ("refine", "demap", "output"),
    ("level", "refine", "scale"),
]
_OPTIONAL = ("refine", "demap", "level")
_HALF = (0.3, 0.2)

# One entry a cycle, for a symbol of three beats. "." is a value that nobody may look at, and "~" a gap in time.
_WAVES = {
    "s_axis_tvalid": "0 1 1 0 1 1 1 ~ 0 0 0 0 0 0",
    "s_axis_tready": "1 1 1 1 1 1 1 ~ 1 1 1 1 1 1",
    "s_axis_tdata": ". A0 A1 . A2 B0 B1 ~ . . . . . .",
    "s_axis_tuser": ". bank . . . bank . ~ . . . . . .",
    "s_axis_tlast": ". 0 0 . 1 0 0 ~ . . . . . .",
    "m_axis_tvalid": "0 0 0 0 0 0 0 ~ 0 1 1 1 1 1",
    "m_axis_tready": "1 1 1 1 1 1 1 ~ 1 1 0 1 1 1",
    "m_axis_tdata": ". . . . . . . ~ . A0 A1 A1 A2 B0",
    "m_axis_tlast": ". . . . . . . ~ . 0 0 0 1 0",
}


def _canvas(size: tuple[float, float], x: tuple[float, float], y: tuple[float, float]) -> tuple[Figure, Axes]:
    figure = Figure(figsize=size)
    axes = figure.add_axes((0, 0, 1, 1), xlim=x, ylim=y)
    axes.set_axis_off()
    return figure, axes


def _arrow(axes: Axes, start: tuple[float, float], end: tuple[float, float], label: str = "") -> None:
    axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": _LINE, "shrinkA": 0, "shrinkB": 0})
    upright, (x, y) = start[0] == end[0], np.mean([start, end], axis=0)
    place = (x + 0.04, y - 0.04) if upright else (x, y + 0.07)
    axes.text(*place, label, ha="left" if upright else "center", style="italic", size=7.8)


def block_diagram() -> Figure:
    figure, axes = _canvas((12.5, 3.8), (0, 8.75), (-1.35, 2.35))
    for name, (x, y) in _BLOCKS.items():
        xs, ys = x + _HALF[0] * np.array([-1, 1, 1, -1]), y + _HALF[1] * np.array([-1, -1, 1, 1])
        axes.fill(xs, ys, fc="white" if " " in name else _FILL, ec=_LINE, ls="--" if name in _OPTIONAL else "-")
        axes.text(x, y, name, ha="center", va="center", size=7.8)
    for source, target, tap in _WIRES:
        start, end = np.array(_BLOCKS[source]), np.array(_BLOCKS[target])
        margin = np.sign(end - start) * _HALF
        _arrow(axes, tuple(start + margin), tuple(end - margin), tap)
    axes.plot([0.45, 0.45], [-1, 1], color=_LINE, lw=1)
    axes.text(0.1, 0.07, "input", style="italic", size=7.8)
    _arrow(axes, (0.05, 0), (2.2, 0))
    _arrow(axes, (0.45, 1), (0.7, 1))
    _arrow(axes, (0.45, -1), (6.7, -1))
    axes.plot([7.3, 8], [-1, -1], color=_LINE, lw=1)
    _arrow(axes, (8, -1), (8, -0.2), "scale")
    _arrow(axes, (8.3, 0), (8.7, 0), "llr")
    return figure


def before_and_after() -> Figure:
    config = pntrack.load_config("paper-140ghz", ["link.snr_db=25"])
    batch, pattern = pntrack.simulate(config, 14), config.pattern
    received = batch.received(config.link.snr_db)
    tracked = pntrack.track(config, received, engine="fixed")
    figure = Figure(figsize=(11.5, 3.3), layout="constrained")
    before, phase, after = figure.subplots(1, 3, width_ratios=(1, 2, 1))
    for axes, samples, title in ((before, received, "Received"), (after, tracked, "Tracked")):
        data = samples[:, pattern.data_positions].ravel()
        axes.plot(data.real, data.imag, ".", ms=1, alpha=0.3)
        axes.set(title=f"{title}, 14 symbols", xlabel="I", ylabel="Q", xlim=(-1.6, 1.6), ylim=(-1.6, 1.6), aspect=1)
    pilots = (received / batch.sent)[0, pattern.positions]
    phase.plot(np.angle(batch.rotation[0], deg=True), lw=0.7, color="0.6", label="true")
    phase.plot(pattern.positions, np.angle(pilots, deg=True), "C1.", label="seen at the pilots")
    phase.plot(np.angle(received[0] / tracked[0], deg=True), "C0", label="removed by the core")
    phase.set(title="The phase in one symbol", xlabel="Sample", ylabel="Degrees")
    phase.legend(fontsize="small")
    return figure


def _wave(axes: Axes, y: float, values: list[str]) -> None:
    x, level = 0, None
    for value, run in groupby(values):
        end = x + len(list(run))
        if value in "01":
            high = y + 0.6 * int(value)
            axes.plot([x, x, end], [high if level is None else level, high, high], color=_LINE, lw=1.2)
        elif value != "~":
            xs, ys = [x, x + 0.08, end - 0.08, end, end - 0.08, x + 0.08], y + np.array([1, 2, 2, 1, 0, 0]) * 0.3
            axes.fill(xs, ys, fc="0.88" if value == "." else _FILL, ec="0.7" if value == "." else _LINE)
            axes.text((x + end) / 2, y + 0.28, value.strip("."), ha="center", va="center", size=9)
        x, level = end, high if value in "01" else None


def port_timing() -> Figure:
    cycles = next(iter(_WAVES.values())).split()
    figure, axes = _canvas((10, 4.2), (-2.3, len(cycles) + 0.1), (-len(_WAVES) - 1, 0.9))
    for x, value in enumerate(cycles):
        axes.plot([x, x], [-len(_WAVES) - 0.2, 0.6], color="0.85", lw=0.6, zorder=0)
        if value == "~":
            axes.text(x + 0.5, -len(_WAVES) / 2, "· · ·", ha="center")
        else:
            axes.plot([x, x, x + 0.5, x + 0.5, x + 1], [0, 0.6, 0.6, 0, 0], color=_LINE, lw=1.2)
    for row, name in enumerate(["clk_i", *_WAVES]):
        axes.text(-0.15, 0.28 - row, name, ha="right", va="center", size=9, family="monospace")
        _wave(axes, -row, _WAVES.get(name, "").split())
    for middle, note in ((3.5, "the source pauses"), (7.5, "latency"), (10.5, "the sink stalls")):
        axes.text(middle, -len(_WAVES) - 0.7, note, ha="center", style="italic", size=9)
    return figure


if __name__ == "__main__":
    with rc_context({"svg.hashsalt": "pntrack"}):
        block_diagram().savefig(IMAGES / "blocks.svg", metadata={"Date": None})
        port_timing().savefig(IMAGES / "ports.svg", metadata={"Date": None})
    before_and_after().savefig(IMAGES / "before-after.png", dpi=100)
