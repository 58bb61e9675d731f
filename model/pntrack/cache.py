"""Where pntrack keeps what it can make again. The folder can be deleted at any time."""

import os
from pathlib import Path


def cache_folder(topic: str) -> Path:
    """In $PNTRACK_CACHE, or else in pntrack in the user's cache folder. It may not exist, and may not be writable."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    return Path(os.environ.get("PNTRACK_CACHE") or Path(home) / "pntrack").absolute() / topic
