import io
import json
import os
import re
import tarfile

import numpy as np
import pytest
import scipy.io
import sigmf

from pntrack.captures.capture import open_capture
from pntrack.captures.formats import Selection
from pntrack.captures.npy import is_our_npy, npy_writer
from pntrack.config import Config
from pntrack.errors import InputError

CONFIG = Config().replace({"link.dft_size": 12, "pilots.spacing": 4})
PAIRS = np.random.default_rng(1).integers(-100, 100, (5, 12, 2))
COUNTS = PAIRS @ [1, 1j]
SAMPLES = COUNTS / 64


def read(path, scale=None, **options):
    with open_capture(path, CONFIG, Selection(**options), scale) as capture:
        chunks = list(capture.chunks(2))
        assert [first for first, _ in chunks] == [0, 2, 4]
        return np.concatenate([rows for _, rows in chunks])


def write_sigmf(folder, values, datatype, **fields):
    values.tofile(folder / "r.sigmf-data")
    recording = sigmf.SigMFFile(data_file=folder / "r.sigmf-data", global_info={"core:datatype": datatype, **fields})
    recording.add_capture(0)
    recording.tofile(folder / "r.sigmf-meta")
    return recording


@pytest.mark.parametrize(
    "array",
    [
        SAMPLES,
        SAMPLES.astype("c8"),
        SAMPLES.astype(">c8"),
        SAMPLES.astype(np.clongdouble),
        np.asfortranarray(SAMPLES),
        SAMPLES.ravel(),
        SAMPLES.reshape(-1, 1),
        SAMPLES.reshape(1, -1),
    ],
)
def test_npy(tmp_path, array):
    np.save(tmp_path / "r.npy", array)
    assert np.array_equal(read(tmp_path / "r.npy"), SAMPLES)


def test_raw_files_go_by_their_ending_or_by_the_option(tmp_path):
    PAIRS.astype("<i2").tofile(tmp_path / "r.CS16")
    (PAIRS / 64).astype("<f4").tofile(tmp_path / "r.bin")
    assert np.array_equal(read(tmp_path / "r.CS16", scale="64"), SAMPLES)
    assert np.array_equal(read(tmp_path / "r.bin", format="float32"), SAMPLES)
    with pytest.raises(InputError, match="give --format"):
        read(tmp_path / "r.bin")


@pytest.mark.parametrize(
    ("names", "values"),
    [
        ("sc8 cs8 ci8 int8", PAIRS.astype("i1")),
        ("cu8", (PAIRS + 128).astype("u1")),
        ("sc16 cs16 ci16", PAIRS.astype("<i2")),
        ("sc32 cs32 ci32", PAIRS.astype("<i4")),
        ("cf32 fc32 complex64", PAIRS.astype("<f4")),
        ("cf64 fc64 complex128", PAIRS.astype("<f8")),
    ],
)
def test_the_names_of_sdr_tools_serve_as_endings_and_as_formats(tmp_path, names, values):
    values.tofile(tmp_path / "r.bin")
    for name in names.split():
        values.tofile(tmp_path / f"r.{name}")
        assert np.array_equal(read(tmp_path / f"r.{name}", scale=64), SAMPLES)
        for format in (name, f"{name.upper()}_le"):
            assert np.array_equal(read(tmp_path / "r.bin", scale=64, format=format), SAMPLES)


@pytest.mark.parametrize("option", ["skip", "trim", "channel"])
def test_a_huge_count_is_refused(tmp_path, option):
    write_sigmf(tmp_path, PAIRS.astype("<i2"), "ci16_le")
    for count in (2**31, 2**63, 10**400, -(10**400)):
        with pytest.raises(InputError, match=f"--{option}"):
            read(tmp_path / "r", **{option: count})


@pytest.mark.parametrize(
    ("datatype", "values"),
    [
        ("cf32_le", PAIRS.astype("<f4")),
        ("cf64_be", PAIRS.astype(">f8")),
        ("ci16_le", PAIRS.astype("<i2")),
        ("ci32_be", PAIRS.astype(">i4")),
        ("ci8", PAIRS.astype("i1")),
        ("cu8", (PAIRS + 128).astype("u1")),
    ],
)
def test_sigmf_as_its_own_library_writes_it(tmp_path, datatype, values):
    write_sigmf(tmp_path, values, datatype).archive(tmp_path / "all.sigmf")
    for name in ("r", "r.sigmf-meta", "r.sigmf-data", "all.sigmf"):
        assert np.array_equal(read(tmp_path / name, scale=64), SAMPLES)


