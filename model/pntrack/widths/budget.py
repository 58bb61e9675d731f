"""The error that each stage of the bit-true model adds to the output, predicted and measured.

To measure a stage, the path runs bit-true up to it and in floating point behind it, once with the stage and once
without. The two outputs differ by its error. A refinement pass is measured at its own output.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pntrack.estimators.refine.design import design_passes
from pntrack.widths.budget_predict import FloatPath, power, predict
from pntrack.widths.probe import Probe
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
    """One row a stage, then the total against the same structure in floating point."""
    config, plan = probe.config, probe.tracker.plan
    ideal = FloatPath.of(probe)
    quantised, rotated = probe.samples("input"), probe.samples("rotated")
    outputs = [
        ideal.derotated(probe.received),
        ideal.derotated(quantised),
        ideal.turned(quantised, np.angle(probe.samples("accumulator"))),
        ideal.turned(quantised, np.angle(probe.samples("estimate"))),
        ideal.turned(quantised, 2 * np.pi * probe.values("angle")),
        quantised * np.exp(-2j * np.pi * probe.values("phase")),
        rotated / cordic_gain(plan.rotate),
        rotated * math.ldexp(plan.gain.constant, -config.fixed.gain_bits),
        probe.samples(plan.refine.sample_taps[0]),
    ]
    measured = {stage: power(after - before) for stage, (before, after) in zip(_KEYS, pairwise(outputs), strict=True)}
    keys, wanted, samples = dict(_KEYS), outputs[0], outputs[-1]
    for n, (one, name) in enumerate(zip(design_passes(config), plan.refine.sample_taps[1:], strict=True), start=1):
        exact, refined = samples * (1 - 1j * probe.values(f"correction_{n}")), probe.samples(name)
        measured |= {f"pass {n} correction": power(exact - one(samples)), f"pass {n} output": power(refined - exact)}
        keys |= {f"pass {n} {part}": names for part, names in _PASS_KEYS.items()}
        wanted, samples = one(wanted), refined
    measured[TOTAL] = power(samples - wanted)

    float_error = max(power((wanted - probe.batch.sent)[:, config.pattern.data_positions]), _EXACT)
    return [
        StageError(stage, keys.get(stage, ""), _db(expected), _db(found), _db(1 + found / float_error))
        for (stage, found), expected in zip(measured.items(), predict(probe, ideal), strict=True)
    ]


def _db(ratio: float) -> float:
    return 10 * math.log10(ratio) if ratio > _EXACT else -math.inf
