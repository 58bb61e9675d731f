import cProfile
import tomllib

import pytest

from pntrack import Config, InputError, InputWarning, load_config
from pntrack.io.configfile import config_toml, override

TEXT = """\
[link]
modulation = "qpsk"

[[grants]]
slot = 17
prbs = 80
groups = 8
per_group = 4
modulation = "64qam"
start_symbol = 0
length = 14
dmrs_symbols = [2, 11]
time_density = 1
n_id = 0
rnti = 0

[[ Grants ]]  # the rest follows
PRBs = 10
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "a.toml").write_text(TEXT)
    return tmp_path / "a.toml"


def test_a_file_loads_and_comes_back_equal(file, tmp_path):
    config = load_config(file)
    assert [str(kind) for kind in config.schedule.allocations] == ["80 PRB, (8,4), 64qam", "10 PRB, (8,4), qpsk"]
    assert (config.link.dft_size, config.modulations, config.schedule.grants[1].dmrs_symbols) == (960, (0, 2), (2,))
    (tmp_path / "b.toml").write_text(config_toml(config))
    assert load_config(tmp_path / "b.toml") == Config.from_dict(tomllib.loads(config_toml(config))) == config
    assert Config.from_dict(config.to_dict()) == config


def test_without_grants_none_of_their_keys_is_written():
    assert not {"grants", "window_advance", "snr_step_db", "terminals", "max_prbs"} & set(config_toml(Config()).split())


@pytest.mark.parametrize(
    ("sets", "prbs"),
    [
        (["grants.1.prbs=12"], [80, 12]),
        (["grants[0].prbs=12"], [12, 10]),
        (["grants.prbs=12"], [12, 12]),
        (["grants.2.prbs=12"], [80, 10, 12]),
        (["grants.1={prbs=3, groups=0}"], [80, 3]),
        (["grants=[{PRBs='4'}, {prbs=5.0}]", "grants.1.prbs=6"], [4, 6]),
        (["grants=[]"], []),
    ],
)
def test_set_reaches_one_grant_or_all(file, sets, prbs):
    assert [grant.prbs for grant in load_config(file, sets).grants] == prbs


def test_the_ifft_grows_for_a_grant_and_keeps_nr_s_prefix(file):
    large = override(load_config(file), {"grants.0.prbs": "270"})
    assert (large.link.fft_size, large.link.cp_length, large.schedule.slots_per_frame) == (4096, 288, 320)
    assert large.replace({"grants.0.prbs": 10}).link.fft_size == 4096


@pytest.mark.parametrize(
    ("key", "reason"),
    [
        ("grants.1.prbs=7", "grants.1.prbs = 7: .* 2, 3 and 5 .* give 6 or 8"),
        ("grants.1.prbs=275", "grants.1.prbs = 275: .* 270"),
        ("grants.1.prbs=2", "grants.1.prbs = 2 is too few for 8 groups of 4 pilots; give at least 3"),
        ("grants.1.groups=3", r"grants.1.per_group\) = \(3, 4\) is no NR pattern"),
        ("grants.0.start_symbol=1", "grants.0.length = 14 .* past the end of the slot; give at most 13"),
        ("grants.0.length=11", r"grants.0.dmrs_symbols = \[2, 11\]: the grant has only symbols 0 to 10"),
        ("grants.0.dmrs_symbols=[2,2]", "named twice"),
        ("grants.0.dmrs_symbols=[2,3,4]", "never three"),
        ("grants.0.dmrs_symbols=2;11", r"give a list of symbols"),
        ("grants.1.length=1", "no symbol is left for data"),
        ("grants.0.time_density=4", "grants.0.time_density = 4"),
        ("grants.0.n_id=1008", "grants.0.n_id = 1008"),
        ("grants.0.modulation=bpsk", "grants.0.modulation = bpsk"),
        ("grants.0.slot=640", "at 960 kHz a frame has 640 slots"),
        ("grants.0.prb=8", "unknown key grants.0.prb; did you mean prbs"),
        ("grants.0.boost=true", "pilots.boost holds for all grants"),
        ("grants.2.slot=3", "grants.2.prbs is missing"),
        ("grants.5.prbs=3", "there are 2 grants"),
        ("grants=3", r"its own \[\[grants\]\]"),
        ("link.sample_rate_mhz=1000", "488.281 kHz.* one of 245.76, 491.52, 983.04, 1966.08"),
        ("link.fft_size=512", "does not hold 80 PRB"),
        ("link.waveform=ofdm", "takes no grants"),
        ("pilots.spacing=8", "no NR pattern"),
        ("rtl.max_prbs=50", "grants.0.prbs = 80 exceeds rtl.max_prbs"),
        ("rtl.max_prbs=91", "give 90 or 96"),
        ("rtl.modulations=qpsk,16QAM", "grants.0.modulation = 64qam is not among"),
        ("fixed.sum_groups=false", "whole groups"),
    ],
)
def test_an_illegal_grant_is_refused_with_its_reason(file, key, reason):
    with pytest.raises(InputError, match=reason):
        load_config(file, [key])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("PRBs = 10", "prbs = 11", "line 18: grants.1.prbs = 11"),
        ("PRBs = 10", "", "line 17: grants.1.prbs is missing"),
        ("[[ Grants ]]", "[grants]", r"line 17: .* write \[\[grants\]\]"),
        ("[link]", "[[link]]", "line 1: .* single brackets"),
    ],
)
def test_an_error_names_its_line(file, old, new, message):
    file.write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_config(file)


@pytest.mark.parametrize("key", ["link.dft_size=240", "fixed.row_step=2", "code.block_symbols=2"])
def test_a_key_that_grants_replace_gets_a_warning(file, key):
    with pytest.warns(InputWarning, match="no effect with grants"):
        load_config(file, [key])


def test_the_work_of_loading_a_schedule_grows_with_its_length_and_no_faster(tmp_path):
    def calls(grants):
        (tmp_path / "long.toml").write_text("".join(f"[[grants]]\nprbs = 10\nrnti = {n}\n" for n in range(grants)))
        with cProfile.Profile() as profile:
            assert config_toml(load_config(tmp_path / "long.toml")).count("[[grants]]") == grants
        return sum(entry.callcount for entry in profile.getstats())

    assert calls(800) < 4.2 * calls(200)