def test_sigmf_with_a_foreign_dataset(tmp_path):
    (tmp_path / "r.dat").write_bytes(b"head!" + SAMPLES.astype("<c8").tobytes() + b"end")
    top = {"core:datatype": "cf32_le", "core:dataset": "r.dat", "core:trailing_bytes": 3}
    (tmp_path / "r.sigmf-meta").write_text(json.dumps({"global": top, "captures": [{"core:header_bytes": 5}]}))
    assert np.array_equal(read(tmp_path / "r.sigmf-meta"), SAMPLES)


@pytest.mark.parametrize(
    ("meta", "message"),
    [
        ({"core:datatype": "rf32_le"}, "not a complex type"),
        ({"core:datatype": "cf32_le", "core:num_channels": 2}, "2 channels"),
        ({"core:datatype": "cf32_le", "core:sha512": "0" * 128}, "do not match core:sha512"),
        ({"core:datatype": "cf32_le", "core:dataset": "../r.sigmf-data"}, "not valid SigMF"),
        ({}, "lacks 'core:datatype'"),
        ([], "not valid SigMF"),
    ],
)
def test_bad_sigmf(tmp_path, meta, message):
    SAMPLES.astype("<c8").tofile(tmp_path / "r.sigmf-data")
    (tmp_path / "r.sigmf-meta").write_text(json.dumps({"global": meta}))
    with pytest.raises(InputError, match=message):
        read(tmp_path / "r.sigmf-meta")


@pytest.mark.parametrize("array", [SAMPLES, SAMPLES.T, SAMPLES.reshape(-1, 1).astype("c8"), SAMPLES.ravel()])
def test_matlab_in_rows_columns_or_flat(tmp_path, array):
    variables = {"fs": 1e9, "note": "text", "t": np.arange(60.0), "gain": 1j, "r": array}
    scipy.io.savemat(tmp_path / "r.mat", variables, do_compression=True)
    assert np.array_equal(read(tmp_path / "r.mat"), SAMPLES)


def test_matlab_ambiguities_name_their_cure(tmp_path):
    scipy.io.savemat(
        path := tmp_path / "r.mat", {"rx": SAMPLES, "tx": -SAMPLES, "i": SAMPLES.real, "sq": 1j * np.eye(12)}
    )
    assert np.array_equal(read(path, variable="tx"), -SAMPLES)
    for variable, message in (
        (None, "rx or tx or sq; .*--variable"),
        ("rxx", "mean rx"),
        ("i", "no complex"),
        ("sq", "square"),
    ):
        with pytest.raises(InputError, match=message):
            read(path, variable=variable)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        read(path, variable="rx")
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF")
    with pytest.raises(InputError, match=r"damaged.*save\('capture.mat', 'r', '-v7'\)"):
        read(path)


def pack(path, files):
    with tarfile.open(path, "w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return path


@pytest.mark.parametrize("folder", ["./", "./r/", "r/"])
def test_a_sigmf_archive_as_tar_packs_it(tmp_path, folder):
    meta = json.dumps({"global": {"core:datatype": "cf64_le"}}).encode()
    files = {"r.sigmf-meta": meta, "._r.sigmf-meta": b"macOS", "r.sigmf-data": SAMPLES.tobytes()}
    assert np.array_equal(read(pack(tmp_path / "r.sigmf", {folder + n: c for n, c in files.items()})), SAMPLES)


@pytest.mark.parametrize("origin", [0, 5000])
def test_a_declared_gap_is_refused_with_options_that_keep_the_symbols_in_place(tmp_path, origin):
    stream = np.arange(120) + 0j
    np.delete(stream, range(29, 50)).tofile(tmp_path / "r.sigmf-data")
    starts = [{"core:sample_start": at, "core:global_index": origin + to} for at, to in ((0, 0), (9, 9), (29, 50))]
    (path := tmp_path / "r.sigmf-meta").write_text(
        json.dumps({"global": {"core:datatype": "cf64"}, "captures": starts})
    )
    with pytest.raises(InputError, match="jumps by 21 at sample 29") as refusal:
        read(path)
    before, skip, trim, first_symbol = map(int, re.findall(r"--[a-z-]+ (\d+)", str(refusal.value)))
    for selection, expected in (
        (Selection(trim=before), stream[:24]),
        (Selection(skip=skip, trim=trim), stream[12 * first_symbol :]),
    ):
        with open_capture(path, CONFIG, selection) as capture:
            assert np.array_equal(next(capture.chunks())[1].ravel(), expected)
    assert first_symbol == 5


def iq_tar(folder, values, **stated):
    stated = {"Samples": 60, "Format": "complex", "DataType": values.dtype.name, "DataFilename": "r.bin"} | stated
    elements = "".join(f"<{key}>{value}</{key}>" for key, value in stated.items())
    xml = f'<?xml version="1.0"?><RS_IQ_TAR_FileFormat fileFormatVersion="2">{elements}</RS_IQ_TAR_FileFormat>'
    return pack(folder / "r.iq.tar", {"r.xml": xml.encode(), "view.xslt": b"<x/>", "r.bin": values.tobytes()})


@pytest.mark.parametrize("data_type", ["int8", "int16", "int32", "float32", "float64"])
def test_iq_tar_gives_volts_of_the_chosen_channel(tmp_path, data_type):
    assert np.array_equal(read(iq_tar(tmp_path, PAIRS.astype(data_type)), scale=64), SAMPLES)
    three = np.stack([PAIRS * 0, PAIRS, -PAIRS], axis=2).astype(data_type)
    path = iq_tar(tmp_path, three, ScalingFactor=1 / 64, NumberOfChannels=3)
    assert np.array_equal(read(path, scale=1, channel=2), SAMPLES)
    for channel in (None, 0, 4):
        with pytest.raises(InputError, match="3 channels"):
            read(path, channel=channel)


def test_polar_iq_tar_scales_only_the_magnitude(tmp_path):
    polar = np.stack([np.abs(COUNTS), np.angle(COUNTS)], axis=-1)
    assert np.allclose(read(iq_tar(tmp_path, polar, Format="polar", ScalingFactor=1 / 64)), SAMPLES)


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"Format": "real"}, "real samples"),
        ({"Format": "polar"}, "no Format 'polar' of 'int16'"),
        ({"Samples": 72}, "announces 72 samples but holds 60"),
        ({"ScalingFactor": "0"}, "ScalingFactor is '0'"),
        ({"DataFilename": "other"}, "lacks its samples"),
        ({"DataType": ""}, "lacks DataType"),
        ({"Name": "<"}, "XML is damaged"),
    ],
)
def test_bad_iq_tar(tmp_path, stated, message):
    with pytest.raises(InputError, match=message):
        read(iq_tar(tmp_path, PAIRS.astype("<i2"), **stated))


