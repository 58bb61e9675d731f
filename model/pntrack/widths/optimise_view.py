"""The optimiser's result in words, as JSON and as a plot."""

from typing import Any

from matplotlib.figure import Figure

from pntrack.measure.loss_view import decibels
from pntrack.widths.cost import LUTS_PER_BLOCK_RAM, LUTS_PER_DSP
from pntrack.widths.descent import efficient
from pntrack.widths.designs import value_of
from pntrack.widths.optimise import Design, Optimum
from pntrack.widths.tables import Table, as_text, cell, loss_cell

_METRICS = {"reached": "SNR at the target", "floor": "signal-to-error ratio", "missed": "signal-to-error ratio"}


def trade_off(optimum: Optimum) -> list[Design]:
    """The measured designs that no other beats in both cost and loss; the cheapest first."""
    designs = _bounded(optimum)
    entries = ((design.resources.cost, design.penalty.loss_db.value, (n,)) for n, design in enumerate(designs))
    return [designs[n] for *_, (n,) in efficient(entries)]


def to_dict(optimum: Optimum) -> dict[str, Any]:
    def entry(design: Design) -> dict[str, Any]:
        keys = {key: value_of(design.config, key) for key in optimum.searched}
        return design.resources.to_dict() | design.penalty.to_dict() | {"keys": keys}

    return {
        "max_loss_db": optimum.max_loss_db,
        "met": optimum.met,
        "loss_db": (optimum.confirmation or optimum.winner.penalty).loss_db.value,
        "winner" if optimum.met else "least_loss": entry(optimum.winner),
        "confirmation": optimum.confirmation and optimum.confirmation.to_dict(),
        "rejected_on_fresh_noise": optimum.rejected,
        "start": entry(optimum.start),
        "screened": optimum.screened,
        "measured": len(optimum.measured),
        "trade_off": [entry(design) for design in trade_off(optimum)],
    }


def describe(optimum: Optimum) -> str:
    budget, pair = f"{optimum.max_loss_db:g} dB", (optimum.start, optimum.winner)
    if fresh := optimum.confirmation:
        verdict = (
            f"Within {budget}: on fresh noise the design loses {decibels(fresh.loss_db)} of {_METRICS[fresh.status]}."
        )
    else:
        verdict = f"A budget of {budget} cannot be met. {_obstacle(optimum)}"
    if fresh and fresh.status == "floor" and not optimum.winner.config.loss.target_tbler:
        verdict += (
            "\nThe target BER is not above the error floor. Set loss.target_tbler to hold the coded link to the budget."
        )
    table: Table = [("", "Given", "Cheapest" if optimum.met else "Least loss")]
    table += [(key, *(cell(value_of(design.config, key)) for design in pair)) for key in optimum.searched]
    for label, name in {"LUTs": "luts", "DSPs": "dsps", "18k RAMs": "block_rams", "Cost": "cost"}.items():
        table.append((f"{label}, estimated for xc7", *(str(getattr(design.resources, name)) for design in pair)))
    table.append(("Loss in the search, dB", *(loss_cell(design.penalty) for design in pair)))
    counts = f"Screened {optimum.screened} designs and measured {len(optimum.measured)}"
    rejected = f"; {optimum.rejected} passed the search and failed on fresh noise" if optimum.rejected else ""
    return f"{verdict}\n{as_text(table)}\n{counts}{rejected}."


def trade_off_figure(optimum: Optimum) -> Figure:
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes, budget_db = figure.subplots(), optimum.max_loss_db

    def draw(designs: list[Design], style: str, label: str, **looks: Any) -> None:
        costs, losses = [x.resources.cost for x in designs], [x.penalty.loss_db.value for x in designs]
        axes.plot(costs, losses, style, label=label, **looks)

    front = trade_off(optimum)
    lows, highs = [x.penalty.loss_db.low for x in front], [x.penalty.loss_db.high for x in front]
    axes.fill_between(
        [x.resources.cost for x in front],
        lows,
        highs,
        step="post",
        color="C0",
        alpha=0.15,
        linewidth=0,
        label="95% interval",
    )
    draw(_bounded(optimum), ".", "measured designs", color="0.65")
    draw(front, "C0.-", "least loss for the cost", drawstyle="steps-post")
    if optimum.start.penalty.status != "missed":
        draw([optimum.start], "ks", "the given design", fillstyle="none")
    if optimum.met:
        draw([optimum.winner], "C3*", "the winner", markersize=14)
    axes.axhline(budget_db, color="k", linestyle="--", linewidth=0.8, label="budget")
    if optimum.met and budget_db > 0:
        axes.set_ylim(max(axes.get_ylim()[0], -budget_db / 2), min(axes.get_ylim()[1], 4 * budget_db))
    axes.set_xlabel(f"Estimated cost on xc7: LUTs + {LUTS_PER_DSP} DSPs + {LUTS_PER_BLOCK_RAM} block RAMs")
    axes.set_ylabel(f"Loss of {_METRICS[optimum.winner.penalty.status]}, dB")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    return figure


def _bounded(optimum: Optimum) -> list[Design]:
    return [design for design in optimum.measured if design.penalty.status != "missed"]


def _obstacle(optimum: Optimum) -> str:
    penalty = optimum.winner.penalty
    if penalty.status == "missed":
        return "No design that was found reaches the target error rate, though float does."
    least = f"The least loss found is {decibels(penalty.loss_db)} of {_METRICS[penalty.status]}."
    if optimum.rejected:
        return f"{least} No design was within it on fresh noise too; more loss.symbols would narrow the intervals."
    if penalty.loss_db.value <= optimum.max_loss_db:
        return f"{least} The whole interval must be within the budget; more loss.symbols would narrow it."
    return least
