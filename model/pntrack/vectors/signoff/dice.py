"""Random words that are the same on every machine."""

import math

import numpy as np
from numpy.typing import ArrayLike

from pntrack.fixed.plan.formats import Format, Words
from pntrack.vectors.stimulus.corner_words import corner_pairs

Shape = tuple[int, ...]


class Dice:
    """NumPy promises the raw stream of a bit generator for all its releases, but no distribution."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.PCG64(seed)

    def below(self, limit: ArrayLike, shape: Shape = ()) -> Words:
        raw = self._bits.random_raw(math.prod(shape)).reshape(shape)
        return np.asarray((raw >> np.uint64(1)).astype(np.int64) % np.asarray(limit))

    def within(self, reach: ArrayLike, shape: Shape = ()) -> Words:
        """From -reach to +reach."""
        return self.below(2 * np.asarray(reach) + 1, shape) - np.asarray(reach)

    def among(self, words: ArrayLike, shape: Shape = ()) -> Words:
        """From along the last axis."""
        choices = np.asarray(words, np.int64)
        return choices.take(self.below(choices.shape[-1], shape), axis=-1)

    def shuffled(self, words: Words) -> Words:
        return words[np.argsort(self.below(1 << 62, words.shape), kind="stable")]

    def uniform(self, format: Format, shape: Shape) -> Words:
        return self.below(1 << format.bits, shape) + format.low

    def mixed(self, format: Format, shape: Shape) -> Words:
        """Complex words: half of them uniform, the others corners, at a rail in one part or both, or of random size."""
        words, style = self.uniform(format, (2, *shape)), self.below(8, shape)
        rails = self.among((format.low, format.high), (2, *shape))
        words = np.where(style == 0, self.among(np.transpose(corner_pairs(format)), shape), words)
        words = np.where((style == 1) | (style == 2) & (self.below(2, (2, *shape)) == 0), rails, words)
        return np.where(style == 3, words >> self.below(format.bits, shape), words)
