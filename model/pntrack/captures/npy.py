"""The header of a .npy file, read without unpickling, and a writer that streams."""

import math
import shutil
import tokenize
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from pntrack.errors import InputError
from pntrack.io.atomic import output_file

MAGIC = npy_format.MAGIC_PREFIX
_HEADER_BYTES = 192
_MARK = " " * 37
"""Blanks before the header's closing brace. They mean nothing to a reader, and tell our files from anyone else's."""


def read_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    """Shape, Fortran order and type; the file is left at its first value. Raises ValueError."""
    try:
        major, _ = npy_format.read_magic(file)
        read = npy_format.read_array_header_1_0 if major == 1 else npy_format.read_array_header_2_0
        shape, fortran, dtype = read(file)
    except (SyntaxError, TypeError, IndexError, RecursionError, tokenize.TokenError) as error:
        raise ValueError(str(error)) from None
    if min(shape, default=0) < 0:
        raise ValueError("negative shape")
    return shape, fortran, dtype


def _header(shape: tuple[int, ...], dtype: np.dtype) -> bytes:
    text = f"{{'descr': '{dtype.str}', 'fortran_order': False, 'shape': {shape}, {_MARK}}}"
    length = _HEADER_BYTES - len(MAGIC) - 4
    return MAGIC + b"\x01\x00" + length.to_bytes(2, "little") + text.ljust(length - 1).encode() + b"\n"


def is_our_npy(path: Path) -> bool:
    with path.open("rb") as file:
        try:
            shape, _, dtype = read_header(file)
        except ValueError:
            return False
        file.seek(0)
        return file.read(_HEADER_BYTES) == _header(shape, dtype)


@contextmanager
def npy_writer(
    path: Path, shape: tuple[int, ...], dtype: np.dtype, force: bool = False
) -> Iterator[Callable[[np.ndarray], None]]:
    """Yields a function that appends values. The file appears once it holds all of them."""
    size = _HEADER_BYTES + math.prod(shape) * dtype.itemsize
    with output_file(path, "track", is_our_npy, force) as staged, staged.open("wb") as file:
        if size > (free := shutil.disk_usage(staged.parent).free):
            raise InputError(f"{path} needs {size:,} bytes but {free:,} are free; choose another place")

        def append(values: np.ndarray) -> None:
            file.write(np.ascontiguousarray(values, dtype).data)

        file.write(_header(shape, dtype))
        yield append
        if file.tell() != size:
            raise RuntimeError(f"{path} would have {file.tell()} bytes, not the {size} of its shape")
