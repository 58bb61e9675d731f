"""Where the samples lie in each kind of capture file. Text and MATLAB files go through a temporary file."""

import hashlib
import json
import math
import re
import tarfile
import tempfile
import warnings
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from pntrack.captures import npy
from pntrack.captures.text_samples import spool_csv
from pntrack.errors import InputError, suggest
from pntrack.io.text import check_file, excerpt

MAX_SAMPLES = 1 << 34
MAX_MAT_SAMPLES = 1 << 27
"""A .mat file is read whole. This is 2 GiB of complex doubles, the most that MATLAB puts in a -v7 variable."""
MAX_META_BYTES = 64 << 20
FORMATS = {
    "npy": (".npy",),
    "sigmf": (".sigmf-meta", ".sigmf-data", ".sigmf", ".sigmf.gz", ".sigmf.xz"),
    "mat": (".mat",),
    "csv": (".csv", ".tsv", ".txt"),
    "int16": (".ci16", ".cs16", ".sc16", ".i16", ".int16"),
    "float32": (".cf32", ".fc32", ".cfile", ".f32", ".float32"),
}
"""Each format with the endings that imply it."""


@dataclass(frozen=True)
class Stored:
    """Complex samples in a binary file. An integer `dtype` is that of I and of Q, which alternate."""

    file: IO[bytes]
    start: int
    dtype: np.dtype
    shape: tuple[int, ...]
    fortran_order: bool = False

    @property
    def sample_bytes(self) -> int:
        return self.dtype.itemsize * (1 if self.dtype.kind == "c" else 2)


def locate(path: Path, format: str | None, variable: str | None, dft_size: int, stack: ExitStack) -> Stored:
    """Opens a capture; `stack` closes it. Without `format`, the file's first bytes or its name decide."""
    if not path.exists() and _sigmf_meta(path).is_file():
        path = _sigmf_meta(path)
    size = check_file(path)
    if size == 0:
        raise InputError(f"{path} is empty; give a capture of at least one symbol")
    file = stack.enter_context(path.open("rb"))
    head = file.read(128)
    file.seek(0)
    kind = _kind(path, head, format)
    if variable is not None and kind != "mat":
        raise InputError(f"--variable is for MATLAB files, but {path} is read as {kind}; leave it out")
    if kind == "npy":
        return _npy(path, file, size, head)
    if kind == "sigmf":
        return _sigmf(path, stack)
    if kind in ("int16", "float32"):
        return _raw(path, file, 0, size, np.dtype("<i2" if kind == "int16" else "<c8"))
    spool = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    if kind == "csv":
        return Stored(spool, 0, np.dtype(np.complex128), spool_csv(path, dft_size, spool))
    samples = _matlab(path, file, head, variable, dft_size)
    spool.write(np.ascontiguousarray(samples).data)
    return Stored(spool, 0, samples.dtype, samples.shape)


def check_count(path: Path, samples: int, limit: int = MAX_SAMPLES) -> None:
    if samples > limit:
        raise InputError(f"{path} has {samples:,} samples, over the limit of {limit:,}; split it")


def _kind(path: Path, head: bytes, format: str | None) -> str:
    evident = "npy" if head.startswith(npy.MAGIC) else "mat" if head.startswith(b"MATLAB ") else None
    if format is not None:
        if format.lower() not in FORMATS:
            raise InputError(f"--format {format} is unknown; {suggest(format, FORMATS)}")
        if evident not in (None, format.lower()):
            raise InputError(f"{path} is a .{evident} file, not {format}; leave out --format")
        return format.lower()
    if head.startswith(b"PK\x03\x04"):
        raise InputError(f"{path} is a zip archive or a workbook; unpack it, or save one array as .npy or CSV")
    if kind := evident or next((kind for kind, ends in FORMATS.items() if path.name.lower().endswith(ends)), None):
        return kind
    raise InputError(f"the name {path} does not tell its format; give --format with one of {', '.join(FORMATS)}")


def _npy(path: Path, file: IO[bytes], size: int, head: bytes) -> Stored:
    try:
        shape, fortran_order, dtype = npy.read_header(file)
    except ValueError:
        problem = "has a damaged header" if head.startswith(npy.MAGIC) else "is not a .npy file"
        raise InputError(f"{path} {problem}; write it with numpy.save, or give its --format") from None
    if dtype.hasobject:
        raise InputError(f"{path} holds pickled objects, which are never loaded; save a complex array")
    if dtype.kind != "c":
        raise InputError(f"{path} holds {'real ' * (dtype.kind in 'fiu')}{dtype} values, not complex; save I + 1j * Q")
    check_count(path, math.prod(shape))
    if size != (expected := file.tell() + math.prod(shape) * dtype.itemsize):
        problem = "is cut short" if size < expected else "holds more than one array"
        raise InputError(f"{path} {problem}: {size:,} bytes, where shape {shape} takes {expected:,}; save it again")
    return Stored(file, file.tell(), dtype, shape, fortran_order)


def _raw(path: Path, file: IO[bytes], start: int, size: int, dtype: np.dtype) -> Stored:
    sample_bytes = Stored(file, start, dtype, ()).sample_bytes
    samples, rest = divmod(max(size, 0), sample_bytes)
    check_count(path, samples)
    if rest:
        raise InputError(f"{path}: {size:,} bytes are no whole number of {sample_bytes}-byte samples; check the format")
    return Stored(file, start, dtype, (samples,))


def _sigmf_meta(path: Path) -> Path:
    return path.with_name(re.sub(r"(?i)(\.sigmf-(meta|data))?$", ".sigmf-meta", path.name, count=1))


