import pytest

from pntrack.config import Config
from pntrack.config.grants import GrantKeys
from pntrack.config.root import known_keys
from pntrack.errors import InputError

TABLE = {"carrier_ghz": 10, "offset_hz": [1e3, 1e6], "dbc_hz": [-80, -120], "trace": "A"}


def test_defaults_are_the_papers_link():
    link = Config().link
    assert (link.carrier_ghz, link.sample_rate_mhz, link.fft_size, link.dft_size) == (140, 1966.08, 2048, 1024)
    assert (link.cp_length, link.modulation, link.snr_db, Config().pattern.count) == (144, "16qam", 20, 32)


def test_every_key_has_a_default_and_a_description():
    for key in known_keys():
        *sections, name = key.split(".")
        section = getattr(Config(), sections[0]) if sections else Config()
        field = (GrantKeys if sections == ["grants"] else type(section)).model_fields[name]
        assert field.description and field.is_required() == (key == "grants.prbs"), key


def test_a_configuration_is_frozen_and_a_copy_leaves_it_alone():
    config = Config()
    with pytest.raises(ValueError, match="frozen"):
        config.link.snr_db = 3
    assert (config.replace({"link.snr_db": 3}).link.snr_db, config.link.snr_db) == (3, 20)
    assert len({config, Config(), config.replace({"seed": 2})}) == 2


def test_replace_follows_the_dft_size_and_the_kind_of_pilots():
    assert Config().replace({"link.dft_size": 3240}).link.fft_size == 4096
    spaced = Config().replace({"pilots.spacing": 64})
    assert spaced.pattern.indices == tuple(range(0, 1024, 64))
    assert spaced.replace({"pilots.groups": 2, "pilots.per_group": 2}).pattern.indices == (255, 256, 767, 768)


def test_words_are_taken_in_any_case():
    config = Config().replace({"link.waveform": "DFT-s-OFDM", "fixed.rounding": "Half Even", "phase_noise.tx": "Off"})
    assert (config.link.waveform, config.fixed.rounding, config.phase_noise.tx) == ("dft-s-ofdm", "half-even", "off")


def test_replace_keeps_a_table_and_can_change_its_options():
    config = Config().replace(
        {"phase_noise.tx": TABLE, "phase_noise.tx_above": -20, "phase_noise.tx_floor_dbc_hz": -150}
    )
    assert config.replace({"seed": 5}).phase_noise == config.phase_noise
    held = config.replace({"phase_noise.tx_above": "hold", "phase_noise.tx_carrier_ghz": 20}).phase_noise.tx
    assert (held.above, held.floor_dbc_hz, held.carrier_ghz, held.dbc_hz) == ("hold", None, 20, (-80, -120))
    assert config.replace({"phase_noise.tx": "off"}).phase_noise.tx == "off"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"link.dft_size": 0}, "link.dft_size = 0"),
        ({"link.dft_size": 16}, "raise link.dft_size"),
        ({"link.fft_size": 512}, "exceeds link.fft_size"),
        ({"link.snr_db": float("inf")}, "link.snr_db = inf"),
        ({"seed": True}, "true and false"),
        ({"rtl.lanes": True}, "true and false"),
        ({"rtl.lanes": 3}, "1, 2, 4, 8 or 16"),
        ({"pilots.groups": 3}, "no NR pattern"),
        ({"pilots.groups": 8, "pilots.spacing": 8}, "keep one kind"),
        ({"fixed.estimate_bits": 28, "fixed.arg_guard_bits": 12}, "too wide"),
        ({"phase_noise.rx": "38.803-bz"}, r"did you mean 38.803-bs\?"),
        ({"phase_noise.tx": TABLE | {"offset_hz": [1e6, 1e3]}}, "must rise"),
        ({"phase_noise.tx": TABLE | {"offset_hz": [0, 1e3]}}, "must lie between"),
        ({"phase_noise.tx": TABLE | {"dbc_hz": [-1, -2, -3]}}, "2 of offset_hz but 3 of dbc_hz"),
        ({"phase_noise.tx": TABLE | {"carrier_ghz": None}}, "set phase_noise.tx_carrier_ghz"),
        ({"phase_noise.tx": TABLE, "phase_noise.tx_trace": "B"}, "picks from a file"),
    ],
)
def test_an_impossible_value_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Config().replace(changes)
