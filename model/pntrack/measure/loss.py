"""What the fixed-point tracker loses against the dense float filter, in dB of SNR, on the same noise.

All three trackers keep the Z that is designed for `link.snr_db`, at whatever SNR they are run: that is the ROM that
gets built. All have the configuration's `tracker.filter` and refinement. The two in float are yardsticks, as
reception.py has them.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from pntrack.config import Config
from pntrack.config.arguments import check_job
from pntrack.engines import fixed_tracker
from pntrack.errors import warn, whole_number
from pntrack.estimators.pilots import Tracker
from pntrack.estimators.track import banded_tracker
from pntrack.link.waveform import Real
from pntrack.measure.blame import Blame
from pntrack.measure.reception import yardstick
from pntrack.measure.record import Record
from pntrack.measure.reference import Reference, check_symbols, error_ratio_db, links, references, warn_of_codes
from pntrack.measure.split import TRACKERS, Split, split
from pntrack.measure.trials import ErrorCurve
from pntrack.measure.verdict import Verdict
from pntrack.progress import Progress, listening, silent

_CURVE_STEPS_DB = (-8, -6, -4, -2, 0, 2, 4, 7, 10)
_WATERFALL_STEPS_DB = (-1.5, -0.5, 1, 2)
"""Around the SNR that meets a target TBLER, which falls far more steeply than a BER."""
_UNJUDGED_SHARE = 8
"""With soft bits the uncoded BER decides nothing, and takes only this share of the symbols."""


@dataclass(frozen=True)
class Curves:
    """Bit errors of each tracker among `bits` at each SNR."""

    snr_db: list[float]
    bits: int
    errors: dict[str, list[int]]


Plotted = dict[str, dict[float, float]]
"""Each tracker's error rate by SNR in dB."""


@dataclass(frozen=True)
class Kind(Record):
    """The loss on a link with only this kind of grant."""

    kind: str
    splits: list[Split]
    """At each target that is judged."""

    @property
    def ber(self) -> Split | None:
        return _at("ber", self.splits)

    @property
    def tbler(self) -> Split | None:
        return _at("tbler", self.splits)

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind} | self.splits[0].to_dict() | {"tbler": self.tbler and self.tbler.to_dict()}


@dataclass(frozen=True)
class Loss(Record):
    splits: list[Split]
    """At each target that is judged. The first gives `loss_db`."""
    ber: Split
    kinds: list[Kind]
    """Of a schedule that has several."""
    judged: Verdict
    design_snr_db: float
    """The SNR that the filters are designed for, and at which the next three are taken."""
    evm_percent: dict[str, float]
    signal_to_error_loss_db: float
    saturations: dict[str, int]
    """By tap: the I or Q values that saturated in `samples` samples."""
    samples: int
    curves: Curves
    plotted: list[Plotted]
    """For each of `splits`, from the counts that gave it."""

    @property
    def tbler(self) -> Split | None:
        return _at("tbler", self.splits)

    @property
    def passed(self) -> bool:
        return self.judged.grade != "over"

    @property
    def costliest(self) -> Blame | None:
        return self.judged.blame

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.ber.to_dict(),
            **self.splits[0].to_dict(),
            "ber": self.ber.to_dict(),
            "tbler": self.tbler and self.tbler.to_dict(),
            "kinds": [kind.to_dict() for kind in self.kinds],
            "passed": self.passed,
            "verdict": self.judged.grade,
            "budget_db": self.judged.budget_db,
            "costliest": self.costliest and self.costliest.to_dict(),
            "optimize_command": self.judged.command,
            "design_snr_db": self.design_snr_db,
            "evm_percent": self.evm_percent,
            "signal_to_error_db": {name: -20 * float(np.log10(evm / 100)) for name, evm in self.evm_percent.items()},
            "signal_to_error_loss_db": self.signal_to_error_loss_db,
            "saturations": self.saturations,
            "samples": self.samples,
            "curves": asdict(self.curves),
        }


def measure_loss(config: Config, progress: Progress = silent, *, stream: int = 0, source: Sequence[str] = ()) -> Loss:
    """The fixed model against dense float IF. It warns of a high loss that no budget covers.

    Another `stream` is fresh noise. `source` are the words that give `config` to `pntrack optimize`, for the advice.
    """
    check_job(config, progress)
    check_symbols(config)
    warn_of_codes(config)
    with listening(progress):
        return _measure(config, whole_number("stream", stream), source, progress)


