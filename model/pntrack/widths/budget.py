"""The error that each stage of the bit-true model adds to the output, predicted and measured.

To measure a stage, the path runs bit-true up to it and in floating point behind it, once with the stage and once
without. The two outputs differ by its error. A refinement pass is measured at its own output.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pntrack.widths.budget_predict import FloatPath, power, predict
from pntrack.widths.probe import Part, Probe
from pntrack.widths.ranges import cordic_gain

TOTAL = "total"
_KEYS = {
    "input quantiser": "input_bits, backoff_db",
    "coefficients": "coef_bits",
    "estimate": "estimate_bits",
    "arg CORDIC": "arg_iterations, arg_guard_bits, estimate_bits, angle_bits",
    "interpolation": "angle_bits",
    "rotation CORDIC": "rotate_iterations, rotate_guard_bits",
    "gain constant": "gain_bits",
    "output": "output_bits, backoff_db",
}
_PASS_KEYS = {"correction": "cell_bits, error_bits", "output": "output_bits"}
_EXACT = 1e-24
"""Less error power than this is the rounding of floating point itself."""


@dataclass(frozen=True)
class StageError:
    """Error powers in dB relative to the data's nominal power; minus infinity for a stage that is exact."""

    stage: str
    keys: str
    predicted_db: float
    measured_db: float
    loss_db: float
    """What the measured power takes from float's signal-to-error ratio, if the two errors are independent."""


def error_budget(probe: Probe) -> list[StageError]:
    """One row a stage, then the total against the same structure in floating point.

    With grants it is the mean over the samples of the symbols that have PT-RS, and empty if none has.
    """
    if not (parts := [part for part in probe.parts if part.pilots.size]):
        return []
    keys = dict(_KEYS)
    for n in range(1, probe.config.tracker.refine + 1):
        keys |= {f"pass {n} {step}": names for step, names in _PASS_KEYS.items()}
    keys[TOTAL] = ""
    powers = [_powers(part) for part in parts]
    expected, found, float_error = (
        np.average(column, axis=0, weights=[part.sent.size for part in parts]) for column in zip(*powers, strict=True)
    )
    return [
        StageError(stage, keys[stage], _db(predicted), _db(measured), _db(1 + measured / max(float_error, _EXACT)))
        for stage, predicted, measured in zip(keys, expected, found, strict=True)
    ]


def _powers(part: Part) -> tuple[list[float], list[float], float]:
    """The error of each row, predicted and measured; and that of the structure in float against what was sent."""
    plan, ideal = part.plan, FloatPath.of(part)
    quantised, rotated = part.samples("input"), part.samples("rotated")
    outputs = [
        ideal.derotated(part.received),
        ideal.derotated(quantised),
        ideal.turned(quantised, np.angle(part.samples("accumulator"))),
        ideal.turned(quantised, np.angle(part.samples("estimate"))),
        ideal.turned(quantised, 2 * np.pi * part.values("angle")),
        quantised * np.exp(-2j * np.pi * part.values("phase")),
        rotated / cordic_gain(plan.rotate),
        rotated * math.ldexp(plan.gain.constant, -part.link.fixed.gain_bits),
        part.samples(plan.refine.sample_taps[0]),
    ]
    measured, wanted, samples = [power(after - before) for before, after in pairwise(outputs)], outputs[0], outputs[-1]
    for n, (one, name) in enumerate(zip(part.passes, plan.refine.sample_taps[1:], strict=True), start=1):
        exact, refined = samples * (1 - 1j * part.values(f"correction_{n}")), part.samples(name)
        measured += [power(exact - one(samples, plan.refine.wrap)), power(refined - exact)]
        wanted, samples = one(wanted, plan.refine.wrap), refined
    float_error = power((wanted - part.sent)[:, plan.pattern.data_positions])
    return predict(part, ideal), [*measured, power(samples - wanted)], float_error


def _db(ratio: float) -> float:
    return 10 * math.log10(ratio) if ratio > _EXACT else -math.inf
