"""SigMF recordings and archives."""

import hashlib
import json
import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pntrack.captures.archive import MAX_META_BYTES, Member, description, members
from pntrack.captures.stored import Gap, Stored, interleaved
from pntrack.errors import InputError
from pntrack.io.text import check_file, excerpt


def meta_path(path: Path) -> Path:
    return path.with_name(re.sub(r"(?i)(\.sigmf-(meta|data))?$", ".sigmf-meta", path.name, count=1))


def open_sigmf(path: Path, channel: int | None, stack: ExitStack) -> Stored:
    try:
        if re.search(r"(?i)\.(sigmf|tar)(\.[gx]z)?$", path.name):
            files = members(path, stack)
            name, text = description(path, files, ".sigmf-meta")
            meta = json.loads(text)
            return _recording(path, meta, files[_dataset(Path(name), meta).as_posix()], channel)
        path = path if path.suffix.lower() == ".sigmf-meta" else meta_path(path)
        check_file(path, MAX_META_BYTES)
        meta = json.loads(path.read_bytes())
        size = check_file(dataset := _dataset(path, meta))
        return _recording(path, meta, Member(stack.enter_context(dataset.open("rb")), size), channel)
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{path} lacks {error}; it is not a whole SigMF recording") from None
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is not valid SigMF: {str(error).splitlines()[0]}; write it again") from None


def _dataset(path: Path, meta: Any) -> Path:
    name = meta["global"].get("core:dataset")
    return path.with_name(name.removeprefix("./")) if name else path.with_suffix(".sigmf-data")


def _recording(path: Path, meta: Any, data: Member, channel: int | None) -> Stored:
    top, segments = meta["global"], meta.get("captures") or [{}]
    datatype = str(top["core:datatype"])
    if not (parts := re.fullmatch(r"c(f32|f64|[iu](?:8|16|32))(_le|_be)?", datatype.lower())):
        raise InputError(f"{path}: core:datatype {excerpt(datatype)} is not a complex type such as cf32_le or ci16_le")
    start, *later = [int(segment.get("core:header_bytes", 0)) for segment in segments]
    trailing = int(top.get("core:trailing_bytes", 0))
    if any(later) or min(start, trailing) < 0:
        raise InputError(f"{path} has headers between its samples (core:header_bytes); save it without them")
    part = np.dtype(f"{'>' if parts[2] == '_be' else '<'}{parts[1][0]}{int(parts[1][1:]) // 8}")
    channels = int(top.get("core:num_channels", 1))
    stored = interleaved(path, data.file, start, data.size - start - trailing, part, channels, channel)
    if checksum := top.get("core:sha512"):
        digest = hashlib.sha512()
        while block := data.file.read(1 << 20):
            digest.update(block)
        if digest.hexdigest() != checksum.lower():
            raise InputError(f"{path}: the samples do not match core:sha512; copy the recording again")
    return replace(stored, gaps=_gaps(segments, int(top.get("core:offset", 0))))


def _gaps(segments: list[Any], offset: int) -> tuple[Gap, ...]:
    """Where core:global_index, the converter's own count, runs ahead of the samples in the file."""
    segments = sorted(segments, key=lambda segment: int(segment.get("core:sample_start", 0)))
    starts = [int(segment.get("core:sample_start", 0)) for segment in segments]
    # The specification counts core:sample_start from core:offset in one place and from the file's start in another.
    origin = offset if starts[0] >= offset else 0
    gaps, ahead = [], 0
    for start, segment in zip(starts, segments, strict=True):
        lost = int(segment.get("core:global_index", start + ahead)) - start - ahead
        if lost and segment is not segments[0]:
            gaps.append(Gap(start - origin, lost))
        ahead += lost
    return tuple(gaps)
