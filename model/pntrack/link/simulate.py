"""The golden link: QAM and PT-RS through the waveform, both oscillators and white noise."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.errors import InputError, whole_number
from pntrack.link.oscillators import Oscillators
from pntrack.link.phase import phase_noise
from pntrack.link.streams import Kind, stretch
from pntrack.link.waveform import Samples, Waveform, rotor
from pntrack.nr import qam
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

BATCH_SYMBOLS = 16 * SYMBOLS_PER_SLOT


@dataclass(frozen=True, eq=False)
class Batch:
    """Consecutive symbols of a run, at any SNR. Arrays of samples have shape (symbols, dft_size)."""

    first_symbol: int
    labels: NDArray[np.uint8] = field(repr=False)
    """The data's QAM labels; shape (symbols, data samples)."""
    sent: Samples = field(repr=False)
    noiseless: Samples = field(repr=False)
    """What arrives with phase noise alone."""
    noise: Samples = field(repr=False)
    """White noise of unit power. It is added after the receiver's transforms, which would leave it white."""
    phase: NDArray[np.float64] = field(repr=False)
    """The phase of both oscillators in radians, at each tick of the symbol; shape (symbols, waveform.span)."""
    waveform: Waveform

    def received(self, snr_db: float) -> Samples:
        return self._with_noise(self.noiseless, snr_db)

    def ideal(self, snr_db: float) -> Samples:
        """The same data and white noise without phase noise."""
        return self._with_noise(self.sent, snr_db)

    @cached_property
    def rotation(self) -> Samples:
        """The true alpha_k."""
        return self.waveform.rotation(rotor(self.phase))

    def _with_noise(self, samples: Samples, snr_db: float) -> Samples:
        noisy = self.noise * 10 ** (-snr_db / 20)
        noisy += samples
        return noisy


def simulate(
    config: Config, symbols: int, *, first_symbol: int = 0, stream: int = 0, labels: NDArray[np.uint8] | None = None
) -> Batch:
    """Symbols first_symbol .. first_symbol + symbols - 1 of the run that the seed and `stream` name.

    A symbol is the same, to rounding, however the run is cut into batches. Another stream is an independent run.
    """
    symbols, first_symbol = whole_number("symbols", symbols), whole_number("first_symbol", first_symbol)
    pattern, waveform, oscillators = config.pattern, Waveform.of(config), Oscillators.of(config)
    key, stop, slot = (config.seed, stream), first_symbol + symbols, SYMBOLS_PER_SLOT
    size, data, points = pattern.dft_size, len(pattern.data_positions), qam.constellation(config.link.qm)

    def draw_labels(rng: np.random.Generator) -> NDArray[np.uint8]:
        return rng.integers(len(points), size=(slot, data), dtype=np.uint8)

    def draw_noise(rng: np.random.Generator) -> Samples:
        return (rng.standard_normal((slot, 2 * size)) * np.sqrt(0.5)).view(np.complex128)

    if labels is None:
        labels = stretch((*key, Kind.DATA), first_symbol, stop, slot, draw_labels)
    elif labels.shape != (symbols, data):
        raise InputError(f"labels have shape {labels.shape}, not {(symbols, data)}")
    grid = np.zeros((symbols, size), dtype=np.uint8)
    grid[:, pattern.data_positions] = labels
    sent = points[grid]
    sent[:, pattern.positions] = pattern.values(first_symbol, symbols) * config.pilot_amplitude

    if oscillators.sources:
        period = waveform.prefix + waveform.span
        record = phase_noise(oscillators, waveform.rate_hz, (*key, Kind.PHASE), first_symbol * period, stop * period)
        phase = waveform.window(record.reshape(symbols, period))
        noiseless = waveform.transmit(sent, rotor(phase))
    else:
        phase, noiseless = np.zeros((symbols, waveform.span)), sent.copy()
    noise = stretch((*key, Kind.THERMAL), first_symbol, stop, slot, draw_noise)
    return Batch(first_symbol, labels, sent, noiseless, noise, phase, waveform)


def batches(config: Config, symbols: int, *, stream: int = 0) -> Iterator[Batch]:
    """The first `symbols` symbols of a run, BATCH_SYMBOLS at a time."""
    for first in range(0, symbols, BATCH_SYMBOLS):
        yield simulate(config, min(BATCH_SYMBOLS, symbols - first), first_symbol=first, stream=stream)
