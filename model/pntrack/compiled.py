"""Compiles functions with Numba, behind a cache that follows every source that they use.

Numba's own cache looks at the function's file alone, though the code of all that it calls is compiled in. So each
state of a file and of all that it imports gets a cache folder of its own. Numba would also run whatever it finds
there, so each file has a checksum, and a function whose file fails it is compiled again.
"""

import hashlib
import pickle
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

from pntrack.cache import cache_folder, read_entry, write_entry

_ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^\s*(?:from (pntrack[\w.]*) import (\([^)]*\)|.*)|import (pntrack[\w.]*))", re.MULTILINE)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba.njit with these options, without the interpreter's lock, and cached if a cache can be written."""

    def compile_(function: Callable[..., Any]) -> Any:
        kernel = numba.njit(nogil=True, **options)(function)
        if folder := _folder(Path(function.__code__.co_filename)):
            kernel._cache = _Cache(function, folder)
        return kernel

    return compile_


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = usual
        self._cache_file = _CheckedFiles(str(folder / Path(self.cache_path).name), self._impl.filename_base, None)

    def save_overload(self, signature: Any, code: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, code)


class _CheckedFiles(IndexDataCacheFile):
    """A function's index, and the code for each of its signatures."""

    def load(self, key: Any) -> Any:
        # Two processes that compile different signatures at once can choose the same name, so the code has its key.
        stored_key, code = super().load(key) or (None, None)
        return code if stored_key == key else None

    def save(self, key: Any, code: Any) -> None:
        super().save(key, (key, code))

    def _load_index(self) -> Any:
        return self._load_data(self._index_name) or {}

    def _save_index(self, index: Any) -> None:
        self._save_data(self._index_name, index)

    def _load_data(self, name: str) -> Any:
        data = read_entry(Path(self._data_path(name)))
        return data and pickle.loads(data)

    def _save_data(self, name: str, value: Any) -> None:
        write_entry(Path(self._data_path(name)), self._dump(value))


@cache
def _folder(source: Path) -> Path | None:
    try:
        digest = hashlib.sha256(numba.__version__.encode())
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
