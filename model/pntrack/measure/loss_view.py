"""A measured loss in words and as a plot."""

from typing import TYPE_CHECKING

import numpy as np

from pntrack.measure.loss import Loss, Plotted
from pntrack.measure.split import TRACKERS, Split
from pntrack.measure.statistics import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LABELS = {"dense": "float, dense Z", "banded": "float, the ROM's structure", "fixed": "fixed point"}
_STYLES = {"dense": "C0-", "banded": "C2x:", "fixed": "C1o--"}


def decibels(figure: Estimate) -> str:
    return f"{round(figure.value, 3) + 0.0:.3f} dB (95%: {figure.low:.3f} to {figure.high:.3f})"


def finding(split: Split, design_snr_db: float) -> str:
    """The loss and what it is a loss of, in a sentence or two."""
    target = split.goal
    if split.status == "reached":
        return f"Loss {decibels(split.total)} of SNR at {target}."
    if split.status == "missed":
        never = "the fixed model" if split.required_snr_db["fixed"] is None else "the ROM's structure in float"
        reason = f"Float meets {target}, but {never} does at no SNR, so its penalty has no bound."
    else:
        place = "below" if split.floor.low > split.target else "too near"
        reason = f"The target {target} lies {place} the float filter's error floor of {split.floor.value:.2g}."
    return f"{reason}\nLoss {decibels(split.total)} of {split.stand_in} at an SNR of {design_snr_db:g} dB."


def describe(loss: Loss) -> str:
    lines, soft = [], loss.ber not in loss.splits
    for split in loss.splits:
        lines += [
            finding(split, loss.design_snr_db),
            f"  structure of the filter  {decibels(split.structure)}",
            f"  {'quantisation, demapper' if soft else 'quantisation':23}  {decibels(split.quantisation)}",
        ]
        if snr := split.required_snr_db["dense"]:
            lines.append(f"  float needs an SNR of    {decibels(snr)}; its floor is {split.floor.value:.2g}")
    if loss.kinds:
        width = max(len(kind.kind) for kind in loss.kinds)
        lines.append("That is for the whole schedule. Each kind of grant alone loses:")
        lines += [f"  {split.kind:{width}}  {_briefly(split)}" for kind in loss.kinds for split in kind.splits]
    if soft:
        signs = f"lose {_briefly(loss.ber)}" if loss.ber.status == "reached" else f"do not reach {loss.ber.goal}"
        lines.append(f"Not judged: without a decoder, the signs of the soft bits {signs}.")
    evm = ", ".join(f"{loss.evm_percent[name]:.2f}% {name}" for name in TRACKERS)
    counts = ", ".join(f"{count} at {tap}" for tap, count in loss.saturations.items() if count)
    return "\n".join(
        [
            *lines,
            f"Filters are designed for an SNR of {loss.design_snr_db:g} dB. There, over {loss.symbols} symbols:",
            f"  EVM          {evm}",
            f"  saturations  {counts or 'none'}",
        ]
    )


def _briefly(split: Split) -> str:
    if split.status == "reached":
        return f"{decibels(split.total)} of SNR at {split.goal}"
    reason = "only float meets" if split.status == "missed" else "the floor hides"
    return f"{decibels(split.total)} of {split.stand_in}; {reason} {split.goal}"


def outcome(loss: Loss) -> list[str]:
    """The lines on the budget. What is only a warning has been given as one."""
    lines = loss.judged.sentences()
    return [f"FAIL: {lines[0]}", *lines[1:]] if not loss.passed else lines if loss.judged.grade == "good" else []


def loss_figure(loss: Loss) -> "Figure":
    """The three trackers' curves for each rate that is judged, and beside them the loss and its two parts."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6 + 3 * len(loss.splits), 3.8), layout="constrained")
    *panels, parts = figure.subplots(1, len(loss.splits) + 1, width_ratios=(*[3] * len(loss.splits), 2))
    for axes, split, plotted in zip(panels, loss.splits, loss.plotted, strict=True):
        _draw_curves(axes, split, plotted)
        axes.set_xlabel(f"SNR, dB; the filters are designed for {loss.design_snr_db:g} dB")
    _draw_parts(parts, loss)
    return figure


def _draw_curves(axes: "Axes", split: Split, plotted: Plotted) -> None:
    axes.set_yscale("log")
    for name, rates in plotted.items():
        shown = [rate or np.nan for rate in rates.values()]
        axes.plot(list(rates), shown, _STYLES[name], fillstyle="none", linewidth=1.2, label=LABELS[name])
    axes.axhline(split.target, color="k", linestyle="--", linewidth=0.8, label="target")
    # A design for another SNR can do worse without white noise than with a little. That rate is no floor.
    if split.target / 100 < split.floor.value <= min(plotted["dense"].values()):
        axes.axhline(split.floor.value, color="C0", linestyle=":", linewidth=1, label="float's floor")
    dense, fixed = (split.required_snr_db[name] for name in ("dense", "fixed"))
    needs = f"float at {dense.value:.2f} dB" if dense else "float does not clearly meet it"
    needs += f", fixed {f'at {fixed.value:.2f} dB' if fixed else 'never'}" if dense else ""
    axes.set_title(f"{split.goal}: {needs}", fontsize="medium")
    axes.set_ylabel("TBLER" if split.rate == "tbler" else "Uncoded BER")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")


def _draw_parts(axes: "Axes", loss: Loss) -> None:
    splits = loss.splits
    width = 0.7 / len(splits)
    for index, split in enumerate(splits):
        figures = (split.structure, split.quantisation, split.total)
        label = f"SNR at {split.goal}"
        if split.status != "reached":
            label = f"{split.stand_in} ({split.goal} not met)"
        places = np.arange(3) + (index - (len(splits) - 1) / 2) * width
        margins = [figure.high - figure.value for figure in figures]
        values = [figure.value for figure in figures]
        axes.bar(places, values, width, yerr=margins, capsize=4, color=f"C{4 + 3 * index}", label=label)
    axes.axhline(0, color="k", linewidth=0.8)
    axes.set_xticks(range(3), ("structure", "quantisation", "total"))
    axes.set(ylabel="Loss, dB", title="Loss, with 95% intervals")
    axes.margins(y=0.25)
    axes.grid(axis="y", alpha=0.3)
    axes.legend(fontsize="small", loc="upper left")
