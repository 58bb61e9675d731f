"""What the decision-directed passes gain, where they gain nothing, and what they tolerate.

    python model/studies/refine.py --out DIR [--only PART ...]

writes the tables of docs/studies/refinement.md to DIR/refinement.md, and its plot to DIR/refinement.png.
"""

import argparse
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from filters import table
from matplotlib.figure import Figure
from refine_measure import DEMAPPERS, TARGETS, Bench, Receiver, gain_db
from refine_variants import VARIANTS, dense

from pntrack.config import Config
from pntrack.engines import fixed_tracker
from pntrack.estimators.track import float_tracker
from pntrack.io.atomic import output_folder
from pntrack.io.configfile import load_config
from pntrack.measure.crossing import Crossing, penalty_db
from pntrack.measure.stretch import Receive
from pntrack.measure.sweep.results import interval_text

SPARSE = load_config("paper-300ghz-l64")
CHUNKS = {"headline": 10, "ber": 40, "grid": 2, "rom": 3, "gain": 3, "variants": 5}
"""Of 224 symbols, for each point."""
CARRIERS_GHZ = (30, 140, 300)
WATERFALLS_DB = {"qpsk": 4, "16qam": 10, "64qam": 16, "256qam": 21}
"""Where a search starts."""
PATTERNS: dict[str, dict[str, Any]] = {
    "L = 8": {"pilots.spacing": 8},
    "(8,4)": {"pilots.groups": 8, "pilots.per_group": 4},
    "L = 64": {"pilots.spacing": 64},
    "(2,2)": {"pilots.groups": 2, "pilots.per_group": 2},
}
GAINS_DB = (-1, -0.5, -0.25, -0.1, 0.1, 0.25, 0.5, 1)
ROM_OFFSET_DB = 6
ROM_OFFSETS_DB = (-6, 0, ROM_OFFSET_DB, 15)


def fixed(config: Config, passes: int, rom_db: float | None = None, gain_db: float = 0, known: bool = False) -> Receive:
    """The bit-true model, with its ROM designed for `rom_db`, on a signal whose level is off by `gain_db`.

    If that gain is `known`, DECISION_SCALE makes up for it. The demapper always knows it.
    """
    snr_db, gain = config.link.snr_db, 10 ** (gain_db / 20)
    design_db = snr_db if rom_db is None else rom_db
    track = fixed_tracker(config.replace({"tracker.refine": passes, "link.snr_db": design_db}))
    if known:
        scaled = replace(track.plan.refine, scale=round(track.plan.refine.scale / gain))
        track = replace(track, plan=replace(track.plan, refine=scaled))
    return lambda batch: track(gain * batch.received(snr_db), batch.first_symbol) / gain


def floating(config: Config, passes: int) -> Receive:
    track = float_tracker(config.replace({"tracker.refine": passes}))
    return lambda batch: track(batch.received(config.link.snr_db), batch.first_symbol)


def headline(folder: Path) -> Iterator[str]:
    bench, rows = Bench(SPARSE, CHUNKS["headline"]), []
    receivers: dict[str, Receiver] = {
        "the paper's dense filter, float": dense,
        "1 pass, fixed point": partial(fixed, passes=1),
        "2 passes, fixed point": partial(fixed, passes=2),
        "2 passes, float": partial(floating, passes=2),
        "2 passes, fixed point, ROM made for 22 dB": partial(fixed, passes=2, rom_db=SPARSE.link.snr_db),
    }
    paper = {demapper: bench.required(dense, demapper, 20, limits=True) for demapper in DEMAPPERS}
    for name, receiver in receivers.items():
        rows.append([name])
        for demapper, reference in paper.items():
            ours = reference if receiver is dense else bench.required(receiver, demapper, 17.5, limits=True)
            rows[-1] += [interval_text(*ours.snr_db), "" if receiver is dense else gain_db(ours, reference)]
    yield table(["Tracker", *(f"{what}, `{name}`" for name in DEMAPPERS for what in ("SNR", "Gain"))], rows)

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    for axes, demapper in zip(figure.subplots(1, 2, sharey=True), DEMAPPERS, strict=True):
        for name in list(receivers)[:3]:
            points = []
            for snr_db in (16 + step * (1 if receivers[name] is dense else 0.5) for step in range(10)):
                points.append((snr_db, *bench.tally(receivers[name], demapper, snr_db).rate()))
                if points[-1][1] < 0.01:
                    break
            snrs, rates, lows, highs = zip(*(point for point in points if point[1]), strict=True)
            (line,) = axes.semilogy(snrs, rates, marker=".", label=name)
            axes.fill_between(snrs, lows, highs, color=line.get_color(), alpha=0.2, linewidth=0)
        axes.set(title=f"{demapper} demapper", xlabel="SNR, dB", xlim=(16, 25), ylim=(5e-3, 1.1))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("TBLER")
    figure.axes[1].legend(fontsize="small")
    figure.savefig(folder / "refinement.png", dpi=90)


def ber(folder: Path) -> Iterator[str]:
    rows = []
    for size in (960, 1024):
        bench = Bench(load_config("paper-140ghz").replace({"link.dft_size": size}), CHUNKS["ber"])
        rates = [bench.tally(partial(fixed, passes=passes), "ber", 22).rate() for passes in range(3)]
        cells = [f"{value:.1e} ({low:.1e} to {high:.1e})" for value, low, high in rates]
        rows.append([str(size), *cells, f"{rates[0].value / rates[2].value:.0f}" if rates[2].value else "no errors"])
    yield table(["DFT size", "No pass", "1 pass", "2 passes", "Ratio"], rows)


