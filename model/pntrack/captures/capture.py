"""A user's received samples, checked and handed out a few symbols at a time at unit nominal data power."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pntrack.captures.formats import Selection, locate
from pntrack.captures.framing import CHUNK_SAMPLES, Framing
from pntrack.captures.stored import Samples, Stored, complex_type
from pntrack.config import Config
from pntrack.errors import InputError, whole_number
from pntrack.io.text import parse_number, plain
from pntrack.nr.grant import SUBCARRIERS

POWER_TOLERANCE_DB = 3.0
MEASURED_TOLERANCE_DB = 9.0
"""Where the tracker measures the level itself."""


def checked_samples(name: str, given: ArrayLike, framing: Framing) -> Samples:
    """A user's array as whole symbols of finite samples."""
    try:
        samples = np.asarray(given)
    except (ValueError, TypeError):
        shape = "the symbols end to end," if framing.config.grants else f"(symbols, {framing.start(1)}) or"
        raise InputError(f"{name} is no array with rows of one length; pass {shape} flat") from None
    if samples.dtype.kind != "c":
        raise InputError(f"{name} holds {samples.dtype} values, not complex; pass I + 1j * Q")
    framing.count(name, samples.shape)
    samples = framing.shaped(np.ascontiguousarray(samples, complex_type(samples.real.dtype)))
    framing.energy(name, samples)
    return samples


def _check_gaps(path: Path, stored: Stored, cut: Selection, framing: Framing) -> None:
    """A gap would shift every later pilot. The cure names the whole symbols on either side of the first."""
    samples = math.prod(stored.shape)
    gaps = [gap for gap in stored.gaps if cut.skip < gap.sample < samples - cut.trim]
    if not gaps:
        return
    gap, end = gaps[0], gaps[1].sample if len(gaps) > 1 else samples - cut.trim
    # Behind the gap, a sample of the file is this much further on in the run.
    shift = gap.lost - cut.skip
    before, resumed = framing.whole(gap.sample - cut.skip), framing.whole(gap.sample + shift - 1) + 1
    cures = [f"--trim {samples - cut.skip - framing.start(before)} takes the symbols before it"] if before else []
    if (stop := framing.whole(end + shift)) > resumed >= -cut.first_symbol:
        skip, trim = framing.start(resumed) - shift, samples - framing.start(stop) + shift
        cures.append(f"--skip {skip} --trim {trim} --first-symbol {cut.first_symbol + resumed} takes those behind it")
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
        self.framing, self.dtype = Framing.of(config, selection.first_symbol), complex_type(stored.part)
        self.first_symbol, self.nominal_power = self.framing.first_symbol, self.framing.nominal_power
        _check_gaps(path, stored, selection, self.framing)
        self.symbols = self.framing.count(path, stored.shape, selection)
        self.samples, self.shape = self.framing.start(self.symbols), stored.shape
        if selection.skip or selection.trim:
            in_rows = stored.shape[1:] == (config.link.dft_size,) and not config.grants
            self.shape = (self.symbols, config.link.dft_size) if in_rows else (self.samples,)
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

    def chunks(self, symbols: int | None = None, samples: int = CHUNK_SAMPLES) -> Iterator[tuple[int, Samples]]:
        """Pairs of a symbol's index and the finite samples from there: so many symbols, or about so many samples."""
        framing, energy = self.framing, 0.0
        spans = framing.spans(self.symbols, samples)
        if symbols:
            spans = ((first, min(symbols, self.symbols - first)) for first in range(0, self.symbols, symbols))
        for first, count in spans:
            with np.errstate(over="ignore", invalid="ignore"):
                start, stop = framing.start(first), framing.start(first + count)
                chunk = framing.shaped(self._stored.read(self.selection.skip + start, stop - start))
                if self.scale != 1:
                    parts = chunk.view(chunk.real.dtype)
                    parts /= self.scale
                energy += framing.energy(self.path, chunk, first)
            yield first, chunk
        self.power = energy / self.samples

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
        if abs(self.power_db) <= (MEASURED_TOLERANCE_DB if self.framing.config.measures_level else POWER_TOLERANCE_DB):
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
        size = SUBCARRIERS if config.grants else config.link.dft_size
        yield Capture(path, locate(path, selection, size, stack), config, selection, scale)
