"""A stretch of the link as every measurement meets it, and the errors of a receiver on it.

Only this file knows how samples, bits and blocks lie in a batch. What leaves it is counted by symbol or by block.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self, cast

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.link.coded import CodedBatch, Soft, block_sizes, simulate_coded, soft_bits
from pntrack.link.simulate import Batch, simulate
from pntrack.link.waveform import Real, Samples
from pntrack.measure import information
from pntrack.measure.information import Llr
from pntrack.nr import qam
from pntrack.nr.packets import Rows
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

Receive = Callable[[Batch], Samples]
"""A receiver at one SNR: it gives the tracked samples of a batch."""


class Load(NamedTuple):
    """What a number of symbols carry."""

    samples: int
    data_samples: int
    bits: int
    blocks: int

    @classmethod
    def of(cls, config: Config, symbols: int) -> Self:
        if config.grants:
            packets = config.schedule.packets(0, symbols)
            return cls(packets.samples.total, packets.data.total, packets.bits.total, config.schedule.number(symbols))
        data = symbols * len(config.pattern.data_positions)
        return cls(symbols * config.link.dft_size, data, data * config.link.qm, symbols // config.code.block_symbols)

    def trials(self, metric: str) -> int:
        """What a "ber" or a "tbler" is a share of."""
        return self.bits if metric == "ber" else self.blocks


def least_symbols(config: Config, coded: bool) -> int:
    """A stretch starts at a multiple of so many symbols, and has one. Raises InputError where no code fits."""
    if coded:
        block_sizes(config)
    return config.schedule.round_symbols if config.grants else config.code.block_symbols if coded else 1


def whole_slots(config: Config, coded: bool) -> int:
    """The fewest symbols that make a stretch and end with a slot."""
    return math.lcm(least_symbols(config, coded), 1 if config.grants else SYMBOLS_PER_SLOT)


def turned(config: Config, batch: Batch, stream: int = 0) -> tuple[Batch, Samples]:
    """The batch at a random carrier phase in each symbol, or in each grant; and what its samples were multiplied by.

    A receiver meets every carrier phase. Float does not care which, but clipping and the CORDICs do. A grant without
    PT-RS stays as it is, since nothing turns it back.
    """
    turn = 2 * np.pi * np.random.default_rng([config.seed, stream]).random((len(batch.phase), 1))
    if packets := batch.packets:
        turn = turn[np.cumsum(packets.first) - 1] * (packets.last_with_ptrs() >= 0)[:, None]
    carrier = np.repeat(np.exp(1j * turn), packets.samples.lengths) if packets else np.exp(1j * turn)
    return replace(batch, noiseless=batch.noiseless * carrier, phase=batch.phase + turn), carrier


def _bits_of(labels: NDArray[np.uint8], qm: int) -> NDArray[np.uint8]:
    table = np.unpackbits(np.arange(1 << qm, dtype=np.uint8)[:, None], axis=1)[:, -qm:]
    return table.take(labels, axis=0).reshape(len(labels), -1)


@dataclass(frozen=True, eq=False)
class Stretch:
    config: Config
    batch: Batch
    payload: NDArray[np.uint8] | None
    """The transport blocks, if the link is coded."""

    @classmethod
    def of(cls, config: Config, symbols: int, *, coded: bool, first_symbol: int, stream: int) -> Self:
        """A pure function of its arguments. Stretches of different streams share nothing."""
        if coded:
            blocks = simulate_coded(config, Load.of(config, symbols).blocks, first_symbol=first_symbol, stream=stream)
            batch, payload = blocks.batch, blocks.payload
        else:
            batch, payload = simulate(config, symbols, first_symbol=first_symbol, stream=stream), None
        return cls(config, turned(config, batch, stream)[0], payload)

    def slim(self) -> Self:
        """For keeping: in single precision, and with only what `Batch.received` and the counts need."""
        noiseless, noise = (cast(Samples, x.astype(np.complex64)) for x in (self.batch.noiseless, self.batch.noise))
        batch = replace(self.batch, noiseless=noiseless, noise=noise, sent=np.empty(0, complex), phase=np.empty(0))
        level = None if batch.level is None else cast(Real, batch.level.astype(np.float32))
        return replace(self, batch=replace(batch, level=level))

    def bit_errors(self, tracked: Samples) -> NDArray[np.int64]:
        """The wrong hard decisions in each symbol."""
        errors = np.empty(self._symbols, np.int64)
        for rows, data, labels, qm in self._alike(tracked):
            errors[rows] = qam.bit_errors(data, labels, qm)
        return errors

    def sign_errors(self, llr: Llr) -> NDArray[np.int64]:
        """The same of soft bits."""
        packets, bits = self.batch.packets, self._bits
        starts = packets.bits.starts if packets else np.arange(0, len(bits) + 1, len(bits) // self._symbols)
        return information.wrong_signs(llr.reshape(bits.shape), bits, starts)

    def histogram(self, llr: Llr) -> NDArray[np.int64]:
        return information.histogram(llr.reshape(self._bits.shape), self._bits)

    def block_errors(self, tracked: Samples, soft: Soft, receiver: Config) -> NDArray[np.bool_]:
        """`decoding_errors` behind a float demapper."""
        return self.decoding_errors(soft_bits(self.batch, tracked, soft), receiver)

    def decoding_errors(self, llr: Llr, receiver: Config) -> NDArray[np.bool_]:
        """Whether each transport block fails in the decoder of `receiver`."""
        assert self.payload is not None, "the stretch is not coded"
        return CodedBatch(receiver, self.batch, self.payload).decoding_errors(llr)

    def energies(self, tracked: Samples) -> NDArray[np.float64]:
        """Sums of |e|^2, Re(e conj(s)) and |s|^2 over each symbol's data, for e = tracked - s; shape (symbols, 3)."""
        sums = np.empty((self._symbols, 3))
        for rows, error, labels, qm in self._alike(tracked):
            sent = qam.constellation(qm)[labels]
            error -= sent
            sums[rows] = np.stack([np.vecdot(error, error), np.vecdot(sent, error), np.vecdot(sent, sent)], axis=1).real
        return sums

    @cached_property
    def _bits(self) -> NDArray[np.uint8]:
        """Those of the data samples, flat and in the order sent."""
        labels, packets = self.batch.labels, self.batch.packets
        if not packets:
            return _bits_of(labels, self.config.link.qm).ravel()
        bits = np.empty(packets.bits.total, np.uint8)
        for shape, rows in packets.shapes():
            packets.bits.put(bits, rows, _bits_of(packets.data.take(labels, rows), shape.allocation.qm))
        return bits

    @property
    def _symbols(self) -> int:
        return len(self.batch.packets or self.batch.labels)

    def _alike(self, tracked: Samples) -> Iterator[tuple[Rows | slice, Samples, NDArray[np.uint8], int]]:
        """Symbols of one shape: which they are, a copy of their data, its labels, and its bits per sample."""
        data, labels = tracked.take(self.batch.data_positions, axis=-1), self.batch.labels
        if not (packets := self.batch.packets):
            yield slice(None), data, labels, self.config.link.qm
            return
        for shape, rows in packets.shapes():
            yield rows, packets.data.take(data, rows), packets.data.take(labels, rows), shape.allocation.qm
