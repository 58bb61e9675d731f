"""The report's plots."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from matplotlib import mlab
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from pntrack.config import Config
from pntrack.estimators.filter.banded import BandedFilter
from pntrack.estimators.filter.design import bank_covariances
from pntrack.link import phase as generator
from pntrack.link.oscillators import Oscillators
from pntrack.link.streams import Kind
from pntrack.link.waveform import Waveform
from pntrack.nr import qam
from pntrack.widths.budget import StageError
from pntrack.widths.probe import Probe

_POINTS = 20_000
_PHASE_SYMBOLS, _LEVEL_SYMBOLS = 3, 168
_LEAST_BITS = 10
_RECORD, _SEGMENT, _BANDS = 1 << 18, 4096, 3


def _figure(height: float) -> Figure:
    return Figure(figsize=(9, height), layout="constrained")


def constellations(probe: Probe) -> Figure:
    """Of the probe's first part, as are the next plots of it."""
    part, figure = probe.parts[0], _figure(3.2)
    views = {
        "Received": part.received / (part.carrier * part.level),
        "Tracked in floating point": part.dense,
        "Tracked in fixed point": part.samples("output") / part.level,
    }
    data = {title: samples[:, part.plan.pattern.data_positions].ravel() for title, samples in views.items()}
    reach = 1.1 * float(np.quantile(np.abs(data["Received"]), 0.999))
    for axes, colour, (title, points) in zip(figure.subplots(1, 3), ("0.35", "C0", "C1"), data.items(), strict=True):
        shown = points[:: -(-len(points) // _POINTS)]
        axes.plot(shown.real, shown.imag, ".", color=colour, markersize=1.6, markeredgewidth=0, alpha=0.5)
        axes.set(title=title, xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="I")
    figure.axes[0].set_ylabel("Q")
    return figure


def phases(probe: Probe) -> Figure:
    part, figure, shown = probe.parts[0], _figure(3), slice(_PHASE_SYMBOLS)
    rotation = part.rotation[shown].ravel()
    true = np.unwrap(np.angle(rotation))
    true -= true.mean()

    def beside_true(estimate_rad: np.ndarray) -> np.ndarray:
        return np.degrees(true + np.angle((np.exp(1j * estimate_rad) / part.carrier)[shown].ravel() / rotation))

    axes, estimate = figure.subplots(), 2 * np.pi * part.values("phase")
    axes.plot(np.degrees(true), color="0.6", linewidth=0.6, label="true")
    axes.plot(beside_true(estimate), "C1", label="estimated from the pilots")
    if passes := len(part.passes):
        refined = estimate + sum(np.arctan(part.values(f"correction_{n + 1}")) for n in range(passes))
        axes.plot(beside_true(refined), "C2", linewidth=1, label="refined by decisions")
    starts = np.arange(0, len(true), part.plan.pattern.dft_size)
    pilots = (starts[:, None] + part.plan.pattern.positions).ravel()
    axes.plot(
        pilots, np.full(len(pilots), 0.02), "k|", markersize=5, transform=axes.get_xaxis_transform(), label="pilots"
    )
    for start in starts[1:]:
        axes.axvline(start - 0.5, color="k", linestyle=":", linewidth=0.8)
    axes.set(xlabel=f"Sample of the first {len(starts)} symbols", ylabel="Phase, degrees", xlim=(0, len(true) - 1))
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def generated_spectrum(config: Config) -> Iterator[tuple[float, float]]:
    """Offsets in Hz and Welch's estimate of L(f) there, from the phase of the link's own run.

    A record at the full rate that resolved low offsets would fill gigabytes. They come from the slow part of it.
    """
    oscillators, rate_hz = Oscillators.of(config), Waveform.of(config).rate_hz
    for band in range(_BANDS):
        record = generator.phase_noise(oscillators, rate_hz, (config.seed, 0, Kind.PHASE), 0, _RECORD, band)
        # Two differences keep the strong low offsets from leaking through the window.
        one_sided, cycles = np.array(mlab.psd(np.diff(record, 2), _SEGMENT, Fs=1, noverlap=_SEGMENT // 2))[:, 1:]
        band_hz = rate_hz / generator.RATE_STEP**band
        level = one_sided / (2 * band_hz * (2 * np.sin(np.pi * cycles)) ** 4)
        edges = np.geomspace(1 / 512, 1 / 32 if band else 1 / 2, 9 if band else 17)
        for inside in ((cycles >= low) & (cycles < high) for low, high in pairwise(edges)):
            yield float(cycles[inside].mean() * band_hz), float(level[inside].mean())
        if band_hz / generator.FIR_LENGTH <= generator.RESOLUTION_HZ:
            return


def spectrum(config: Config) -> Figure:
    offset_hz, level = np.array(list(generated_spectrum(config))).T
    figure, both = _figure(3.2), Oscillators.of(config)
    axes, grid = figure.subplots(), np.geomspace(offset_hz.min() / 1.5, Waveform.of(config).rate_hz / 2, 600)
    axes.semilogx(grid, 10 * np.log10(both(grid)), "C0", label="model of the link")
    axes.semilogx(offset_hz, 10 * np.log10(level), "C1o", fillstyle="none", label="generated")
    if len(both.sources) > 1:
        for side, source, style in zip(("tx", "rx"), both.sources, ("--", ":"), strict=True):
            alone = Oscillators((source,), both.carrier_hz)(grid)
            axes.semilogx(grid, 10 * np.log10(alone), style, color="0.4", linewidth=0.9, label=f"{side} alone")
    axes.xaxis.set_major_formatter(EngFormatter("Hz"))
    axes.set(xlabel="Offset", ylabel="L(f), dBc/Hz")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    return figure


def filter_z(probe: Probe) -> Figure:
    """The bank that the link picks most often."""
    part, figure = probe.parts[0], _figure(3.3)
    config, rom, places, bank = part.link, part.rom, part.places, int(np.bincount(part.banks).argmax())
    stored = BandedFilter(rom.starts[bank], rom.coefs[bank] * part.plan.coef.lsb).matrix(config.filter_inputs)
    whole, one_row = figure.subplots(1, 2)
    reach, extent = np.abs(stored).max() or 1, (-0.5, config.filter_inputs - 0.5, config.link.dft_size, 0)
    image = whole.imshow(
        stored[places.astype(int)],
        "RdBu_r",
        vmin=-reach,
        vmax=reach,
        aspect="auto",
        extent=extent,
        interpolation="nearest",
    )
    figure.colorbar(image, label="Coefficient")
    title = "Z in the ROM" + (f", bank {bank}" if len(rom.starts) > 1 else "")
    whole.set(title=title, xlabel="Input of the filter", ylabel="Sample")

    row = len(stored) * 7 // 16
    sample, start, coefs = int(np.abs(places - row).argmin()), rom.starts[bank, row], config.row_coefs
    dense = bank_covariances(config)[bank].dense()[sample].reshape(config.filter_inputs, -1).sum(axis=1)
    window = np.arange(start, start + coefs)
    around = np.arange(max(start - coefs, 0), min(start + 2 * coefs, len(dense)))
    one_row.plot(around, dense[around] / (np.abs(dense).sum() or 1), "C0.-", label="dense, float")
    one_row.plot(window, stored[row, window], "C1o", fillstyle="none", label="ROM")
    one_row.set(title=f"The row of sample {sample}", xlabel="Input of the filter")
    one_row.grid(alpha=0.3)
    one_row.legend(fontsize="small")
    for axes in (whole, one_row):
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    return figure


def levels(probe: Probe) -> Figure:
    figure, symbols = _figure(2.6), np.arange(min(probe.symbols, _LEVEL_SYMBOLS))
    true_db, _, measured_db = (20 * np.log10(level[symbols, 0]) for level in probe.levels)
    both, error = figure.subplots(1, 2)
    both.step(symbols, true_db, color="0.6", where="mid", label="true")
    both.plot(symbols, measured_db, "C1.", markersize=4, label="measured by the core")
    both.set(xlabel="Symbol", ylabel="Level over the nominal, dB")
    error.plot(symbols, measured_db - true_db, "C1.", markersize=4)
    error.set(xlabel="Symbol", ylabel="Measured less true, dB")
    error.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


def soft_bits(probe: Probe) -> Figure:
    """The table that the first part takes, and how often each soft bit that it gives is right."""
    part, figure = probe.parts[0], _figure(3.3)
    plan, table = part.plan.demap, part.rom.llr_table
    assert plan and table is not None
    entries, outcome = figure.subplots(1, 2)
    edges, outer = np.arange(len(table) + 1), table.shape[1] * 3 // 4
    for bit in range(plan.qm // 2):
        entries.stairs(table[:, 0, bit] * plan.llr.lsb, edges, baseline=None, color=f"C{bit}", label=f"bit {2 * bit}")
        entries.stairs(table[:, outer, bit] * plan.llr.lsb, edges, baseline=None, color=f"C{bit}", linestyle=":")
    entries.set(title="The table" + "; dotted: at a large |Q|" * bool(outer), xlabel="Cell of |I|", ylabel="Soft bit")

    labels = qam.decide(part.sent[:, part.plan.pattern.data_positions], plan.qm)
    ones = (labels[..., None] >> np.arange(plan.qm)[::-1] & 1).ravel()
    words, values = part.taps["llr"].ravel() + plan.llr.high, np.arange(-plan.llr.high, plan.llr.high + 1)
    by_zero, by_one = (np.bincount(words[ones == bit], minlength=len(values)) for bit in (0, 1))
    known = np.minimum(by_zero, by_one) >= _LEAST_BITS
    outcome.axline((0, 0), slope=1, color="0.6", linewidth=0.8, label="exact")
    outcome.plot(values[known] * plan.llr.lsb, np.log(by_zero[known] / by_one[known]), "C1.", label="counted")
    outcome.set(title="What a soft bit is worth", xlabel="Soft bit", ylabel="log(zeros sent / ones sent)")
    for axes in (entries, outcome):
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    return figure


def budget_bars(budget: list[StageError]) -> Figure:
    figure = _figure(0.9 + 0.22 * len(budget))
    axes, places = figure.subplots(), np.arange(len(budget))
    measured, predicted = np.array([(row.measured_db, row.predicted_db) for row in budget]).T
    lowest = min(level for level in (*measured, *predicted) if np.isfinite(level)) - 5
    axes.barh(places, np.maximum(measured - lowest, 0), 0.6, lowest, color="C1", alpha=0.7, label="measured")
    axes.plot(predicted, places, "k|", markersize=13, markeredgewidth=2, label="predicted")
    axes.set_yticks(places, [row.stage for row in budget])
    axes.set(xlabel="Error power over signal power, dB", ylim=(len(budget) - 0.4, -0.6))
    axes.grid(axis="x", alpha=0.3)
    figure.legend(loc="outside right upper", fontsize="small", frameon=False)
    return figure
