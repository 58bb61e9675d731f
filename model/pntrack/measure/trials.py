"""The noise on which `loss` compares trackers: independent stretches, the same for every tracker and SNR."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.loss import USUAL_TBLER
from pntrack.errors import InputError
from pntrack.estimators.pilots import Tracker
from pntrack.link.simulate import BATCH_SYMBOLS
from pntrack.measure.crossing import interpolate, last_miss, rate_replicates
from pntrack.measure.reception import demapping, tracked
from pntrack.measure.statistics import Estimate, Replicates, jackknife
from pntrack.measure.stretch import Load, Stretch, whole_slots
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

LOWEST_SNR_DB, FLOOR_SNR_DB = -30.0, 60.0
"""The error floor is the rate at the highest SNR that is searched."""
_FIRST_STREAM = 0x1055 << 48
_USUAL_SYMBOLS = 4480
_USUAL_FFT_SIZE = 2048
_USUAL_RUNS, _LEAST_RUNS = 40, 8
_USUAL_ERRORS, _LEAST_ERRORS = 400, 40
_MOST_UNASKED_SYMBOLS, _MOST_GROWN_SYMBOLS = 200_000, 40_000
_SCOUT_SHARE = 8
_UNSEEN_ERRORS = 3
"""What was never seen to happen may still be expected so many times, at a confidence of 95%."""
_CLEAR_ERRORS, _CLEAR_FACTOR = 100, 3
"""A point of a plot needs only the first runs if these show so many errors, at so many times the lowest rate."""
_KEPT_SAMPLES = 1 << 23
"""So many samples of the link stay in memory. Runs beyond them are made again for each pass."""


def quality(link: Config, tracker: Tracker, snr_db: float, stretches: Iterable[Stretch]) -> NDArray[np.float64]:
    """What stands in for the errors of each stretch: its energies, or with soft bits their histogram."""
    if not link.gives_soft_bits:
        return _energies(tracker, snr_db, stretches)
    demap = demapping(link, tracker, snr_db)
    return np.array([one.histogram(demap(one.batch)) for one in stretches], np.float64)


def _energies(tracker: Tracker, snr_db: float, stretches: Iterable[Stretch]) -> NDArray[np.float64]:
    return np.array([one.energies(tracked(tracker, snr_db, one.batch)).sum(axis=0) for one in stretches])


class Trials:
    """Independent runs of whole slots, with bits as trials; or with transport blocks, if `coded`.

    Errors come in bursts within a run, but runs share nothing, so they are the folds of the jackknife. One of
    several kinds of grant takes its `share` of the symbols, but no fewer than show enough errors. Then `growth`
    multiplies them.
    """

    def __init__(self, config: Config, coded: bool = False, stream: int = 0, share: int = 1, growth: float = 1) -> None:
        self.config, self.coded, self._stream = config, coded, _FIRST_STREAM + (stream << 24)
        self.metric: Literal["ber", "tbler"] = "tbler" if coded else "ber"
        target = (config.loss.target_tbler or USUAL_TBLER) if coded else config.loss.target_ber
        self.target, unit = target, whole_slots(config, coded)
        symbols = self._symbols(target * (Load.of(config, unit).trials(self.metric) / unit), share)
        symbols = round(symbols * growth)
        self.run_symbols = unit * max(1, min(symbols // _USUAL_RUNS, BATCH_SYMBOLS) // unit)
        self.runs = max(_LEAST_RUNS, -(-symbols // self.run_symbols))
        self.scout_runs = -(-self.runs // _SCOUT_SHARE)
        """Enough for a first look."""
        self.load = Load.of(config, self.run_symbols)
        self.per_run = self.load.trials(self.metric)
        self._kept: dict[int, Stretch] = {}

    @property
    def symbols(self) -> int:
        return self.runs * self.run_symbols

    def errors(self, tracker: Tracker, snr_db: float, runs: range) -> NDArray[np.int64]:
        """The wrong bits or failed blocks of each run. With soft bits, every tracker's bits are its LLRs' signs."""
        stretches = self._stretches(runs)
        if not self.coded and not self.config.gives_soft_bits:
            return np.array([run.bit_errors(tracked(tracker, snr_db, run.batch)).sum() for run in stretches])
        demap = demapping(self.config, tracker, snr_db)
        count = partial(Stretch.decoding_errors, receiver=self.config) if self.coded else Stretch.sign_errors
        return np.array([count(run, demap(run.batch)).sum() for run in stretches])

    def energies(self, tracker: Tracker, snr_db: float, runs: int | None = None) -> NDArray[np.float64]:
        """`Stretch.energies` of each run, or of the first few; shape (runs, 3)."""
        return _energies(tracker, snr_db, self._stretches(range(runs or self.runs)))

    def quality(self, tracker: Tracker, snr_db: float, runs: int | None = None) -> NDArray[np.float64]:
        return quality(self.config, tracker, snr_db, self._stretches(range(runs or self.runs)))

    @property
    def room(self) -> float:
        """The `growth` that would still stay in memory, and take well under a minute to make."""
        return min(_KEPT_SAMPLES / (self.runs * self.load.samples), _MOST_GROWN_SYMBOLS / self.symbols)

    def _symbols(self, errors_per_symbol: float, share: int) -> int:
        config = self.config
        usual = _USUAL_SYMBOLS * _USUAL_FFT_SIZE // max(config.link.fft_size, _USUAL_FFT_SIZE) // share
        # A grant's block spans a slot, and its waterfall is so steep that few failures place it.
        errors = _LEAST_ERRORS + 1 if self.coded and config.grants else _USUAL_ERRORS
        symbols = math.ceil(min(max(usual, errors / errors_per_symbol), _MOST_UNASKED_SYMBOLS))
        if given := config.loss.symbols:
            symbols = max(given // share, math.ceil((_LEAST_ERRORS + 1) / errors_per_symbol)) if share > 1 else given
        if max(symbols, _LEAST_RUNS * SYMBOLS_PER_SLOT) * errors_per_symbol < _LEAST_ERRORS:
            raise InputError(
                f"{symbols} symbols show too few errors at loss.target_{self.metric} = {self.target:g}; raise the "
                f"target, or set loss.symbols to at least {np.ceil(_LEAST_ERRORS / errors_per_symbol):.0f}"
            )
        return symbols

    def _stretches(self, runs: range) -> Iterator[Stretch]:
        symbols = self.run_symbols
        for index in runs:
            if not (run := self._kept.get(index)):
                place = {"first_symbol": index * symbols, "stream": self._stream + index}
                run = Stretch.of(self.config, symbols, coded=self.coded, **place).slim()
                if (index + 1) * self.load.samples <= _KEPT_SAMPLES:
                    self._kept[index] = run
            yield run


class ErrorCurve:
    """One tracker's errors on `trials`, counted at the SNRs that are asked for and remembered."""

    def __init__(self, trials: Trials, tracker: Tracker) -> None:
        self.trials, self.tracker = trials, tracker
        self._step_db = 0.25 if trials.coded else 0.5
        self._counts: dict[float, NDArray[np.int64]] = {}

    def errors(self, snr_db: float, runs: int) -> NDArray[np.int64]:
        """The errors of each of the first `runs` runs."""
        known = self._counts.get(snr_db, np.zeros(0, np.int64))
        if len(known) < runs:
            more = self.trials.errors(self.tracker, snr_db, range(len(known), runs))
            known = self._counts[snr_db] = np.concatenate([known, more])
        return known[:runs]

    def rate(self, snr_db: float, lowest: float) -> float:
        """For a plot. Near the `lowest` rate of interest it takes all runs, as the target and the floor do."""
        trials = self.trials
        first = self.errors(snr_db, trials.scout_runs)
        is_clear = first.sum() >= _CLEAR_ERRORS and first.mean() >= _CLEAR_FACTOR * lowest * trials.per_run
        return float((first if is_clear else self.errors(snr_db, trials.runs)).mean() / trials.per_run)

    def floor(self) -> Estimate:
        return Estimate.of(jackknife(self.errors(FLOOR_SNR_DB, self.trials.runs)) / self.trials.per_run).clipped(0, 1)

    def required_snr_db(self, guess_db: float) -> Replicates | None:
        """The SNR that meets the target, from the two points of a fixed grid that enclose it; None if no SNR does."""
        trials = self.trials
        miss_db = self.last_miss_db(self.last_miss_db(guess_db, trials.scout_runs), trials.runs)
        if miss_db == FLOOR_SNR_DB:
            return None
        return self._crossing(miss_db)

    def enclosing_db(self, snr_db: float) -> tuple[float, float]:
        """The two points of the grid around an SNR."""
        below_db = math.floor(snr_db / self._step_db) * self._step_db
        return below_db, below_db + self._step_db

    def resolution_db(self, snr_db: float) -> float:
        """How far a few more errors would move the SNR that meets the target. No interval can be narrower than that.

        Two trackers can fail in exactly the same few blocks, and the jackknife of their difference is then zero.
        """
        miss_db, _ = self.enclosing_db(snr_db)
        return abs(float(self._crossing(miss_db, _UNSEEN_ERRORS)[0] - self._crossing(miss_db)[0]))

    def _crossing(self, miss_db: float, more_errors: int = 0) -> Replicates:
        trials, pair = self.trials, (miss_db, miss_db + self._step_db)
        counts = (self.errors(snr_db, trials.runs) + more_errors / trials.runs for snr_db in pair)
        before, after = (rate_replicates(errors, trials.per_run) for errors in counts)
        return interpolate(pair, before, after, trials.target)

    def last_miss_db(self, guess_db: float, runs: int) -> float:
        """The last SNR of the grid at which the first `runs` runs miss the target; at most FLOOR_SNR_DB."""
        grid = (round(snr_db / self._step_db) for snr_db in (guess_db, LOWEST_SNR_DB, FLOOR_SNR_DB))
        return last_miss(partial(self._misses, runs), *grid) * self._step_db

    def _misses(self, runs: int, index: int) -> bool:
        return bool(self.errors(index * self._step_db, runs).mean() > self.trials.target * self.trials.per_run)
