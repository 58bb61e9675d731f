"""A memory's words in the vendors' formats: AMD's .coe (UG896, "COE File Syntax") and Intel's .mif (Quartus Help)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pntrack.vectors.words import Text, decimal_text, joined

MAX_MEMORY_WORDS = 1 << 22
"""A tap that is longer fits no FPGA's memory, and gets no .coe or .mif."""


@dataclass(frozen=True)
class Memory:
    """Each method takes the hex words from address `first` on, and gives that piece of the file."""

    bits: int
    depth: int

    def coe(self, first: int, words: Text) -> bytes:
        head = f"; {self.depth} x {self.bits} bits\nmemory_initialization_radix = 16;\nmemory_initialization_vector =\n"
        body = joined([words, b",\n"])
        if first + len(words) == self.depth:
            body = body[:-2] + b";\n"
        return body if first else head.encode() + body

    def mif(self, first: int, words: Text) -> bytes:
        head = f"DEPTH = {self.depth};\nWIDTH = {self.bits};\nADDRESS_RADIX = UNS;\nDATA_RADIX = HEX;\nCONTENT\nBEGIN\n"
        body = joined([decimal_text(first + np.arange(len(words))), b" : ", words, b";\n"]).upper()
        if first + len(words) == self.depth:
            body += b"END;\n"
        return body if first else head.encode() + body


def csv_rows(*columns: ArrayLike) -> bytes:
    """Signed decimal integers."""
    cells = [part for column in columns for part in (decimal_text(np.asarray(column)), b",")]
    return joined([*cells[:-1], b"\n"])
