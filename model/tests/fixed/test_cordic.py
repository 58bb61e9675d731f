"""The CORDICs against trigonometry, and their narrowed words against every input of a tiny format."""

import itertools

import numpy as np
import pytest

from pntrack.fixed.blocks.cordic_arg import cordic_arg, fold, normalise, turn_to_axis
from pntrack.fixed.blocks.cordic_rotate import cordic_rotate, turn_back, turn_by_quadrant
from pntrack.fixed.fast import cordic_arg as fast_arg
from pntrack.fixed.fast import cordic_rotate as fast_rotate
from pntrack.fixed.plan.cordic import ArgPlan, RotatePlan, atan_turns
from pntrack.fixed.plan.formats import Format

WORD, ANGLE = Format(16, 15), Format(16, 16)
PRECISE = ArgPlan.of(WORD, ANGLE, iterations=18, guard_bits=5, rounding="half-up")


def arg_error_lsb(plan, words):
    turns = np.arctan2(words[1], words[0]) / (2 * np.pi)
    return np.abs((cordic_arg(plan, words) * plan.angle.lsb - turns + 0.5) % 1 - 0.5) / plan.angle.lsb


def every(*formats):
    return np.array(list(itertools.product(*(range(f.low, f.high + 1) for f in formats))), np.int32).T


def test_atan_table():
    for shift, frac in itertools.product(range(20), (4, 12, 30)):
        assert atan_turns(shift, frac) == round(np.arctan(2.0**-shift) / (2 * np.pi) * 2**frac)


def test_arg_is_within_one_lsb_at_any_level():
    rng = np.random.default_rng(1)
    words = rng.integers(WORD.low, WORD.high + 1, (2, 400_000), dtype=np.int32)
    assert arg_error_lsb(PRECISE, words).max() < 0.8
    assert arg_error_lsb(PRECISE, words >> rng.integers(16, size=words.shape[1], dtype=np.int32)).max() < 0.8


def test_arg_at_the_corners():
    ends = (-32768, 32767)
    pairs = [(-26325, 17177), (-32768, 0), (0, -32768), (-1, 10923), *itertools.product(ends, ends)]
    words = np.array([*pairs, *itertools.product((-1, 0, 1), repeat=2)], np.int32).T
    assert arg_error_lsb(PRECISE, words).max() < 0.8
    assert cordic_arg(PRECISE, words)[0] * ANGLE.lsb * 2 * np.pi == pytest.approx(2.5635, abs=1e-4)
    assert cordic_arg(PRECISE, np.zeros((2, 1), np.int32)).tolist() == [0]


@pytest.mark.parametrize("bits", [3, 4, 5, 7])
def test_arg_words_hold_every_input(bits):
    source = Format(bits, bits - 1)
    words = every(source, source)
    for iterations, guard, rounding in (1, 0, "floor"), (4, 1, "half-even"), (14, 0, "half-up"), (14, 3, "half-even"):
        plan = ArgPlan.of(source, Format(7, 7), iterations, guard, rounding)
        assert np.array_equal(cordic_arg(plan, words), fast_arg.cordic_arg(plan, words))
        x, y = words.astype(np.int64)
        for step in reversed(range(plan.normalise_steps)):
            x, y = normalise(plan, 1 << step, x, y)
        x, y, z = fold(plan, x, y)
        for i, y_bits in enumerate(plan.y_bits):
            assert x.min() >= 0 and x.max() < 2**plan.x_bits
            assert -(2 ** (y_bits - 1)) <= y.min() and y.max() < 2 ** (y_bits - 1)
            x, y, z = turn_to_axis(plan, i, x, y, z)


@pytest.mark.parametrize(("bits", "angle_bits"), [(3, 4), (4, 7), (5, 5)])
def test_rotation_words_hold_every_input(bits, angle_bits):
    source, angle = Format(bits, bits - 1), Format(angle_bits, angle_bits)
    words = every(source, source, angle)
    for iterations, guard in (1, 0), (3, 2), (12, 0), (12, 2):
        plan = RotatePlan.of(source, angle, source.frac, iterations, guard)
        rotated = cordic_rotate(plan, words[:2], words[2])
        assert np.array_equal(rotated, fast_rotate.cordic_rotate(plan, words[:2], words[2]))
        assert plan.rotated.low <= rotated.min() and rotated.max() <= plan.rotated.high
        x, y, z = turn_by_quadrant(plan, words[:2], words[2])
        for i, z_bits in enumerate(plan.z_bits):
            assert -(2 ** (z_bits - 1)) <= z.min() and z.max() < 2 ** (z_bits - 1)
            x, y, z = turn_back(plan, i, x, y, z)


def test_rotation_turns_back_within_its_error_budget():
    iterations, guard = 18, 4
    plan, rng = RotatePlan.of(WORD, ANGLE, WORD.frac, iterations, guard), np.random.default_rng(2)
    words = rng.integers(WORD.low, WORD.high + 1, (3, 200_000), dtype=np.int32)
    x, y = cordic_rotate(plan, words[:2], words[2]) * plan.rotated.lsb
    gain = np.prod(np.sqrt(1 + 4.0 ** -np.arange(1, iterations + 1)))
    exact = (words[0] + 1j * words[1]) * WORD.lsb * np.exp(-2j * np.pi * words[2] * ANGLE.lsb) * gain
    # The angle that is left, half a step per table entry, and half a step per rounding of x and of y.
    angle_error = 2.0**-iterations + iterations * np.pi * ANGLE.lsb / 2**guard
    limit = np.abs(exact) * angle_error + gain * iterations * plan.rotated.lsb / np.sqrt(2)
    assert np.all(np.abs(x + 1j * y - exact) < limit)
    assert plan.inverse_gain(24) == round(2**24 / gain)
