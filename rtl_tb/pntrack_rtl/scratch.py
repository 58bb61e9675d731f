"""Scratch folders, and paths that every tool takes.

The HDL tools copy paths into makefiles, shell commands and their own files without quoting them, and expand `$NAME` in
them. So they only see plain paths: short ones, of letters, digits and `_./-`.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pntrack.errors import ToolError

_AWKWARD = re.compile(r"[^A-Za-z0-9_./-]")
_LONGEST_PATH, _LONGEST_NAME = 200, 60


def temporary_root() -> str:
    """The user's folder for temporary files if its path is plain, and else the system's."""
    for root in (Path(name).resolve() for name in (tempfile.gettempdir(), "/tmp", "/var/tmp")):
        if _is_plain(root) and os.access(root, os.W_OK):
            return str(root)
    raise ToolError("the HDL tools need a folder whose path has only letters, digits and _./-; set TMPDIR to one")


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="pntrack-", dir=temporary_root()) as name:
        yield Path(name)


def plain_path(path: Path, scratch: Path) -> Path:
    """The absolute path if it is plain. Else a link to it in the scratch folder, named so that messages stay clear."""
    path = path.absolute()
    if _is_plain(path):
        return path
    name = _AWKWARD.sub("_", path.name.replace("..", "_"))[-_LONGEST_NAME:]
    link = scratch / hashlib.sha256(bytes(path)).hexdigest()[:12] / name
    if not link.is_symlink():
        link.parent.mkdir()
        link.symlink_to(path)
    return link


def _is_plain(path: Path) -> bool:
    return os.name != "posix" or (len(str(path)) <= _LONGEST_PATH and not _AWKWARD.search(str(path)))
