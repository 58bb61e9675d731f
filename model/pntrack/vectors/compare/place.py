"""Where a word lies in a vector set, in the terms that the kit's testbenches use too."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pntrack.fixed.plan.datapath import Plan
from pntrack.hardware.user_word import describe_user, user_fields
from pntrack.vectors.compare.frames import symbol_at
from pntrack.vectors.llr_lanes import kept_bytes
from pntrack.vectors.stored import VectorSet


@dataclass(frozen=True)
class Place:
    symbol: int
    """The packet, counted from the set's first."""
    sample: int
    """The position in the symbol, pilots included. In a tap with fewer words, such as `angle`, that of the word."""
    llr: int | None
    """Which of the sample's LLRs, if the word is one."""
    tuser: int | None
    """With grants, the packet's."""
    tuser_fields: dict[str, int] | None

    @classmethod
    def at(cls, stored: VectorSet, name: str, word: int, /, *others: Any) -> Self:
        """Of the word number `word` of the tap `name`. `others` are the further fields of a subclass."""
        symbol, sample = symbol_at(stored.layout(name), word)
        llr = tuser = fields = None
        packet = stored.packets[symbol : symbol + 1] if stored.packets else None
        if name == "llr":
            sample, llr = np.argwhere(kept_bytes(Plan.of(stored.config), 1, packet))[sample].tolist()
        if packet:
            tuser = int(stored.tuser[symbol])
            fields = user_fields(tuser)
        return cls(symbol, sample, llr, tuser, fields, *others)

    @property
    def where(self) -> str:
        text = f"symbol {self.symbol}, sample {self.sample}" + f", LLR {self.llr}" * (self.llr is not None)
        return text if self.tuser is None else f"{text}, {describe_user(self.tuser)}"
