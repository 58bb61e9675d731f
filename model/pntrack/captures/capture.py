"""A user's received samples, checked and handed out a few symbols at a time at unit nominal data power."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pntrack.captures.formats import Selection, locate
from pntrack.captures.stored import Samples, Stored, complex_type
from pntrack.config import Config
from pntrack.errors import InputError, whole_number
from pntrack.io.text import parse_number, plain
from pntrack.nr.ptrs import SLOTS_PER_FRAME, SYMBOLS_PER_SLOT

POWER_TOLERANCE_DB = 3.0
FRAME_SYMBOLS = SLOTS_PER_FRAME * SYMBOLS_PER_SLOT
CHUNK_SAMPLES = 1 << 17


def chunk_symbols(dft_size: int, samples: int = CHUNK_SAMPLES) -> int:
    """Whole slots of about so many samples."""
    return SYMBOLS_PER_SLOT * max(1, samples // (SYMBOLS_PER_SLOT * dft_size))


def count_symbols(name: object, shape: tuple[int, ...], dft_size: int, cut: Selection | None = None) -> int:
    """Takes (symbols, dft_size), or one run of samples as a vector, a row or a column. Only a file has a `cut`."""
    samples = math.prod(shape)
    if samples == 0:
        raise InputError(f"{name} is empty; give a capture of at least one symbol")
    if not 1 <= len(shape) <= 2 or (max(shape) != samples and shape[1] != dft_size):
        cure = "transpose it" if shape[:1] == (dft_size,) and len(shape) == 2 else "reshape it or set link.dft_size"
        raise InputError(f"{name} has shape {shape}, not (symbols, link.dft_size = {dft_size}) or flat; {cure}")
    left = samples - (cut.skip + cut.trim if cut else 0)
    if left < min(dft_size, samples):
        raise InputError(f"--skip and --trim leave less than a symbol of the {samples} samples of {name}; lower them")
    symbols, rest = divmod(left, dft_size)
    if rest:
        cure = "cut it to whole symbols"
        if cut and symbols:
            cure = (
                f"drop them at the end with --trim {cut.trim + rest} or at the start with --skip {cut.skip + rest} "
                "(--first-symbol numbers the first whole symbol)"
            )
        raise InputError(
            f"{name} has {left} samples{' left' * (left < samples)}: {symbols} symbols of link.dft_size = {dft_size} "
            f"and {rest} over; {cure}, or set link.dft_size"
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


def checked_config(config: Config) -> Config:
    if not isinstance(config, Config):
        raise InputError(f"config is of type {type(config).__name__}; pass what pntrack.load_config returns")
    return config


def checked_rows(name: str, given: ArrayLike, dft_size: int) -> Samples:
    """A user's array as rows of finite samples."""
    try:
        samples = np.asarray(given)
    except (ValueError, TypeError):
        raise InputError(f"{name} is no array with rows of one length; pass (symbols, {dft_size}) or flat") from None
    if samples.dtype.kind != "c":
        raise InputError(f"{name} holds {samples.dtype} values, not complex; pass I + 1j * Q")
    symbols = count_symbols(name, samples.shape, dft_size)
    rows = np.ascontiguousarray(samples, complex_type(samples.real.dtype)).reshape(symbols, dft_size)
    checked_energy(name, rows, 0)
    return rows


def _check_gaps(path: Path, stored: Stored, cut: Selection, dft_size: int) -> None:
    """A gap would shift every later pilot. The cure names the whole symbols on either side of the first."""
    samples = math.prod(stored.shape)
    gaps = [gap for gap in stored.gaps if cut.skip < gap.sample < samples - cut.trim]
    if not gaps:
        return
    gap, end = gaps[0], gaps[1].sample if len(gaps) > 1 else samples - cut.trim
    before = (gap.sample - cut.skip) // dft_size
    passed, wait = divmod(gap.sample + gap.lost - cut.skip, -dft_size)
    skip, first_symbol = gap.sample - wait, cut.first_symbol - passed
    behind = (end - skip) // dft_size
    cures = [f"--trim {samples - cut.skip - before * dft_size} takes the symbols before it"] if before else []
    if behind > 0 and first_symbol >= 0:
        trim = samples - skip - behind * dft_size
        cures.append(f"--skip {skip} --trim {trim} --first-symbol {first_symbol} takes those behind it")
    raise InputError(
        f"{path} has a gap: core:global_index jumps by {gap.lost} at sample {gap.sample}; "
        + (", and ".join(cures) or "choose an unbroken stretch with --skip and --trim")
    )


class Capture:
    """`scale` is the value in the file that stands for 1. `power` is measured by each whole pass over the file."""

    def __init__(
        self, path: Path, stored: Stored, config: Config, selection: Selection, scale: float | str | None
    ) -> None:
        self.path, self.selection, self.variable, self._stored = path, selection, stored.variable, stored
        self.dft_size, self.dtype = config.link.dft_size, complex_type(stored.part)
        self.first_symbol = selection.first_symbol % FRAME_SYMBOLS
        _check_gaps(path, stored, selection, self.dft_size)
        self.symbols = count_symbols(path, stored.shape, self.dft_size, selection)
        self.shape = stored.shape
        if selection.skip or selection.trim:
            in_rows = stored.shape[1:] == (self.dft_size,)
            self.shape = (self.symbols, self.dft_size) if in_rows else (self.symbols * self.dft_size,)
        pilot_share = config.pattern.count / self.dft_size
        self.nominal_power = 1 + pilot_share * (config.pilot_amplitude**2 - 1) + 10 ** (-config.link.snr_db / 10)
        self.scale, self.power = 1.0, math.nan
        if scale is None:
            scale = 1.0 if stored.part.kind == "f" else "auto"
        self.scale_is_measured = str(scale).strip().lower() == "auto"
        if self.scale_is_measured:
            self.check()
            if self.power == 0:
                raise InputError(f"{path} holds only zeros, so its scale cannot be measured; give --scale")
            self.scale, self.power = math.sqrt(self.power / self.nominal_power), self.nominal_power
        else:
            self.scale = _given_scale(scale)

    def chunks(self, symbols: int | None = None) -> Iterator[tuple[int, Samples]]:
        """Pairs of the first symbol's index in the capture and up to `symbols` rows of dft_size finite samples."""
        step, energy = symbols or chunk_symbols(self.dft_size), 0.0
        for first in range(0, self.symbols, step):
            with np.errstate(over="ignore", invalid="ignore"):
                start, count = self.selection.skip + first * self.dft_size, min(step, self.symbols - first)
                rows = self._stored.read(start, count * self.dft_size).reshape(count, self.dft_size)
                if self.scale != 1:
                    parts = rows.view(rows.real.dtype)
                    parts /= self.scale
                energy += checked_energy(self.path, rows, first)
            yield first, rows
        self.power = energy / (self.symbols * self.dft_size)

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
    path: Path | str, config: Config, selection: Selection | None = None, scale: float | str | None = None
) -> Iterator[Capture]:
    """Opens a capture of the configuration's symbols.

    `scale` is the value in the file that stands for 1, or "auto" to measure it; without it, integer formats are
    measured and others taken as they are.
    """
    path, selection = Path(path), selection or Selection()
    for name in ("skip", "trim", "first_symbol"):
        whole_number(f"--{name.replace('_', '-')}", getattr(selection, name))
    with ExitStack() as stack:
        yield Capture(path, locate(path, selection, config.link.dft_size, stack), config, selection, scale)
