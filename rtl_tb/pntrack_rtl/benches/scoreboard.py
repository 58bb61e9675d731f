"""Random symbols for the tests that the stored sets do not serve, and the reference's answer to them."""

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.blocks.datapath import datapath
from pntrack.fixed.plan.datapath import Trace
from pntrack.fixed.plan.formats import Words
from pntrack_rtl.benches.case import CORE, PLAN, VECTORS, Case
from pntrack_rtl.benches.stream import Stream

SIZE, BEATS = PLAN.pattern.dft_size, CORE.beats


def noise(case: Case, symbols: int) -> tuple[Words, NDArray[np.integer]]:
    """Full-range samples, which also saturate, and a bank for each symbol."""
    format = PLAN.taps["input"].format
    samples = case.rng.integers(format.low, format.high + 1, (2, symbols, SIZE), dtype=np.int32)
    return samples, case.rng.integers(PLAN.banks, size=symbols)


def answer(samples: Words, banks: NDArray[np.integer], first_symbol: int = 0) -> Trace:
    return datapath(PLAN, VECTORS.rom, samples, PLAN.pattern.signs(first_symbol, len(banks)), banks)


async def exchange(stream: Stream, samples: Words, banks: NDArray[np.integer], first_symbol: int = 0) -> Trace:
    trace = answer(samples, banks, first_symbol)
    stream.send(samples, banks)
    stream.case.compare("output", await stream.receive(len(banks)), trace.taps["output"], first_symbol)
    return trace


class Scoreboard:
    """Sends random symbols to a core that was just reset, and checks them when the test has had its way."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self._expected: list[Words] = []

    @property
    def sent(self) -> int:
        return len(self._expected)

    def send(self, symbols: int = 1) -> None:
        samples, banks = noise(self.stream.case, symbols)
        self._expected += list(answer(samples, banks, self.sent).taps["output"].swapaxes(0, 1))
        self.stream.send(samples, banks)

    async def check(self) -> None:
        stream = self.stream
        stream.case.compare("output", await stream.receive(self.sent), np.stack(self._expected, axis=1))
        assert not stream.framing_errors, "framing_error_o rose, though every packet was whole"
