"""Samples as they lie in a file of any format, and the reading of interleaved binary ones."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from pntrack.errors import InputError

MAX_SAMPLES = 1 << 34
Samples = NDArray[np.complexfloating]
Read = Callable[[int, int], Samples]
"""Takes the index of a sample and a count, and returns so many samples in a new, flat array."""


@dataclass(frozen=True)
class Gap:
    sample: int
    """The first sample behind it."""
    lost: int


@dataclass(frozen=True)
class Stored:
    read: Read
    shape: tuple[int, ...]
    part: np.dtype
    """The type of I and of Q in the file."""
    variable: str | None = None
    gaps: tuple[Gap, ...] = ()


def complex_type(part: np.dtype) -> np.dtype:
    """The narrowest that holds such I and Q exactly."""
    return np.dtype(np.complex64 if part.itemsize <= (4 if part.kind == "f" else 2) else np.complex128)


def check_count(path: Path, samples: int, limit: int = MAX_SAMPLES) -> None:
    if samples > limit:
        raise InputError(f"{path} has {samples:,} samples, over the limit of {limit:,}; split it")


def interleaved(
    path: Path, file: IO[bytes], start: int, size: int, part: np.dtype, channels: int = 1, channel: int | None = None
) -> Stored:
    """`size` bytes from `start` on: I and Q of each channel in turn. `channel` counts from 1."""
    if channel is None and channels > 1:
        raise InputError(f"{path} interleaves {channels} channels; choose one with --channel, from 1 to {channels}")
    if not 1 <= (chosen := 1 if channel is None else channel) <= channels:
        raise InputError(f"--channel {channel}: {path} has {channels} channel{'s' * (channels > 1)}, counted from 1")
    sample_bytes, dtype = 2 * part.itemsize * channels, complex_type(part)
    samples, rest = divmod(max(size, 0), sample_bytes)
    check_count(path, samples)
    if rest:
        raise InputError(f"{path}: {size:,} bytes are no whole number of {sample_bytes}-byte samples; check the format")

    def read(first: int, count: int) -> Samples:
        values = np.empty((count, channels, 2), part)
        file.seek(start + first * sample_bytes)
        if file.readinto(values.view(np.uint8).data) != values.nbytes:  # type: ignore[attr-defined]
            raise InputError(f"{path} ended early; is it still being written?")
        parts = np.ascontiguousarray(values[:, chosen - 1], f"f{dtype.itemsize // 2}")
        if part.kind == "u":
            parts -= 2 ** (8 * part.itemsize - 1)
        return parts.view(dtype).reshape(-1)

    return Stored(read, (samples,), part)


def by_rows(read_rows: Callable[[int, int], Samples], width: int) -> Read:
    """For a matrix that can only be read in whole rows, from a first one up to a stop."""

    def read(first: int, count: int) -> Samples:
        row, before = divmod(first, width)
        return read_rows(row, math.ceil((first + count) / width)).reshape(-1)[before : before + count]

    return read
