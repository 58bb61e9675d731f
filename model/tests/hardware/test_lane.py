"""The two packings of tdata."""

import numpy as np
import pytest

from pntrack.hardware.lane import Lane


@pytest.mark.parametrize(
    ("bits", "packing", "width", "word"),
    [
        (12, "tight", 24, 0xFFD_FFE),
        (12, "bytes", 32, 0xFFFD_FFFE),
        (9, "tight", 24, 0b111111101_111111110),
        (7, "bytes", 16, 0xFD_FE),
        (16, "tight", 32, 0xFFFD_FFFE),
        (16, "bytes", 32, 0xFFFD_FFFE),
        (17, "bytes", 48, 0xFFFFFD_FFFFFE),
    ],
)
def test_minus_two_and_minus_three(bits, packing, width, word):
    lane = Lane.of(bits, packing)
    assert (lane.bits, lane.pack(-2, -3), lane.unpack(word)) == (width, word, (-2, -3))


def test_the_padding_does_not_count():
    lane = Lane.of(12, "bytes")
    assert lane.data_mask == 0x0FFF_0FFF
    assert np.array_equal(lane.unpack(np.array([0xA7FF_5800, 0x0800_F001])), [[-2048, 1], [2047, -2048]])
