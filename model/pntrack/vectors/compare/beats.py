"""Sampled cycles as the words of a probe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from pntrack.io.signals.integers import Bits
from pntrack.vectors.compare.dump import Dumped
from pntrack.vectors.compare.frames import Frames
from pntrack.vectors.compare.probes import Bus, Probe, width
from pntrack.vectors.compare.soft_beats import soft_words
from pntrack.vectors.compare.waveform import Value

Columns = Mapping[str, Sequence[Value]]
"""Each signal's values in some cycles, by its name."""
UNKNOWN = 2
_LEVELS: dict[Value, int] = {0: 0, 1: 1, "l": 0, "h": 1}
_ONES = str.maketrans("hlxzuw-", "1000000")
_UNKNOWNS = str.maketrans("01hlxzuw-", "000011111")


def levels(values: Sequence[Value]) -> NDArray[np.int8]:
    """0, 1 or UNKNOWN."""
    return np.fromiter(map(_LEVELS.get, values, repeat(UNKNOWN)), np.int8, len(values))


def _numbers(bus: Bus, columns: Columns, cycles: list[int]) -> Bits:
    kind = object if width(bus) > 62 else np.int64
    values, unknown = np.zeros((2, len(cycles)), kind)
    for signal in bus:
        picked: Sequence[Value] = list(map(columns[signal.name].__getitem__, cycles))
        masks = [0] * len(picked)
        if set(map(type, picked)) - {int}:
            texts = [f"{v:b}" if isinstance(v, int) else v or "x" * signal.bits for v in picked]
            picked, masks = ([int(text.translate(table), 2) for text in texts] for table in (_ONES, _UNKNOWNS))
        values = values << signal.bits | np.array(picked, kind)
        unknown = unknown << signal.bits | np.array(masks, kind)
    return Bits(values, unknown, np.full(len(cycles), width(bus)))


@dataclass(frozen=True)
class Beats:
    """The beats that a probe saw in some cycles. Which words they hold depends on their place in the stream."""

    probe: Probe
    lanes: Dumped
    last: Bits
    keep: Bits
    user: Bits

    @property
    def count(self) -> int:
        return len(self.last.values)

    def words(self, frames: Frames, beat: int) -> tuple[Dumped, int]:
        """From beat `beat` on. Also how many beats have a wrong tlast or tkeep."""
        probe, lanes = self.probe, self.probe.packing.lanes
        left = frames.at(beat, self.count)[2]
        wrong = np.zeros(self.count, bool)
        if probe.last:
            wrong |= (self.last.values != (left <= lanes)) | (self.last.unknown != 0)
        if probe.soft:
            return soft_words(probe.soft, self.lanes, self.keep if probe.keep else None, frames, beat, wrong)
        if probe.keep:
            kept = np.minimum(left, lanes).astype(object) * (width(probe.keep) // lanes)
            wrong |= (self.keep.values != (1 << kept) - 1) | (self.keep.unknown != 0)
        used = frames.used(beat, self.count)
        return self.lanes._replace(misfit=self.lanes.misfit | wrong.repeat(lanes)).at(used), int(wrong.sum())

    def by_own_keep(self, frames: Frames) -> Dumped:
        """Soft bits from anywhere in the stream."""
        assert self.probe.soft
        keep = self.keep if self.probe.keep else None
        return soft_words(self.probe.soft, self.lanes, keep, frames, None, np.zeros(self.count, np.bool_))[0]


@dataclass
class Listener:
    """Follows one probe from a reset on."""

    probe: Probe
    beats: int
    """A symbol's cycles."""
    _awake: bool = False
    _seen: int = 0
    _due: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))

    def hear(self, columns: Columns) -> Beats:
        """An unknown handshake may hide a word, so once it has been known it gives an unknown one."""
        probe = self.probe
        gates = np.stack([levels(columns[gate.name]) for gate in probe.gates])
        idle, vague = (gates == 0).any(axis=0), (gates == UNKNOWN).any(axis=0)
        awake = self._awake | np.logical_or.accumulate(idle | ~vague)
        cycles = np.flatnonzero(awake & ~idle)
        fresh = (self._seen + np.arange(len(cycles))) % self.beats % probe.held == 0
        self._awake, self._seen = bool(awake[-1]), self._seen + len(cycles)
        due = np.concatenate([self._due, cycles[fresh] + probe.delay])
        self._due, now = due[due >= len(idle)] - len(idle), due[due < len(idle)]
        data, im, *sides = (
            _numbers(bus, columns, now.tolist()) for bus in (probe.data, probe.im, probe.last, probe.keep, probe.user)
        )
        words = probe.packing.words(data)
        words = words.beside(probe.packing.words(im)) if probe.im else words
        hidden = (vague[now] & (probe.delay == 0)).repeat(probe.packing.lanes)
        return Beats(probe, Dumped(words.parts, words.unknown | hidden, words.misfit & (not probe.any_padding)), *sides)