@pytest.mark.parametrize("order", "CF")
def test_samples_are_skipped_and_trimmed(tmp_path, order):
    np.save(path := tmp_path / "r.npy", np.pad(SAMPLES.ravel(), (17, 7)).reshape(7, 12).copy(order))
    assert np.array_equal(read(path, skip=17, trim=7), SAMPLES)
    for options, message in (
        ({"skip": 17}, "--trim 7 or at the start with --skip 24 .*--first-symbol"),
        ({"skip": 80}, "less than a symbol"),
        ({"trim": -1}, "--trim = -1"),
        ({"channel": 1}, "--channel is for"),
    ):
        with pytest.raises(InputError, match=message):
            read(path, **options)


def rows(pattern):
    return "".join(
        pattern.format(n=n, i=r.real, q=r.imag, s=n // 12, k=n % 12) + "\n" for n, r in enumerate(SAMPLES.flat)
    )


def matrix(pattern, separator):
    return "\n".join(separator.join(pattern.format(i=r.real, q=r.imag) for r in row) for row in SAMPLES)


TEXTS = {
    "bare": rows("{i},{q}"),
    "title and comments": "140 GHz run\n2024-06-01\n# gain 3\nI;Q;\n-;-\n\n" + rows("{i};{q};\n;;") + "% end\n",
    "decimal commas": rows("{i}\t{q}").replace(".", ","),
    "quoted decimal commas": rows('"{i}";"{q}"').replace(".", ",").replace(";", ","),
    "blanks": rows("  {i:.8e}   {q:.8e} # sample").replace("-", "\u2212"),
    "named columns": "Time (s),Imag,Real,remark\n" + rows("{n}e-9,{q},{i},fine"),
    "index without a header": rows("{n},{i},{q}"),
    "reversed and repeated": "symbol,sample,rx_i,rx_q\n" + "".join(rows("{s},{k},{i},{q}").splitlines(True)[::-1]) * 2,
    "NumPy complex": rows(" ({i:.18e}{q:+.18e}j)"),
    "old NumPy complex": rows("({i:e}+{q:e}j)"),
    "MATLAB complex": "r\n" + rows("{i} {q:+}i").replace(" +", " + ").replace(" -", " - "),
    "complex with decimal commas": matrix("{i}{q:+}i", ";").replace(".", ","),
    "a MATLAB vector on one line": "r = [" + rows("{i}{q:+}i").replace("\n", " ") + "].';",
    "NumPy's print of an array": np.array_repr(SAMPLES.astype("c8"), 999, precision=9),
    "a symbol a row": matrix("{i}{q:+}i", ","),
    "a symbol a row, blanks": matrix("({i}{q:+}J)", "  "),
}


@pytest.mark.filterwarnings("ignore:.* numbers outside its rows")
@pytest.mark.parametrize("content", TEXTS.values(), ids=TEXTS)
def test_text(tmp_path, content):
    (tmp_path / "r.csv").write_text(content, encoding="utf-16", newline="\r\n")
    assert np.array_equal(read(tmp_path / "r.csv"), SAMPLES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("I,Q\n", "holds no samples"),
        (rows("{i}"), "line 1: 1 real value"),
        (rows("{i},{q},{i},{q}"), "line 1: 4 real values"),
        ("mag,phase\n" + rows("{i},{q}"), "'mag' is neither I nor Q"),
        ("I,Q\nn/a,1\n" + rows("{i},{q}"), "the first row, 'n/a,1'"),
        ("nan,nan\n" + rows("{i},{q}"), "line 1: 'nan'"),
        (rows("{i},{q}") + "#N/A,1\n", "line 61: '#N/A'"),
        (rows("{i},{q}") * 400 + "1,inf\n", "line 24001: 'inf'"),
        (rows("{i},{q}") + "1\n", "line 61: 1 cell where the first row has 2"),
        (rows("{i},{q}") + "1,2,3\n", "line 61: 3 cells"),
        (rows("{i},{q}") + "1,2\n", "61 samples: 5 symbols .* and 1 over"),
        ("n,i,q\n" + rows("{k},{i},{q}"), "index 0 differ"),
        ("1+1j,2+2j\n", "line 1: 2 samples"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_text(tmp_path, content, message):
    (tmp_path / "r.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "r.csv")


def with_value(value):
    samples = SAMPLES.astype("c8")
    samples[3, 7] = value
    return samples


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (with_value(complex(0, np.nan)), "symbol 3, sample 7 .* is NaN"),
        (with_value(-np.inf), "symbol 3, sample 7 .* is infinite"),
        (with_value(1e30), "symbol 3, sample 7 .* far too large"),
        (SAMPLES.real, "real float64 values"),
        (SAMPLES.ravel()[:-1], "59 samples: 4 symbols of link.dft_size = 12 and 11 over"),
        (SAMPLES.T, r"shape \(12, 5\).*transpose"),
        (SAMPLES.reshape(10, 6), r"shape \(10, 6\)"),
        (SAMPLES[None], r"shape \(1, 5, 12\)"),
        (SAMPLES[0, 0], r"shape \(\)"),
        (SAMPLES[:0], "empty"),
    ],
)
def test_bad_arrays(tmp_path, array, message):
    np.save(tmp_path / "r.npy", array)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "r.npy")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "is empty"),
        (lambda data: data[:-16], "cut short"),
        (lambda data: data * 2, "more than one array"),
        (lambda data: data[:40], "damaged header"),
        (lambda data: data.replace(b"}", b"("), "damaged header"),
        (lambda data: data[6:], "not a .npy file"),
    ],
)
def test_damaged_npy(tmp_path, damage, message):
    np.save(path := tmp_path / "r.npy", SAMPLES)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        read(path)


