"""The coded link: transport blocks through LDPC, scrambling and the channel, and back from any tracker's output."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.errors import InputError, warn
from pntrack.link import demapper
from pntrack.link.demapper import Demapper
from pntrack.link.simulate import Batch, simulate
from pntrack.link.waveform import Waveform
from pntrack.nr import gold, ldpc, qam
from pntrack.nr.grant import Grant
from pntrack.nr.ldpc.layout import layout
from pntrack.nr.ldpc.transport import decode_llrs
from pntrack.nr.packets import Ragged, Rows, Shape

CALIBRATION_STREAM = 0xCA11B
"""The noise on which demappers are fitted. No error is ever counted on it."""
CALIBRATION_SYMBOLS = 280
CALIBRATION_GRANTS = 40
"""Of each allocation, at least."""
PAYLOAD_SALT = 0xC0DED
_FRAME_S = 0.01
_AMPLE_ITERATIONS = 50
_HIGHEST_RATE = 0.95
"""Above this effective code rate, TS 38.214 5.1.3 lets a terminal skip the decoding of a block."""

Soft = Demapper | dict[Shape, Demapper]
"""With grants, each shape of packet has its own demapper."""


@dataclass(frozen=True, eq=False)
class CodedBatch:
    config: Config
    batch: Batch
    payload: NDArray[np.uint8]
    """(blocks, bits of a transport block). With grants, a block that is shorter than the longest ends in zeros."""

    def block_errors(self, derotated: NDArray[np.complexfloating], soft: Soft) -> NDArray[np.bool_]:
        """For each transport block, whether it fails a CRC or comes out wrong, given a tracker's output."""
        return self.decoding_errors(soft_bits(self.batch, derotated, soft))

    def decoding_errors(self, llr: NDArray[np.float32]) -> NDArray[np.bool_]:
        """The same, given the flat soft bits of the data samples, which are still scrambled."""
        code, wrong = self.config.code, np.ones(len(self.payload), np.bool_)
        codings, bits = _codings(self.config, self.batch.first_symbol, len(self.payload))
        for coding, rows in codings:
            if not _is_decodable(coding.payload, code.rate, coding.qm, coding.length):
                continue
            soft = bits.take(llr, rows)
            soft *= 1 - 2 * _scrambler(coding).astype(np.float32)
            decoded = decode_llrs(soft, code.rate, coding.qm, coding.payload, code.iterations)
            wrong[rows] = ~decoded.crc_ok | (decoded.bits != self.payload[rows, : coding.payload]).any(axis=1)
        return wrong


@dataclass(frozen=True)
class _Coding:
    """Transport blocks that are coded alike."""

    payload: int
    length: int
    qm: int
    scrambling_seed: int


def block_sizes(config: Config) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The bits of each grant's transport block before and after coding.

    Without grants there is one block, and it raises InputError where no code fits.
    """
    payloads, lengths = np.array([(coding.payload, coding.length) for coding in _round_codings(config)]).T
    return payloads, lengths


def peak_mbit_s(config: Config) -> float:
    """The throughput if no block fails. With grants, it is taken over the slots that they occupy."""
    if config.grants:
        seconds = config.schedule.round_slots * _FRAME_S / config.schedule.slots_per_frame
    else:
        waveform = Waveform.of(config)
        seconds = config.code.block_symbols * (waveform.prefix + waveform.span) / waveform.rate_hz
    return float(block_sizes(config)[0].sum() / seconds / 1e6)


def warn_if_undecodable(config: Config) -> None:
    """PT-RS takes the place of coded bits without shrinking a grant's block, so it can leave too little parity."""
    rate, found = config.code.rate, defaultdict[str, list[tuple[int, _Coding]]](list)
    for number, coding in enumerate(_round_codings(config)):
        if not _is_decodable(coding.payload, rate, coding.qm, coding.length):
            found["is too high to decode, so its TBLER is 1 at any SNR"].append((number, coding))
        elif _bits_with_crc(coding, rate) > _HIGHEST_RATE * coding.length:
            found[f"is above {_HIGHEST_RATE}, so it needs a far higher SNR than usual"].append((number, coding))
    for outcome, ((number, coding), *others) in found.items():
        name = f"grants.{number} ({config.schedule.grant(number).allocation})" if config.grants else "the link"
        warn(
            f"{name} sends a transport block of {coding.payload:,} bits in {coding.length:,} coded bits. With the CRC "
            f"that is an effective code rate of {_bits_with_crc(coding, rate) / coding.length:.3f}, which {outcome}. "
            + f"The same holds for {len(others)} more of the grants. " * bool(others)
            + ("Lower code.rate, or give fewer pilots" if config.grants else "Lower code.rate")
        )


