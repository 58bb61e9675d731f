import warnings

import pytest

from pntrack import Config, InputWarning, load_config
from pntrack.io.configfile import PRESETS
from pntrack.nr.dmrs import legal_symbols


@pytest.mark.parametrize(
    ("start", "length", "expected"),
    [
        (0, 3, [(0,)]),
        (0, 4, [(0,), (2,), (3,), (2, 3)]),
        (1, 5, [(1,), (1, 5), (1, 2)]),
        (3, 9, [(3,), (3, 9), (3, 6, 9), (3, 4), (3, 4, 8, 9)]),
        (2, 12, [(2,), (2, 12), (2, 7, 12), (2, 5, 8, 11), (2, 3), (2, 3, 11, 12)]),
    ],
)
def test_the_symbols_are_those_of_the_standards_tables(start, length, expected):
    assert sorted(legal_symbols(start, length)) == sorted(expected)


def test_a_whole_slot_has_three_additional_positions_only_after_symbol_2():
    legal = legal_symbols(0, 14)
    assert {(2, 11), (3, 7, 11), (2, 5, 8, 11), (3, 4, 10, 11), (0, 5, 10)} <= set(legal)
    assert (3, 5, 8, 11) not in legal and len(legal) == 17


@pytest.mark.parametrize(
    ("grant", "message"),
    [
        ({"dmrs_symbols": [5]}, r"grants.1.dmrs_symbols = \[5\] is not in TS 38.211.* 0 to 13.* give \[2\] or \[3\]"),
        ({"dmrs_symbols": [2, 9]}, r"give \[2, 11\]"),
        ({"dmrs_symbols": []}, r"= \[\] is not"),
        ({"length": 3}, r"= \[2\], the default, is not.* give \[0\]$"),
        ({"start_symbol": 1}, r"= \[2\], the default, is not.* 1 to 13.* give \[1\]"),
    ],
)
def test_other_symbols_get_a_warning_and_stay_as_given(grant, message, tmp_path):
    grants = [{"prbs": 10}, {"prbs": 10} | grant]
    (tmp_path / "a.toml").write_text("[[grants]]\nprbs = 10\n" * 2)
    changes = {f"grants.1.{key}": value for key, value in grant.items()}
    for make in (
        lambda: Config.from_dict({"grants": grants}),
        lambda: load_config(tmp_path / "a.toml").replace(changes),
        lambda: load_config(tmp_path / "a.toml", [f"{key}={value}" for key, value in changes.items()]),
    ):
        with pytest.warns(InputWarning, match=message):
            config = make()
        assert list(config.schedule.grants[1].dmrs_symbols) == grant.get("dmrs_symbols", [2])


def test_a_long_schedule_gets_one_warning():
    with pytest.warns(InputWarning, match="grants.0.dmrs.* 99 more of the grants, next grants.1$") as caught:
        Config.from_dict({"grants": [{"prbs": 10, "dmrs_symbols": [6]}] * 100}).replace({"link.snr_db": 3})
    assert len(caught) == 1


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_is_legal(preset):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        load_config(preset)
