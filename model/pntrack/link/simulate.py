"""The golden link: QAM and PT-RS through the waveform, both oscillators and white noise."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real as Number

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.arguments import check_job
from pntrack.errors import InputError, whole_number
from pntrack.link.oscillators import Oscillators
from pntrack.link.phase import phase_noise
from pntrack.link.scheduled import grant_labels, grant_noise, grant_phase
from pntrack.link.streams import Kind, stretch, white_noise
from pntrack.link.waveform import Real, Samples, Waveform, rotor
from pntrack.nr import qam
from pntrack.nr.packets import Packets
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT, PilotPattern

BATCH_SYMBOLS = 16 * SYMBOLS_PER_SLOT
Labels = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Batch:
    """Consecutive symbols of a run, at any SNR. Arrays of samples are (symbols, dft_size); with grants, flat."""

    first_symbol: int
    labels: NDArray[np.uint8] = field(repr=False)
    """The data's QAM labels; shape (symbols, data samples), or with grants flat."""
    sent: Samples = field(repr=False)
    noiseless: Samples = field(repr=False)
    """What arrives with phase noise alone."""
    noise: Samples = field(repr=False)
    """White noise of unit power. It is added after the receiver's transforms, which would leave it white.

    With `link.snr_step_db`, a grant's power differs from 1 as its SNR does from the link's.
    """
    phase: NDArray[np.float64] = field(repr=False)
    """The phase of both oscillators in radians, at each tick of the symbol; shape (symbols, waveform.span)."""
    waveform: Waveform
    data_positions: NDArray[np.intp] = field(repr=False)
    """`samples.take(data_positions, axis=-1)` has the shape of `labels`."""
    packets: Packets | None = field(default=None, repr=False)
    """With grants: what each symbol is, and where it lies."""
    level: Real | None = field(default=None, repr=False)
    """With `link.level_range_db`: the amplitude of signal and noise, in a shape that broadcasts to them."""

    def received(self, snr_db: float) -> Samples:
        received = self._with_noise(self.noiseless, snr_db)
        return received if self.level is None else np.multiply(received, self.level, out=received, casting="same_kind")

    def ideal(self, snr_db: float) -> Samples:
        """The same data and white noise without phase noise, at the nominal level."""
        return self._with_noise(self.sent, snr_db)

    @cached_property
    def rotation(self) -> Samples:
        """The true alpha_k."""
        if self.packets is None:
            return self.waveform.rotation(rotor(self.phase))
        rotation = np.empty_like(self.noiseless)
        for shape, rows in self.packets.shapes():
            waveform = replace(self.waveform, size=shape.allocation.size)
            self.packets.samples.put(rotation, rows, waveform.rotation(rotor(self.phase[rows])))
        return rotation

    def _with_noise(self, samples: Samples, snr_db: float) -> Samples:
        if isinstance(snr_db, bool) or not isinstance(snr_db, Number) or not -300 <= snr_db <= math.inf:
            raise InputError(f"snr_db = {snr_db!r}; give a number of dB from -300 up")
        noisy = self.noise * 10 ** (-snr_db / 20)
        noisy += samples
        return noisy


def simulate(
    config: Config, symbols: int, *, first_symbol: int = 0, stream: int = 0, labels: NDArray[np.uint8] | None = None
) -> Batch:
    """Symbols first_symbol .. first_symbol + symbols - 1 of the run that the seed and `stream` name.

    A symbol is the same, to rounding, however the run is cut into batches. Another stream is an independent run.
    With grants, the count leaves out the DM-RS symbols.
    """
    check_job(config)
    symbols, first_symbol = whole_number("symbols", symbols), whole_number("first_symbol", first_symbol)
    key = (config.seed, stream)
    batch = (_of_grants if config.grants else _of_one_size)(config, key, first_symbol, symbols, labels)
    return replace(batch, level=_level(config, key, batch)) if config.link.level_range_db and symbols else batch


