"""The error that each stage of the bit-true model adds to the output, predicted and measured.

To measure a stage, the path runs bit-true up to it and in floating point behind it, once with the stage and once
without. The two outputs differ by its error. A refinement pass is measured at its own output. Where the link
varies the level, a symbol's errors are taken over its own power.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pntrack.config import Config
from pntrack.widths.budget_predict import FloatPath, power, predict
from pntrack.widths.budget_soft import demapper_errors, level_errors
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
_LEVEL_KEYS = "level_bits, backoff_db"
_DEMAPPER_KEYS = "llr.bits, fraction_bits, cell_bits, cross_bits"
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
    """One row a stage, the total against the same structure in floating point, then the level and the demapper.

    With grants it is the mean over the samples of the symbols that have PT-RS, and empty if none has.
    """
    if not (parts := [part for part in probe.parts if part.pilots.size]):
        return []
    keys = dict(_KEYS)
    for n in range(1, probe.config.tracker.refine + 1):
        keys |= {f"pass {n} {step}": names for step, names in _PASS_KEYS.items()}
    keys[TOTAL] = ""
    keys |= {"level": _LEVEL_KEYS} if probe.config.measures_level else {}
    keys |= {"demapper": _DEMAPPER_KEYS} if probe.config.gives_soft_bits else {}
    powers = [_powers(probe.config, part) for part in parts]
    expected, found, float_error = (
        np.average(column, axis=0, weights=[part.sent.size for part in parts]) for column in zip(*powers, strict=True)
    )
    return [
        StageError(stage, keys[stage], _db(predicted), _db(measured), _db(1 + measured / max(float_error, _EXACT)))
        for stage, predicted, measured in zip(keys, expected, found, strict=True)
    ]


def _powers(config: Config, part: Part) -> tuple[list[float], list[float], float]:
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
    measured = [power((after - before) / part.level) for before, after in pairwise(outputs)]
    behind = [level_errors(part)] if plan.level else []
    misread = part.float_level / (1 + math.sqrt(behind[0][0] if behind else 0))
    wanted, misled, samples = outputs[0], outputs[0], outputs[-1]
    for n, (one, name) in enumerate(zip(part.passes, plan.refine.sample_taps[1:], strict=True), start=1):
        exact, refined = samples * (1 - 1j * part.values(f"correction_{n}")), part.samples(name)
        by_float = samples * one.turn(samples / part.fixed_level, plan.refine.wrap)
        measured += [power((exact - by_float) / part.level), power((refined - exact) / part.level)]
        wanted, samples = wanted * one.turn(wanted / part.float_level, plan.refine.wrap), refined
        misled = misled * one.turn(misled / misread, plan.refine.wrap) if plan.level else wanted
    predicted, measured = predict(part, ideal), [*measured, power((samples - wanted) / part.level)]
    predicted[-1] += power((misled - wanted) / part.level)  # The level's error reaches the samples through the passes.
    behind += [demapper_errors(config, part, wanted)] if plan.demap else []
    float_error = power((wanted / part.level - part.sent)[:, plan.pattern.data_positions])
    return predicted + [pair[0] for pair in behind], measured + [pair[1] for pair in behind], float_error


def _db(ratio: float) -> float:
    return 10 * math.log10(ratio) if ratio > _EXACT else -math.inf
