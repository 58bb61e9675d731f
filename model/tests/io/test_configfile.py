import json
import pickle
import tomllib

import pytest

from pntrack.config import Config
from pntrack.errors import InputError, InputWarning
from pntrack.io.configfile import PRESETS, config_toml, load_config, override, parse_value

pytestmark = pytest.mark.filterwarnings("error::pntrack.errors.InputWarning")
CLEAN = """seed = 7
[link]
carrier_ghz = 300.5
modulation = "64qam"
snr_db = -2.5
[pilots]
spacing = 8
boost = true
"""
TABLE = "Offset,A,B\n1000,-80,-90\n1000000,-120,-130\n"
WITH_TABLE = '[phase_noise]\ntx = "tables/new.csv"\ntx_trace = "B"\ntx_carrier_ghz = 10\ntx_above = -20\n'


@pytest.fixture
def load(tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "new.csv").write_text(TABLE)

    def call(content, *overrides, encoding="utf-8"):
        (path := tmp_path / "link.toml").write_bytes(content.encode(encoding))
        return load_config(path, overrides)

    return call


SAVED = {
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "upper case": CLEAN.upper(),
    "typography": CLEAN.replace("-", "\u2212").replace('"64qam"', "\u201c64-QAM\u201d").replace(" ", "\u00a0"),
    "decimal commas": CLEAN.replace(".", ","),
    "unquoted": CLEAN.replace('"', "").replace("true", "True"),
    "all quoted": CLEAN.replace("300.5", '"300,5"').replace("= 8", '= "8"').replace("true", '"yes"'),
    "units": CLEAN.replace("300.5", "300500 MHz").replace("-2.5", "-2,5 dB"),
    "title and comments": "Lab link, 300 GHz\n; one\n% two\n" + CLEAN.replace("\n", "  ; why\n"),
    "labelled title": "Title: lab link\nDate: 2024-06-01\nLinks at 300 GHz\n" + CLEAN,
    "trailing separators": CLEAN.replace("\n", ";\n"),
    "repeated": CLEAN + "[link]\nsnr_db = -2.5\n",
    "dotted and inline": "seed=7\npilots={spacing=8.0, Boost=true}\n"
    "link.carrier-ghz=3.005e2\nlink.modulation='64qam'\nlink.snr_db=-2.5",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_as_people_save_it_equals_the_clean_one(load, content):
    assert load(content) == Config.from_dict(tomllib.loads(CLEAN))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(load, encoding):
    assert load("# Größe\n" + CLEAN.replace("-", "\u2013"), encoding=encoding).link.snr_db == -2.5


@pytest.mark.parametrize("preset", PRESETS)
def test_presets_mean_what_a_strict_parser_reads(preset):
    assert load_config(preset.upper()) == Config.from_dict(tomllib.loads(PRESETS[preset].read_text()))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[link\nsnr_db = 3", r"line 1: cannot read '\[link'"),
        ("[link]\n\nsnr_db: 3", "line 3: cannot read"),
        ("seed 5\n[link]\nsnr_db = 3", "line 1: cannot read 'seed 5'"),
        ("modulaton: 256qam\n[link]\nsnr_db = 3", "line 1: .*did you mean link.modulation"),
        ("My link\ncarier_ghz 60 GHz\nseed = 3", "line 2: .*did you mean link.carrier_ghz"),
        ("SNR: 25\nseed = 3", "line 1: .*did you mean link.snr_db"),
        ("lnk.dft_size, 60\nseed = 3", "line 1: .*did you mean link.dft_size"),
        ("sed 5\n[link]\nsnr_db = 3", "line 1: .*did you mean seed"),
        ("[link]\nsnr_db = 20 dBm", "line 2: link.snr_db = 20 dBm"),
        ("this is no configuration", "line 1: cannot read"),
        ('[link]\nmodulation = "16qam', "line 2: .*check the quotes"),
        ("[link]\nsnr_db = [1,\n2", "line 2: .*brackets"),
        ("[link]\nsnr_db =  # none", "line 2: .*value is missing"),
        ("[link]\nsnr_db = 3\nSNR_DB = 4", "line 3: link.snr_db has another value on line 2"),
        ("[link]\nsnr = 3", r"line 2: unknown key link.snr; did you mean link.snr_db\?"),
        ("snr_db = 3", r"line 1: unknown key snr_db; did you mean link.snr_db\?"),
        ("[lnik]\nsnr_db = 3", r"line 1: unknown key lnik; did you mean link\?"),
        ("[link]\ndft_size = 1,024", "line 2: link.dft_size: '1,024' may mean 1.024 or 1024"),
        ("[link]\ndft_size = 10.5", "line 2: link.dft_size = 10.5"),
        ("[link]\nsnr_db = 20 MHz", "line 2: link.snr_db = 20 MHz"),
        ("[link]\nsnr_db = nan", "line 2: link.snr_db = nan"),
        ("[link]\nsnr_db = true", "line 2: link.snr_db = True"),
        ("link = 3", "line 1: link is a section"),
        ("[phase_noise]\ntx = 38.803-eu", r"line 2: .*did you mean 38.803-ue\?"),
        ("[phase_noise]\nrx = none.csv", "line 2: phase_noise.rx: there is no file .*none.csv"),
        ("[phase_noise]\nrx_above = -20", "line 2: phase_noise.rx_above is for a table file"),
        (WITH_TABLE.replace('tx_trace = "B"', ""), "2 traces: 1 'A', 2 'B'; .* with phase_noise.tx_trace"),
        (WITH_TABLE.replace("tx_carrier_ghz = 10", ""), "new.csv does not state .* set phase_noise.tx_carrier_ghz"),
        (WITH_TABLE.replace("-20", "20"), "line 5: phase_noise.tx_above = 20: give hold, slope"),
        (WITH_TABLE.replace("tx_above", "tx_floor_dbc_hz"), "a floor ends a falling extension"),
    ],
)
def test_a_fault_is_named_with_its_line(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("link.snr_db", "write section.key=value"),
        ("link.snr_db=", "write section.key=value"),
        ("=3", "write section.key=value"),
        ("link.snr=3", r"^--set: unknown key link.snr; did you mean link.snr_db\?"),
        ("link.snr_db=loud", "^--set: link.snr_db = loud"),
        ("link.snr_db=3\nseed=4", "^--set: link.snr_db"),
        ("link.snr_db.x=3", "snr_db is a value, not a section"),
        ("phase_noise.tx=lmx2959", r"^--set: .*did you mean lmx2595\?"),
    ],
)
def test_a_bad_override_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        load_config(overrides=[text])


