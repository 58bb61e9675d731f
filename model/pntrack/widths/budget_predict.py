"""Each stage's error from the formats and tables, and from the signal in floating point. No bit-true word is used."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from pntrack.config.fixed import Rounding
from pntrack.config.knots import SEGMENTS
from pntrack.config.refine import UNIT_GAIN
from pntrack.estimators.filter.banded import BandedFilter
from pntrack.estimators.pilots import along, group_sums
from pntrack.estimators.refine.one_pass import look_up, widen
from pntrack.fixed.blocks.knot_interp import knot_places
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Format, rounded
from pntrack.link.waveform import Real, Samples
from pntrack.widths.probe import Part
from pntrack.widths.ranges import cordic_gain

_TURN = 2 * math.pi
_ANALOGUE = 64
"""Bits that a quantiser drops from a real number."""


def power(values: np.ndarray) -> float:
    return float(np.mean(np.abs(values) ** 2))


@dataclass(frozen=True, eq=False)
class FloatPath:
    """The ROM's structure in double precision, in pieces. Rows of Z are scaled as the ROM's are."""

    part: Part
    filters: list[Real]

    @classmethod
    def of(cls, part: Part) -> Self:
        filters = [bank.matrix(part.plan.taps["group"].length) for bank in part.filters]
        return cls(part, [z / np.maximum(np.abs(z).sum(axis=1, keepdims=True), 1e-300) for z in filters])

    def estimate(self, samples: Samples, filters: list[Real] | None = None) -> Samples:
        """Z a, at the scale of the `estimate` tap over `Plan.unit`."""
        plan, banks = self.part.plan, self.part.banks
        inputs = group_sums(samples[:, plan.pattern.positions] * self.part.pilots.conj(), plan.summed_pilots) * 2**0.5
        estimate = np.empty((len(samples), plan.taps["estimate"].length), np.complex128)
        for bank, z in enumerate(filters or self.filters):
            estimate[banks == bank] = inputs[banks == bank] @ z.T
        return estimate

    def interpolated(self, rows_rad: Real) -> Real:
        return along(rows_rad, self.part.places)

    def turned(self, samples: Samples, rows_rad: Real) -> Samples:
        return samples * np.exp(-1j * self.interpolated(rows_rad))

    def derotated(self, samples: Samples) -> Samples:
        return self.turned(samples, np.angle(self.estimate(samples)))


class Noise(NamedTuple):
    mean: float
    variance: float

    @property
    def power(self) -> float:
        return self.mean**2 + self.variance


def rounding_noise(drop: int, rounding: Rounding) -> Noise:
    """The error in LSBs of the result when `drop` bits go, all of whose values are equally likely."""
    if drop <= 0:
        return Noise(0, 0)
    step = 2.0**-drop
    if rounding == "half-even":
        return Noise(0, (1 + 2 * step**2) / 12)
    return Noise(step / 2 if rounding == "half-up" else (step - 1) / 2, (1 - step**2) / 12)


def predict(part: Part, ideal: FloatPath) -> list[float]:
    """The error power of each stage of `budget.error_budget`, and the total."""
    config, plan, rom = part.link, part.plan, part.rom
    formats = {name: tap.format for name, tap in plan.taps.items()}
    kept = _clipped(part.received, formats["input"], plan)
    signal, estimate = power(kept / part.level), ideal.estimate(kept)
    weak = power(1 / part.level)  # A rounding error weighs more on a weaker signal.
    inverse = np.divide(1, estimate, out=np.zeros_like(estimate), where=estimate != 0)
    derotated = ideal.turned(kept, np.angle(estimate))
    # Between two rows, their independent errors partly average out.
    spread = (2 + (SEGMENTS / plan.pattern.dft_size if plan.grants else 1 / plan.row_step) ** 2) / 3

    # The pilots carry the input's noise into the phase as well.
    rail = rounding_noise(_ANALOGUE, plan.rounding).power * (formats["input"].lsb / plan.unit) ** 2
    weights = np.array([np.sum(z**2, axis=1) for z in ideal.filters])[part.banks]
    through_pilots = 2 * plan.summed_pilots * np.mean(weights * np.abs(inverse) ** 2)
    clipping = power((derotated - ideal.derotated(part.received)) / part.level)
    quantiser = rail * (2 * weak + signal * through_pilots) + clipping

    # The ROM's errors are known, and to first order the phase moves by Im(dZ a / Z a).
    stored = [BandedFilter(*bank).matrix(plan.taps["group"].length) for bank in zip(rom.starts, rom.coefs, strict=True)]
    moved = ideal.estimate(kept, [words * plan.coef.lsb - z for words, z in zip(stored, ideal.filters, strict=True)])
    coefficients = power(ideal.interpolated((moved * inverse).imag))

    cut = rounding_noise(plan.estimate_cut.drop, plan.rounding)
    shortened = (cut.mean**2 + spread * cut.variance) * power(inverse) * (formats["estimate"].lsb / plan.unit) ** 2

    arg, lines = _arg_noise(plan), _knot_noise(part, np.angle(estimate)) if plan.grants else _interpolation_noise(plan)
    arg = Noise(arg.mean, arg.variance * (1 - (1 - spread) * _independence(plan, np.angle(estimate))))
    scale = math.ldexp(plan.gain.constant, -config.fixed.gain_bits) * cordic_gain(plan.rotate)
    stages = [
        float(quantiser),
        *(signal * phase for phase in (coefficients, shortened, arg.power, lines.power)),
        _rotation_error(plan, signal, weak),
        signal * (scale - 1) ** 2,
        _output_error(part, plan.gain.cut.drop, derotated * scale),
        *_pass_errors(part, derotated),
    ]
    # Errors add in power, but the two biases of the phase add in amplitude.
    return [*stages, sum(stages) + 2 * signal * arg.mean * lines.mean]


def _clipped(samples: Samples, format: Format, plan: Plan) -> Samples:
    ends = (format.low * format.lsb / plan.unit, format.high * format.lsb / plan.unit)
    return samples.real.clip(*ends) + 1j * samples.imag.clip(*ends)


def _output_error(part: Part, drop: int, samples: Samples) -> float:
    plan, format = part.plan, part.plan.taps["output"].format
    rail = rounding_noise(drop, plan.rounding).power * (format.lsb / plan.unit) ** 2
    return 2 * rail * power(1 / part.level) + power((_clipped(samples, format, plan) - samples) / part.level)


def _cordic_variance(table: tuple[int, ...], frac: int, first_shift: int) -> float:
    """In rad^2: the angle that is left lies evenly within the last step, and each table entry adds its own error."""
    exact = np.arctan(2.0 ** -np.arange(first_shift, first_shift + len(table)))
    return float(exact[-1] ** 2 / 3 + np.sum((np.array(table) * _TURN / 2**frac - exact) ** 2))


def _arg_noise(plan: Plan) -> Noise:
    arg, lsb = plan.arg, _TURN * plan.arg.angle.lsb
    # Once normalised, the larger rail is about 0.7 of full scale, the vector 0.8, and with the CORDIC's gain 1.3.
    length = 1.3 * 2.0 ** (arg.source.bits - 1 + arg.guard_bits)
    truncation = sum(rounding_noise(i - arg.guard_bits, "floor").power for i in range(len(arg.atan) - 1)) / length**2
    # Each entry is added or taken away, so all sums have the parity of the table's.
    sums = np.arange(sum(arg.atan) % 2, 2 << arg.guard_bits, 2)
    errors = rounded(sums, arg.cut) - sums / (1 << arg.guard_bits)
    cut = Noise(float(errors.mean()), float(errors.var()))
    steps = _cordic_variance(arg.atan, arg.angle.frac + arg.guard_bits, 0)
    return Noise(cut.mean * lsb, steps + truncation + cut.variance * lsb**2)


def _independence(plan: Plan, rows_rad: Real) -> float:
    """Of the angle errors of neighbouring rows, from 0 to about 1. They agree where the phase hardly moves."""
    step = max(2 * math.atan(2.0 ** (1 - len(plan.arg.atan))), _TURN * plan.arg.angle.lsb)
    moved = np.abs(np.diff(np.unwrap(rows_rad))) / step % 1
    return float(np.mean(6 * moved * (1 - moved)))


def _interpolation_noise(plan: Plan) -> Noise:
    """A sample k behind its row is a multiple of gcd(k, row_step) / row_step of an LSB."""
    step, lsb = plan.row_step, _TURN * plan.arg.angle.lsb
    places = [rounding_noise((step // math.gcd(k, step)).bit_length() - 1, plan.rounding) for k in range(step)]
    mean = lsb * sum(noise.mean for noise in places) / step
    return Noise(mean, lsb**2 * sum(noise.power for noise in places) / step - mean**2)


def _knot_noise(part: Part, rows_rad: Real) -> Noise:
    """With grants a sample's place between two knots is cut to a few bits, and the line there is rounded."""
    plan, lsb = part.plan, _TURN * part.plan.arg.angle.lsb
    assert plan.grants
    segment, fraction = knot_places(plan.grants, plan.pattern.dft_size)
    moved = along(rows_rad, segment + fraction / (1 << plan.grants.fraction_bits)) - along(rows_rad, part.places)
    cut = rounding_noise(plan.grants.fraction_bits, plan.rounding)
    return Noise(cut.mean * lsb, cut.variance * lsb**2 + power(np.angle(np.exp(1j * moved))))


