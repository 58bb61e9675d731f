"""Where I and Q lie in a lane of tdata. The HDL reads the same from IN_IM_LSB, OUT_IM_LSB and the lanes' widths."""

from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from pntrack.config.fixed import Packing

Integers = TypeVar("Integers", int, NDArray[np.int64])


def _whole_bytes(bits: int) -> int:
    return 8 * -(-bits // 8)


@dataclass(frozen=True)
class Lane:
    """I from bit 0 and Q from bit `im_lsb`, each sign-extended to `im_lsb` bits; then zeros up to a whole byte."""

    part_bits: int
    im_lsb: int

    @classmethod
    def of(cls, part_bits: int, packing: Packing) -> Self:
        return cls(part_bits, _whole_bytes(part_bits) if packing == "bytes" else part_bits)

    @property
    def bits(self) -> int:
        return _whole_bytes(2 * self.im_lsb)

    @property
    def data_mask(self) -> int:
        """The bits that are not padding. The core ignores the others at its input."""
        return ((1 << self.part_bits) - 1) * (1 + (1 << self.im_lsb))

    def pack(self, re: Integers, im: Integers) -> Integers:
        """Signed I and Q as the core puts them out."""
        field = (1 << self.im_lsb) - 1
        return re & field | (im & field) << self.im_lsb

    def unpack(self, lane: Integers) -> tuple[Integers, Integers]:
        """Signed I and Q, whatever the padding holds."""
        sign, part = 1 << (self.part_bits - 1), (1 << self.part_bits) - 1
        return (lane & part ^ sign) - sign, (lane >> self.im_lsb & part ^ sign) - sign
