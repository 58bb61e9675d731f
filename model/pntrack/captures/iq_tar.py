"""Rohde & Schwarz iq.tar: an XML file of parameters beside one binary file that interleaves all channels."""

import math
import posixpath
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from pntrack.captures.archive import description, members
from pntrack.captures.stored import Samples, Stored, interleaved
from pntrack.errors import InputError
from pntrack.io.text import excerpt

_TYPES = {"int8": "i1", "int16": "<i2", "int32": "<i4", "float32": "<f4", "float64": "<f8"}
_DEFAULTS = {"ScalingFactor": "1", "NumberOfChannels": "1"}
_REQUIRED = ("Samples", "Format", "DataType", "DataFilename")


def open_iq_tar(path: Path, channel: int | None, stack: ExitStack) -> Stored:
    """The samples in volts."""
    files = members(path, stack)
    name, text = description(path, files, ".xml")
    stated = _parameters(path, text)
    form, data_type = stated["Format"].lower(), stated["DataType"].lower()
    if form == "real":
        raise InputError(f"{path} holds real samples, which have no phase; export I and Q")
    if form not in ("complex", "polar") or data_type not in _TYPES or (form == "polar" and "int" in data_type):
        raise InputError(f"{path}: iq.tar has no Format {excerpt(form)} of {excerpt(data_type)}; export it again")
    samples, channels, factor = (_positive(path, stated, key) for key in ("Samples", *reversed(_DEFAULTS)))
    data = files.get(posixpath.normpath(posixpath.join(posixpath.dirname(name), stated["DataFilename"])))
    if data is None:
        raise InputError(f"{path} lacks its samples, {excerpt(stated['DataFilename'])}; export it again")
    stored = interleaved(path, data.file, 0, data.size, np.dtype(_TYPES[data_type]), math.ceil(channels), channel)
    if stored.shape != (samples,):
        raise InputError(f"{path} announces {samples:,.0f} samples but holds {stored.shape[0]:,}; export it again")

    def read(first: int, count: int) -> Samples:
        values = stored.read(first, count)
        if form == "polar":
            values = values.real * np.exp(1j * values.imag)
        return values * factor

    return replace(stored, read=read)


def _parameters(path: Path, text: bytes) -> dict[str, str]:
    try:
        root = ElementTree.fromstring(text.lstrip().rstrip(b"\0") if text.lstrip()[:2] == b"<?" else text)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path}: its XML is damaged ({error}); export it again") from None
    stated = _DEFAULTS | {element.tag.rpartition("}")[2]: (element.text or "").strip() for element in root}
    if missing := [key for key in _REQUIRED if not stated.get(key)]:
        raise InputError(f"{path}: its XML lacks {', '.join(missing)}; it is no iq.tar file")
    return stated


def _positive(path: Path, stated: dict[str, str], key: str) -> float:
    try:
        if 0 < (value := float(stated[key])) < math.inf:
            return value
    except ValueError:
        pass
    raise InputError(f"{path}: {key} is {excerpt(stated[key])}, not a positive number; export it again")
