"""Vector sets on disk: their bytes, their other formats, and what `open_set` refuses."""

import csv
import hashlib
import json
import re
import shutil
import subprocess

import numpy as np
import pytest

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Tap
from pntrack.fixed.plan.formats import Format
from pntrack.io.configfile import load_config
from pntrack.vectors.exports.memories import Memory, csv_rows
from pntrack.vectors.stimulus.generate import generate
from pntrack.vectors.stored import open_set
from pntrack.vectors.words import hex_text, mem_lines, parse_mem_lines
from pntrack_rtl.kit.write import write_kit

SMALL = {"link.dft_size": 60, "fixed.output_bits": 18, "tracker.filter": "bank", "vectors.stimulus": "corners"}
CONFIG = Config().replace(SMALL | {"rtl.reloadable": True})


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kit")
    write_kit(CONFIG, folder)
    return folder


@pytest.fixture
def copy(kit, tmp_path):
    return shutil.copytree(kit, tmp_path / "copy")


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def parse_mem(text):
    assert re.fullmatch(r"([0-9a-f]+\n)+", text) and len({len(line) for line in text.split()}) == 1
    return [int(line, 16) for line in text.split()]


def parse_coe(text):
    """UG896: all behind a semicolon is a comment; the radix comes first, and the vector is the last keyword."""
    code = re.sub(r";.*", ";", re.sub(r"(?m)^;.*\n", "", text))
    form = (
        r"memory_initialization_radix\s*=\s*16;\s*memory_initialization_vector\s*=\s*((?:[0-9a-f]+,\s*)*[0-9a-f]+);\s*"
    )
    return [int(word, 16) for word in re.fullmatch(form, code)[1].split(",")]


def parse_mif(text, bits):
    """Quartus Help: the four keywords, then one `address : data;` for each word between CONTENT BEGIN and END."""
    head = r"DEPTH = (\d+);\nWIDTH = (\d+);\nADDRESS_RADIX = UNS;\nDATA_RADIX = HEX;\nCONTENT\nBEGIN\n"
    depth, width, body = re.fullmatch(head + r"((?:\d+ : [0-9A-F]+;\n)+)END;\n", text).groups()
    pairs = [(int(address), int(word, 16)) for address, word in re.findall(r"(\d+) : (\w+);", body)]
    assert int(width) == bits and [address for address, _ in pairs] == list(range(int(depth)))
    assert all(word < 1 << bits for _, word in pairs)
    return [word for _, word in pairs]


@pytest.mark.parametrize(
    ("values", "image"),
    [([-1, -131072, 131071, 0, 1], [0x3FFFF, 0x20000, 0x1FFFF, 0, 1]), ([-1], [0x3FFFF])],
)
def test_each_format_parses_back_at_18_bits(values, image):
    tap, words = Tap(Format(18, 17), len(values), False, ""), np.array(values)
    memory, text = Memory(18, len(values)), hex_text(tap, words)
    pieces = [(first, text[first : first + 2]) for first in range(0, len(values), 2)]
    assert parse_mem(mem_lines(tap, words).decode()) == image
    assert parse_coe(b"".join(memory.coe(*piece) for piece in pieces).decode()) == image
    assert parse_mif(b"".join(memory.mif(*piece) for piece in pieces).decode(), 18) == image
    assert csv_rows(words, words * 10).decode() == "".join(f"{value},{value * 10}\n" for value in values)


@pytest.mark.parametrize("bits", [1, 3, 12, 18, 31, 32, 33, 62])
def test_q_lies_above_i_at_any_width(bits):
    edges = [-(1 << bits - 1), -1, 0, (1 << bits - 1) - 1]
    words = np.array([np.repeat(edges, 4), np.tile(edges, 4)])
    tap = Tap(Format(bits, 0), 16, True, "")
    text = mem_lines(tap, words)
    assert parse_mem(text.decode()) == [(q % (1 << bits) << bits) + i % (1 << bits) for i, q in words.T.tolist()]
    assert np.array_equal(parse_mem_lines(tap, text), words)


