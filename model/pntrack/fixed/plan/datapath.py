"""Every format and table of pnt_datapath, decided once from the configuration."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Self

from pntrack.config import Config
from pntrack.config.fixed import Rounding
from pntrack.config.fourth_power import SUMS, is_followed, set_inputs
from pntrack.config.grants import no_grants
from pntrack.errors import InputError
from pntrack.fixed.plan.cell import SCALE_BITS, nominal_scale
from pntrack.fixed.plan.cordic import ArgPlan, GainPlan, RotatePlan
from pntrack.fixed.plan.demap import DemapPlan
from pntrack.fixed.plan.formats import Cut, Flags, Format, Words, levels
from pntrack.fixed.plan.fourth_power import FourthPlan
from pntrack.fixed.plan.grants import GrantPlan
from pntrack.fixed.plan.level import LevelPlan
from pntrack.fixed.plan.refine import RefinePlan
from pntrack.fixed.plan.weak_estimate import WeakPlan
from pntrack.nr.packets import Shape
from pntrack.nr.ptrs import PilotPattern

MAX_ACCUMULATOR_BITS = 62
_POWER_TAPS = ("power_sum", "power_angle")
_KNOT = "the angle; without PT-RS, the phase from the terminal's last one on"
_LLR = "log(P(0) / P(1)) of the bits of the data samples, in the order sent"


@dataclass(frozen=True)
class Tap:
    """A named signal of the datapath, with `length` words a symbol."""

    format: Format
    length: int
    is_complex: bool
    meaning: str
    wraps: bool = False
    """An angle in turns: an overflow is a whole turn, and a difference is taken the short way round."""


@dataclass(frozen=True)
class Plan:
    """Values are in units of the input's full scale, and angles in turns. Nothing here depends on the lane count.

    With grants, a tap's length is the most that a packet can have, and `of_shape` gives each packet's own plan.
    """

    only_pattern: PilotPattern | None
    rounding: Rounding
    unit: float
    """The value that stands for magnitude 1 of the float link."""
    summed_pilots: int
    row_coefs: int
    row_step: int
    banks: int
    coef: Format
    taps: dict[str, Tap]
    estimate_cut: Cut
    arg: ArgPlan
    phase_cut: Cut
    rotate: RotatePlan
    gain: GainPlan
    refine: RefinePlan
    weak: WeakPlan
    rom_rows: int
    """Of one bank. With grants, each pattern has its own."""
    grants: GrantPlan | None
    fourth: FourthPlan | None
    """With grants and passes; in the plan of one shape, only if its packets are followed by their fourth power."""
    scale: int
    """At the nominal level, where DECISION_SCALE starts; 0 if neither a pass nor the demapper takes one."""
    level: LevelPlan | None
    demap: DemapPlan | None

    @staticmethod
    @lru_cache(maxsize=32)
    def of(config: Config) -> "Plan":
        _refuse_float_only(config)
        fixed, size, rows = config.fixed, config.link.dft_size, config.filter_rows
        sample = Format(fixed.input_bits, fixed.input_bits - 1)
        output = Format(fixed.output_bits, fixed.output_bits - 1)
        coef = Format(fixed.coef_bits, fixed.coef_bits - 1)
        angle = Format(fixed.angle_bits, fixed.angle_bits)
        # -I - Q of the lowest corner is +2, one code more than a single extra bit holds.
        pilot = Format(sample.bits + 2, sample.frac)
        group = Format(pilot.bits + levels(config.summed_pilots), pilot.frac)
        accumulator = Format(group.bits + coef.bits + levels(config.row_coefs), group.frac + coef.frac)
        # The magnitudes in a row of Z add up to 1, so Z a needs no more range than a group.
        estimate = Format(fixed.estimate_bits, fixed.estimate_bits - 2 - levels(config.summed_pilots))
        bits = accumulator.bits + max(0, estimate.frac - accumulator.frac)
        if bits > MAX_ACCUMULATOR_BITS:
            raise InputError(
                f"fixed.input_bits, fixed.coef_bits and fixed.taps make a {bits}-bit accumulator, too wide to compute "
                f"exactly; lower the widths by {bits - MAX_ACCUMULATOR_BITS} in all"
            )
        grants = GrantPlan.of(config) if config.grants else None
        fine_bits = grants.fraction_bits if grants else levels(fixed.row_step)
        between_rows = Format(angle.bits + fine_bits, angle.frac + fine_bits)
        kept = max(sample.frac, output.frac)
        rotate = RotatePlan.of(sample, angle, kept, fixed.rotate_iterations, fixed.rotate_guard_bits)
        # Rounded, so that a last-bit difference between two machines' pow() changes no sample.
        unit = float(f"{math.pow(10, -fixed.backoff_db / 20):.9g}")
        refine = RefinePlan.of(config, output, unit)
        demap = DemapPlan.of(config, output, unit) if config.gives_soft_bits else None
        scale = nominal_scale(config, output, unit, demap.cell_bits)[0] if demap else refine.scale
        level = LevelPlan.of(config, sample, unit, scale) if config.measures_level else None
        data = size if grants else len(config.pattern.data_positions)
        full_strength = Fraction(rows, config.filter_inputs) * Fraction(2) ** (estimate.frac - pilot.frac)
        powers = (
            Tap(group, SUMS, True, "without PT-RS: the fourth powers of each eighth added, in the place of `group`"),
            Tap(angle, rows, False, "their way through Z and the CORDIC: four times the phase", wraps=True),
        )
        taps = {
            "input": Tap(sample, size, True, "the received samples r"),
            "pilot": Tap(
                pilot, config.filter_inputs * config.summed_pilots, True, "r times the conjugate of the pilot's signs"
            ),
            "group": Tap(group, config.filter_inputs, True, "the pilots of a group added: the filter's input a"),
            "accumulator": Tap(accumulator, rows, True, "Z a, exact"),
            "estimate": Tap(estimate, rows, True, "Z a, rounded and saturated"),
            "angle": Tap(angle, rows, False, "the angle of the estimate, in turns", wraps=True),
            **(dict(zip(_POWER_TAPS, powers, strict=True)) if grants and refine.passes else {}),
            **({"knot": Tap(angle, rows, False, _KNOT, wraps=True)} if grants else {}),
            "phase": Tap(angle, size, False, "the angle at every sample, in turns", wraps=True),
            **(_level_taps(level) if level else {}),
            "rotated": Tap(rotate.rotated, size, True, "r turned back by the phase, with the CORDIC's gain"),
            **_refine_taps(refine, output, size),
            "output": Tap(output, size, True, "the tracked samples"),
            **({"llr": Tap(demap.llr, data * demap.qm, False, _LLR)} if demap else {}),
        }
        return Plan(
            only_pattern=None if grants else config.pattern,
            rounding=fixed.rounding,
            unit=unit,
            summed_pilots=config.summed_pilots,
            row_coefs=config.row_coefs,
            row_step=1 if grants else fixed.row_step,
            banks=config.tracker.bank_count,
            coef=coef,
            taps=taps,
            estimate_cut=Cut.between(accumulator, estimate, fixed.rounding),
            arg=ArgPlan.of(estimate, angle, fixed.arg_iterations, fixed.arg_guard_bits, fixed.rounding),
            phase_cut=Cut.between(between_rows, angle, fixed.rounding),
            rotate=rotate,
            gain=GainPlan.of(rotate, fixed.gain_bits, output, fixed.rounding),
            refine=refine,
            weak=WeakPlan.of(full_strength, estimate.bits + levels(rows)),
            rom_rows=rows * (len(set_inputs(refine.passes)) if grants else 1),
            grants=grants,
            fourth=FourthPlan.of(sample, group, unit, level is not None) if grants and refine.passes else None,
            scale=scale,
            level=level,
            demap=demap,
        )

    @property
    def pattern(self) -> PilotPattern:
        """Of every symbol. A job that asks a plan of grants for it cannot take them, and so refuses them."""
        if self.only_pattern is None:
            raise no_grants("this job")
        return self.only_pattern

    @property
    def grant_plan(self) -> GrantPlan:
        """`grants`, for the blocks that only a core of grants has."""
        if self.grants is None:
            raise InputError("this block exists only with [[grants]]")
        return self.grants

    def of_shape(self, shape: Shape) -> "Plan":
        """With grants: the plan that the blocks take for packets of this shape. Its formats are the same."""
        if shape not in self._shapes:
            assert self.grants
            pattern, size = shape.pilots, shape.allocation.size
            fourth = self.fourth.of_size(size, self.grants.wrap(size)) if self.fourth and is_followed(shape) else None
            inputs, most = pattern.count // pattern.per_group, self.taps["group"].length
            lengths = dict.fromkeys(self.taps, size) | {"pilot": pattern.count, "group": inputs}
            for name in ("accumulator", "estimate", "angle", "knot"):
                lengths[name] = self.grants.knots.rows if inputs or name == "knot" else 0
            for name in _POWER_TAPS:
                lengths[name] = self.taps[name].length if fourth else 0
            qm = shape.allocation.qm
            lengths |= {"energy": 1, "scale": 1, "llr": len(pattern.data_positions) * qm}
            self._shapes[shape] = replace(
                self,
                only_pattern=pattern,
                summed_pilots=pattern.per_group,
                row_coefs=min(self.row_coefs, inputs),
                taps={name: replace(tap, length=lengths[name]) for name, tap in self.taps.items()},
                refine=replace(self.refine, wrap=self.grants.wrap(size), modulations=0),
                weak=self.weak.times(most // (inputs or most)),
                rom_rows=lengths["estimate"],
                fourth=fourth,
                demap=self.demap and replace(self.demap, qm=qm, modulations=0),
            )
        return self._shapes[shape]

    @cached_property
    def of_sums(self) -> "Plan":
        """With grants and passes: the plan that the filter takes for the sums of a fourth power."""
        return replace(self, rom_rows=self.taps["estimate"].length)

    @cached_property
    def _shapes(self) -> dict[Shape, "Plan"]:
        return {}


@dataclass(frozen=True)
class Trace:
    """The words of each tap, and for each tap that can saturate, how many I or Q values did.

    The count of `output` takes in the samples ahead of each refinement pass too, as the register SAT_OUTPUT does.
    """

    taps: dict[str, Words]
    saturations: Counter[str]
    weak: Flags
    """The symbols that the register WEAK_ESTIMATE counts."""

    @classmethod
    def of(cls, plan: Plan, words: Sequence[Words], weak: Flags, **saturations: int) -> Self:
        """From the words in the order of the plan's taps."""
        return cls(dict(zip(plan.taps, words, strict=True)), Counter(saturations), weak)


def _level_taps(plan: LevelPlan) -> dict[str, Tap]:
    """Neither is ever negative."""
    return {
        "energy": Tap(Format(plan.energy_bits + 1, 0), 1, False, "half the squares of the data samples' cells, added"),
        "scale": Tap(Format(SCALE_BITS + 1, 0), 1, False, "from a sample to its cell, for the level measured so far"),
    }


def _refine_taps(plan: RefinePlan, sample: Format, size: int) -> dict[str, Tap]:
    taps = {}
    for n, name in enumerate(plan.sample_taps[:-1], start=1):
        taps[name] = Tap(sample, size, True, f"the samples that enter pass {n}")
        taps[f"error_{n}"] = Tap(plan.error, size, False, "each sample's phase error by the table, in radians")
        taps[f"correction_{n}"] = Tap(plan.correction, size, False, "the window's mean of the errors, in radians")
    return taps


def _refuse_float_only(config: Config) -> None:
    if config.tracker.estimator != "if":
        raise InputError(f"tracker.estimator = {config.tracker.estimator} exists only in float; set it to if")
    if config.link.waveform == "ofdm":
        raise InputError("link.waveform = ofdm exists only in float; set it to dft-s-ofdm")