def _level(config: Config, key: tuple[int, int], batch: Batch) -> Real:
    """Uniform in dB, and drawn for each slot or grant."""
    first, symbols = batch.first_symbol, len(batch.phase)
    slots = (first + np.arange(symbols)) // SYMBOLS_PER_SLOT
    numbers = config.schedule.numbers(first, symbols) if config.grants else slots
    drawn = stretch((*key, Kind.LEVEL), numbers[0], numbers[-1] + 1, 64, lambda rng: rng.uniform(-1, 1, 64))
    level = 10 ** (config.link.level_range_db * drawn[numbers - numbers[0]] / 20)
    return np.repeat(level, batch.packets.samples.lengths) if batch.packets else level[:, None]


def _of_one_size(config: Config, key: tuple[int, int], first: int, symbols: int, given: Labels | None) -> Batch:
    """Random numbers are addressed by the slot."""
    pattern, waveform, oscillators = config.pattern, Waveform.of(config), Oscillators.of(config)
    stop, slot, data, qm = first + symbols, SYMBOLS_PER_SLOT, len(pattern.data_positions), config.link.qm

    def draw_labels(rng: np.random.Generator) -> Labels:
        return rng.integers(1 << qm, size=(slot, data), dtype=np.uint8)

    labels = stretch((*key, Kind.DATA), first, stop, slot, draw_labels) if given is None else given
    _check_shape(labels, (symbols, data))
    phase, period = np.zeros((symbols, waveform.span)), waveform.prefix + waveform.span
    if oscillators.sources:
        record = phase_noise(oscillators, waveform.rate_hz, (*key, Kind.PHASE), first * period, stop * period)
        phase = waveform.window(record.reshape(symbols, period))
    sent = _modulated(pattern, qm, labels, pattern.values(first, symbols) * config.pilot_amplitude)
    noise = stretch((*key, Kind.THERMAL), first, stop, slot, lambda rng: white_noise(rng, slot, pattern.dft_size))
    return Batch(
        first, labels, sent, _turned(config, waveform, sent, phase), noise, phase, waveform, pattern.data_positions
    )


def _of_grants(config: Config, key: tuple[int, int], first: int, symbols: int, given: Labels | None) -> Batch:
    """Random numbers are addressed by the grant. The symbols of each shape are sent together."""
    packets, waveform = config.schedule.packets(first, symbols), Waveform.of(config)
    labels = grant_labels(config, key, first, symbols) if given is None else given
    _check_shape(labels, (packets.data.total,))
    phase, (sent, noiseless) = grant_phase(config, key, first, symbols), np.empty((2, packets.samples.total), complex)
    for shape, rows in packets.shapes():
        kind = shape.allocation
        pilots = packets.pilot_values(shape, rows) * config.boost(kind.qm)
        part = _modulated(shape.pilots, kind.qm, packets.data.take(labels, rows), pilots)
        packets.samples.put(sent, rows, part)
        packets.samples.put(noiseless, rows, _turned(config, replace(waveform, size=kind.size), part, phase[rows]))
    noise = grant_noise(config, key, first, symbols)
    return Batch(first, labels, sent, noiseless, noise, phase, waveform, packets.data_positions, packets)


def _check_shape(labels: Labels, shape: tuple[int, ...]) -> None:
    if labels.shape != shape:
        raise InputError(f"labels have shape {labels.shape}, not {shape}")


def _modulated(pattern: PilotPattern, qm: int, labels: Labels, pilots: Samples) -> Samples:
    grid = np.zeros((len(labels), pattern.dft_size), dtype=np.uint8)
    grid[:, pattern.data_positions] = labels
    sent = qam.constellation(qm)[grid]
    sent[:, pattern.positions] = pilots
    return sent


def _turned(config: Config, waveform: Waveform, sent: Samples, phase: Real) -> Samples:
    return waveform.transmit(sent, rotor(phase)) if Oscillators.of(config).sources else sent.copy()


def batches(config: Config, symbols: int, *, stream: int = 0) -> Iterator[Batch]:
    """The first `symbols` symbols of a run, BATCH_SYMBOLS at a time; with grants, whole ones of about as many."""
    first = 0
    while first < symbols:
        stop = config.schedule.grant_end(first + BATCH_SYMBOLS - 1) if config.grants else first + BATCH_SYMBOLS
        yield simulate(config, min(stop, symbols) - first, first_symbol=first, stream=stream)
        first = stop
