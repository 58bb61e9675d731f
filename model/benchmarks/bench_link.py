"""The uncoded link against the transforms and random numbers that it cannot do without."""

from collections.abc import Callable

import numpy as np
from scipy import fft
from timing import best_seconds

from pntrack.config import Config
from pntrack.estimators.track import float_tracker
from pntrack.link.simulate import BATCH_SYMBOLS, simulate
from pntrack.nr import qam


def _rate(job: Callable[[], object], samples: int) -> float:
    return samples / best_seconds(job, 8) / 1e6


def measure() -> list[tuple[str, float, float, str]]:
    config = Config()
    link, tracker = config.link, float_tracker(config)
    rng = np.random.Generator(np.random.SFC64(1))
    symbols = np.ones((BATCH_SYMBOLS, link.dft_size), dtype=np.complex128)

    def bare() -> None:
        """The four transforms of DFT-s-OFDM, and one draw for each label, noise rail and phase sample."""
        rng.integers(2**link.qm, size=symbols.shape, dtype=np.uint8)
        rng.standard_normal((BATCH_SYMBOLS, 2 * link.dft_size))
        rng.standard_normal((BATCH_SYMBOLS, link.fft_size + link.cp_length))
        fft.ifft(fft.fft(fft.ifft(fft.fft(symbols), link.fft_size))[:, : link.dft_size])

    def channel() -> None:
        simulate(config, BATCH_SYMBOLS).received(link.snr_db)

    def bits_to_errors() -> None:
        batch = simulate(config, BATCH_SYMBOLS)
        tracked = tracker(batch.received(link.snr_db), 0)
        qam.bit_errors(tracked.take(config.pattern.data_positions, axis=1), batch.labels, link.qm)

    floor = _rate(bare, symbols.size)
    return [
        ("link, against its bare FFTs and random numbers", _rate(channel, symbols.size), floor, "MS/s"),
        ("link with IF and error count, against the same", _rate(bits_to_errors, symbols.size), floor, "MS/s"),
    ]