def simulate_coded(config: Config, blocks: int, *, first_symbol: int = 0, stream: int = 0) -> CodedBatch:
    """Random transport blocks of `code.block_symbols` symbols each, on the noise that `simulate` gives.

    With grants, each is one grant, and `first_symbol` is the first of a grant.
    """
    codings, bits = _codings(config, first_symbol, blocks)
    rng = np.random.default_rng([config.seed, PAYLOAD_SALT, stream, first_symbol])
    longest = max(coding.payload for coding, _ in codings)
    payload = np.unpackbits(rng.integers(256, size=(blocks, longest // 8), dtype=np.uint8), axis=1)
    samples = bits.lengths.copy()
    for coding, rows in codings:
        samples[rows] //= coding.qm
    data = Ragged(samples)
    labels: NDArray[np.uint8] = np.empty(data.total, np.uint8)
    for coding, rows in codings:
        payload[rows, coding.payload :] = 0
        sent = ldpc.encode(payload[rows, : coding.payload], rate=config.code.rate, qm=coding.qm, length=coding.length)
        data.put(labels, rows, qam.to_labels(sent ^ _scrambler(coding), coding.qm))
    if config.grants:
        symbols = config.schedule.first_symbol(config.schedule.number(first_symbol) + blocks) - first_symbol
    else:
        labels = labels.reshape(symbols := blocks * config.code.block_symbols, -1)
    batch = simulate(config, symbols, first_symbol=first_symbol, stream=stream, labels=labels)
    return CodedBatch(config, batch, payload)


def soft_bits(batch: Batch, derotated: NDArray[np.complexfloating], soft: Soft) -> NDArray[np.float32]:
    """log(P(0) / P(1)) of the bits of a batch's data samples, flat and in the order sent."""
    data, packets = derotated.take(batch.data_positions, axis=-1), batch.packets
    if isinstance(soft, Demapper):
        return soft.llr(data).ravel()
    assert packets is not None
    llr = np.empty(packets.bits.total, np.float32)
    for shape, rows in packets.shapes():
        packets.bits.put(llr, rows, soft[shape].llr(packets.data.take(data, rows)))
    return llr


def calibrate(config: Config, receive: Callable[[Batch], NDArray[np.complexfloating]]) -> Soft:
    """The demapper for a receiver, which maps a batch to derotated samples at one SNR.

    It is fitted to a training run on separate noise, by the same rule for every receiver.
    """
    batch = _calibration_batch(config.replace({"link.snr_db": 0}))
    fit = demapper.fit if config.code.demapper == "phase-aware" else demapper.fit_white
    data, sent = (samples.take(batch.data_positions, axis=-1) for samples in (receive(batch), batch.sent))
    if (packets := batch.packets) is None:
        return fit(data, sent, config.link.qm)
    take = packets.data.take
    return {shape: fit(take(data, rows), take(sent, rows), shape.allocation.qm) for shape, rows in packets.shapes()}


@lru_cache(maxsize=1)
def _calibration_batch(config: Config) -> Batch:
    symbols = CALIBRATION_SYMBOLS
    if config.grants:
        schedule = config.schedule
        rarest = min(Counter(grant.allocation for grant in schedule.grants).values())
        symbols = -(-CALIBRATION_GRANTS // rarest) * schedule.round_symbols
    return simulate(config, symbols, stream=CALIBRATION_STREAM)


def _codings(config: Config, first_symbol: int, blocks: int) -> tuple[list[tuple[_Coding, Rows]], Ragged]:
    """The blocks by their coding, and where their bits lie."""
    first, kinds = 0, defaultdict[_Coding, list[int]](list)
    if config.grants and config.schedule.first_symbol(first := config.schedule.number(first_symbol)) != first_symbol:
        raise InputError(f"first_symbol = {first_symbol} lies inside a grant; a transport block starts with its grant")
    codings, lengths = _round_codings(config), np.empty(blocks, np.int64)
    for block in range(min(blocks, turn := len(codings))):
        coding = codings[(first + block) % turn]
        kinds[coding] += range(block, blocks, turn)
        lengths[block::turn] = coding.length
    return [(coding, np.array(rows, np.intp)) for coding, rows in kinds.items()], Ragged(lengths)


def _round_codings(config: Config) -> list[_Coding]:
    """One for each grant. TS 38.211 6.3.1.1 seeds the scrambler, with the pilots' identity as the data's.

    A link without grants has no resource blocks to size its block by. It keeps `code.rate` in the bits that it sends.
    """
    if config.grants:
        return [_grant_coding(grant, config.code.rate) for grant in config.schedule.grants]
    rate, qm, pilots = config.code.rate, config.link.qm, config.pilots
    length = len(config.pattern.data_positions) * config.code.block_symbols * qm
    coding = _Coding(ldpc.transport_block_size(length, rate), length, qm, pilots.rnti * 2**15 + pilots.n_id)
    if (needed := _bits_with_crc(coding, rate)) >= length:
        raise InputError(
            f"a transport block takes {needed} bits with its CRC, which leaves no parity in the {length} bits sent; "
            "lower code.rate, or raise code.block_symbols or link.dft_size"
        )
    return [coding]


def _grant_coding(grant: Grant, rate: float) -> _Coding:
    qm = grant.allocation.qm
    payload = ldpc.transport_block_size(grant.resource_elements * qm, rate)
    return _Coding(payload, grant.data_samples * qm, qm, grant.rnti * 2**15 + grant.n_id)


def _bits_with_crc(coding: _Coding, rate: float) -> int:
    plan = layout(coding.payload, rate, coding.qm, coding.length)
    return plan.blocks * plan.block_bits


@lru_cache(maxsize=1024)
def _is_decodable(payload: int, rate: float, qm: int, length: int) -> bool:
    """Whether a block decodes without any noise. The limit depends on the base graph and on the fillers."""
    return bool(decode_llrs(np.ones(length, np.float32), rate, qm, payload, _AMPLE_ITERATIONS).crc_ok)


@lru_cache(maxsize=32)
def _scrambler(coding: _Coding) -> NDArray[np.uint8]:
    return gold.sequence(coding.scrambling_seed, coding.length)
