import struct

import h5py
import numpy as np
import pytest
import scipy.io

from pntrack.captures.capture import open_capture
from pntrack.captures.formats import Selection
from pntrack.config import Config
from pntrack.errors import InputError

CONFIG = Config().replace({"link.dft_size": 12, "pilots.spacing": 4})
R = np.random.default_rng(1).integers(-100, 100, (5, 12, 2)) @ [1, 1j]
RE, IM = R.real, R.imag


def put(group, name, value):
    """As MATLAB 7.3 stores it: axes reversed, a compound for complex, references for a cell."""
    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for field, inner in value.items():
            put(node, field, inner)
    elif isinstance(value, str):
        node, kind = group.create_dataset(name, data=np.array([[ord(c)] for c in value], "u2")), "char"
    elif (array := np.atleast_2d(value).T).dtype == object:
        refs = group.file.require_group("#refs#")
        inner = [[put(refs, str(len(refs)), item).ref] for item in array.flat]
        node, kind = group.create_dataset(name, data=inner, dtype=h5py.ref_dtype), "cell"
    else:
        array = np.rec.fromarrays([array.real, array.imag], names="real,imag") if np.iscomplexobj(array) else array
        node, kind = group.create_dataset(name, data=array, compression="gzip"), "double"
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


@pytest.fixture(params=["7", "7.3"])
def saved(request, tmp_path):
    def save(variables):
        path = tmp_path / "r.mat"
        if request.param == "7":
            scipy.io.savemat(path, variables, do_compression=True)
            return path
        with h5py.File(path, "w", userblock_size=512) as file:
            for name, value in variables.items():
                put(file, name, value)
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.0 MAT-file")  # Early writers of 7.3 said so.
        return path

    return save


def read(path, **options):
    with open_capture(path, CONFIG, Selection(**options), 1) as capture:
        return capture.variable, np.concatenate([rows for _, rows in capture.chunks(2)]).tolist()


@pytest.mark.parametrize(
    ("variables", "name"),
    [
        ({"r": R, "note": "a text of some length", "taps": R[0, :5], "t": np.arange(60.0)}, "r"),
        ({"r": R.T.astype("c8")}, "r"),
        ({"r": R.reshape(-1, 1)}, "r"),
        ({"cap": {"fs": 1e9, "rx": {"waveform": R.ravel()}}}, "cap.rx.waveform"),
        ({"runs": np.array(["first", R], dtype=object)}, "runs{2}"),
        ({"Q": IM.ravel(), "I": RE.ravel()}, "I,Q"),
        ({"s": {"rx_re": RE.T, "rx_im": IM.T}}, "s.rx_re,s.rx_im"),
        ({"Idata": RE.astype("i2"), "Qdata": IM.astype("i2")}, "Idata,Qdata"),
    ],
)
def test_the_only_samples_are_found_and_named(saved, variables, name):
    assert read(saved(variables)) == (name, R.tolist())


def test_two_that_could_be_meant_are_listed_and_each_can_be_named(saved):
    both = np.stack([RE.ravel(), IM.ravel()], axis=1)
    path = saved({"a": {"rx": np.append(1j, R)}, "b": R, "i": RE, "q": IM, "x": RE, "both": both})
    with pytest.raises(InputError, match=r"a\.rx or b or i,q; choose one with --variable"):
        read(path)
    assert read(path, variable="a", skip=1) == ("a.rx", R.tolist())
    for name in ("b", "x,q", "both"):
        assert read(path, variable=name) == (name, R.tolist())
    for name in ("i,i", "i,b", "i,both", "i,q,x", "x", "a.tx", ""):
        with pytest.raises(InputError):
            read(path, variable=name)


def test_an_object_beside_the_samples_is_passed_over(tmp_path):
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    def matrix(kind, *parts):
        return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))

    handle = matrix(
        13, element(5, struct.pack("<ii", 1, 1)), element(1, b""), element(6, struct.pack("<I", 0xDD << 24))
    )
    string = matrix(17, element(1, b"note"), element(1, b"MCOS"), element(1, b"string"), handle)
    scipy.io.savemat(path := tmp_path / "r.mat", {"r": R})
    content = path.read_bytes()
    path.write_bytes(content[:128] + string + content[128:] + string)
    assert read(path) == ("r", R.tolist())


def test_version_4(tmp_path):
    scipy.io.savemat(path := tmp_path / "r.mat", {"fs": 1.0, "r": R}, format="4")
    assert read(path) == ("r", R.tolist())
