import numpy as np
import pytest

from pntrack.nr import gold

KNOWN = {
    0: "021a127a25950356",
    1: "028303742b9afde2",
    12345: "6663f4d018d00b58",
    131072: "465991f9da382e7e",
    393218: "e4adc9b12ce6b904",
    1553205214: "490aa72976784312",
    2147483647: "fd0bf38e2e60578e",
}


def test_known_sequences():
    assert [np.packbits(row).tobytes().hex() for row in gold.sequence(list(KNOWN), 64)] == list(KNOWN.values())


@pytest.mark.parametrize("length", [1, 31, 20_001])
def test_follows_the_standards_recurrence_bit_by_bit(length):
    x1, x2 = [1] + [0] * 30, [987654321 >> i & 1 for i in range(31)]
    for n in range(1600 + length):
        x1.append(x1[n + 3] ^ x1[n])
        x2.append(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n])
    assert gold.sequence(987654321, length).tolist() == [x1[1600 + n] ^ x2[1600 + n] for n in range(length)]
