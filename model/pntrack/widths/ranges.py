"""For each tap: the words that no input can exceed, and those that the link reaches."""

import math
from dataclasses import dataclass
from typing import NamedTuple, SupportsInt

import numpy as np

from pntrack.config.fourth_power import FOLLOWED_CLASSES
from pntrack.config.refine import size_class
from pntrack.fixed.fast.gain import gain
from pntrack.fixed.fast.refine_rotate import refine_rotate
from pntrack.fixed.plan.cordic import RotatePlan
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Cut, Format, rounded
from pntrack.fixed.plan.rom import Rom
from pntrack.nr.grant import SUBCARRIERS
from pntrack.widths.probe import Probe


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


def proven_spans(plan: Plan, rom: Rom, reloadable: bool = False) -> dict[str, Span]:
    """Bounds for every input, by interval arithmetic. If `reloadable`, they hold for whatever is loaded."""
    spans = {name: _whole(plan.taps[name].format) for name in plan.taps if name == "input" or plan.taps[name].wraps}
    spans["input"] = spans["input"]._replace(can_saturate=True)
    rail = spans["input"].peak
    spans["pilot"] = _within(2 * rail)
    spans["group"] = _within(2 * rail * plan.summed_pilots)
    if plan.fourth:
        spans["power_sum"] = _power_sum(plan)
    weight = -plan.coef.low * plan.row_coefs if reloadable else int(np.abs(rom.coefs).sum(axis=2).max())
    spans["accumulator"] = _within(weight * spans["group"].peak)
    spans["estimate"] = _shortened(spans["accumulator"].peak, plan.estimate_cut)

    # A corner has length sqrt(2). Each iteration rounds both rails by half an LSB at most, and the gain acts on all.
    rotate = plan.rotate
    length = math.sqrt(2) * ((rail << rotate.rotated.frac - rotate.source.frac) + len(rotate.atan) / 2)
    spans["rotated"] = _within(math.ceil(length * cordic_gain(rotate)))
    first, *later = plan.refine.sample_taps
    samples = spans[first] = _shortened(spans["rotated"].peak * plan.gain.constant, plan.gain.cut)

    refinement = plan.refine
    for n, (name, table) in enumerate(zip(later, rom.refine.tables if rom.refine else (), strict=True), start=1):
        low, high = (
            (refinement.error.low, refinement.error.high) if reloadable else map(int, (table.min(), table.max()))
        )
        spans[f"error_{n}"] = Span(low, high)
        if plan.grants:  # The errors are multiplied by a gain from 0 to 1.
            low, high = min(low, 0), max(high, 0)
        # A mean, however it is rounded, lies between its least and its greatest term.
        guard_bits = refinement.correction.frac - refinement.error.frac
        correction = spans[f"correction_{n}"] = Span(low << guard_bits, high << guard_bits)
        samples = spans[name] = _shortened(
            samples.peak * ((1 << refinement.correction.frac) + correction.peak), refinement.cut
        )
    if level := plan.level:
        cell = min(rail - 1 >> level.cell_shift, last := (1 << level.cell_bits) - 1)
        data = plan.taps["input"].length if plan.grants else len(plan.pattern.data_positions)
        spans["energy"] = Span(0, data * cell * (cell + 1), rail - 1 >> level.cell_shift > last)
        spans["scale"] = Span(0, level.exp_table[-1], True)
    if demap := plan.demap:
        peak = demap.llr.high if reloadable else int(np.abs(demap.checked(rom.llr_table)).max())
        spans["llr"] = Span(-peak, peak, peak == demap.llr.high)
    return {name: spans[name] for name in plan.taps}


def tap_ranges(probe: Probe) -> list[TapRange]:
    plan, saturations, rows = probe.tracker.plan, _saturations(probe), []
    for name, proven in proven_spans(plan, probe.tracker.rom, probe.config.rtl.reloadable).items():
        words, format = probe.trace.taps[name], plan.taps[name].format
        words = words if words.size else np.zeros(1, int)  # No grant has words in this tap.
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
    plan, taps = probe.tracker.plan, probe.trace.taps
    names = plan.refine.sample_taps
    counts: dict[str, SupportsInt] = {**probe.trace.saturations, names[0]: gain(plan.gain, taps["rotated"])[1]}
    for n in range(1, len(names)):
        counts[names[n]] = refine_rotate(plan.refine, taps[names[n - 1]], taps[f"correction_{n}"])[1]
    if level := plan.level:
        data = taps["input"].take(probe.batch.data_positions, axis=-1)
        counts["energy"] = np.count_nonzero(np.where(data < 0, ~data, data) >> level.cell_shift + level.cell_bits)
        counts["scale"] = np.count_nonzero((taps["scale"] == 1) | (taps["scale"] == level.exp_table[-1]))
    if plan.demap:
        counts["llr"] = np.count_nonzero(np.abs(taps["llr"]) == plan.demap.llr.high)
    return {name: int(count) for name, count in counts.items()}


def _power_sum(plan: Plan) -> Span:
    """The longest sum of any size, if each of its terms is the table's largest."""
    assert plan.fourth and plan.grants
    sizes = (SUBCARRIERS * prbs for prbs in plan.grants.prb_counts if size_class(prbs) in FOLLOWED_CLASSES)
    plans = (plan.fourth.of_size(size, size) for size in sizes)
    terms = max((int(np.diff((0, *one.ends)).max()) << one.class_shift for one in plans), default=0)
    return _shortened(terms * int(np.abs(plan.fourth.table).max()), plan.fourth.cut)


def _whole(format: Format) -> Span:
    return Span(format.low, format.high)


def _within(peak: int) -> Span:
    return Span(-peak, peak)


def _shortened(peak: int, cut: Cut) -> Span:
    """Rounding is monotonic, so the ends stay the ends."""
    low, high = rounded(np.array([-peak, peak]), cut).tolist()
    return Span(max(low, cut.low), min(high, cut.high), low < cut.low or high > cut.high)
