"""Built programs and object files, kept under the digest of all that went into them."""

import hashlib
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from pntrack.cache import cache_folder

_KEPT_FILES = 300


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def fetch(key: str, target: Path) -> bool:
    try:
        shutil.copy(cache_folder("builds") / f"pnt-{key}", target)
        (cache_folder("builds") / f"pnt-{key}").touch()
    except OSError:
        target.unlink(missing_ok=True)
        return False
    return True


def store(key: str, file: Path) -> None:
    """A cache that cannot be written only costs time."""
    with suppress(OSError):
        folder = cache_folder("builds")
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            Path(shutil.copy(file, scratch)).replace(folder / f"pnt-{key}")
        for stale in sorted(folder.glob("pnt-*"), key=lambda entry: entry.stat().st_mtime)[:-_KEPT_FILES]:
            stale.unlink()
