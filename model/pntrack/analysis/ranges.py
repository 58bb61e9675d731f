"""For each tap: the words that no input can exceed, and those that the link reaches."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pntrack.analysis.probe import Probe
from pntrack.fixed.cordic_plan import RotatePlan
from pntrack.fixed.datapath import Datapath
from pntrack.fixed.formats import Cut, Format
from pntrack.fixed.gain import gain
from pntrack.fixed.refine_rotate import refine_rotate
from pntrack.fixed.rom import Rom


class Span(NamedTuple):
    """Raw words from `low` to `high`."""

    low: int
    high: int
    can_saturate: bool = False

    @property
    def peak(self) -> int:
        return max(-self.low, self.high)

    @property
    def bits(self) -> int:
        return max(self.high, -self.low - 1, 0).bit_length() + 1


@dataclass(frozen=True)
class TapRange:
    """Magnitudes are of I or Q alone, in LSBs."""

    tap: str
    bits: int
    frac: int
    proven_peak: int
    observed_peak: int
    rms: float
    saturations: int | None
    """None where it is proven that there are none."""
    proven_unused_bits: int
    """Top bits that no input can reach."""
    observed_unused_bits: int


def cordic_gain(plan: RotatePlan) -> float:
    return math.prod(math.sqrt(1 + 4.0**-shift) for shift in range(1, len(plan.atan) + 1))


def proven_spans(path: Datapath, rom: Rom, any_filter: bool = False) -> dict[str, Span]:
    """Bounds for every input, by interval arithmetic. With `any_filter` they hold for whatever Z is loaded."""
    spans = {name: _whole(path.taps[name].format) for name in ("input", "angle", "phase")}
    spans["input"] = spans["input"]._replace(can_saturate=True)
    rail = spans["input"].peak
    spans["pilot"] = _within(2 * rail)
    spans["group"] = _within(2 * rail * path.summed_pilots)
    weight = -path.coef.low * path.filter_taps if any_filter else int(np.abs(rom.coefs).sum(axis=2).max())
    spans["accumulator"] = _within(weight * spans["group"].peak)
    spans["estimate"] = _shortened(spans["accumulator"].peak, path.estimate_cut)

    # A corner has length sqrt(2). Each iteration rounds both rails by half an LSB at most, and the gain acts on all.
    rotate = path.rotate
    length = math.sqrt(2) * ((rail << rotate.rotated.frac - rotate.source.frac) + len(rotate.atan) / 2)
    spans["rotated"] = _within(math.ceil(length * cordic_gain(rotate)))
    first, *later = path.refine.sample_taps
    samples = spans[first] = _shortened(spans["rotated"].peak * path.gain.constant, path.gain.cut)

    plan = path.refine
    for n, (name, table) in enumerate(zip(later, rom.refine.tables if rom.refine else (), strict=True), start=1):
        low, high = int(table.min()), int(table.max())
        spans[f"error_{n}"] = Span(low, high)
        # A mean, however it is rounded, lies between its least and its greatest term.
        guard_bits = plan.correction.frac - plan.error.frac
        correction = spans[f"correction_{n}"] = Span(low << guard_bits, high << guard_bits)
        samples = spans[name] = _shortened(samples.peak * ((1 << plan.correction.frac) + correction.peak), plan.cut)
    return {name: spans[name] for name in path.taps}


def tap_ranges(probe: Probe) -> list[TapRange]:
    path, saturations, rows = probe.tracker.path, _saturations(probe), []
    for name, proven in proven_spans(path, probe.tracker.rom, probe.config.rtl.reloadable).items():
        words, format = probe.trace.taps[name], path.taps[name].format
        seen = Span(int(words.min()), int(words.max()))
        rows.append(
            TapRange(
                tap=name,
                bits=format.bits,
                frac=format.frac,
                proven_peak=proven.peak,
                observed_peak=seen.peak,
                rms=float(np.sqrt(np.mean(np.square(words, dtype=np.float64)))),
                saturations=saturations[name] if proven.can_saturate else None,
                proven_unused_bits=format.bits - proven.bits,
                observed_unused_bits=format.bits - seen.bits,
            )
        )
    return rows


def _saturations(probe: Probe) -> dict[str, int]:
    """The trace counts the gain and all passes together, as the core does. Here each tap gets its own."""
    path, taps = probe.tracker.path, probe.trace.taps
    names = path.refine.sample_taps
    counts = dict(probe.trace.saturations) | {names[0]: gain(path.gain, taps["rotated"])[1]}
    for n in range(1, len(names)):
        counts[names[n]] = refine_rotate(path.refine, taps[names[n - 1]], taps[f"correction_{n}"])[1]
    return counts


def _whole(format: Format) -> Span:
    return Span(format.low, format.high)


def _within(peak: int) -> Span:
    return Span(-peak, peak)


def _shortened(peak: int, cut: Cut) -> Span:
    """Rounding is monotonic, so the ends stay the ends. A tie counts as going outwards."""
    low, high = (cut.offset - (peak << cut.pad)) >> cut.drop, ((peak << cut.pad) + cut.offset + cut.to_even) >> cut.drop
    return Span(max(low, cut.low), min(high, cut.high), low < cut.low or high > cut.high)
