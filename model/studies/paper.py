"""Redraws the paper's two result figures, adds 256QAM, and measures what moves the gain of IF over LI.

    python model/studies/paper.py --out DIR

It writes three plots and tables.md, which holds the tables of docs/studies/paper.md. Each sweep keeps its own folder in
DIR, so a second run resumes the first.
"""

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from paper_figures import coded_figure, pattern_figure

from pntrack.cli.common import progress_bars
from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.io.atomic import output_folder
from pntrack.io.configfile import load_config
from pntrack.measure.crossing import penalty_db
from pntrack.measure.sweep.results import Measured, Sweep, interval_text
from pntrack.measure.sweep.run import sweep
from pntrack.nr.ptrs import GROUP_PATTERNS

Run = Callable[..., Sweep]
"""`sweep`, with the name of its folder first."""

DCT_TERMS = (1, 2, 10, 30)
BER_TARGETS = (1e-3, 1e-4)
SPACINGS = (8, 64)
DEMAPPERS = ("awgn", "phase-aware")
UNCODED_SNR_DB = (*range(16, 26), *range(26, 41, 2))
CODED_SNR_DB = (*np.arange(14, 20, 0.5), *range(20, 25), 26, 28, 30)
POLE_ZERO = {"phase_noise.tx": "38.803-29.55ghz", "phase_noise.rx": "38.803-29.55ghz"}


def quieter(carrier_ghz: float, db: float) -> dict[str, Any]:
    """The models' levels go with the square of the carrier, which has no other effect."""
    return {"link.carrier_ghz": round(carrier_ghz * 10 ** (-db / 20), 3)}


UNCODED_READINGS = {
    "boosted pilots": {"pilots.boost": True},
    "phase noise 3 dB lower": quieter(140, 3),
    "phase noise 6 dB lower": quieter(140, 6),
    "phase noise 10 dB lower": quieter(140, 10),
    "pole-zero oscillators": POLE_ZERO,
}
CODED_READINGS: dict[str, dict[str, Any]] = {
    "our reading": {},
    "boosted pilots": {"pilots.boost": True},
    **{
        f"Z trained on {n} symbols": {"tracker.filter": "trained", "tracker.training_symbols": n}
        for n in (140, 350, 2240)
    },
    "blocks of 14 symbols": {"code.block_symbols": 14},
    "phase noise 3 dB lower": quieter(300, 3),
    "phase noise 6 dB lower": quieter(300, 6),
    "boosted, and 3 dB lower": {"pilots.boost": True} | quieter(300, 3),
    "pole-zero oscillators": POLE_ZERO,
}


def estimators(pilots: int) -> list[str]:
    return ["if", "li", "ci", "cpe", *(f"dct-{terms}" for terms in DCT_TERMS if terms <= pilots)]


def needed(measured: Measured | None, metric: str, target: float) -> str:
    """A table's cell: the SNR for a target, or else the rate at the end of the curve."""
    if measured is None:
        return "N > K"
    found = measured.crossing(metric, target)
    if found.status == "not reached":
        return f"no: {measured.rates(metric)[-1].value:.2g}"
    return interval_text(*found.snr_db) if found.status == "reached" else found.status


def gain(dense: Measured, linear: Measured) -> str:
    """A table's cell: how much less SNR IF needs than LI at TBLER 0.1."""
    ours, theirs = dense.crossing("tbler", 0.1), linear.crossing("tbler", 0.1)
    return interval_text(*penalty_db(theirs, ours)) or "neither gets there"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"{title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def uncoded(run: Run) -> tuple[Figure, list[str]]:
    """The first figure: the SNR needed against (N_G, N_S)."""
    config = load_config("paper-140ghz")
    options = {"snr_db": UNCODED_SNR_DB, "coded": False, "target_ber": BER_TARGETS, "errors": 1000, "max_symbols": 6720}
    curves: dict[tuple[int, int], dict[str, Measured]] = {}
    for groups, size in GROUP_PATTERNS:
        link = config.replace({"pilots.groups": groups, "pilots.per_group": size})
        result = run(f"pattern {groups}x{size}", link, estimators=[*estimators(groups * size), "genie"], **options)
        curves[groups, size] = {measured.curve.estimator: measured for measured in result.curves}
    tables = [
        table(
            f"SNR in dB for BER {target:g}",
            ["", *map(str, curves)],
            ([name, *(needed(at.get(name), "ber", target) for at in curves.values())] for name in curves[8, 4]),
        )
        for target in BER_TARGETS
    ]
    rows, names, sparse = [], ["if", "li", "ci", "dct-2"], config.replace({"pilots.groups": 2, "pilots.per_group": 2})
    for reading, changes in UNCODED_READINGS.items():
        result = run(f"pattern 2x2 {reading}", sparse.replace(changes), estimators=names, **options)
        rows.append([reading, *(needed(measured, "ber", 1e-3) for measured in result.curves)])
    tables.append(table("SNR in dB for BER 0.001 with pattern (2, 2)", ["", *names], rows))
    return pattern_figure(curves, BER_TARGETS), tables


