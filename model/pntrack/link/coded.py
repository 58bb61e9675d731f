"""The coded link: transport blocks through LDPC, scrambling and the channel, and back from any tracker's output."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.link import demapper
from pntrack.link.demapper import Demapper
from pntrack.link.simulate import Batch, simulate
from pntrack.nr import gold, ldpc, qam
from pntrack.nr.ldpc.layout import layout

CALIBRATION_STREAM = 0xCA11B
"""The noise on which demappers are fitted. No error is ever counted on it."""
CALIBRATION_SYMBOLS = 280
PAYLOAD_SALT = 0xC0DED


@dataclass(frozen=True, eq=False)
class CodedBatch:
    config: Config
    batch: Batch
    payload: NDArray[np.uint8]
    """(blocks, bits of a transport block)."""

    def block_errors(self, derotated: NDArray[np.complexfloating], soft: Demapper) -> NDArray[np.bool_]:
        """For each transport block, whether it fails a CRC or comes out wrong, given a tracker's output."""
        config, (blocks, size) = self.config, self.payload.shape
        llr = soft.llr(derotated.take(config.pattern.data_positions, axis=1)).reshape(blocks, -1)
        llr *= 1 - 2 * _scrambler(config).astype(np.float32)
        code = config.code
        decoded = ldpc.decode(llr, rate=code.rate, qm=config.link.qm, payload=size, iterations=code.iterations)
        return ~decoded.crc_ok | (decoded.bits != self.payload).any(axis=1)


def block_size(config: Config) -> tuple[int, int]:
    """The bits of a transport block before and after coding. Raises InputError where no code fits."""
    length = len(config.pattern.data_positions) * config.link.qm * config.code.block_symbols
    payload = ldpc.transport_block_size(length, config.code.rate)
    plan = layout(payload, config.code.rate, config.link.qm, length)
    if (needed := plan.blocks * plan.block_bits) >= length:
        raise InputError(
            f"a transport block takes {needed} bits with its CRC, which leaves no parity in the {length} bits sent; "
            "lower code.rate, or raise code.block_symbols or link.dft_size"
        )
    return payload, length


def simulate_coded(config: Config, blocks: int, *, first_symbol: int = 0, stream: int = 0) -> CodedBatch:
    """Random transport blocks of `code.block_symbols` symbols each, on the noise that `simulate` gives."""
    size, length = block_size(config)
    rng = np.random.default_rng([config.seed, PAYLOAD_SALT, stream, first_symbol])
    payload = np.unpackbits(rng.integers(256, size=(blocks, size // 8), dtype=np.uint8), axis=1)
    bits = ldpc.encode(payload, rate=config.code.rate, qm=config.link.qm, length=length) ^ _scrambler(config)
    symbols = blocks * config.code.block_symbols
    labels = qam.to_labels(bits.reshape(symbols, -1), config.link.qm)
    batch = simulate(config, symbols, first_symbol=first_symbol, stream=stream, labels=labels)
    return CodedBatch(config, batch, payload)


def calibrate(config: Config, receive: Callable[[Batch], NDArray[np.complexfloating]]) -> Demapper:
    """The demapper for a receiver, which maps a batch to derotated samples at one SNR.

    It is fitted to a training run on separate noise, by the same rule for every receiver.
    """
    batch, data = _calibration_batch(config.replace({"link.snr_db": 0})), config.pattern.data_positions
    fit = demapper.fit if config.code.demapper == "phase-aware" else demapper.fit_white
    return fit(receive(batch).take(data, axis=1), batch.sent.take(data, axis=1), config.link.qm)


@lru_cache(maxsize=1)
def _calibration_batch(config: Config) -> Batch:
    return simulate(config, CALIBRATION_SYMBOLS, stream=CALIBRATION_STREAM)


@lru_cache(maxsize=4)
def _scrambler(config: Config) -> NDArray[np.uint8]:
    """TS 38.211 6.3.1.1, with the pilots' identity as the data's."""
    return gold.sequence(config.pilots.rnti * 2**15 + config.pilots.n_id, block_size(config)[1])