def test_the_formats_of_a_long_kit_hold_the_same_words(tmp_path):
    manifest = write_kit(Config().replace(SMALL | {"vectors.symbols": 2200}), tmp_path, "cordic_arg")
    assert len(list(open_set(tmp_path).chunks())) > 1
    widths = {"rom": manifest.rom["taps"] * 10 + 4, "estimate": 2 * manifest.formats["estimate"].bits}
    for name, bits in widths.items():
        image = parse_mem((tmp_path / f"{name}.mem").read_text())
        assert parse_coe((tmp_path / f"memories/{name}.coe").read_text()) == image
        assert parse_mif((tmp_path / f"memories/{name}.mif").read_text(), bits) == image
    rows, modulus = list(csv.DictReader((tmp_path / "memories/estimate.csv").read_text().splitlines())), 1 << bits // 2
    assert [int(row["q"]) % modulus * modulus + int(row["i"]) % modulus for row in rows] == image
    assert [(int(row["symbol"]), int(row["index"])) for row in rows] == [divmod(n, 15) for n in range(2200 * 15)]


def test_the_filter_in_natural_order_gives_the_accumulator(kit):
    table = np.loadtxt(kit / "memories/rom.csv", int, delimiter=",", skiprows=1)
    (chunk,) = open_set(kit).chunks()
    for bank, row, start, *coefs in table.tolist():
        inputs = chunk.taps["group"][:, chunk.banks == bank, start : start + len(coefs)]
        assert inputs.size and np.array_equal(inputs @ coefs, chunk.taps["accumulator"][:, chunk.banks == bank, row])
    assert parse_mem((kit / "memories/starts.mem").read_text()) == table[:, 2].tolist()
    assert parse_mem((kit / "memories/coefs.mem").read_text()) == (table[:, 3:].ravel() % 1024).tolist()


def sv_constants(kit):
    return {name: int(value) for name, value in re.findall(r"int (\w+) = (-?\d+);", (kit / "pnt_pkg.sv").read_text())}


@pytest.mark.parametrize("standard", ["93", "08"])
def test_ghdl_finds_the_same_constants(kit, need, tmp_path, standard):
    checks = [f"{name} = {value}" for name, value in sv_constants(kit).items()]
    coefs, fixed = build_rom(CONFIG).coefs.ravel(), CONFIG.fixed
    checks += [f"to_integer(ARG_ATAN(0)) = {2 ** (fixed.angle_bits + fixed.arg_guard_bits) // 8}"]
    checks += ["PILOT_MASKS(0)(3) = '1'", "PILOT_MASKS(0)(4) = '0'", f"FILTER_COEFS({coefs.argmin()}) = {coefs.min()}"]
    (tmp_path / "t.vhd").write_text(
        "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use work.pnt_pkg.all;\n"
        "entity t is end; architecture a of t is begin process begin\n"
        + "".join(f'assert {check} report "{check}" severity failure;\n' for check in checks)
        + 'report "checked"; wait; end process; end;\n'
    )
    for step in (["-a", kit / "pnt_pkg.vhd", "t.vhd"], ["--elab-run", "t"]):
        command = [need("ghdl"), step[0], f"--std={standard}", *step[1:]]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
    assert "checked" in result.stdout + result.stderr


def test_gcc_finds_the_same_constants_and_the_rom(kit, need, tmp_path):
    constants = sv_constants(kit)
    (tmp_path / "t.c").write_text(
        '#include <stdio.h>\n#include "pnt.h"\n#include "pnt.h"\n'
        "static const uint32_t f[PNT_BANKS][PNT_BANK_BUS_WORDS] = PNT_FILTER_BUS_WORDS, m[] = PNT_PILOT_MASKS;\n"
        "int main(void) {\n"
        + "".join(f"if (PNT_{name} != {value}) return 1;\n" for name, value in constants.items())
        + "if (PNT_PILOT_MASKS_WORDS != 2 || (m[0] & 0xff) != 0x0f || m[1] >> 24 != 0x0f) return 2;\n"
        'for (int b = 0; b < PNT_BANKS; b++) for (int k = 0; k < PNT_BANK_BUS_WORDS; k++) printf("%u ", f[b][k]);\n}\n'
    )
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run([need("gcc"), *flags, "-fsyntax-only", kit / "pnt.h"], check=True)
    subprocess.run([need("gcc"), *flags, "-I", kit, "t.c", "-o", "t"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "t"], capture_output=True, text=True, check=True).stdout.split()
    rows = np.array(printed, int).reshape(-1, constants["ROW_BUS_WORDS"]).tolist()
    assert [sum(word << 32 * k for k, word in enumerate(row)) for row in rows] == parse_mem(
        (kit / "rom.mem").read_text()
    )
    assert constants["REG_SEQUENCE"] == 4


