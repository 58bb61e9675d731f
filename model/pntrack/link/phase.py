"""Phase noise in the time domain: one endless stationary process, of which any stretch can be made alone.

A spectrum spans nine decades, far more than one FIR filter resolves. So it is split into bands that add up in power.
Each band is filtered white noise at a sixteenth of the rate of the one above, down to a resolution of 1 Hz.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from pntrack.link.streams import stretch

Spectrum = Callable[[NDArray[np.float64]], NDArray[np.float64]]
"""Linear L(f) at offsets in Hz. It must be hashable."""

RATE_STEP = 16
FIR_LENGTH = 4096
RESOLUTION_HZ = 1.0
_SEGMENT = 8 * FIR_LENGTH
_NODES = np.arange(-2, 4)
_LAGRANGE = np.linalg.solve(
    np.vander(_NODES, increasing=True).T, np.vander(np.arange(RATE_STEP) / RATE_STEP, len(_NODES), increasing=True).T
)
"""Interpolates between nodes 0 and 1. A band ends at an eighth of its rate, which keeps its images 70 dB down."""


def _share_below(offset_hz: NDArray[np.float64], rate_hz: float) -> NDArray[np.float64]:
    """The share of the power that the band at `rate_hz` leaves to slower ones: all at rate/512, none at rate/128."""
    ramp = np.clip(np.log2(offset_hz * 512 / rate_hz) / 2, 0, 1)
    return np.cos(np.pi / 2 * np.sin(np.pi / 2 * ramp) ** 2) ** 2 * (ramp < 1)


@lru_cache(maxsize=32)
def _responses(spectrum: Spectrum, rate_hz: float) -> tuple[NDArray[np.complex128], ...]:
    """The frequency response of each band's filter, fastest first."""
    # Averaging over each bin keeps the power of a spur that is narrower than the bin.
    cycles = np.abs(np.arange(FIR_LENGTH // 2 + 1)[:, None] + (np.arange(8) - 3.5) / 8) / FIR_LENGTH
    responses: list[NDArray[np.complex128]] = []
    while True:
        offset_hz = np.minimum(cycles, 1 - cycles) * rate_hz
        slowest = rate_hz / FIR_LENGTH <= RESOLUTION_HZ
        share = _share_below(offset_hz, rate_hz * RATE_STEP) if responses else 1.0
        share = share - (0.0 if slowest else _share_below(offset_hz, rate_hz))
        density = (spectrum(offset_hz.ravel()).reshape(cycles.shape) * share).mean(axis=1)
        responses.append(fft.rfft(fft.fftshift(fft.irfft(np.sqrt(density * rate_hz))), _SEGMENT))
        if slowest:
            return tuple(responses)
        rate_hz /= RATE_STEP


def _filtered_noise(
    response: NDArray[np.complex128], key: tuple[int, ...], start: int, stop: int
) -> NDArray[np.float64]:
    """Overlap-save."""
    hop = _SEGMENT - FIR_LENGTH
    white = np.zeros(-(-(stop - start) // hop) * hop + FIR_LENGTH)
    white[: stop - start + FIR_LENGTH] = stretch(
        key, start - FIR_LENGTH, stop, 2 * FIR_LENGTH, lambda rng: rng.standard_normal(2 * FIR_LENGTH)
    )
    segments = fft.rfft(sliding_window_view(white, _SEGMENT)[::hop])
    segments *= response
    return fft.irfft(segments, overwrite_x=True)[:, FIR_LENGTH:].ravel()[: stop - start]


def phase_noise(
    spectrum: Spectrum, rate_hz: float, key: tuple[int, ...], start: int, stop: int, band: int = 0
) -> NDArray[np.float64]:
    """Samples start .. stop - 1, in radians, of the process named `key`.

    With `band` > 0: the same process without its `band` fastest bands, at rate_hz / 16**band.
    """
    responses = _responses(spectrum, rate_hz)
    if stop <= start:
        return np.zeros(0)
    phase = _filtered_noise(responses[band], (*key, band), start, stop)
    if band + 1 < len(responses):
        first, last = start // RATE_STEP, (stop - 1) // RATE_STEP
        slow = phase_noise(spectrum, rate_hz, key, first + int(_NODES[0]), last + int(_NODES[-1]) + 1, band + 1)
        windows = np.ascontiguousarray(sliding_window_view(slow, len(_NODES)))
        phase += (windows @ _LAGRANGE).ravel()[start - first * RATE_STEP : stop - first * RATE_STEP]
    return phase
