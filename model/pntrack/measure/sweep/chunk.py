"""A worker's job: one chunk of noise through several receivers. The counts are a pure function of the arguments."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache, reduce
from operator import add
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pntrack.config import Config
from pntrack.engines import fixed_tracker
from pntrack.errors import ToolError
from pntrack.estimators.pilots import derotate
from pntrack.estimators.track import float_tracker
from pntrack.link.coded import Soft, block_sizes, calibrate, soft_bits
from pntrack.link.simulate import Batch
from pntrack.link.waveform import Samples
from pntrack.measure.information import Llr
from pntrack.measure.reception import own_soft_bits, received, tracked, yardstick
from pntrack.measure.stretch import Load, Stretch, least_symbols
from pntrack.measure.tally import CLUSTERS
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

FIRST_STREAM = 1 << 32
"""Chunk i is stream FIRST_STREAM + i: independent of the others, and of all noise that anything is trained on."""
MAX_RECEIVERS = 32
"""In one job. A worker keeps twice as many ready, which bounds its memory."""
_STRETCH_SYMBOLS = 448
"""A chunk of more symbols is made a few clusters at a time."""


class Receiver(NamedTuple):
    estimator: str
    config: Config
    """Its `link.snr_db` is the SNR of the point."""


class Counts(NamedTuple):
    """What one receiver made of one chunk. The lists have one entry per cluster."""

    bit_errors: list[int]
    block_errors: list[int]
    error_power: list[float]
    wrong_symbols: int
    saturations: int
    lost_bits: int
    """The payload of the blocks that failed."""


def cluster_symbols(config: Config, coded: bool) -> int:
    """A slot, rounded up to whole transport blocks or rounds of grants."""
    block = least_symbols(config, coded)
    return -(-SYMBOLS_PER_SLOT // block) * block


def noise_key(config: Config) -> tuple[object, ...]:
    """Equal for configurations that send and receive the same samples, and so can share a job."""
    link = config.link.model_copy(update={"snr_db": 0})
    return (
        config.seed,
        link,
        config.phase_noise,
        config.pilots,
        config.grants,
        config.code.rate,
        config.code.block_symbols,
    )


@cache
def model_digest() -> str:
    """A hash of the code that decides the counts, so that counts from different code are never added up."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    folders = ("nr", "config", "link", "estimators", "fixed")
    files = [file for folder in folders for file in (package / folder).rglob("*") if file.suffix in (".py", ".csv")]
    files += [package / "engines.py", Path(__file__)]
    files += [package / "measure" / name for name in ("information.py", "reception.py", "stretch.py")]
    for file in sorted(files, key=Path.as_posix):
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def measure(receivers: Sequence[Receiver], chunk: int, coded: bool, digest: str) -> list[Counts]:
    """The counts of receivers that share a `noise_key`."""
    if digest != model_digest():
        raise ToolError("a worker runs another version of pntrack; install the same one everywhere")
    link, parts = receivers[0].config, []
    symbols = cluster_symbols(link, coded)
    step = max(1, _STRETCH_SYMBOLS // symbols)
    for done in range(0, CLUSTERS, step):
        clusters, first = min(step, CLUSTERS - done), (chunk * CLUSTERS + done) * symbols
        stretch = Stretch.of(link, clusters * symbols, coded=coded, first_symbol=first, stream=FIRST_STREAM + chunk)
        parts.append([_count(receiver, stretch, clusters, Load.of(link, symbols)) for receiver in receivers])
    return [Counts(*(reduce(add, field) for field in zip(*own, strict=True))) for own in zip(*parts, strict=True)]


def _count(receiver: Receiver, stretch: Stretch, clusters: int, load: Load) -> Counts:
    """`load` is that of a cluster."""
    samples, saturations = _receive(receiver, stretch.batch)
    soft, coded = receiver.config.gives_soft_bits, stretch.payload is not None
    llr = _soft_bits(receiver, stretch.batch, samples) if soft or coded else np.empty(0, np.float32)
    wrong = stretch.sign_errors(llr) if soft else stretch.bit_errors(samples)
    failed = stretch.decoding_errors(llr, receiver.config) if coded else np.zeros(clusters, dtype=bool)
    power = stretch.energies(samples)[:, 0] / load.data_samples
    bits, blocks, powers = (counts.reshape(clusters, -1).sum(axis=1).tolist() for counts in (wrong, failed, power))
    lost = np.resize(block_sizes(receiver.config)[0], len(failed))[failed].sum() if coded else 0
    return Counts(bits, blocks, powers, int(np.count_nonzero(wrong)), saturations, int(lost))


def _receive(receiver: Receiver, batch: Batch) -> tuple[Samples, int]:
    """The derotated samples at the nominal level, and how many words saturated on the way."""
    snr_db = receiver.config.link.snr_db
    match receiver.estimator:
        case "ideal":
            return batch.ideal(snr_db), 0
        case "genie":
            return derotate(received(batch, snr_db, nominal=True), np.angle(batch.rotation)), 0
        case "fixed":
            tracker = replace(_fixed_tracker(receiver.config), saturations=Counter())
            return tracked(tracker, snr_db, batch), tracker.saturations.total()
        case _:
            return tracked(_float_tracker(yardstick(receiver.config)), snr_db, batch), 0


def _soft_bits(receiver: Receiver, batch: Batch, samples: Samples) -> Llr:
    """`samples` are what `_receive` gave."""
    if receiver.estimator == "fixed" and receiver.config.gives_soft_bits:
        return own_soft_bits(_fixed_tracker(receiver.config), receiver.config.link.snr_db, batch)
    return soft_bits(batch, samples, _demapper(receiver))


_fixed_tracker = lru_cache(2 * MAX_RECEIVERS)(fixed_tracker)
_float_tracker = lru_cache(2 * MAX_RECEIVERS)(float_tracker)


@lru_cache(2 * MAX_RECEIVERS)
def _demapper(receiver: Receiver) -> Soft:
    return calibrate(receiver.config, lambda batch: _receive(receiver, batch)[0])