def _rotation_error(plan: Plan, signal: float, weak: float) -> float:
    rotate = plan.rotate
    zeros, rails = rotate.rotated.frac - rotate.source.frac, 0.0
    for shift in range(1, len(rotate.atan) + 1):
        # The first shifts drop only the zeros that the guard bits began with.
        rails = rails * (1 + 4.0**-shift) + 2 * rounding_noise(shift - zeros, "half-up").power
        zeros = max(zeros - shift, 0)
    angle = _cordic_variance(rotate.atan, rotate.angle.frac + rotate.guard_bits, 1)
    return signal * angle + weak * rails * (rotate.rotated.lsb / plan.unit / cordic_gain(rotate)) ** 2


def _pass_errors(part: Part, samples: Samples) -> Iterator[float]:
    """The table's errors are white, so the window leaves the sum of its squared weights of them."""
    plan = part.plan.refine
    for one, (table, _), gain in zip(part.passes, part.rom.passes, part.rom.gains, strict=True):
        stored = np.kron(table * (plan.error.lsb * gain / UNIT_GAIN), np.ones((len(one.table) // len(table),) * 2))
        left, rounding, response = 1.0, 0.0, np.eye(1, 4 << one.stages, 2 << one.stages, dtype=np.float32)
        # Each stage floors the mean of the sides, and rounds its mean with the centre up. The first one is exact.
        for stage in reversed(range(one.stages)):
            rounding += left * 5 / 64 if stage else 0
            response = widen(response, stage)
            left = float(np.sum(response**2))
        window = (rounding + (max(one.stages - 1, 0) / 8) ** 2) * plan.correction.lsb**2
        samples = _clipped(samples, part.plan.taps["output"].format, part.plan)
        seen = samples / part.float_level
        yield power(samples / part.level) * (left * power(look_up(stored - one.table, one.span, seen)) + window)
        samples = samples * one.turn(seen, plan.wrap)
        yield _output_error(part, plan.cut.drop, samples)
