import numpy as np
import pytest

from pntrack.config import Config
from pntrack.config.phase_noise import Table
from pntrack.link.oscillator_view import describe, extended_share, variance_rad2
from pntrack.link.oscillators import spectrum

POINTS = {"carrier_ghz": 10, "offset_hz": (1e3, 1e4, 1e6), "dbc_hz": (-70, -100, -140)}


def dbc_hz(table, offset_hz, carrier_hz=10e9):
    return 10 * np.log10(spectrum(table, carrier_hz, offset_hz))


def test_levels_are_straight_against_log_frequency_and_scale_with_the_carrier():
    table = Table(**POINTS)
    assert dbc_hz(table, [1e3, 10**3.5, 1e5, 1e6]) == pytest.approx([-70, -85, -120, -140])
    assert dbc_hz(table, [[1e5]], 100e9) == pytest.approx(np.array([[-100]]))


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({}, [-70, -140, -140]),
        ({"below": "slope", "above": "slope"}, [-40, -160, -200]),
        ({"below": -10, "above": -5}, [-60, -145, -155]),
        ({"above": "slope", "floor_dbc_hz": -170}, [-70, -160, -170]),
    ],
)
def test_extension_rules(rules, expected):
    assert dbc_hz(Table(**POINTS, **rules), [1e2, 1e7, 1e9]) == pytest.approx(expected)


def test_a_rising_end_is_not_followed_upwards():
    table = Table(carrier_ghz=10, offset_hz=(1e5, 1e6), dbc_hz=(-130, -120), above="slope", below="slope")
    assert dbc_hz(table, [0, 1e9]) == pytest.approx([-130, -120])


def test_a_spur_on_the_last_point_does_not_become_the_floor():
    offsets = np.geomspace(1e4, 1e6, 2001)
    levels = -20 * np.log10(offsets) + 20 * (offsets == 1e6)
    assert dbc_hz(Table(carrier_ghz=10, offset_hz=offsets, dbc_hz=levels), 1e8) == pytest.approx(-120, abs=1)


def test_integrated_noise_agrees_with_closed_forms():
    table = Table(**POINTS)
    steep, shallow, held = 1e-7 * 1e3 / 2 * (1 - 1e-2), 1e-10 * 1e4 * (1 - 1e-2), 1e-14 * (1e9 - 1e6)
    assert variance_rad2(table, 10e9, 1e3, 1e9) == pytest.approx(2 * (steep + shallow + held), rel=1e-6)
    assert extended_share(table, 1e4, 1e9) == pytest.approx(held / (shallow + held), rel=1e-6)
    flicker = Table(carrier_ghz=10, offset_hz=(1, 100), dbc_hz=(-50, -70))
    assert variance_rad2(flicker, 10e9, 1, 100) == pytest.approx(2e-5 * np.log(100))


def test_the_description_states_the_rules_and_their_weight():
    config = Config().replace(
        {"phase_noise.tx": POINTS | {"file": "lo.csv", "below": "slope"}, "phase_noise.rx": "off"}
    )
    assert describe(config) == {
        "tx": "lo.csv: 3 points measured at 10 GHz; below 1 kHz: own slope of -30.0 dB/decade from -70.0 dBc/Hz; "
        "above 1 MHz: hold at -140.0 dBc/Hz; scaled by +22.9 dB to 140 GHz: "
        "0.00424 rad^2 from 10 kHz to 983.04 MHz, 91% of it from the extension",
        "rx": "off",
    }
