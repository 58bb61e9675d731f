"""Rounding, saturation and products against two outside libraries, exhaustively at tiny widths."""

import importlib
import itertools

import numpy as np
import pytest
from apytypes import APyFixedArray, OverflowMode, QuantizationMode
from fxpmath import Fxp

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.fixed.fast import requantise
from pntrack.fixed.fast.converter import quantise
from pntrack.fixed.plan.cordic import GainPlan
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Cut, Format, rounded, saturated, wrapped
from pntrack.fixed.plan.rom import Rom

APY = {"floor": QuantizationMode.TRN, "half-up": QuantizationMode.RND, "half-even": QuantizationMode.RND_CONV}


@pytest.fixture(params=["blocks", "fast"])
def block(request):
    """A block by its name, from the reference and from its twin."""
    return lambda name: getattr(importlib.import_module(f"pntrack.fixed.{request.param}.{name}"), name)


def plan_of(**changes):
    return Plan.of(Config().replace({key.replace("__", "."): value for key, value in changes.items()}))


def codes(format):
    return np.arange(format.low, format.high + 1)


def apy(raw, format):
    return APyFixedArray((np.asarray(raw, np.int64) % 2**format.bits).tolist(), bits=format.bits, frac_bits=format.frac)


def apy_cast(words, target, rounding, overflow=OverflowMode.SAT):
    cast = words.cast(bits=target.bits, frac_bits=target.frac, quantization=APY[rounding], overflow=overflow)
    return np.rint(cast.to_numpy() / target.lsb).astype(int)


def fxp_cast(values, target, rounding, overflow="saturate"):
    """fxpmath has no half-up, so that is its floor of half a step more."""
    values = values + target.lsb / 2 * (rounding == "half-up")
    mode = "around" if rounding == "half-even" else "floor"
    return Fxp(values, True, target.bits, target.frac, rounding=mode, overflow=overflow).val


@pytest.mark.parametrize("rounding", APY)
def test_every_small_change_of_format(rounding):
    for bits, target_bits, shift in itertools.product((3, 6), (2, 3, 5, 8), range(-2, 6)):
        source, target = Format(bits, 3), Format(target_bits, 3 - shift)
        cut, raw = Cut.between(source, target, rounding), codes(source)
        shifts = requantise.shifts(cut)
        for reference, limit, apy_mode, fxp_mode in (
            (saturated(rounded(raw, cut), cut.bits)[0], requantise.saturated, OverflowMode.SAT, "saturate"),
            (wrapped(rounded(raw, cut), cut.bits), requantise.wrapped, OverflowMode.WRAP, "wrap"),
        ):
            ours = reference.tolist()
            assert ours == [limit(requantise.rounded(word, shifts), shifts) for word in raw]
            assert ours == apy_cast(apy(raw, source), target, rounding, apy_mode).tolist()
            assert ours == fxp_cast(source.view(raw).get_val(), target, rounding, fxp_mode).tolist()


@pytest.mark.parametrize(("rounding", "expected"), [("floor", -7), ("half-up", -6), ("half-even", -6)])
def test_minus_832_shifted_by_7(rounding, expected):
    assert rounded(np.int64(-832), Cut.between(Format(12, 7), Format(12, 0), rounding)) == expected


@pytest.mark.parametrize("rounding", APY)
def test_input_quantiser(rounding):
    plan = plan_of(fixed__input_bits=4, fixed__backoff_db=0, fixed__rounding=rounding)
    target, values = plan.taps["input"].format, np.arange(-96, 97) / 64
    words, clipped = quantise(plan, (values - 1j * values)[None])
    for part, value in zip(words[:, 0], (values, -values), strict=True):
        assert part.tolist() == fxp_cast(value, target, rounding).tolist()
        assert part.tolist() == apy_cast(apy(value * 64, Format(9, 6)), target, rounding).tolist()
    assert clipped == 2 * np.sum(fxp_cast(values, Format(8, 3), rounding) != words[0, 0])


def test_overload_far_beyond_any_integer_saturates():
    words, clipped = quantise(plan_of(), np.array([[1e300 - 1e300j, -3e9 + 5e18j]]))
    assert (words[:, 0].tolist(), clipped) == ([[2047, -2048], [-2048, 2047]], 4)