@pytest.mark.slow
def test_the_same_configuration_gives_the_same_bytes(kit, cli, tmp_path):
    out = tmp_path / 'it\'s a [b]"kit"'
    assert cli("vectors", kit / "config.toml", "--out", out).returncode == 0
    assert contents(out) == contents(kit) and load_config(str(kit / "config.toml")) == CONFIG
    assert not any(b"\r" in data or str(kit).encode() in data for data in contents(kit).values())


def test_a_set_reads_back_as_generated_without_designing_anything(kit, monkeypatch):
    (made,), rom = generate(CONFIG), build_rom(CONFIG)
    monkeypatch.setattr(np.linalg, "solve", None)
    stored = open_set(kit)
    (read,) = stored.chunks()
    assert (stored.config, stored.block, stored.symbols, stored.saturations) == (CONFIG, "top", 16, made.saturations)
    assert list(read.taps) == list(made.taps) and all(np.array_equal(read.taps[n], made.taps[n]) for n in made.taps)
    assert np.array_equal(read.banks, made.banks) and np.array_equal(stored.rom.coefs, rom.coefs)
    for name, checksum in stored.manifest.checksums.items():
        assert hashlib.sha256((kit / name).read_bytes()).hexdigest() == checksum


def test_a_windows_checkout_and_new_fields_do_no_harm(kit, copy):
    edit(copy, lambda manifest: manifest.update(a_later_field=1))
    for name, data in contents(copy).items():
        (copy / name).write_bytes(data.replace(b"\n", b"\r\n"))
    assert np.array_equal(next(open_set(copy).chunks()).taps["output"], next(open_set(kit).chunks()).taps["output"])


def edit(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize("name", ["output.mem", "input.mem", "angle.mem", "rom.mem", "banks.mem", "pnt_pkg.sv"])
def test_a_changed_or_missing_file_is_refused(copy, name):
    data = (copy / name).read_bytes()
    (copy / name).write_bytes(bytes([data[0] ^ 1]) + data[1:])
    with pytest.raises(InputError, match=f"{name} fails its checksum"):
        open_set(copy)
    (copy / name).unlink()
    with pytest.raises(InputError, match=f"{name} is missing"):
        open_set(copy)


@pytest.mark.parametrize("name", ["output.mem", "rom.mem", "banks.mem"])
def test_a_short_file_is_refused_even_with_a_fitting_checksum(copy, name):
    short = b"".join((copy / name).read_bytes().splitlines(keepends=True)[:-1])
    (copy / name).write_bytes(short)
    edit(copy, lambda manifest: manifest["checksums"].update({name: hashlib.sha256(short).hexdigest()}))
    with pytest.raises(InputError, match="the manifest implies"):
        open_set(copy)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.update(format_version=2), "format version 2"),
        (lambda m: m["checksums"].pop("output.mem"), "no checksum for output.mem"),
        (lambda m: m["checksums"].pop("rom.mem"), "no checksum for rom.mem"),
        (lambda m: m["checksums"].update({"../other": "0" * 64}), "not a valid manifest"),
        (lambda m: m["formats"].pop("output"), "format of output"),
        (lambda m: m["formats"]["output"].update(file="input.mem"), "file of output"),
        (lambda m: m["config"]["fixed"].update(output_bits=17), "format of"),
        (lambda m: m.update(outputs=["input"]), "ports"),
        (lambda m: m.update(block="nothing"), "no block"),
        (lambda m: m.update(symbols=15), "symbols"),
        (lambda m: m.update(symbols=0), "not a valid manifest"),
        (lambda m: m.clear(), "not a valid manifest"),
    ],
)
def test_a_manifest_that_cannot_be_trusted_is_refused(copy, change, message):
    edit(copy, change)
    with pytest.raises(InputError, match=message):
        open_set(copy)


def test_refusals_come_at_once_and_leave_nothing(tmp_path):
    huge = Config().replace({"link.dft_size": 3240, "vectors.symbols": 1_000_000})
    for config, block, message in ((huge, "top", "over the limit"), (CONFIG, "cordic", "did you mean cordic_arg")):
        with pytest.raises(InputError, match=message):
            write_kit(config, tmp_path / "out", block)
    assert not list(tmp_path.iterdir())
    (tmp_path / "output.mem").write_text("mine")
    with pytest.raises(InputError, match="pntrack did not write it"):
        write_kit(CONFIG, tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
