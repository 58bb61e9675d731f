"""A user's received samples, checked and handed out a few symbols at a time at unit nominal data power."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pntrack.captures.formats import Stored, locate
from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.io.text import parse_number, plain
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

POWER_TOLERANCE_DB = 3.0
CHUNK_SAMPLES = 1 << 17
Samples = NDArray[np.complexfloating]


def chunk_symbols(dft_size: int, samples: int = CHUNK_SAMPLES) -> int:
    """Whole slots of about so many samples."""
    return SYMBOLS_PER_SLOT * max(1, samples // (SYMBOLS_PER_SLOT * dft_size))


def count_symbols(name: object, shape: tuple[int, ...], dft_size: int) -> int:
    """Takes (symbols, dft_size), or one run of samples as a vector, a row or a column."""
    samples = math.prod(shape)
    if samples == 0:
        raise InputError(f"{name} is empty; give a capture of at least one symbol")
    if not 1 <= len(shape) <= 2 or (max(shape) != samples and shape[1] != dft_size):
        cure = "transpose it" if shape[:1] == (dft_size,) and len(shape) == 2 else "reshape it or set link.dft_size"
        raise InputError(f"{name} has shape {shape}, not (symbols, link.dft_size = {dft_size}) or flat; {cure}")
    symbols, rest = divmod(samples, dft_size)
    if rest:
        raise InputError(
            f"{name} has {samples} samples: {symbols} symbols of link.dft_size = {dft_size} and {rest} over; "
            "cut it to whole symbols or set link.dft_size"
        )
    return symbols


def checked_energy(name: object, rows: Samples, first_symbol: int) -> float:
    """The sum of |r|^2. Any NaN or infinity shows in it, so one pass serves for both."""
    energy = float(np.vdot(rows, rows).real)
    if not math.isfinite(energy):
        bad = ~np.isfinite(rows)
        symbol, sample = np.unravel_index(np.argmax(bad if bad.any() else np.abs(rows)), rows.shape)
        what = "NaN" if np.isnan(rows[symbol, sample]) else "infinite" if bad.any() else "far too large"
        place = f"symbol {first_symbol + symbol}, sample {sample} (counted from 0)"
        raise InputError(f"{name}: {place} is {what}; check the format, or mend the capture")
    return energy


class Capture:
    """`scale` is the value in the file that stands for 1. `power` is measured by each whole pass over the file."""

    def __init__(self, path: Path, stored: Stored, config: Config, scale: float | str | None) -> None:
        self.path, self.shape, self._stored = path, stored.shape, stored
        self.dft_size = config.link.dft_size
        self.symbols = count_symbols(path, stored.shape, self.dft_size)
        single = stored.dtype.itemsize <= (8 if stored.dtype.kind == "c" else 2)
        self.dtype = np.dtype(np.complex64 if single else np.complex128)
        pilot_share = config.pattern.count / self.dft_size
        self.nominal_power = 1 + pilot_share * (config.pilot_amplitude**2 - 1) + 10 ** (-config.link.snr_db / 10)
        self.scale, self.power = 1.0, math.nan
        if scale is None:
            scale = 1.0 if stored.dtype.kind == "c" else "auto"
        self.scale_is_measured = str(scale).strip().lower() == "auto"
        if self.scale_is_measured:
            self.check()
            if self.power == 0:
                raise InputError(f"{path} holds only zeros, so its scale cannot be measured; give --scale")
            self.scale, self.power = math.sqrt(self.power / self.nominal_power), self.nominal_power
        else:
            self.scale = _given_scale(scale)

    def chunks(self, symbols: int | None = None) -> Iterator[tuple[int, Samples]]:
        """Pairs of the first symbol's index and up to `symbols` rows of dft_size finite samples."""
        step, energy = symbols or chunk_symbols(self.dft_size), 0.0
        for first in range(0, self.symbols, step):
            with np.errstate(over="ignore", invalid="ignore"):
                rows = self._rows(first, min(step, self.symbols - first))
                if self.scale != 1:
                    parts = rows.view(rows.real.dtype)
                    parts /= self.scale
                energy += checked_energy(self.path, rows, first)
            yield first, rows
        self.power = energy / (self.symbols * self.dft_size)

    def read(self) -> Samples:
        """All symbols at once."""
        ((_, rows),) = self.chunks(self.symbols)
        return rows

    def check(self) -> None:
        """Reads the whole file, unless that has been done, so that a fault shows before long work."""
        if math.isnan(self.power):
            for _ in self.chunks():
                pass

    @property
    def power_db(self) -> float:
        """Mean power over that of the configured link's data, pilots and noise."""
        self.check()
        return 10 * math.log10(self.power / self.nominal_power) if self.power else -math.inf

    def power_warning(self) -> str | None:
        if abs(self.power_db) <= POWER_TOLERANCE_DB:
            return None
        if self.power == 0:
            return f"{self.path} holds only zeros"
        return (
            f"the power of {self.path} is {abs(self.power_db):.1f} dB {'above' if self.power_db > 0 else 'below'} "
            f"nominal, on which the fixed-point range and the refinement rely; "
            f"give --scale {self.scale * 10 ** (self.power_db / 20):.4g} or --scale auto"
        )

    def _rows(self, first: int, count: int) -> Samples:
        stored = self._stored
        if stored.fortran_order and max(stored.shape) < math.prod(stored.shape):
            values = np.empty((self.dft_size, count), stored.dtype)
            for sample, strip in enumerate(values):
                self._fill(strip, sample * self.symbols + first)
            return np.ascontiguousarray(values.T, self.dtype)
        values = np.empty((count, self.dft_size * stored.sample_bytes // stored.dtype.itemsize), stored.dtype)
        self._fill(values, first * self.dft_size)
        if stored.dtype.kind == "c":
            return values.astype(self.dtype, copy=False)
        parts = values.astype(f"f{self.dtype.itemsize // 2}")
        if stored.dtype.kind == "u":
            parts -= 2 ** (8 * stored.dtype.itemsize - 1)
        return parts.view(self.dtype)

    def _fill(self, values: np.ndarray, first_sample: int) -> None:
        file = self._stored.file
        file.seek(self._stored.start + first_sample * self._stored.sample_bytes)
        if file.readinto(values.view(np.uint8).data) != values.nbytes:  # type: ignore[attr-defined]
            raise InputError(f"{self.path} ended early; is it still being written?")


def _given_scale(scale: float | str) -> float:
    try:
        value = parse_number(plain(scale)) if isinstance(scale, str) else float(scale)
    except ValueError as error:
        raise InputError(f"--scale: {error}; give a positive number or auto") from None
    if not 1e-30 <= value <= 1e30:
        raise InputError(f"--scale {scale} is out of range; give a positive number from 1e-30 to 1e30, or auto")
    return value


@contextmanager
def open_capture(
    path: Path | str,
    config: Config,
    *,
    format: str | None = None,
    variable: str | None = None,
    scale: float | str | None = None,
) -> Iterator[Capture]:
    """Opens a capture of the configuration's symbols.

    `format` is a key of capture_formats.FORMATS, and `variable` a name in a MATLAB file. `scale` is the value in the
    file that stands for 1, or "auto" to measure it; without it, integer formats are measured and others taken as is.
    """
    with ExitStack() as stack:
        yield Capture(Path(path), locate(Path(path), format, variable, config.link.dft_size, stack), config, scale)
