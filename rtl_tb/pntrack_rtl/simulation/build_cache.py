"""Built programs and object files, kept under the digest of all that went into them."""

import hashlib
from contextlib import suppress
from pathlib import Path

from pntrack.cache import cache_folder, read_entry, write_entry

_KEPT_FILES = 300


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def fetch(key: str, target: Path) -> bool:
    """False if the entry is missing or damaged."""
    if not (data := read_entry(_entry(key))):
        return False
    target.write_bytes(data)
    target.chmod(0o700)
    with suppress(OSError):
        _entry(key).touch()
    return True


def store(key: str, file: Path) -> None:
    write_entry(_entry(key), file.read_bytes())
    with suppress(OSError):
        for stale in sorted(cache_folder("builds").glob("pnt-*"), key=lambda e: e.stat().st_mtime)[:-_KEPT_FILES]:
            stale.unlink()


def discard(key: str) -> None:
    with suppress(OSError):
        _entry(key).unlink()


def _entry(key: str) -> Path:
    return cache_folder("builds") / f"pnt-{key}"
