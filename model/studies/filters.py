"""What each way to get Z loses to the matched filter: by length of training, and with the carrier or the SNR off.

    python model/studies/filters.py --out DIR

writes the tables of docs/studies/filters.md to DIR/filters.md, and its plot to DIR/filters.png.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.estimators.track import float_tracker
from pntrack.io.atomic import output_folder
from pntrack.io.configfile import load_config
from pntrack.link.simulate import simulate
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

PRESETS = ("paper-140ghz", "paper-300ghz-l8", "paper-300ghz-l64")
LENGTHS = {"trained": (140, 560, 2240, 8960), "online": (1, 4, 14, 56, 224, 2240)}
SEEDS = 8
TEST_SYMBOLS = 1120
OFFSETS = ((1, 0), (0.5, 0), (2, 0), (1, -6), (1, 6), (0.5, -6), (2, 6), (1 / 3, -6), (3, 6))
"""Factors on the carrier, and steps of the SNR in dB."""


class Judge:
    """Signal-to-error losses against the matched filter of one link, all on the same noise."""

    def __init__(self, link: Config) -> None:
        batch = simulate(link, TEST_SYMBOLS)
        self._data, self._sent = link.pattern.data_positions, batch.sent
        self._received = batch.received(link.link.snr_db)
        self._matched = self._errors(link)

    def _errors(self, design: Config) -> NDArray[np.float64]:
        error = (float_tracker(design)(self._received, 0) - self._sent).take(self._data, axis=1)
        return (error.real**2 + error.imag**2).sum(axis=1)

    def loss_db(self, design: Config) -> float:
        return float(10 * np.log10(self._errors(design).sum() / self._matched.sum()))

    def loss_by_symbol_db(self, design: Config) -> NDArray[np.float64]:
        """The loss of each symbol of the slot."""
        ours, matched = (x.reshape(-1, SYMBOLS_PER_SLOT).sum(axis=0) for x in (self._errors(design), self._matched))
        return 10 * np.log10(ours / matched)


def table(heading: list[str], rows: list[list[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in [heading, ["---"] * len(heading), *rows]) + "\n"


def decibels(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}"


def convergence(figure: Figure) -> Iterator[str]:
    rows: dict[str, list[list[str]]] = {way: [] for way in LENGTHS}
    panels = dict(zip(LENGTHS, figure.subplots(1, 2, sharey=True), strict=True))
    for preset in PRESETS:
        config = load_config(preset)
        judge = Judge(config)
        for way, lengths in LENGTHS.items():
            keys = [{"tracker.filter": way, "tracker.training_symbols": length} for length in lengths]
            losses = np.array(
                [[judge.loss_db(config.replace(key | {"seed": 2 + seed})) for seed in range(SEEDS)] for key in keys]
            )
            rows[way].append([f"`{preset}`", *(f"{decibels(x.mean())} ({decibels(x.max())})" for x in losses)])
            panels[way].semilogx(lengths, losses.mean(axis=1), "o-", label=preset)
            panels[way].fill_between(lengths, losses.min(axis=1), losses.max(axis=1), alpha=0.15)
    for way, axes in panels.items():
        axes.axhline(0.1, color="k", linestyle="--", linewidth=0.8)
        axes.set(title=way, xlabel="Symbols seen", ylim=(-0.05, 0.7))
        axes.grid(alpha=0.3)
        yield f"`{way}`: mean (worst) of {SEEDS} seeds, by symbols seen\n"
        yield table(["Preset", *map(str, LENGTHS[way])], rows[way])
    panels["trained"].set_ylabel("Loss to the matched filter, dB")
    panels["online"].legend()


def mismatch() -> Iterator[str]:
    """The first three keep the preset's design. The last two learn on the link as it is."""
    by_symbol = []
    for preset in PRESETS:
        nominal, rows, bank_losses = load_config(preset), [], []
        for factor, step_db in OFFSETS:
            carrier_ghz, snr_db = nominal.link.carrier_ghz * factor, nominal.link.snr_db + step_db
            actual = nominal.replace({"link.carrier_ghz": carrier_ghz, "link.snr_db": snr_db})
            judge = Judge(actual)
            designs = [nominal.replace({"tracker.filter": way}) for way in ("matched", "robust", "bank")]
            designs += [actual.replace({"tracker.filter": way}) for way in ("trained", "online")]
            rows.append([f"{carrier_ghz:.0f}", f"{snr_db:g}", *(decibels(judge.loss_db(x)) for x in designs)])
            bank_losses.append(judge.loss_by_symbol_db(designs[2]))
        worst = np.max(bank_losses, axis=0)
        by_symbol.append([f"`{preset}`", *(decibels(worst[symbols - 1]) for symbols in (1, 2, 3, 4, 7, 14))])
        yield f"`{preset}`\n"
        yield table(["Carrier, GHz", "SNR, dB", "matched to the preset", "robust", "bank", "trained", "online"], rows)
    yield "`bank`: worst of the links above, by symbols of the slot seen\n"
    yield table(["Preset", "1", "2", "3", "4", "7", "14"], by_symbol)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    with output_folder(parser.parse_args().out, "filters study") as folder:
        figure, parts = Figure(figsize=(8, 3.2), layout="constrained"), []
        for source in (mismatch(), convergence(figure)):
            for part in source:
                print(part, flush=True)
                parts.append(part)
        (folder / "filters.md").write_text("\n".join(parts), encoding="utf-8")
        figure.savefig(folder / "filters.png", dpi=90)


if __name__ == "__main__":
    main()
