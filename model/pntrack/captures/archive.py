"""The files in a tar archive, read in place."""

import lzma
import posixpath
import tarfile
import zlib
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from pntrack.errors import InputError

MAX_META_BYTES = 64 << 20


@dataclass(frozen=True)
class Member:
    file: IO[bytes]
    size: int


def members(path: Path, stack: ExitStack) -> dict[str, Member]:
    """By name, without a leading ./, and without the ._ files that macOS adds."""
    try:
        archive = stack.enter_context(tarfile.open(path))  # noqa: SIM115
        return {
            posixpath.normpath(entry.name): Member(file, entry.size)
            for entry in archive
            if entry.isfile()
            and not posixpath.basename(entry.name).startswith("._")
            and (file := archive.extractfile(entry))
        }
    except (tarfile.TarError, EOFError, zlib.error, lzma.LZMAError, OSError):
        raise InputError(f"{path} is cut short or no tar archive; copy it again, or give its --format") from None


def description(path: Path, files: Mapping[str, Member], ending: str) -> tuple[str, bytes]:
    """The name and the content of the one file that describes the samples."""
    names = [name for name in files if name.lower().endswith(ending)]
    if len(names) != 1:
        raise InputError(f"{path} holds {len(names)} {ending} files, not one; pack each recording on its own")
    if files[names[0]].size > MAX_META_BYTES:
        raise InputError(f"{path}: {names[0]} is over the limit of {MAX_META_BYTES:,} bytes; is it the right file?")
    return names[0], files[names[0]].file.read()
