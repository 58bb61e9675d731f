"""Where pntrack keeps what it can make again. The folder can be deleted at any time."""

import hashlib
import os
import tempfile
from contextlib import suppress
from pathlib import Path

_SEAL_BYTES = hashlib.sha256().digest_size


def cache_folder(topic: str) -> Path:
    """In $PNTRACK_CACHE, or else in pntrack in the user's cache folder. It may not exist, and may not be writable."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    return Path(os.environ.get("PNTRACK_CACHE") or Path(home) / "pntrack").absolute() / topic


def read_entry(file: Path) -> bytes | None:
    """What `write_entry` wrote under this name. None if the file is missing, or if any bit of it has changed."""
    try:
        content = file.read_bytes()
    except OSError:
        return None
    seal, data = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
    return data if seal == _seal(file, data) else None


def write_entry(file: Path, data: bytes) -> None:
    """Other processes see the whole entry or none. A cache that cannot be written only costs time."""
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
            (draft := Path(scratch, "draft")).write_bytes(_seal(file, data) + data)
            draft.replace(file)


def _seal(file: Path, data: bytes) -> bytes:
    return hashlib.sha256(os.fsencode(file.name) + data).digest()
