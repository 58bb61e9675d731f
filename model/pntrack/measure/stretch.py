"""A stretch of the link as every measurement meets it, and the errors of a receiver on it.

Only this file knows how samples, bits and blocks lie in a batch. What leaves it is counted by symbol or by block.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, cast

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.link.coded import CodedBatch, Soft, block_size, simulate_coded
from pntrack.link.simulate import Batch, simulate
from pntrack.link.waveform import Samples
from pntrack.nr import qam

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
        data = symbols * len(config.pattern.data_positions)
        return cls(symbols * config.link.dft_size, data, data * config.link.qm, symbols // config.code.block_symbols)

    def trials(self, metric: str) -> int:
        """What a "ber" or a "tbler" is a share of."""
        return self.bits if metric == "ber" else self.blocks


def least_symbols(config: Config, coded: bool) -> int:
    """A stretch has a multiple of so many symbols. Raises InputError for a coded link that no code fits."""
    if not coded:
        return 1
    block_size(config)
    return config.code.block_symbols


def carrier_rad(config: Config, symbols: int, stream: int = 0) -> NDArray[np.float64]:
    """A random phase for each symbol; shape (symbols, 1).

    A receiver meets every carrier phase. Float does not care which, but clipping and the CORDICs do.
    """
    return 2 * np.pi * np.random.default_rng([config.seed, stream]).random((symbols, 1))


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
        turn = carrier_rad(config, symbols, stream)
        turned = replace(batch, noiseless=batch.noiseless * np.exp(1j * turn), phase=batch.phase + turn)
        return cls(config, turned, payload)

    def slim(self) -> Self:
        """For keeping: in single precision, and with only what `Batch.received` and the counts need."""
        noiseless, noise = (cast(Samples, x.astype(np.complex64)) for x in (self.batch.noiseless, self.batch.noise))
        batch = replace(self.batch, noiseless=noiseless, noise=noise, sent=np.empty(0, complex), phase=np.empty(0))
        return replace(self, batch=batch)

    def bit_errors(self, tracked: Samples) -> NDArray[np.int64]:
        """The wrong hard decisions in each symbol."""
        return qam.bit_errors(self._data(tracked), self.batch.labels, self.config.link.qm)

    def block_errors(self, tracked: Samples, soft: Soft, receiver: Config) -> NDArray[np.bool_]:
        """Whether each transport block fails in the decoder of `receiver`."""
        assert self.payload is not None, "the stretch is not coded"
        return CodedBatch(receiver, self.batch, self.payload).block_errors(tracked, soft)

    def energies(self, tracked: Samples) -> NDArray[np.float64]:
        """Sums of |e|^2, Re(e conj(s)) and |s|^2 over each symbol's data, for e = tracked - s; shape (symbols, 3)."""
        sent = qam.constellation(self.config.link.qm)[self.batch.labels]
        error = self._data(tracked)
        error -= sent
        return np.stack([np.vecdot(error, error), np.vecdot(sent, error), np.vecdot(sent, sent)], axis=1).real

    def _data(self, tracked: Samples) -> Samples:
        return tracked.take(self.config.pattern.data_positions, axis=1)
