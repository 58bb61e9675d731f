from itertools import product

import numpy as np
import pytest

from pntrack.nr import qam

AXIS = {
    2: lambda s: s[0] / 2**0.5,
    4: lambda s: s[0] * (2 - s[1]) / 10**0.5,
    6: lambda s: s[0] * (4 - s[1] * (2 - s[2])) / 42**0.5,
    8: lambda s: s[0] * (8 - s[1] * (4 - s[2] * (2 - s[3]))) / 170**0.5,
}


@pytest.mark.parametrize("qm", AXIS)
def test_every_point_is_the_standards(qm):
    bits = np.array(list(product((0, 1), repeat=qm)), dtype=np.uint8)
    expected = [AXIS[qm](s[0::2]) + 1j * AXIS[qm](s[1::2]) for s in 1 - 2 * bits.astype(int)]
    np.testing.assert_allclose(qam.modulate(bits.ravel(), qm), expected)


@pytest.mark.parametrize(("qm", "boost"), [(2, 1), (4, 1.341641), (6, 1.527525), (8, 1.626978)])
def test_pilot_boost(qm, boost):
    assert qam.pilot_boost(qm) == pytest.approx(boost, abs=1e-6)


@pytest.mark.parametrize("qm", AXIS)
@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_decisions_and_errors_match_a_full_search(qm, dtype):
    rng = np.random.default_rng(qm)
    samples = (rng.standard_normal((3, 500)) + 1j * rng.standard_normal((3, 500))).astype(dtype)
    labels = rng.integers(2**qm, size=samples.shape, dtype=np.uint8)
    nearest = np.abs(samples[..., None] - qam.constellation(qm)).argmin(axis=-1)
    assert (qam.decide(samples, qm) == nearest).all()
    wrong = [sum(bin(x).count("1") for x in row) for row in nearest ^ labels]
    assert qam.bit_errors(samples, labels, qm).tolist() == wrong
