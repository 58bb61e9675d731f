"""The optimiser's result in words and as a plot."""

from typing import Any

from matplotlib.figure import Figure

from pntrack.measure.designs import as_text
from pntrack.measure.loss_view import decibels
from pntrack.measure.reference import Penalty, stand_in
from pntrack.widths.cost import LUTS_PER_BLOCK_RAM, LUTS_PER_DSP
from pntrack.widths.optimum import Design, Optimum
from pntrack.widths.tables import Table, loss_cell, table_text


def describe(optimum: Optimum) -> str:
    budget, pair, config = f"{optimum.max_loss_db:g} dB", (optimum.start, optimum.best), optimum.best.config
    if fresh := optimum.confirmation:
        verdict = (
            f"Within {budget}: on fresh noise the design loses {decibels(fresh.total)} of {_metric(optimum, fresh)}."
        )
    else:
        verdict = f"A budget of {budget} cannot be met. {_obstacle(optimum)}"
    if fresh and fresh.status == "floor" and not (config.loss.target_tbler or config.gives_soft_bits):
        verdict += (
            "\nThe target BER is not above the error floor. Set loss.target_tbler to hold the coded link to the budget."
        )
    is_kept = optimum.best.keys == optimum.start.keys
    if fresh and is_kept:
        verdict += (
            "\nNo design that is cheaper than the given one could be shown to be within the budget, but there may be "
            f"one: a loss is known only to {fresh.margin_db:.3f} dB here. More loss.symbols would narrow that."
        )
    heading = "Least loss" if not fresh else "Kept" if is_kept else "Cheapest"
    table: Table = [("", "Given", heading)]
    table += [(key, *(as_text(design.keys[key]) for design in pair)) for key in optimum.start.keys]
    for label, name in {"LUTs": "luts", "DSPs": "dsps", "18k RAMs": "block_rams", "Cost": "cost"}.items():
        table.append((f"{label}, estimated for xc7", *(str(getattr(design.resources, name)) for design in pair)))
    table.append(("Loss in the search, dB", *(loss_cell(design.penalty) for design in pair)))
    counts = f"Screened {optimum.screened} designs and measured {len(optimum.designs)}"
    if rejected := optimum.rejected_on_fresh_noise:
        counts += f"; {rejected} passed the search and failed on fresh noise"
    if config.grants or config.measures_level or config.gives_soft_bits:
        counts += ". The LUTs of grants, level and demapper are counted, not fitted; check the winner with `synth`"
    return f"{verdict}\n{table_text(table)}\n{counts}."


def trade_off_figure(optimum: Optimum) -> Figure:
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes, budget_db = figure.subplots(), optimum.max_loss_db

    def draw(designs: list[Design], style: str, label: str, **looks: Any) -> None:
        costs, losses = [x.resources.cost for x in designs], [x.penalty.total.value for x in designs]
        axes.plot(costs, losses, style, label=label, **looks)

    front = optimum.trade_off
    lows, highs = [x.penalty.total.low for x in front], [x.penalty.total.high for x in front]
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
    draw(optimum.bounded, ".", "measured designs", color="0.65")
    draw(front, "C0.-", "least loss for the cost", drawstyle="steps-post")
    if optimum.start.penalty.status != "missed":
        draw([optimum.start], "ks", "the given design", fillstyle="none")
    if optimum.met:
        draw([optimum.best], "C3*", "the winner", markersize=14)
    axes.axhline(budget_db, color="k", linestyle="--", linewidth=0.8, label="budget")
    if optimum.met and budget_db > 0:
        axes.set_ylim(max(axes.get_ylim()[0], -budget_db / 2), min(axes.get_ylim()[1], 4 * budget_db))
    axes.set_xlabel(f"Estimated cost on xc7: LUTs + {LUTS_PER_DSP} DSPs + {LUTS_PER_BLOCK_RAM} block RAMs")
    axes.set_ylabel(f"Loss of {_metric(optimum, optimum.best.penalty)}, dB")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    return figure


def _metric(optimum: Optimum, penalty: Penalty) -> str:
    return "SNR at the target" if penalty.status == "reached" else stand_in(optimum.best.config)


def _obstacle(optimum: Optimum) -> str:
    penalty = optimum.best.penalty
    if penalty.status == "missed":
        return "No design that was found reaches the target error rate, though float does."
    least = f"The least loss found is {decibels(penalty.total)} of {_metric(optimum, penalty)}."
    if optimum.rejected_on_fresh_noise:
        return f"{least} No design was within it on fresh noise too; more loss.symbols would narrow the intervals."
    if penalty.total.value <= optimum.max_loss_db:
        return f"{least} The whole interval must be within the budget; more loss.symbols would narrow it."
    return least
