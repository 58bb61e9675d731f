"""Tells the format of a capture, and opens it. Text goes through a temporary file."""

import math
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

import numpy as np

from pntrack.captures import npy
from pntrack.captures.iq_tar import open_iq_tar
from pntrack.captures.matlab import open_matlab
from pntrack.captures.sigmf import meta_path, open_sigmf
from pntrack.captures.stored import Samples, Stored, by_rows, check_count, interleaved
from pntrack.captures.text_samples import spool_csv
from pntrack.errors import InputError
from pntrack.io.signals.choice import Choice
from pntrack.io.text import check_file

FORMATS = {
    "npy": (".npy",),
    "sigmf": (".sigmf-meta", ".sigmf-data", ".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.tar"),
    "iq.tar": (".iq.tar",),
    "mat": (".mat",),
    "csv": (".csv", ".tsv", ".txt", ".lst", ".log", ".m"),
    "int8": (".ci8", ".cs8", ".sc8", ".i8", ".int8"),
    "uint8": (".cu8", ".u8", ".uint8"),
    "int16": (".ci16", ".cs16", ".sc16", ".i16", ".int16"),
    "int32": (".ci32", ".cs32", ".sc32", ".i32", ".int32"),
    "float32": (".cf32", ".fc32", ".cfile", ".f32", ".float32", ".complex64"),
    "float64": (".cf64", ".fc64", ".f64", ".float64", ".complex128"),
}
"""Each format with the endings that imply it. An ending also serves as the format's name."""


@dataclass(frozen=True)
class Selection:
    """Which samples of a file are meant. The fields are the options of `track` and `train`."""

    format: str | None = None
    variable: str | None = None
    channel: int | None = None
    table: Choice = field(default_factory=Choice)
    skip: int = 0
    trim: int = 0
    first_symbol: int = 0


def locate(path: Path, selection: Selection, dft_size: int, stack: ExitStack) -> Stored:
    """Opens a capture; `stack` closes it. Without a format, the file's first bytes or its name decide."""
    if not path.exists() and meta_path(path).is_file():
        path = meta_path(path)
    size = check_file(path)
    if size == 0:
        raise InputError(f"{path} is empty; give a capture of at least one symbol")
    file = stack.enter_context(path.open("rb"))
    kind = format_of(path, selection.format)
    for option, given, kinds in (
        ("--variable", selection.variable is not None, ("mat",)),
        ("--channel", selection.channel is not None, ("sigmf", "iq.tar")),
        *((f"--{name}", value not in (None, ()), ("csv",)) for name, value in vars(selection.table).items()),
    ):
        if given and kind not in kinds:
            raise InputError(f"{option} is for {' and '.join(kinds)} files, but {path} is read as {kind}; leave it out")
    match kind:
        case "npy":
            return _npy(path, file, size)
        case "sigmf":
            return open_sigmf(path, selection.channel, stack)
        case "iq.tar":
            return open_iq_tar(path, selection.channel, stack)
        case "mat":
            return open_matlab(path, file, selection.variable, dft_size, bool(selection.skip or selection.trim), stack)
        case "csv":
            spool = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            shape = spool_csv(path, dft_size, spool, selection.table)
            return replace(interleaved(path, spool, 0, 16 * math.prod(shape), np.dtype(np.float64)), shape=shape)
    return interleaved(path, file, 0, size, np.dtype(kind).newbyteorder("<"))


def format_of(path: Path, format: str | None) -> str:
    with path.open("rb") as file:
        head = file.read(8)
    evident = "npy" if head.startswith(npy.MAGIC) else "mat" if head.startswith(b"MATLAB ") else None
    if format is not None:
        known = {ending[1:]: kind for kind, endings in FORMATS.items() for ending in endings}
        if not (kind := known.get(format.strip(" .").lower().removesuffix("_le"))):
            raise InputError(f"--format {format} is unknown; choose from {', '.join(FORMATS)}, or a name such as sc16")
        if evident not in (None, kind):
            raise InputError(f"{path} is a .{evident} file, not {format}; leave out --format")
        return kind
    if head.startswith(b"PK\x03\x04"):
        raise InputError(f"{path} is a zip archive or a workbook; unpack it, or save one array as .npy or CSV")
    if kind := evident or next((kind for kind, ends in FORMATS.items() if path.name.lower().endswith(ends)), None):
        return kind
    raise InputError(f"the name {path} does not tell its format; give --format with one of {', '.join(FORMATS)}")


def _npy(path: Path, file: IO[bytes], size: int) -> Stored:
    try:
        shape, fortran_order, dtype = npy.read_header(file)
    except ValueError:
        file.seek(0)
        problem = "has a damaged header" if file.read(len(npy.MAGIC)) == npy.MAGIC else "is not a .npy file"
        raise InputError(f"{path} {problem}; write it with numpy.save, or give its --format") from None
    if dtype.hasobject:
        raise InputError(f"{path} holds pickled objects, which are never loaded; save a complex array")
    if dtype.kind != "c":
        raise InputError(f"{path} holds {'real ' * (dtype.kind in 'fiu')}{dtype} values, not complex; save I + 1j * Q")
    check_count(path, samples := math.prod(shape))
    if size != (expected := file.tell() + samples * dtype.itemsize):
        problem = "is cut short" if size < expected else "holds more than one array"
        raise InputError(f"{path} {problem}: {size:,} bytes, where shape {shape} takes {expected:,}; save it again")
    flat = interleaved(path, file, file.tell(), samples * dtype.itemsize, np.empty(0, dtype).real.dtype)
    if not (fortran_order and len(shape) == 2 and min(shape) > 1):
        return replace(flat, shape=shape)

    def read_rows(first: int, stop: int) -> Samples:
        return np.stack([flat.read(column * shape[0] + first, stop - first) for column in range(shape[1])], axis=1)

    return replace(flat, read=by_rows(read_rows, shape[1]), shape=shape)
