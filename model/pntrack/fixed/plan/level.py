"""The formats and tables of pnt_energy and pnt_level."""

import math
from dataclasses import dataclass
from typing import Self

from pntrack.config import Config
from pntrack.fixed.plan.cell import SCALE_BITS
from pntrack.fixed.plan.formats import Format, levels
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

MANTISSA_BITS = 7
"""Address either table. A step is then under 0.05 dB."""
LOG_FRAC = 8
_COVERED = 3.2
"""The cells cover so many times the nominal magnitude, or else the whole input: a corner point 6 dB too strong."""
_ENTRIES = [(entry + 0.5) / 2**MANTISSA_BITS for entry in range(1 << MANTISSA_BITS)]


@dataclass(frozen=True)
class LevelPlan:
    """The level is that of signal and noise together, so nothing here depends on the SNR; only the tables do."""

    cell_bits: int
    cell_shift: int
    """I or Q lies in the cell word >> cell_shift."""
    energy_bits: int
    """Unsigned, as are the next two."""
    total_bits: int
    count_bits: int
    terminals: int
    offset: int
    """The logarithm of the nominal scale's square times the nominal energy of one sample."""
    longest: int = SYMBOLS_PER_SLOT
    """No grant has more symbols. Behind so many, a level starts again even if nothing says so."""
    mantissa_bits: int = MANTISSA_BITS
    log_frac: int = LOG_FRAC
    scale_bits: int = SCALE_BITS
    log_table: tuple[int, ...] = tuple(round(2**LOG_FRAC * math.log2(1 + entry)) for entry in _ENTRIES)
    exp_table: tuple[int, ...] = tuple(round(2 ** (SCALE_BITS - 1 + entry)) for entry in _ENTRIES)

    @classmethod
    def of(cls, config: Config, sample: Format, unit: float, scale: int) -> Self:
        """`unit` is the value of `sample` that stands for magnitude 1, and `scale` is that of the nominal level."""
        nominal, size = unit / sample.lsb, config.link.dft_size
        covered = min(sample.frac, levels(math.ceil(_COVERED * nominal)))
        cell_bits = max(1, min(config.fixed.level_bits, covered))
        shift = max(covered - cell_bits, 0)
        most = size * (2**cell_bits - 1) * 2**cell_bits
        return cls(
            cell_bits=cell_bits,
            cell_shift=shift,
            energy_bits=most.bit_length(),
            total_bits=(SYMBOLS_PER_SLOT * most).bit_length(),
            count_bits=(SYMBOLS_PER_SLOT * size).bit_length(),
            terminals=config.rtl.terminals if config.grants else 1,
            offset=round(2**LOG_FRAC * math.log2((scale * nominal / 2**shift) ** 2 / 2)),
        )