def test_overrides_take_what_files_take():
    texts = ["Link.Modulation=256QAM", "link.snr_db = \u22123,5", "rtl.lanes='4'", "pilots.spacing=16"]
    config = load_config(overrides=texts)
    assert (config.link.qm, config.link.snr_db, config.rtl.lanes, config.pilots.groups) == (8, -3.5, 4, None)
    assert [parse_value(text) for text in ("8", "1e3", "TRUE", "dct-6", "[1, 2]")] == [8, 1e3, True, "dct-6", [1, 2]]


def test_an_unknown_preset_gets_the_nearest():
    with pytest.raises(InputError, match=r"did you mean line-rate\?"):
        load_config("linerate")


@pytest.mark.parametrize("typed", ['"tables/new.csv"', r'"tables\new.csv"', r'"tables\\new.csv"', r".\Tables\NEW.csv"])
def test_a_table_is_found_beside_its_configuration(load, typed):
    table = load(WITH_TABLE.replace('"tables/new.csv"', typed)).phase_noise.tx
    assert (table.offset_hz, table.dbc_hz, table.carrier_ghz, table.above) == ((1e3, 1e6), (-90, -130), 10, -20)


def test_a_table_in_an_override_is_found_from_the_working_folder(load, tmp_path, monkeypatch):
    (here := tmp_path / "here" / "tables").mkdir(parents=True)
    (here / "new.csv").write_text("# Carrier 5 GHz\n1,-11\n2,-22\n")
    monkeypatch.chdir(here.parent)
    noise = load(WITH_TABLE, "phase_noise.rx=tables/new.csv").phase_noise
    assert (noise.tx.dbc_hz, noise.rx.dbc_hz, noise.rx.carrier_ghz) == ((-90, -130), (-11, -22), 5)
    changed = override(Config(), {"phase_noise.rx": "tables/new.csv", "link.carrier_ghz": "300 GHz"})
    assert (changed.phase_noise.rx, changed.link.carrier_ghz) == (noise.rx, 300)


