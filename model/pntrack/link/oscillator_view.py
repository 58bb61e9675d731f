"""An oscillator as pntrack understands it: in words, as integrated noise and as a plot."""

import math
from typing import TYPE_CHECKING

import numpy as np

from pntrack.config import Config
from pntrack.config.link import Link
from pntrack.config.phase_noise import SIDES, Extension, Table
from pntrack.link.measured import End, ends, scaling_db
from pntrack.link.oscillators import spectrum

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LOWEST_OFFSET_HZ = 1e4
"""Integrated noise is stated from here. Slower noise turns a whole symbol alike, and any tracker removes it."""
_POINTS_PER_DECADE = 400


def hertz(value: float) -> str:
    """A frequency with the prefix that suits it."""
    power = min(3, max(0, int(math.log10(value) // 3)))
    return f"{value / 1000**power:.7g} {('', 'k', 'M', 'G')[power]}Hz"


def link_band_hz(link: Link) -> tuple[float, float]:
    """The offsets over which the link's phase noise is stated."""
    return LOWEST_OFFSET_HZ, link.sample_rate_mhz * 1e6 / 2


def variance_rad2(source: str | Table, carrier_hz: float, low_hz: float, high_hz: float) -> float:
    """Twice the integral of L(f). Exact for a power law between the points of the grid, as a table is."""
    if high_hz <= low_hz or source == "off":
        return 0.0
    grid = np.geomspace(low_hz, high_hz, 2 + int(_POINTS_PER_DECADE * math.log10(high_hz / low_hz)))
    if isinstance(source, Table):
        knots = np.array([*source.offset_hz, source.offset_hz[0] * (1 - 1e-9), source.offset_hz[-1] * (1 + 1e-9)])
        grid = np.union1d(grid, knots[(knots > low_hz) & (knots < high_hz)])
    per_log = grid * spectrum(source, carrier_hz, grid)
    rise = np.diff(np.log(per_log))
    mean = per_log[:-1] * np.divide(np.expm1(rise), rise, out=np.ones_like(rise), where=rise != 0)
    return float(2 * np.dot(mean, np.diff(np.log(grid))))


def extended_share(table: Table, low_hz: float, high_hz: float) -> float:
    """The part of the noise in a band that comes from the extension rules and not from the measurement."""
    whole = variance_rad2(table, 1e9, low_hz, high_hz)
    measured = variance_rad2(table, 1e9, max(low_hz, table.offset_hz[0]), min(high_hz, table.offset_hz[-1]))
    return max(0.0, 1 - measured / whole) if whole else 0.0


def _extension(rule: Extension, end: End) -> str:
    if rule == "hold":
        return f"hold at {end.dbc_hz:.1f} dBc/Hz"
    return f"{'own ' * (rule == 'slope')}slope of {end.db_per_decade:.1f} dB/decade from {end.dbc_hz:.1f} dBc/Hz"


def table_facts(table: Table) -> list[str]:
    """What was measured, and how it is extended below and above."""
    low, high = ends(table)
    name = (table.file or "table") + (f", trace {table.trace}" if table.trace else "")
    carrier = "an unknown carrier" if table.carrier_ghz is None else hertz(table.carrier_ghz * 1e9)
    floor = "" if table.floor_dbc_hz is None else f" to a floor of {table.floor_dbc_hz:g} dBc/Hz"
    return [
        f"{name}: {len(table.offset_hz)} points measured at {carrier}",
        f"below {hertz(low.offset_hz)}: {_extension(table.below, low)}",
        f"above {hertz(high.offset_hz)}: {_extension(table.above, high)}{floor}",
    ]


def in_the_link(source: str | Table, link: Link) -> str:
    """The noise that an oscillator brings into a link."""
    carrier_hz, band = link.carrier_ghz * 1e9, link_band_hz(link)
    noise = f"{variance_rad2(source, carrier_hz, *band):.3g} rad^2 from {hertz(band[0])} to {hertz(band[1])}"
    if isinstance(source, str):
        return f"at {hertz(carrier_hz)}: {noise}"
    share = f"{extended_share(source, *band):.0%} of it from the extension"
    return f"scaled by {scaling_db(source, carrier_hz):+.1f} dB to {hertz(carrier_hz)}: {noise}, {share}"


def describe(config: Config) -> dict[str, str]:
    """One line for `tx` and one for `rx`: the model or table, its extension rules, and its noise in this link."""
    lines = {}
    for side in SIDES:
        source = getattr(config.phase_noise, side)
        facts = [f"model {source}"] if isinstance(source, str) else table_facts(source)
        lines[side] = "off" if source == "off" else "; ".join([*facts, in_the_link(source, config.link)])
    return lines


def spectrum_figure(source: str | Table, carrier_hz: float, high_hz: float, marks_hz: list[float]) -> "Figure":
    """L(f) up to `high_hz` at least. A table's extensions are dashed."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import EngFormatter

    figure = Figure(figsize=(7.5, 4.8), layout="constrained")
    axes = figure.subplots()

    def draw(offset_hz: np.ndarray, style: str, label: str, **looks: float | str) -> None:
        axes.semilogx(offset_hz, 10 * np.log10(spectrum(source, carrier_hz, offset_hz)), style, label=label, **looks)

    carrier = hertz(carrier_hz)
    if isinstance(source, str):
        title = source
        draw(np.geomspace(min([100, *marks_hz]), max([high_hz, *marks_hz]), 1000), "C0-", "model")
    else:
        title = ", ".join(filter(None, (source.file, source.trace)))
        carrier = carrier if source.carrier_ghz else "its own carrier"
        first, last = source.offset_hz[0], source.offset_hz[-1]
        draw(np.array(source.offset_hz), "C0-" if len(source.offset_hz) > 50 else "C0.-", "measured", linewidth=0.8)
        _, below, above = table_facts(source)
        draw(np.geomspace(min([first / 10, *marks_hz]), first * (1 - 1e-9), 200), "C2--", below)
        draw(np.geomspace(last * (1 + 1e-9), max([high_hz, 10 * last, *marks_hz]), 200), "C1--", above)
    draw(np.array(marks_hz), "ko", "_marks", markersize=4)
    axes.set_title(f"{title} at {carrier}", parse_math=False)
    axes.set(xlabel="Offset", ylabel="L(f), dBc/Hz")
    axes.xaxis.set_major_formatter(EngFormatter("Hz"))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", fontsize="small", frameon=False)
    return figure
