"""The numeric arrays of a MATLAB file by the names that MATLAB would use, as `cap.rx(2).iq` or `runs{1}`."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from pntrack.captures.stored import check_count
from pntrack.errors import InputError

MAX_LOADED_SAMPLES = 1 << 27
"""Before 7.3 a file is read whole. This is 2 GiB of complex doubles, the most that MATLAB puts in such a variable."""
RESAVE = "in MATLAB or Octave, load it and run save('capture.mat', 'r', '-v7') for your variable r"
_HDF5_CACHE_BYTES = 64 << 20
"""Holds the compressed chunks that one stretch of symbols crosses, if each symbol is a row in MATLAB."""


@dataclass(frozen=True)
class Array:
    values: Any
    """In memory or still in the file; with the axes of MATLAB reversed, as HDF5 has them."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    @property
    def is_complex(self) -> bool:
        return self.values.dtype.kind == "c" or self.values.dtype.names == ("real", "imag")

    @property
    def part(self) -> np.dtype:
        return self.values.dtype["real"] if self.values.dtype.names else np.empty(0, self.values.dtype).real.dtype

    def parts(self, where: tuple[slice, ...]) -> list[np.ndarray]:
        """I and Q, or the real values alone."""
        values = self.values[where]
        if values.dtype.names:
            return [values["real"], values["imag"]]
        return [values.real, values.imag] if self.is_complex else [values]


Named = Iterator[tuple[str, Array]]


def read_arrays(path: Path, file: IO[bytes], wanted: list[str], stack: ExitStack) -> dict[str, Array]:
    """Text, objects and sparse matrices are left out. Names in `wanted` spare the loading of other variables."""
    head = file.read(516)
    if head.startswith(b"# Created by Octave"):
        raise InputError(f"{path} is a text file, which is not read; {RESAVE}")
    try:
        if head.startswith(b"MATLAB 7.3") or b"\x89HDF" in (head[:4], head[512:]):
            import h5py

            return dict(_hdf5("", stack.enter_context(h5py.File(path, "r", rdcc_nbytes=_HDF5_CACHE_BYTES))))
        with warnings.catch_warnings(action="error"):
            return dict(_loaded(path, file, {re.split(r"\W", name)[0] for name in wanted}))
    except InputError:
        raise
    except Exception as error:  # The libraries report damage by a dozen types of exception
        raise InputError(f"{path} is damaged or no MATLAB file ({error}); {RESAVE}") from None


def _loaded(path: Path, file: IO[bytes], wanted: set[str]) -> Named:
    """Variable by variable, since SciPy cannot list a file that holds an object. It calls each of those None."""
    from scipy.io import matlab

    pieces = matlab.varmats_from_mat(file) if matlab.matfile_version(file)[0] else [("version 4", file)]
    pieces = [(name, piece) for name, piece in pieces if name not in ("None", "")]
    if wanted and wanted <= {name for name, _ in pieces}:
        pieces = [(name, piece) for name, piece in pieces if name in wanted]
    listed = [(piece, entry) for _, piece in pieces for entry in matlab.whosmat(piece)]
    listed = [
        (piece, entry) for piece, entry in listed if re.fullmatch(r"double|single|u?int\d+|struct|cell", entry[2])
    ]
    check_count(path, sum(math.prod(shape) for _, (_, shape, _) in listed), MAX_LOADED_SAMPLES)
    for piece, (name, *_) in listed:
        yield from _inside(name, matlab.loadmat(piece, variable_names=[name])[name])


def _inside(name: str, value: Any) -> Named:
    if type(value) is not np.ndarray:
        return
    if value.dtype.kind in "cfiu":
        yield name, Array(value.T)
    elif value.dtype.names:
        for number, element in enumerate(value.ravel("F"), 1):
            for field in value.dtype.names:
                yield from _inside(f"{name}({number}).{field}" if value.size > 1 else f"{name}.{field}", element[field])
    elif value.dtype.kind == "O":
        for number, element in enumerate(value.ravel("F"), 1):
            yield from _inside(f"{name}{{{number}}}", element)


def _hdf5(name: str, node: Any) -> Named:
    """A struct is a group. A cell, and a field of an array of structs, is a dataset of references."""
    import h5py

    kind = np.bytes_(node.attrs.get("MATLAB_class", b"")).decode()
    if kind in ("char", "logical") or {"MATLAB_object_decode", "MATLAB_sparse", "MATLAB_empty"} & set(node.attrs):
        return
    if isinstance(node, h5py.Group):
        for field in node:
            if not field.startswith("#") and isinstance(node.get(field, getlink=True), h5py.HardLink):
                yield from _hdf5(f"{name}.{field}".removeprefix("."), node[field])
    elif h5py.check_ref_dtype(node.dtype):
        struct, _, field = name.rpartition(".")
        for number, reference in enumerate(node[()].flat, 1):
            inner = f"{name}{{{number}}}" if kind == "cell" else f"{struct}({number}).{field}"
            yield from _hdf5(inner, node.file[reference])
    elif node.shape and (node.dtype.kind in "cfiu" or node.dtype.names == ("real", "imag")):
        yield name, Array(node)
