"""Writes the result of `track` in the format that the file's ending names."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import numpy as np

from pntrack.captures.formats import FORMATS
from pntrack.captures.npy import npy_writer
from pntrack.errors import InputError
from pntrack.io.atomic import output_file

Append = Callable[[np.ndarray], None]
_MATLAB_MARK = b"MATLAB 5.0 MAT-file, written by pntrack track".ljust(116)
"""It takes the place of the header's date, so the same result gives the same bytes."""
_MATLAB_BYTES = (1 << 31) - 256
"""The most that MATLAB reads from one variable of such a file."""


def check_ending(path: Path) -> None:
    if path.suffix.lower() not in (".npy", ".mat", ".csv", *FORMATS["float32"], *FORMATS["float64"]):
        raise InputError(f"--out {path}: end its name with .npy, .mat or .csv, or with .cf32 or .cf64 for raw floats")


def written_type(path: Path, dtype: np.dtype) -> np.dtype:
    """The ending of a raw file sets its precision."""
    part = next((kind for kind in ("float32", "float64") if path.suffix.lower() in FORMATS[kind]), None)
    return np.result_type(part, np.complex64 if dtype.kind == "c" else part) if part else dtype


def writer(path: Path, shape: tuple[int, ...], dtype: np.dtype, force: bool = False) -> AbstractContextManager[Append]:
    """Gives a function that appends values of the `written_type`. The file appears once it holds all of them."""
    ending = path.suffix.lower()
    if ending in (".npy", ".mat"):
        return (npy_writer if ending == ".npy" else _matlab_writer)(path, shape, dtype, force)
    return _flat_writer(path, dtype, force)


@contextmanager
def _matlab_writer(path: Path, shape: tuple[int, ...], dtype: np.dtype, force: bool) -> Iterator[Append]:
    """The format holds I and Q apart and by columns, so the result is gathered in memory."""
    from scipy.io import savemat

    def is_ours(old: Path) -> bool:
        with old.open("rb") as file:
            return file.read(len(_MATLAB_MARK)) == _MATLAB_MARK

    if (size := math.prod(shape) * dtype.itemsize) > _MATLAB_BYTES:
        raise InputError(f"{path} would have {size:,} bytes, over MATLAB's limit of 2 GiB; write .npy or .cf32")
    pieces: list[np.ndarray] = []
    with output_file(path, "track", is_ours, force) as staged, staged.open("wb") as file:
        yield pieces.append
        pieces[:] = [np.concatenate(pieces, axis=None, dtype=dtype).reshape(shape)]
        savemat(file, {"tracked" if dtype.kind == "c" else "llr": pieces[0]}, oned_as="column")
        file.seek(0)
        file.write(_MATLAB_MARK)


@contextmanager
def _flat_writer(path: Path, dtype: np.dtype, force: bool) -> Iterator[Append]:
    """Text with enough digits to give every value back, or raw little-endian floats."""
    is_text, part = path.suffix.lower() == ".csv", np.finfo(dtype).dtype
    with output_file(path, "track", lambda _: False, force) as staged, staged.open("wb") as file:

        def append(values: np.ndarray) -> None:
            rows = np.ascontiguousarray(values, dtype).reshape(-1, 1).view(part)
            if is_text:
                np.savetxt(file, rows, "%.8e" if part.itemsize == 4 else "%.16e", ",")
            else:
                file.write(rows.astype(part.newbyteorder("<"), copy=False).data)

        file.write((b"i,q\n" if dtype.kind == "c" else b"llr\n") * is_text)
        yield append
