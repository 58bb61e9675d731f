"""Which array of a MATLAB file holds the samples, and which way round."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import numpy as np

from pntrack.captures.matlab_arrays import Array, read_arrays
from pntrack.captures.stored import Samples, Stored, by_rows, check_count, complex_type
from pntrack.errors import InputError, suggest

_PARTNERS = (("i", "q"), ("re", "im"), ("real", "imag"), ("real", "imaginary"), ("inphase", "quadrature"))
_MOST_LISTED = 12
Names = tuple[str, ...]
"""Of one complex array, or of I and of Q."""


def open_matlab(
    path: Path, file: IO[bytes], variable: str | None, dft_size: int, is_cut: bool, stack: ExitStack
) -> Stored:
    """`is_cut` says that samples are skipped or trimmed, so that an array's length tells nothing."""
    wanted = [] if variable is None else [name.strip() for name in variable.split(",")]
    arrays = read_arrays(path, file, wanted, stack)
    names = _named(path, arrays, wanted) if wanted else _only(path, arrays, dft_size, is_cut)
    return _oriented(path, ",".join(names), [arrays[name] for name in names], dft_size)


def _listing(names: list[str], between: str = ", ") -> str:
    return between.join(names[:_MOST_LISTED]) + f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)


def _pairs(arrays: Mapping[str, Array]) -> Iterator[Names]:
    """Real arrays of one shape whose names differ as I and Q do: rx_i and rx_q, Idata and Qdata, x.re and x.im."""
    real = {name.lower(): name for name, array in arrays.items() if not array.is_complex}
    for lower, name in real.items():
        for re_word, im_word in _PARTNERS:
            for found in re.finditer(rf"(?<![a-z]){re_word}|{re_word}(?![a-z])", lower):
                partner = real.get(lower[: found.start()] + im_word + lower[found.end() :])
                if partner and arrays[partner].shape == arrays[name].shape:
                    yield name, partner


def _only(path: Path, arrays: Mapping[str, Array], dft_size: int, is_cut: bool) -> Names:
    """Arrays too short for a symbol do not count, nor do shorter ones of a broken length beside whole symbols."""
    found = [*((name,) for name, array in arrays.items() if array.is_complex), *_pairs(arrays)]
    sizes = {names: size for names in found if (size := math.prod(arrays[names[0]].shape)) > 1}
    whole = [size for size in sizes.values() if size % dft_size == 0]
    least = min(whole) if whole and not is_cut else dft_size
    found = [names for names, size in sizes.items() if size >= least] or list(sizes)
    if not found:
        raise InputError(
            f"{path} holds no complex array (numeric: {_listing(list(arrays)) or 'none'}); name real I and Q with "
            "--variable I,Q, or save complex(I, Q) outside any table or object"
        )
    if len(found) > 1:
        listing = _listing([",".join(names) for names in found], " or ")
        raise InputError(f"{path} holds several arrays of samples: {listing}; choose one with --variable")
    return found[0]


def _named(path: Path, arrays: Mapping[str, Array], wanted: list[str]) -> Names:
    """The name of a struct stands for the only samples in it."""
    inside = {name: array for name, array in arrays.items() if re.match(rf"{re.escape(wanted[0])}[.({{]", name)}
    if inside and len(wanted) == 1:
        return _only(path, inside, 1, is_cut=True)
    for name in wanted:
        if name not in arrays:
            cure = suggest(name, list(arrays)[: 4 * _MOST_LISTED] or ["none"])
            raise InputError(f"{path} has no numeric variable {name}; {cure}")
    chosen = [arrays[name] for name in wanted]
    if len(chosen) == 1:
        if not (chosen[0].is_complex or (len(chosen[0].shape) == 2 and 2 in chosen[0].shape)):
            raise InputError(f"{path}: {wanted[0]} is no complex array; name I and Q as in --variable I,Q")
    elif (
        len(set(wanted)) != 2
        or len(wanted) > 2
        or chosen[0].shape != chosen[1].shape
        or any(a.is_complex for a in chosen)
    ):
        raise InputError(
            f"--variable {','.join(wanted)}: give one complex array of {path}, or two real ones of one shape"
        )
    return tuple(wanted)


def _oriented(path: Path, name: str, arrays: list[Array], dft_size: int) -> Stored:
    """One symbol a row, whichever way the matrix was saved. A real matrix alone has I and Q side by side."""
    shape, part = arrays[0].shape, np.result_type(*(array.part for array in arrays))
    if any(array.part.kind == "u" for array in arrays):
        raise InputError(f"{path}: {name} is never negative, so its coding is unclear; save signed values")
    side_by_side = len(arrays) == 1 and not arrays[0].is_complex
    result: tuple[int, ...]
    if side_by_side or math.prod(shape) == max(shape):
        axis, result = shape.index(max(shape)), (max(shape),)
    elif shape == (dft_size, dft_size):
        raise InputError(f"{path}: {name} is square, so a symbol may be a row or a column; save it as a vector")
    elif len(shape) == 2 and dft_size in shape:
        axis = 1 - shape.index(dft_size)
        result = (shape[axis], dft_size)
    else:
        raise InputError(
            f"{path}: {name} has shape {shape[::-1]}, but link.dft_size = {dft_size}; "
            "save a vector, or a matrix with a symbol in each row or each column"
        )
    check_count(path, math.prod(result))

    def read_rows(first: int, stop: int) -> Samples:
        where = (*[slice(None)] * axis, slice(first, stop))
        try:
            parts = [np.moveaxis(values, axis, 0) for array in arrays for values in array.parts(where)]
        except OSError as error:
            raise InputError(f"{path} is damaged ({error}); copy it again") from None
        rows = np.empty((stop - first, math.prod(result[1:])), complex_type(part))
        rows.real, rows.imag = (values.reshape(rows.shape) for values in (parts[0].T if side_by_side else parts))
        return rows

    return Stored(by_rows(read_rows, math.prod(result[1:])), result, part, name)
