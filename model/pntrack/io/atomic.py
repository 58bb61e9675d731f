"""Outputs that appear whole or not at all, and never replace a file that pntrack did not write."""

import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from pntrack.errors import InputError

LEDGER = ".pntrack-files"
"""In each output folder: a JSON list of the files there that pntrack wrote."""


@contextmanager
def _scratch_beside(target: Path, inside: bool = False) -> Iterator[Path]:
    """A folder on the target's file system, so that a rename can publish what is written in it."""
    home = target.absolute() if inside else target.absolute().parent
    while not home.exists():
        home = home.parent
    try:
        scratch = Path(tempfile.mkdtemp(prefix=".pntrack-", dir=home))
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}; choose another place") from None
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def output_file(path: Path, is_ours: Callable[[Path], bool]) -> Iterator[Path]:
    """Yields a path to write, and moves it to `path` on success. `is_ours` says whether an old file may go."""

    def check() -> None:
        if os.path.lexists(path) and not (path.is_file() and not path.is_symlink() and is_ours(path)):
            raise InputError(f"{path} exists and pntrack did not write it; remove it or choose another name")

    check()
    with _scratch_beside(path) as scratch:
        yield scratch / path.name
        check()  # A file may have appeared during long work.
        path.parent.mkdir(parents=True, exist_ok=True)
        (scratch / path.name).replace(path)


def check_folder(path: Path, planned: Iterable[str]) -> None:
    """Raises InputError unless the `planned` files could be written in `path`. It leaves nothing behind."""
    if os.path.lexists(path) and not path.is_dir():
        raise InputError(f"{path} is not a folder; choose another name")
    _check_the_way(planned, path)
    with _scratch_beside(path, inside=True):
        pass


@contextmanager
def output_folder(path: Path, planned: Iterable[str] = ()) -> Iterator[Path]:
    """Yields an empty folder to fill, and publishes its files in `path` on success.

    They take the place of all that pntrack wrote there before. Other files stay, and one in the way is an error.
    For the `planned` names that error comes before the work.
    """
    check_folder(path, planned)
    with _scratch_beside(path, inside=True) as scratch:
        staged = scratch / "new"
        staged.mkdir()
        yield staged
        names = sorted(file.relative_to(staged).as_posix() for file in staged.rglob("*") if file.is_file())
        if path.is_dir():
            _merge(staged, names, path)
        else:
            (staged / LEDGER).write_text(json.dumps(names, indent=0) + "\n", encoding="utf-8")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged.rename(path)


def _ledger(folder: Path) -> set[str]:
    try:
        names = json.loads((folder / LEDGER).read_text(encoding="utf-8"))
        return {name for name in names if (folder / name).resolve().is_relative_to(folder.resolve())}
    except (OSError, ValueError, TypeError):
        return set()


def _check_the_way(names: Iterable[str], folder: Path) -> None:
    """A file is ours if the ledger of any folder above it lists it: one command may write inside another's output."""
    ledger = cache(_ledger)
    for name in names:
        target = folder / name
        parents = [folder / parent for parent in Path(name).parents]
        blocked = [parent for parent in parents if os.path.lexists(parent) and not parent.is_dir()]
        if os.path.lexists(target):
            place = target.parent.resolve() / target.name
            listed = any(place.relative_to(above).as_posix() in ledger(above) for above in place.parents)
            if target.is_dir() or target.is_symlink() or not (listed or target.name == LEDGER):
                blocked.append(target)
        if blocked:
            raise InputError(f"{blocked[0]} exists and pntrack did not write it; move it or choose another folder")


def _merge(staged: Path, names: list[str], folder: Path) -> None:
    _check_the_way(names, folder)
    ours = _ledger(folder)

    def record(owned: set[str]) -> None:
        (staged / LEDGER).write_text(json.dumps(sorted(owned), indent=0) + "\n", encoding="utf-8")
        (staged / LEDGER).replace(folder / LEDGER)

    # Claiming the new names first lets a run that is killed half-way be repeated.
    record(ours | set(names))
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (staged / name).replace(folder / name)
    for name in ours - set(names):
        if (folder / name).is_file() and not (folder / name).is_symlink():
            (folder / name).unlink()
            for parent in Path(name).parents[:-1]:
                with suppress(OSError):
                    (folder / parent).rmdir()
    record(set(names))
