"""Beats of soft bits, in a table or in a waveform: a byte for each bit, and null bytes between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Plan, Tap
from pntrack.io.signals.choice import companion
from pntrack.io.signals.integers import WORDING, Bits, Notation
from pntrack.io.signals.stream import Stream
from pntrack.io.signals.table import Column, Rows
from pntrack.nr.packets import Ragged
from pntrack.vectors.compare.dump import MISFIT_SHARE, Dumped, Packing, Reading
from pntrack.vectors.compare.frames import Frames
from pntrack.vectors.llr_lanes import kept_bytes, lane_bytes, lane_word_bits
from pntrack.vectors.stored import VectorSet
from pntrack.vectors.words import hex_digits

_RADICES = ("bin", "hex", "dec", "unsigned")
"""Binary comes first, since it reads as hex too."""


def byte_frames(stored: VectorSet, count: int) -> Frames:
    """For beats of `count` bytes."""
    plan = Plan.of(stored.config)
    layout = Ragged(stored.layout("output").lengths * lane_bytes(plan))
    return Frames(layout, count, kept_bytes(plan, stored.symbols, stored.packets).ravel())


def byte_packing(count: int) -> Packing:
    return Packing(8, 0, count, 8)


def soft_words(
    tap: Tap, data: Dumped, keep: Bits | None, frames: Frames, beat: int | None, wrong: NDArray[np.bool_]
) -> tuple[Dumped, int]:
    """The soft bits among the bytes of the beats from `beat` on, and how many beats are `wrong` or wrongly kept.

    Such a beat gives words that do not fit, and at least one; so does a beat behind the set's end. If `beat` is not
    known, tkeep is taken at its word.
    """
    count, told = frames.lanes, None
    if keep:
        fields = np.stack([(number.astype(object)[:, None] >> np.arange(count)) & 1 for number in keep[:2]])
        told, wrong = (
            np.asarray(fields.any(axis=0)),
            wrong | (keep.unknown != 0) | (keep.values.astype(object) >> count != 0),
        )
    if beat is not None:
        used, beyond = (
            frames.used(beat, wrong.size).reshape(-1, count),
            beat + np.arange(wrong.size) >= frames.beats.total,
        )
        if told is not None:
            wrong, used = wrong | (told != used).any(axis=1), used | told
        used[:, 0] |= (wrong | beyond) & ~used.any(axis=1)
    elif told is None:
        raise InputError("--window: without tkeep, nothing says which bytes are soft bits; capture m_axis_tkeep too")
    else:
        used = told
    # A consumer takes the whole byte, so zeros above a negative word will not do.
    outside = (data.parts[0] < tap.format.low) | (data.parts[0] > tap.format.high)
    return data._replace(misfit=data.misfit | outside | wrong.repeat(count)).at(used.ravel().astype(bool)), int(
        wrong.sum()
    )


@dataclass(frozen=True)
class BeatReading(Reading):
    """A beat a row. Its tkeep is a column, or stands above its bytes as in llr_lanes.mem, or is missing."""

    stored: VectorSet
    keep: Column | None
    keep_above: bool
    window: bool

    def __str__(self) -> str:
        kept = (
            self.keep.name if self.keep else "the tkeep above them" if self.keep_above else "their place, without tkeep"
        )
        notes = [WORDING[self.notations[0].radix], f"{self.packing.lanes} bytes a number", f"null bytes by {kept}"]
        return ", ".join(notes + ["rows with a handshake only"] * bool(self.stream.gates))

    @cached_property
    def frames(self) -> Frames:
        return byte_frames(self.stored, self.packing.lanes)

    def rows(self) -> Iterator[Rows]:
        return self.stream.rows(*filter(None, [self.keep]))

    def convert(self, columns: Sequence[Sequence[str]], beat: int = 0) -> Dumped:
        count, (values, unknown, spans) = self.packing.lanes, self._unsigned(0, columns, 8 * self.packing.lanes)
        keep = self._unsigned(1, columns, count) if self.keep else None
        if self.keep_above:
            keep = Bits(values >> 8 * count, unknown >> 8 * count, spans)
            values, unknown = (number & (1 << 8 * count) - 1 for number in (values, unknown))
        data, none = self.packing.words(Bits(values, unknown, spans)), np.zeros(len(values), np.bool_)
        return soft_words(self.tap, data, keep, self.frames, None if self.window else beat, none)[0]

    def _unsigned(self, k: int, columns: Sequence[Sequence[str]], bits: int) -> Bits:
        values, unknown, spans = (array.astype(object) for array in self.notations[k].read(columns[k]))
        return Bits(np.where(values < 0, values + (1 << bits), values), unknown, spans)


def beat_readings(stored: VectorSet, stream: Stream, radix: str | None, window: bool) -> list[Reading]:
    """The way to read the table as beats, if its numbers are such."""
    if len(stream.data or stream.table.columns) > 1:
        return []
    plan, tap, keep = Plan.of(stored.config), stored.taps["llr"], companion(stream.table, "keep", stream.data)
    _, columns = next(stream.rows(*filter(None, [keep])), ([], []))
    declared = [radix or column.radix for column in stream.data] or [radix]
    declared += [keep.radix or radix] if keep else []
    for first, second in product(_RADICES, _RADICES if keep else _RADICES[:1]) if columns else ():
        notations = tuple(
            map(Notation.of, (own or each for own, each in zip(declared, (first, second), strict=False)), columns)
        )
        try:
            values, _, spans = notations[0].read(columns[0])
            bits, lane = (stream.data and stream.data[0].bits) or int(spans.max()), 8 * lane_bytes(plan)
            above = not keep and hex_digits(bits) == hex_digits(lane_word_bits(plan))
            count = (1 if above else -(-bits // lane) or stored.config.rtl.lanes) * lane_bytes(plan)
            reading = BeatReading(
                stream, tap, stored.layout("llr"), notations, byte_packing(count), stored, keep, above, window
            )
            words = replace(reading, window=bool(keep or above)).convert(columns)
        except ValueError:
            continue
        # Decimal numbers that never reach a beat's top byte are single LLRs.
        if (
            bits > 8 or (not bits and int(abs(values).max()) >> 8 * count - 8)
        ) and words.misfit.sum() <= MISFIT_SHARE * words.size:
            return [reading]
    return []