def grid(folder: Path) -> Iterator[str]:
    """Two passes against none. A cell holds the gain for each of TARGETS."""
    gains: dict[str, list[tuple[tuple[float, float, float], str]]] = {name: [] for name in (*TARGETS, "off")}
    rows = []
    for carrier_ghz, (modulation, start_db) in product(CARRIERS_GHZ, WATERFALLS_DB.items()):
        rows.append([str(carrier_ghz), modulation])
        for name, pattern in PATTERNS.items():
            keys = {"link.carrier_ghz": carrier_ghz, "link.modulation": modulation}
            bench, cells = Bench(Config().replace(keys | pattern), CHUNKS["grid"]), []
            for metric in TARGETS:
                ours = bench.required(partial(fixed, passes=2), metric, start_db + 6 * (metric == "ber"))
                plain = bench.required(partial(fixed, passes=0), metric, ours.snr_db.value if _met(ours) else 40)
                cells.append(_cell(ours, plain))
                if not _met(plain):
                    continue
                link = f"{carrier_ghz} GHz, {modulation}, {name}"
                gains[metric].append((penalty_db(plain, ours) if _met(ours) else (-math.inf,) * 3, link))
                if metric == "phase-aware":
                    stale = [partial(fixed, passes=n, rom_db=plain.snr_db.value + ROM_OFFSET_DB) for n in (0, 2)]
                    gains["off"].append(
                        (penalty_db(*(bench.required(r, metric, plain.snr_db.value) for r in stale)), link)
                    )
            rows[-1].append(" / ".join(cells))
    yield table(["GHz", "Modulation", *PATTERNS], rows)
    least = [[name, str(len(found)), interval_text(*min(found)[0]), min(found)[1]] for name, found in gains.items()]
    least[-1][0] = f"phase-aware, ROM made for {ROM_OFFSET_DB} dB more"
    yield table(["Target", "Links that reach it without passes", "Least gain", "At"], least)


def _met(found: Crossing) -> bool:
    return found.status == "reached"


def _cell(ours: Crossing, plain: Crossing) -> str:
    if _met(ours) and _met(plain):
        return f"{round(plain.snr_db.value - ours.snr_db.value, 2) + 0.0:.2f}"
    return "new" if _met(ours) else "lost" if _met(plain) else "-"


def rom(folder: Path) -> Iterator[str]:
    """The gain of two passes when the whole ROM is made for another SNR than the link needs."""
    rows = []
    for preset in ("paper-140ghz", "paper-300ghz-l8", "paper-300ghz-l64"):
        bench = Bench(load_config(preset), CHUNKS["rom"])
        needed_db = round(bench.required(partial(fixed, passes=2), "phase-aware", 15).snr_db.value)
        rows.append([f"`{preset}`", str(needed_db)])
        for offset_db in ROM_OFFSETS_DB:
            receivers = (partial(fixed, passes=passes, rom_db=needed_db + offset_db) for passes in (2, 0))
            rows[-1].append(_cell(*(bench.required(receiver, "phase-aware", needed_db) for receiver in receivers)))
    yield table(["Preset", "Runs at", *(f"ROM for {db:+d} dB" for db in ROM_OFFSETS_DB)], rows)


def gain(folder: Path) -> Iterator[str]:
    """What a wrong level costs two passes, and for comparison what they gain at the right one."""
    rows = []
    for modulation, carrier_ghz in (("qpsk", 300), ("16qam", 300), ("64qam", 300), ("256qam", 140)):
        bench = Bench(SPARSE.replace({"link.modulation": modulation, "link.carrier_ghz": carrier_ghz}), CHUNKS["gain"])
        right = bench.required(partial(fixed, passes=2), "phase-aware", WATERFALLS_DB[modulation])
        receivers = [partial(fixed, passes=0), *(partial(fixed, passes=2, gain_db=db) for db in GAINS_DB)]
        receivers.append(partial(fixed, passes=2, gain_db=-6, known=True))
        found = (bench.required(receiver, "phase-aware", right.snr_db.value) for receiver in receivers)
        rows.append([f"{modulation}, {carrier_ghz} GHz", *(_cell(right, other) for other in found)])
    yield table(["Link, L = 64", "No pass", *(f"{db:+g} dB" for db in GAINS_DB), "-6 dB, scale set"], rows)


def variants(folder: Path) -> Iterator[str]:
    bench = Bench(SPARSE, CHUNKS["variants"])
    found = {name: [bench.required(one, demapper, 17.3) for demapper in DEMAPPERS] for name, one in VARIANTS.items()}
    chosen = found.pop("the chosen design")
    rows = [[name, *map(gain_db, crossings, chosen)] for name, crossings in found.items()]
    yield f"The chosen design needs {chosen[0].snr_db.value:.2f} and {chosen[1].snr_db.value:.2f} dB.\n"
    yield table(["With", *(f"Gain, `{name}`" for name in DEMAPPERS)], rows)


PARTS = {part.__name__: part for part in (headline, ber, grid, rom, gain, variants)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), metavar="PART", help=", ".join(PARTS))
    options = parser.parse_args()
    with output_folder(options.out, "refine study", ["refinement.md", "refinement.png"]) as folder:
        texts = []
        for name in options.only:
            for text in (f"## {name}\n", *PARTS[name](folder)):
                print(text, flush=True)
                texts.append(text)
        (folder / "refinement.md").write_text("\n".join(texts), encoding="utf-8")


if __name__ == "__main__":
    main()