def _measure(config: Config, stream: int, source: Sequence[str], progress: Progress) -> Loss:
    (_, link, _), *others = links(config)
    whole = _Comparison(link, None, references(link, stream, 1), progress)
    uncoded, counted, ber = whole.references[0], whole.curves[0], whole.splits[0]
    if link.gives_soft_bits:
        uncoded = Reference(link, stream=stream, share=_UNJUDGED_SHARE)
        ber = split(uncoded, None, counted := uncoded.curves(whole.trackers), progress)
    curves = _curves(uncoded, counted)
    plotted = [_plotted(*one, progress) for one in zip(whole.splits, whole.references, whole.curves, strict=True)]
    sums, saturations = _error_vectors(whole.references[0], progress)
    splits, kinds, worst = list(whole.splits), [], whole.worst
    for name, link, share in others:
        # One at a time, so that only the noise of the worst stays in memory.
        one = _Comparison(link, name, references(link, stream, share), progress)
        kinds.append(Kind(str(name), one.splits))
        splits, worst = splits + one.splits, max(worst, one.worst, key=lambda pair: pair[0].severity)
    verdict = Verdict.of(splits, worst[1], source, progress)
    if verdict.grade in ("high", "unsure"):
        warn("\n".join(verdict.sentences()))
    trials = whole.references[0].trials
    return Loss(
        splits=whole.splits,
        ber=ber,
        kinds=kinds,
        judged=verdict,
        design_snr_db=config.link.snr_db,
        evm_percent={name: 100 * float(np.sqrt(error / signal)) for name, (error, _, signal) in sums.items()},
        signal_to_error_loss_db=float(error_ratio_db(sums["fixed"], sums["dense"])),
        saturations=saturations,
        samples=trials.runs * trials.load.samples,
        curves=curves,
        plotted=plotted,
    )


def _at(rate: str, splits: list[Split]) -> Split | None:
    return next((one for one in splits if one.rate == rate), None)


class _Comparison:
    """The three trackers on one link, at the target of each reference."""

    def __init__(self, link: Config, kind: str | None, references: list[Reference], progress: Progress) -> None:
        self.trackers: dict[str, Tracker] = {"banded": banded_tracker(yardstick(link)), "fixed": fixed_tracker(link)}
        self.splits: list[Split] = []
        self.references: list[Reference] = []
        self.curves: list[dict[str, ErrorCurve]] = []
        for reference in references:
            self._decide(reference, kind, progress)
        self.worst = max(zip(self.splits, self.references, strict=True), key=lambda pair: pair[0].severity)

    def _decide(self, reference: Reference, kind: str | None, progress: Progress) -> None:
        """With more noise while the budget lies within the interval, so that chance does not decide the verdict."""
        curves, budget_db = reference.curves(self.trackers), reference.config.loss.budget_db
        found = split(reference, kind, curves, progress)
        is_open = budget_db is not None and found.total.low <= budget_db < found.total.high
        if is_open and (sharper := reference.sharper(found, budget_db or 0)):
            self._decide(sharper, kind, progress)
        else:
            self.splits.append(found)
            self.references.append(reference)
            self.curves.append(curves)


def _error_vectors(reference: Reference, progress: Progress) -> tuple[dict[str, Real], dict[str, int]]:
    """Each tracker's `Stretch.energies` at `link.snr_db`, and the saturations there."""
    link, sums = reference.config, dict[str, Real]()
    fixed = fixed_tracker(link)
    trackers: list[Tracker] = [reference.curve.tracker, banded_tracker(yardstick(link)), fixed]
    for name, tracker in zip(TRACKERS, trackers, strict=True):
        progress("error vectors", len(sums), len(TRACKERS))
        sums[name] = reference.trials.energies(tracker, link.link.snr_db).sum(axis=0)
    progress("error vectors", len(TRACKERS), len(TRACKERS))
    return sums, dict(fixed.saturations)


def _grid(reference: Reference, steps_db: Sequence[float]) -> list[float]:
    return [float(round(reference.working_snr_db) + step_db) for step_db in steps_db]


def _curves(reference: Reference, curves: dict[str, ErrorCurve]) -> Curves:
    """On a part of the runs, around the SNR that matters."""
    grid, runs = _grid(reference, _CURVE_STEPS_DB), reference.trials.scout_runs
    errors = {name: [int(curve.errors(snr_db, runs).sum()) for snr_db in grid] for name, curve in curves.items()}
    return Curves(grid, runs * reference.trials.per_run, errors)


def _plotted(found: Split, reference: Reference, curves: dict[str, ErrorCurve], progress: Progress) -> Plotted:
    """Each curve has the two points that enclose the target, so it crosses that where `found` says it does."""
    step, plotted = f"{found.rate.upper()} curves", Plotted()
    is_steep = found.rate == "tbler" and reference.snr_db is not None
    grid = _grid(reference, _WATERFALL_STEPS_DB if is_steep else _CURVE_STEPS_DB)
    for name, curve in curves.items():
        progress(step, len(plotted), len(curves))
        rates = {snr_db: curve.rate(snr_db, max(found.target, found.floor.value)) for snr_db in grid}
        if required := found.required_snr_db[name]:
            rates |= {snr_db: curve.rate(snr_db, math.inf) for snr_db in curve.enclosing_db(required.value)}
        plotted[name] = dict(sorted(rates.items()))
    progress(step, len(curves), len(curves))
    return plotted