def test_nothing_is_unpickled(tmp_path):
    class Witness:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "unpickled"),)

    np.save(tmp_path / "r.npy", np.array([Witness()] * 12))
    with pytest.raises(InputError, match="pickled objects"):
        read(tmp_path / "r.npy")
    assert not (tmp_path / "unpickled").exists()


def test_a_header_over_the_limit_is_refused_before_any_sample_is_read(tmp_path):
    with (tmp_path / "r.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<c8", "fortran_order": False, "shape": (1 << 31, 12)})
    with pytest.raises(InputError, match="over the limit of 17,179,869,184"):
        read(tmp_path / "r.npy")


def test_integers_are_scaled_to_the_power_of_the_link(tmp_path):
    PAIRS.astype("<i2").tofile(path := tmp_path / "r.ci16")
    power = np.mean(np.abs(COUNTS) ** 2)
    assert np.allclose(read(path), COUNTS * np.sqrt(1.01 / power))
    with open_capture(path, CONFIG, scale=np.sqrt(power / 1.01) * 10) as capture:
        assert "20.0 dB below nominal" in capture.power_warning()
        assert f"--scale {np.sqrt(power / 1.01):.4g} " in capture.power_warning()
    with open_capture(path, CONFIG) as capture:
        assert capture.power_warning() is None
    for scale in ("0", "-1", "loud", float("nan")):
        with pytest.raises(InputError, match="--scale"):
            read(path, scale=scale)


def test_our_npy_keeps_the_rules_of_the_format_and_is_told_from_numpys(tmp_path):
    with npy_writer(path := tmp_path / "r.npy", SAMPLES.shape, SAMPLES.dtype) as append:
        append(SAMPLES[:2])
        append(SAMPLES[2:])
    header = path.read_bytes()[: -SAMPLES.nbytes]
    assert len(header) % 64 == 0 and header[10:].isascii() and header[:-1].rstrip(b" ").endswith(b"}")
    assert np.array_equal(np.load(path), SAMPLES) and is_our_npy(path)
    np.save(path, SAMPLES)
    assert not is_our_npy(path)
