"""Compiles functions with Numba, behind a cache that follows every source that they use.

Numba's own cache looks at the function's file alone, though the code of all that it calls is compiled in. So each
state of a file and of all that it imports gets a cache folder of its own.
"""

import hashlib
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

from pntrack.cache import cache_folder

_ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^\s*(?:from (pntrack[\w.]*) import (\([^)]*\)|.*)|import (pntrack[\w.]*))", re.MULTILINE)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba.njit with these options, without the interpreter's lock, and cached if a cache can be written."""

    def compile_(function: Callable[..., Any]) -> Any:
        folder, usual = _folder(Path(function.__code__.co_filename)), numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder or usual)
        try:
            return numba.njit(cache=folder is not None, nogil=True, **options)(function)
        finally:
            numba.config.CACHE_DIR = usual

    return compile_


@cache
def _folder(source: Path) -> Path | None:
    try:
        digest = hashlib.sha256()
        for file in sorted(_used_by(source)):
            digest.update(_text(file))
        folder = cache_folder("kernels") / digest.hexdigest()[:20]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def _used_by(source: Path) -> set[Path]:
    """The file, and each file of pntrack that it imports, directly or not."""
    found, waiting = set(), [source]
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _imports(file)
    return found


@cache
def _imports(file: Path) -> list[Path]:
    modules = []
    for package, names, module in _IMPORT.findall(_text(file)):
        modules += [module or package, *(package + b"." + name for name in re.findall(rb"\w+", names))]
    places = [_ROOT.joinpath(*module.decode().split(".")) for module in modules]
    return [file for place in places for file in (place.with_suffix(".py"), place / "__init__.py") if file.is_file()]


@cache
def _text(file: Path) -> bytes:
    return file.read_bytes()
