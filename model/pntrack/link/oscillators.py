"""Phase-noise spectra. L(f) is the two-sided density of the phase: its variance is twice the integral over f > 0."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pntrack.config import Config
from pntrack.config.phase_noise import Table
from pntrack.errors import InputError, suggest

Corners = tuple[tuple[float, float], ...]
"""Pairs of a corner frequency in Hz and its exponent."""


@dataclass(frozen=True)
class _PoleZero:
    """TR 38.803 6.1.10 and R1-163984."""

    base_ghz: float
    level_db: float
    zeros: Corners
    poles: Corners

    def __call__(self, carrier_hz: float, offset_hz: NDArray[np.float64]) -> NDArray[np.float64]:
        density = np.full(offset_hz.shape, 10 ** (self.level_db / 10) * (carrier_hz / (self.base_ghz * 1e9)) ** 2)
        for corner_hz, exponent in self.zeros:
            density *= 1 + (offset_hz / corner_hz) ** exponent
        for corner_hz, exponent in self.poles:
            density /= 1 + (offset_hz / corner_hz) ** exponent
        return density


@dataclass(frozen=True)
class _Pll:
    """TR 38.803 6.1.11. Each tuple lists the reference clock, the loop, and the VCO's second and third order."""

    loop_hz: float
    merit_db: tuple[float, ...]
    zero_hz: tuple[float, ...]
    power_mw: tuple[float, ...]

    def __call__(self, carrier_hz: float, offset_hz: NDArray[np.float64]) -> NDArray[np.float64]:
        reference, loop, vco2, vco3 = (
            10 ** (merit_db / 10) * carrier_hz**2 / power_mw * (1 + (offset_hz / zero_hz) ** k) / (1 + offset_hz**k)
            for k, merit_db, zero_hz, power_mw in zip(
                (2, 1, 2, 3), self.merit_db, self.zero_hz, self.power_mw, strict=True
            )
        )
        return np.where(offset_hz <= self.loop_hz, reference + loop, vco2 + vco3)


def _tr38803(base_ghz: float, level_db: float, zero2_hz: float, zero3_hz: float, pole2_hz: float) -> _PoleZero:
    zeros = ((3e3, 2.37), (zero2_hz, 2.7), (zero3_hz, 2.53))
    return _PoleZero(base_ghz, level_db, zeros, ((1, 3.3), (pole2_hz, 3.3), (30e6, 1)))


_MODELS: dict[str, _PoleZero | _Pll] = {
    "38.803-ue": _Pll(187e3, (-215, -240, -175, -130), (math.inf, 1e4, 50.3e6, math.inf), (10, 20, 20, 20)),
    "38.803-bs": _Pll(112e3, (-240, -245, -187, -130), (math.inf, 1e4, 8e6, math.inf), (10, 20, 50, 50)),
    "38.803-29.55ghz": _tr38803(29.55, 32, 550e3, 280e6, 1.6e6),
    "38.803-45ghz": _tr38803(45, 35.65, 451e3, 458e6, 1.54e6),
    "38.803-70ghz": _tr38803(70, 39.49, 396e3, 754e6, 1.55e6),
    "r1-163984-a": _PoleZero(30, -79.4, ((1.8e6, 2), (2.2e6, 2), (40e6, 2)), ((0.1e6, 2), (0.2e6, 2), (8e6, 2))),
    "r1-163984-b": _PoleZero(60, -70, ((0.02e6, 2), (6e6, 2), (10e6, 2)), ((0.005e6, 2), (0.4e6, 2), (0.6e6, 2))),
    "lmx2595": _PoleZero(20, -72, ((3e4, 1.4), (1.75e7, 2.55)), ((10, 1), (3e5, 2.95))),
    "off": _PoleZero(1, -math.inf, (), ()),
}


def spectrum(source: str | Table, carrier_hz: float, offset_hz: ArrayLike) -> NDArray[np.float64]:
    """Linear L(f), in rad^2/Hz, of a named model or a measured table at this carrier."""
    offsets = np.asarray(offset_hz, dtype=np.float64)
    if not isinstance(source, str):
        from pntrack.link.measured import table_spectrum

        return table_spectrum(source, carrier_hz, offsets)
    if source not in _MODELS:
        raise InputError(f"{source} is no oscillator model; {suggest(source, _MODELS)}")
    return _MODELS[source](carrier_hz, offsets)


@dataclass(frozen=True)
class Oscillators:
    """Independent oscillators at one carrier. Their phases add, and so do their spectra."""

    sources: tuple[str | Table, ...]
    carrier_hz: float

    @classmethod
    def of(cls, config: Config) -> "Oscillators":
        ends = (config.phase_noise.tx, config.phase_noise.rx)
        return cls(tuple(source for source in ends if source != "off"), config.link.carrier_ghz * 1e9)

    def __call__(self, offset_hz: NDArray[np.float64]) -> NDArray[np.float64]:
        spectra = (spectrum(source, self.carrier_hz, offset_hz) for source in self.sources)
        return sum(spectra, np.zeros(offset_hz.shape))
