"""The inner signals of a block by name, with the means to make one of them wrong."""

from collections.abc import Callable, Mapping

import numpy as np

from pntrack.fixed.plan.formats import Cut, Words, rounded, wrapped

Signals = Mapping[str, Words]
"""Each has the shape (symbols, n). The parts of a complex word `name` are `name I` and `name Q`."""
Wrong = Callable[[Signals], Words]
Fault = Mapping[str, Wrong]
"""For some signals, what a faulty core has in their place, from the signals so far."""
PARTS = ("I", "Q")


class Wires(dict[str, Words]):
    """A block's probe passes each signal through here, and goes on with what comes back."""

    def __init__(self, fault: Fault) -> None:
        super().__init__()
        self._fault = fault

    def __call__(self, name: str, words: Words) -> Words:
        self[name] = words.astype(np.int64, copy=False)
        if name in self._fault:
            self[name] = self._fault[name](self)
        return self[name]

    def pair(self, name: str, words: Words) -> Words:
        return np.stack([self(f"{name} {part}", half) for part, half in zip(PARTS, words, strict=True)])

    def wrap(self, source: str, name: str, cut: Cut) -> Words:
        """`source` rounded to the angle `name`."""
        return self(name, wrapped(self(f"rounded {name}", rounded(self[source], cut)), cut.bits))

    def saturate(self, source: str, name: str, cut: Cut) -> Words:
        """The complex word `source` rounded and saturated to `name`."""
        parts = [self(f"rounded {name} {part}", rounded(self[f"{source} {part}"], cut)) for part in PARTS]
        return self.pair(name, np.clip(parts, cut.low, cut.high))


def pair(signals: Signals, name: str) -> Words:
    return np.stack([signals[f"{name} {part}"] for part in PARTS])