def _sigmf(path: Path, stack: ExitStack) -> Stored:
    try:
        if re.search(r"(?i)\.sigmf(\.[gx]z)?$", path.name):
            archive = stack.enter_context(tarfile.open(path))  # noqa: SIM115
            members = {member.name: member for member in archive if member.isfile()}
            metas = [name for name in members if name.endswith(".sigmf-meta")]
            if len(metas) != 1 or members[metas[0]].size > MAX_META_BYTES:
                raise InputError(f"{path} holds {len(metas)} recordings; unpack it and name one .sigmf-meta file")
            meta = json.load(_member(archive, members[metas[0]]))
            data = members[_dataset(Path(metas[0]), meta).as_posix()]
            return _recording(path, meta, _member(archive, data), data.size)
        path = path if path.suffix.lower() == ".sigmf-meta" else _sigmf_meta(path)
        check_file(path, MAX_META_BYTES)
        meta = json.loads(path.read_bytes())
        size = check_file(dataset := _dataset(path, meta))
        return _recording(path, meta, stack.enter_context(dataset.open("rb")), size)
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{path} lacks {error}; it is not a whole SigMF recording") from None
    except (ValueError, TypeError, AttributeError, EOFError, RecursionError, tarfile.TarError) as error:
        raise InputError(f"{path} is not valid SigMF: {str(error).splitlines()[0]}; write it again") from None


def _member(archive: tarfile.TarFile, member: tarfile.TarInfo) -> IO[bytes]:
    file = archive.extractfile(member)
    assert file is not None
    return file


def _dataset(meta_path: Path, meta: Any) -> Path:
    name = meta["global"].get("core:dataset")
    return meta_path.with_name(name) if name else meta_path.with_suffix(".sigmf-data")


def _recording(path: Path, meta: Any, file: IO[bytes], size: int) -> Stored:
    top = meta["global"]
    datatype = str(top["core:datatype"])
    if not (parts := re.fullmatch(r"c(f32|f64|[iu](?:8|16|32))(_le|_be)?", datatype.lower())):
        raise InputError(f"{path}: core:datatype {excerpt(datatype)} is not a complex type such as cf32_le or ci16_le")
    if (channels := top.get("core:num_channels", 1)) != 1:
        raise InputError(f"{path} interleaves {channels} channels; save the one to track as its own recording")
    start, *later = [int(capture.get("core:header_bytes", 0)) for capture in meta.get("captures") or [{}]]
    trailing = int(top.get("core:trailing_bytes", 0))
    if any(later) or min(start, trailing) < 0:
        raise InputError(f"{path} has headers between its samples (core:header_bytes); save it without them")
    kind, octets = parts[1][0], int(parts[1][1:]) // 8
    dtype = np.dtype((">" if parts[2] == "_be" else "<") + (f"c{2 * octets}" if kind == "f" else f"{kind}{octets}"))
    stored = _raw(path, file, start, size - start - trailing, dtype)
    if checksum := top.get("core:sha512"):
        digest = hashlib.sha512()
        while block := file.read(1 << 20):
            digest.update(block)
        if digest.hexdigest() != checksum.lower():
            raise InputError(f"{path}: the samples do not match core:sha512; copy the recording again")
    return stored


def _matlab(path: Path, file: IO[bytes], head: bytes, variable: str | None, dft_size: int) -> np.ndarray:
    """One symbol a row, whichever way the matrix was saved."""
    from scipy import io as matlab

    resave = "in MATLAB or Octave, load it and run save('capture.mat', 'r', '-v7') for your variable r"
    if head.startswith((b"MATLAB 7.3", b"\x89HDF", b"# Created by Octave")):
        raise InputError(
            f"{path} is a {'text' if head[:1] == b'#' else 'v7.3 (HDF5)'} file, which is not read; {resave}"
        )
    try:
        with warnings.catch_warnings(action="error"):
            listed = matlab.whosmat(file)
            numeric = {name: shape for name, shape, kind in listed if re.fullmatch(r"double|single|u?int\d+", kind)}
            if variable is not None and variable not in numeric:
                raise InputError(f"{path} has no numeric variable {variable}; {suggest(variable, numeric or ['none'])}")
            names = [variable] if variable else [name for name, shape in numeric.items() if math.prod(shape) > 1]
            check_count(path, sum(math.prod(numeric[name]) for name in names), MAX_MAT_SAMPLES)
            loaded = matlab.loadmat(file, variable_names=names)
    except InputError:
        raise
    except Exception as error:  # SciPy reports damage by a dozen types of exception
        raise InputError(f"{path} is damaged or no MATLAB file ({error}); {resave}") from None
    found = [name for name in names if np.iscomplexobj(loaded[name])]
    found = [name for name in found if loaded[name].size % dft_size == 0] or found
    if not found:
        seen = ", ".join(names if variable else [name for name, *_ in listed]) or "nothing"
        raise InputError(f"{path} holds no complex array (found {seen}); save complex(I, Q) as a variable of its own")
    if len(found) > 1:
        raise InputError(f"{path} holds the complex arrays {', '.join(found)}; choose one with --variable")
    samples = loaded[found[0]]
    if samples.size == max(samples.shape):
        return samples.reshape(-1)
    if samples.shape == (dft_size, dft_size):
        raise InputError(f"{path}: {found[0]} is square, so a symbol may be a row or a column; save it as a vector")
    return samples.T if samples.ndim == 2 and len(samples) == dft_size else samples
