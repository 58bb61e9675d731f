"""The noise on which trackers are compared: independent stretches of the link, the same for every tracker and SNR."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.estimators.pilots import Tracker
from pntrack.link.coded import CodedBatch, block_size, calibrate, simulate_coded
from pntrack.link.simulate import BATCH_SYMBOLS, Batch, simulate
from pntrack.link.waveform import Samples
from pntrack.nr import qam
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

_FIRST_STREAM = 0x1055 << 48
_USUAL_SYMBOLS = 4480
_USUAL_FFT_SIZE = 2048
_USUAL_RUNS, _LEAST_RUNS = 40, 8
_USUAL_ERRORS, _LEAST_ERRORS = 400, 40
_MOST_UNASKED_SYMBOLS = 200_000
_KEPT_SAMPLES = 1 << 23
"""So many samples of the link stay in memory. Runs beyond them are made again for each pass."""


def _slim(batch: Batch, carrier: Samples) -> Batch:
    """`batch` turned by `carrier`, with only what `received` needs, in single precision."""
    noiseless, noise = (cast(Samples, x.astype(np.complex64)) for x in (batch.noiseless * carrier, batch.noise))
    return replace(batch, noiseless=noiseless, noise=noise, sent=np.empty(0, np.complex128), phase=np.empty(0))


def _tracked(tracker: Tracker, snr_db: float, batch: Batch) -> Samples:
    return tracker(batch.received(float(snr_db)).astype(np.complex128, copy=False), batch.first_symbol)


class Trials:
    """Independent runs of whole slots, with bits as trials; or with transport blocks, if `coded`.

    Errors come in bursts within a run, but runs share nothing, so the scatter between runs gives honest intervals.
    """

    def __init__(self, config: Config, coded: bool = False, stream: int = 0) -> None:
        self.config, self.coded, self._stream = config, coded, _FIRST_STREAM + (stream << 24)
        self.key = "loss.target_tbler" if coded else "loss.target_ber"
        target = config.loss.target_tbler if coded else config.loss.target_ber
        if target is None:
            raise InputError("the coded link needs loss.target_tbler")
        self.target, unit = target, SYMBOLS_PER_SLOT
        per_symbol: float = len(config.pattern.data_positions) * config.link.qm
        if coded:
            block_size(config)
            unit, per_symbol = math.lcm(unit, config.code.block_symbols), 1 / config.code.block_symbols
        symbols = self._symbols(target * per_symbol)
        self.run_symbols = unit * max(1, min(symbols // _USUAL_RUNS, BATCH_SYMBOLS) // unit)
        self.runs = max(_LEAST_RUNS, -(-symbols // self.run_symbols))
        self.per_run = round(per_symbol * self.run_symbols)
        self._kept: dict[int, CodedBatch] = {}

    @property
    def symbols(self) -> int:
        return self.runs * self.run_symbols

    def errors(self, tracker: Tracker, snr_db: float, runs: range) -> NDArray[np.int64]:
        """The wrong bits or failed blocks of each run."""
        config = self.config
        if not self.coded:
            return np.array([qam.bit_errors(*pair, config.link.qm).sum() for pair in self._data(tracker, snr_db, runs)])
        receive = partial(_tracked, tracker, snr_db)
        soft = calibrate(config, receive)
        return np.array([run.block_errors(receive(run.batch), soft).sum() for run in map(self._run, runs)])

    def energies(self, tracker: Tracker, snr_db: float) -> NDArray[np.float64]:
        """Sums of |e|^2, Re(e conj(s)) and |s|^2 over each run's data, for the error e = out - s; shape (runs, 3)."""
        sums = []
        for error, labels in self._data(tracker, snr_db, range(self.runs)):
            sent = qam.constellation(self.config.link.qm)[labels]
            error -= sent
            sums.append([np.vdot(error, error).real, np.vdot(sent, error).real, np.vdot(sent, sent).real])
        return np.array(sums)

    def _symbols(self, errors_per_symbol: float) -> int:
        usual = _USUAL_SYMBOLS * _USUAL_FFT_SIZE // max(self.config.link.fft_size, _USUAL_FFT_SIZE)
        chosen = min(max(usual, _USUAL_ERRORS / errors_per_symbol), _MOST_UNASKED_SYMBOLS)
        symbols = self.config.loss.symbols or math.ceil(chosen)
        if max(symbols, _LEAST_RUNS * SYMBOLS_PER_SLOT) * errors_per_symbol < _LEAST_ERRORS:
            raise InputError(
                f"{symbols} symbols show too few errors at {self.key} = {self.target:g}; raise the target, or set "
                f"loss.symbols to at least {np.ceil(_LEAST_ERRORS / errors_per_symbol):.0f}"
            )
        return symbols

    def _data(self, tracker: Tracker, snr_db: float, runs: range) -> Iterator[tuple[Samples, NDArray[np.uint8]]]:
        for run in map(self._run, runs):
            yield (
                _tracked(tracker, snr_db, run.batch).take(self.config.pattern.data_positions, axis=1),
                run.batch.labels,
            )

    def _run(self, index: int) -> CodedBatch:
        if index in self._kept:
            return self._kept[index]
        config, symbols, stream = self.config, self.run_symbols, self._stream + index
        if self.coded:
            run = simulate_coded(config, self.per_run, first_symbol=index * symbols, stream=stream)
        else:
            batch = simulate(config, symbols, first_symbol=index * symbols, stream=stream)
            run = CodedBatch(config, batch, payload=np.empty((0, 0), np.uint8))
        # A receiver meets every carrier phase. Float does not care which, but clipping and the CORDICs do.
        carrier = np.exp(2j * np.pi * np.random.default_rng([config.seed, stream]).random((symbols, 1)))
        run = replace(run, batch=_slim(run.batch, carrier))
        if (index + 1) * run.batch.noise.size <= _KEPT_SAMPLES:
            self._kept[index] = run
        return run