def test_back_off_sets_the_level():
    words, _ = quantise(plan_of(fixed__backoff_db=20), np.array([[1 - 0.5j]]))
    assert words.ravel().tolist() == [205, -102]


@pytest.mark.parametrize("rounding", APY)
@pytest.mark.parametrize("output_bits", [3, 5, 12])
def test_gain_on_every_word(block, rounding, output_bits):
    rotate, output = plan_of(fixed__input_bits=4, fixed__output_bits=4).rotate, Format(output_bits, output_bits - 1)
    plan, raw = GainPlan.of(rotate, 5, output, rounding), codes(rotate.rotated)
    assert plan.constant == round(32 / 1.16444)
    ours, count = block("gain")(plan, raw)
    product = apy(raw, rotate.rotated) * apy([plan.constant], Format(7, 5))
    assert ours.tolist() == apy_cast(product, output, rounding).tolist()
    exact = (rotate.rotated.view(raw) * Format(7, 5).view([plan.constant])).get_val()
    assert ours.tolist() == fxp_cast(exact, output, rounding).tolist()
    assert count == np.sum(ours != apy_cast(product, Format(20, output.frac), rounding)) > 0


def test_signed_digits_add_up_to_the_gain():
    for bits in range(2, 29):
        plan = plan_of(fixed__gain_bits=bits).gain
        assert sum(-(1 << shift) if negative else 1 << shift for shift, negative in plan.terms) == plan.constant
        assert not plan.terms[0][1]


def test_demodulation_of_every_word_and_pilot(block):
    plan = plan_of(link__dft_size=512, pilots__spacing=2, fixed__input_bits=3)
    re, im, sign_re, sign_im = np.array(list(itertools.product(range(-4, 4), range(-4, 4), (-1, 1), (-1, 1)))).T
    samples = np.zeros((2, 1, 512), np.int32)
    samples[:, 0, ::2] = re, im
    pilot = block("pilot_demod")(plan, samples, np.array([[sign_re], [sign_im]], np.int8))[:, 0]
    assert np.array_equal(pilot[0] + 1j * pilot[1], (re + 1j * im) * np.conj(sign_re + 1j * sign_im))
    assert pilot.max() == 8 <= plan.taps["pilot"].format.high


@pytest.mark.parametrize("rounding", APY)
def test_a_row_of_two_on_every_input_and_coefficient(block, rounding):
    widths = {"fixed__input_bits": 3, "fixed__coef_bits": 3, "fixed__estimate_bits": 4, "fixed__rounding": rounding}
    plan = plan_of(link__dft_size=64, pilots__spacing=32, fixed__row_step=1, **widths)
    group, target = plan.taps["group"].format, plan.taps["estimate"].format
    coefs = np.array(list(itertools.product(codes(plan.coef), repeat=2)), np.int32)
    inputs = np.array(list(itertools.product(codes(group), repeat=2)), np.int32)
    rom = Rom(np.zeros((1, 64), np.int32), coefs[None])
    _, estimate, count = block("z_filter")(plan, rom, np.stack([inputs, inputs[::-1]]), np.zeros(len(inputs), int))
    product = apy(inputs, group) @ apy(coefs.T, plan.coef)
    expected = apy_cast(product, target, rounding)
    assert np.array_equal(estimate, [expected, expected[::-1]])
    exact = group.view(inputs).dot(plan.coef.view(coefs.T)).get_val()
    assert np.array_equal(estimate[0], fxp_cast(exact, target, rounding))
    assert count == 2 * np.sum(expected != apy_cast(product, Format(12, target.frac), rounding)) > 0


def test_formats_too_wide_to_be_exact_are_refused():
    with pytest.raises(InputError, match=r"fixed\.estimate_bits .* too wide to compute exactly"):
        plan_of(fixed__estimate_bits=28, fixed__arg_guard_bits=4)
    with pytest.raises(InputError, match=r"fixed\.input_bits = 40"):
        plan_of(fixed__input_bits=40)
