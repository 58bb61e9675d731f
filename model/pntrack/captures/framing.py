"""Where a capture's symbols lie among its samples: at one size, or as the grants say."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from pntrack.captures.formats import Selection
from pntrack.captures.stored import Samples
from pntrack.config import Config
from pntrack.engines import equivalent_symbol
from pntrack.errors import InputError
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

CHUNK_SAMPLES = 1 << 17


@dataclass(frozen=True)
class Framing:
    """Symbols are counted from the capture's first, which is the run's `first_symbol`."""

    config: Config
    first_symbol: int = 0

    @classmethod
    def of(cls, config: Config, first_symbol: int) -> Self:
        return cls(config, equivalent_symbol(config, first_symbol))

    def start(self, symbol: int) -> int:
        """The samples ahead of this symbol."""
        if not self.config.grants:
            return symbol * self.config.link.dft_size
        first_sample = self.config.schedule.first_sample
        return first_sample(self.first_symbol + symbol) - first_sample(self.first_symbol)

    def whole(self, samples: int) -> int:
        """How many symbols lie wholly within so many samples."""
        if not self.config.grants:
            return samples // self.config.link.dft_size
        return self.config.schedule.whole_symbols(samples, self.first_symbol)

    def spans(self, symbols: int, samples: int = CHUNK_SAMPLES) -> Iterator[tuple[int, int]]:
        """The first symbol and the length of each chunk: whole slots or whole grants, of about so many samples."""
        if self.config.grants:
            spans = self.config.schedule.spans(self.first_symbol, symbols, samples)
            return ((first - self.first_symbol, count) for first, count in spans)
        step = SYMBOLS_PER_SLOT * max(1, samples // (SYMBOLS_PER_SLOT * self.config.link.dft_size))
        starts = range(-(self.first_symbol % SYMBOLS_PER_SLOT), symbols, step)
        return ((max(start, 0), min(start + step, symbols) - max(start, 0)) for start in starts)

    def bits(self, symbols: int) -> int:
        """Those of the data samples of the first symbols."""
        config = self.config
        if not config.grants:
            return symbols * len(config.pattern.data_positions) * config.link.qm
        rounds, rest = divmod(symbols, config.schedule.round_symbols)
        bits = config.schedule.packets(self.first_symbol, config.schedule.round_symbols).bits
        return rounds * bits.total + int(bits.starts[rest])

    def shaped(self, samples: Samples) -> Samples:
        """As a tracker takes whole symbols: in rows, or with grants flat."""
        return samples.reshape(-1) if self.config.grants else samples.reshape(-1, self.config.link.dft_size)

    def count(self, name: object, shape: tuple[int, ...], cut: Selection | None = None) -> int:
        """The symbols in (symbols, dft_size), or in a vector, a row or a column. Only a file has a `cut`."""
        samples, size, grants = math.prod(shape), self.config.link.dft_size, self.config.grants
        if samples == 0:
            raise InputError(f"{name} is empty; give a capture of at least one symbol")
        flat = 1 <= len(shape) <= 2 and max(shape) == samples
        if grants and not flat:
            raise InputError(f"{name} has shape {shape}; with grants, give the symbols end to end, flat")
        if not (flat or shape[1:] == (size,)):
            cure = "transpose it" if shape[:1] == (size,) and len(shape) == 2 else "reshape it or set link.dft_size"
            raise InputError(f"{name} has shape {shape}, not (symbols, link.dft_size = {size}) or flat; {cure}")
        left = samples - (cut.skip + cut.trim if cut else 0)
        if left < min(self.start(1), samples):
            raise InputError(
                f"--skip and --trim leave less than a symbol of the {samples} samples of {name}; lower them"
            )
        if grants and not cut:
            return self.config.schedule.count_symbols(str(name), left, self.first_symbol)
        symbols = self.whole(left)
        if rest := left - self.start(symbols):
            cure = "cut it to whole symbols"
            if cut and symbols:
                start = "" if grants else f" or at the start with --skip {cut.skip + rest}"
                cure = f"drop them at the end with --trim {cut.trim + rest}{start} "
                cure += "(--first-symbol numbers the first whole symbol)"
            kind, other = f"link.dft_size = {size}", "set link.dft_size"
            if grants:
                kind, other = "the grants", "check the grants, and leave the DM-RS symbols out"
            raise InputError(
                f"{name} has {left} samples{' left' * (left < samples)}: {symbols} symbols of {kind} and {rest} over; "
                f"{cure}, or {other}"
            )
        return symbols

    def energy(self, name: object, samples: Samples, symbol: int = 0) -> float:
        """The sum of |r|^2 from this symbol on. Any NaN or infinity shows in it, so one pass serves for both."""
        energy = float(np.vdot(samples, samples).real)
        if not math.isfinite(energy):
            bad = ~np.isfinite(samples)
            at = int(np.argmax(bad if bad.any() else np.abs(samples)))
            what = "NaN" if np.isnan(samples.flat[at]) else "infinite" if bad.any() else "far too large"
            symbol = self.whole(at := self.start(symbol) + at)
            place = f"symbol {symbol}, sample {at - self.start(symbol)} (counted from 0)"
            raise InputError(f"{name}: {place} is {what}; check the format, or mend the capture")
        return energy

    @property
    def nominal_power(self) -> float:
        """Of the configured link's data, pilots and noise."""
        config = self.config
        if not config.grants:
            share = config.pattern.count / config.link.dft_size
            return 1 + share * (config.pilot_amplitude**2 - 1) + 10 ** (-config.link.snr_db / 10)
        packets, energy = config.schedule.packets(0, config.schedule.round_symbols), 0.0
        for shape, rows in packets.shapes():
            qm = shape.allocation.qm
            noise = 10 ** (-(config.link.snr_db + config.link.snr_offset_db(qm)) / 10)
            energy += len(rows) * (
                shape.allocation.size * (1 + noise) + shape.pilots.count * (config.boost(qm) ** 2 - 1)
            )
        return energy / packets.samples.total