def test_a_model_in_an_override_drops_the_options_of_the_table(load):
    assert load(WITH_TABLE, "phase_noise.tx=OFF").phase_noise.tx == "off"


def test_a_configuration_with_a_table_needs_no_file_again(load, tmp_path):
    name = "it's \u2013 <b>#1 $x \U0001f600.csv"
    (path := tmp_path / name).write_text("".join(f"{n / 3},{-n / 7}\n" for n in range(1, 300)))
    config = load(CLEAN + WITH_TABLE + f'rx = "{name}"\nrx_carrier_ghz = 10MHz\n', "phase_noise.tx_floor_dbc_hz=-150")
    path.unlink()
    written = config_toml(config)
    assert tomllib.loads(written) == config.to_dict()
    assert load(written) == Config.from_dict(json.loads(json.dumps(config.to_dict()))) == config
    assert hash(pickle.loads(pickle.dumps(config))) == hash(config)
    assert (config.phase_noise.rx.file, config.phase_noise.rx.carrier_ghz) == (name, 0.01)
    assert load(written, "phase_noise.rx_above=slope").phase_noise.rx.above == "slope"


@pytest.mark.parametrize(
    ("content", "overrides", "message"),
    [
        ("qam: 256\nseed = 3", [], "line 1: 'qam: 256' is taken for a title"),
        ("[link]\nsnr_db = 3 ; dft_size = 60", [], "line 2: dft_size stands in a comment"),
        ("", ["seed=2", "seed=3"], "seed=2 has no effect"),
        ("[refine]\nwindow = 64\ncell_bits = 5", [], "refine.window, refine.cell_bits have no effect without passes"),
        ("", ["tracker.training_symbols=9"], "training_symbols has no effect unless tracker.filter is trained or"),
        ("[fixed]\nsum_groups = false", ["pilots.spacing=8"], "fixed.sum_groups has no effect"),
        (config_toml(Config()).replace("window = 64", "window = 32"), [], "^refine.window has no effect"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_what_sets_nothing_gets_a_warning(load, content, overrides, message):
    with pytest.warns(InputWarning, match=message):
        load(content, *overrides)


def test_rows_that_a_table_leaves_out_get_a_warning(load, tmp_path):
    (tmp_path / "tables" / "new.csv").write_text(TABLE + "2000000,-121,n/a\n")
    with pytest.warns(InputWarning, match="new.csv: ignored 1 row without a level, from line 4"):
        load(WITH_TABLE)


@pytest.mark.parametrize("preset", PRESETS)
def test_what_pntrack_writes_loads_without_a_word(load, preset):
    lines = [[10.0**n / 3, -30.5] for n in range(12)]
    idle = {"refine.window": 8, "tracker.snr_range_db": 3, "tracker.learned_lines": lines}
    for config in (load_config(preset), load_config(preset).replace(idle)):
        assert load(config_toml(config)) == Config.from_dict(tomllib.loads(config_toml(config))) == config


@pytest.mark.parametrize(
    "arguments",
    [(None,), (3,), (Config(),), ("a\0b",), ("",), ("line-rate", "seed=3"), ("line-rate", None), ("line-rate", [3])],
)
def test_bad_arguments(arguments):
    with pytest.raises(InputError):
        load_config(*arguments)