def coded(run: Run, config: Config, snr_db: Sequence[float], every_estimator: bool) -> tuple[Figure, list[str]]:
    """The second figure: TBLER against SNR at both spacings, under each demapper."""
    name = config.link.modulation.upper()
    curves: dict[tuple[str, int], dict[str, Measured]] = {}
    for spacing in SPACINGS:
        link = config.replace({"pilots.spacing": spacing})
        names = estimators(link.pattern.count) if every_estimator else ["if", "li", "ci"]
        names += ["genie", "ideal"] if spacing == SPACINGS[0] else []
        options = {"snr_db": snr_db, "target_tbler": (0.1, 0.01), "errors": 200, "max_symbols": 6720}
        result = run(f"{name} L{spacing}", link, estimators=names, vary={"code.demapper": DEMAPPERS}, **options)
        for demapper in DEMAPPERS:
            curves[demapper, spacing] = {each: result.curve(each, {"code.demapper": demapper}) for each in names}
    columns, tables = sorted(curves), []
    for target in (0.1, 0.01):
        rows = [
            [each, *(needed(curves[key][each], "tbler", target) if each in curves[key] else "" for key in columns)]
            for each in curves[columns[0]]
        ]
        tables.append(table(f"{name}: SNR in dB for TBLER {target:g}", ["", *map(_heading, columns)], rows))
    return coded_figure(curves, f"{name} at {config.link.carrier_ghz:g} GHz"), tables


def readings(run: Run) -> list[str]:
    """The gain of IF over LI under other readings of what the paper leaves open."""
    config, vary = load_config("paper-300ghz-l8"), {"pilots.spacing": SPACINGS, "code.demapper": DEMAPPERS}
    columns = [(demapper, spacing) for demapper in DEMAPPERS for spacing in SPACINGS]
    gains, levels = [], []
    for reading, changes in CODED_READINGS.items():
        link = config.replace(changes)
        options = {"snr_db": CODED_SNR_DB, "errors": 300, "max_symbols": 6720 if link.code.block_symbols > 1 else 3136}
        result = run(f"gain {reading}", link, estimators=["if", "li"], vary=vary, **options)
        pairs = [
            [result.curve(name, {"code.demapper": demapper, "pilots.spacing": spacing}) for name in ("if", "li")]
            for demapper, spacing in columns
        ]
        gains.append([reading, *(gain(*pair) for pair in pairs)])
        levels.append([reading, *(needed(linear, "tbler", 0.01) for _, linear in pairs)])
    header = ["", *map(_heading, columns)]
    return [table("Gain of IF over LI in dB", header, gains), table("SNR in dB for TBLER 0.01 with LI", header, levels)]


def _heading(key: tuple[str, int]) -> str:
    return f"{key[0]}, L = {key[1]}"


def study(run: Run) -> tuple[dict[str, Figure], str]:
    """The figures by file name, and the tables."""
    config = load_config("paper-300ghz-l8")
    dense = config.replace({"link.modulation": "256qam", "link.carrier_ghz": 140})
    parts = {
        "paper-patterns.png": uncoded(run),
        "paper-tbler.png": coded(run, config, CODED_SNR_DB, every_estimator=True),
        "paper-256qam.png": coded(run, dense, [snr + 4.5 for snr in CODED_SNR_DB], every_estimator=False),
    }
    tables = [text for _, texts in parts.values() for text in texts]
    return {name: figure for name, (figure, _) in parts.items()}, "\n".join(tables + readings(run))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--workers", type=int, help="local processes; by default one per core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    args = parser.parse_args()
    with progress_bars() as progress:

        def run(name: str, config: Config, **options: Any) -> Sweep:
            return sweep(
                config,
                out=args.out / "-".join(name.lower().replace(",", "").split()),
                workers=args.workers,
                scheduler=args.scheduler,
                progress=lambda _, done, total: progress(name, done, total),
                **options,
            )

        figures, tables = study(run)
    with output_folder(args.out / "figures", "paper study") as staged:
        for name, figure in figures.items():
            figure.savefig(staged / name)
        (staged / "tables.md").write_text(tables, encoding="utf-8")
    print(f"{tables}\nThe figures and these tables are in {args.out / 'figures'}")


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        print(f"paper: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        print("paper: interrupted; the same command resumes", file=sys.stderr)
        sys.exit(130)
