"""Outputs that appear whole or not at all, and destroy no work.

A file is replaced or removed only if the same command wrote it and it is unchanged since. Any other file in the way
stops the command, unless it is forced.
"""

import hashlib
import itertools
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pntrack.cache import cache_folder
from pntrack.errors import InputError, warn
from pntrack.io.ledger import LEDGER, Entry, checksum, read_ledger, write_ledger

BACKUP = "pntrack-backup"
"""With a number behind it: a folder for replaced files that pntrack wrote, but of which it has no checksum."""
_LOCK, _STAGING = ".pntrack-lock", ".pntrack-staging"


class _Writer:
    """One command's rights over the files that are there."""

    def __init__(self, command: str, force: bool) -> None:
        self.command, self._force = command, force
        self._ledgers: dict[Path, dict[str, Entry]] = {}

    def entries(self, file: Path) -> list[Entry]:
        """From the ledger of any folder above the file: one command may write inside another's output."""
        place = file.parent.resolve() / file.name
        for folder in place.parents:
            if folder not in self._ledgers:
                self._ledgers[folder] = read_ledger(folder / LEDGER)
        found = (self._ledgers[folder].get(place.relative_to(folder).as_posix()) for folder in place.parents)
        return [entry for entry in found if entry]

    def owns(self, file: Path, entries: Iterable[Entry]) -> bool:
        sums = [digest for entry in entries if entry.command == self.command for digest in entry.sha256]
        return bool(sums) and file.is_file() and not file.is_symlink() and checksum(file) in sums

    def needs_backup(self, file: Path, entries: list[Entry]) -> bool:
        """Whether to keep a copy of what is at `file`. Raises InputError if it may not be replaced."""
        if not os.path.lexists(file):
            return False
        if file.is_dir() and not file.is_symlink():
            raise InputError(f"{file} is a folder, and pntrack would write a file there; move it or write elsewhere")
        if self._force or self.owns(file, entries):
            return False
        commands = {entry.command for entry in entries} - {""}
        if not entries or file.is_symlink() or not file.is_file():
            reason = "exists and pntrack did not write it"
        elif self.command in commands:
            reason = "has changed since pntrack wrote it"
        elif commands:
            reason = f"was written by `{min(commands)}`, not by `{self.command}`"
        else:
            return True
        raise InputError(f"{file} {reason}; move it, write elsewhere, or give --force to replace it")


@contextmanager
def output_file(file: Path, command: str, has_mark: Callable[[Path], bool], force: bool = False) -> Iterator[Path]:
    """Yields a path to write, and moves it to `file` on success.

    Its checksum goes to the cache, which leaves the user's folder clean. Without that record, an old file that
    `has_mark` of this command is replaced, and a copy of it kept.
    """
    place = file.parent.resolve() / file.name
    record = cache_folder("outputs") / hashlib.sha256(os.fsencode(place)).hexdigest()

    def needs_backup() -> bool:
        writer = _Writer(command, force)
        entries = [*writer.entries(file), *read_ledger(record).values()]
        return writer.needs_backup(file, entries or ([Entry()] if file.is_file() and has_mark(file) else []))

    needs_backup()
    with _created(file.parent), _scratch_in(file.parent, file) as scratch:
        yield (staged := scratch / file.name)
        entry = Entry(command, (checksum(staged),))
        keep = needs_backup() and checksum(file) not in entry.sha256  # The file may have changed during long work.
        with _uninterrupted():
            _back_up(file.parent, [file.name] if keep else [])
            staged.replace(file)
            with suppress(OSError):
                record.parent.mkdir(parents=True, exist_ok=True)
                write_ledger(record, {str(place): entry})


@contextmanager
def output_folder(folder: Path, command: str, planned: Iterable[str] = (), force: bool = False) -> Iterator[Path]:
    """Locks `folder`, yields an empty one to fill, and publishes its files in `folder` on success.

    They take the place of what `command` wrote there before. A file in the way of a `planned` name, or a changed one
    of this command, stops it before the work.
    """
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder} is not a folder; choose another name")
    with _created(folder), _locked(folder):
        earlier = [name for name, entry in _listed(folder).items() if entry.command == command]
        _to_back_up(_Writer(command, force), folder, sorted({*planned, *earlier}))
        staged = folder / _STAGING
        shutil.rmtree(staged, ignore_errors=True)  # What a killed run left.
        staged.mkdir()
        try:
            yield staged
            _publish(_Writer(command, force), staged, folder)
        finally:
            shutil.rmtree(staged, ignore_errors=True)


def _listed(folder: Path) -> dict[str, Entry]:
    """The files of the folder's ledger that are still there. A ledger gives no right outside its folder."""
    entries = read_ledger(folder / LEDGER).items()
    inside = {name: entry for name, entry in entries if os.path.lexists(folder / name)}
    return {name: entry for name, entry in inside.items() if (folder / name).resolve().is_relative_to(folder.resolve())}


def _to_back_up(writer: _Writer, folder: Path, names: list[str]) -> list[str]:
    for parent in {folder / parent for name in names for parent in Path(name).parents}:
        if os.path.lexists(parent) and not parent.is_dir():
            raise InputError(f"{parent} exists and pntrack did not write it; move it or choose another folder")
    return [name for name in names if writer.needs_backup(folder / name, writer.entries(folder / name))]


def _publish(writer: _Writer, staged: Path, folder: Path) -> None:
    new = {file.relative_to(staged).as_posix(): checksum(file) for file in staged.rglob("*") if file.is_file()}
    differing = [name for name in new if not ((folder / name).is_file() and checksum(folder / name) == new[name])]
    backups, entries = _to_back_up(writer, folder, sorted(differing)), _listed(folder)
    dropped = {name for name in entries.keys() - new.keys() if entries[name].command == writer.command}
    stale = [name for name in dropped if writer.owns(folder / name, [entries[name]])]
    # A file that already holds the same bytes stays, and so does its owner.
    claimed = [name for name in new if name in differing or entries.get(name) == Entry()]
    with _uninterrupted():
        _back_up(folder, backups)
        # Claiming both contents first lets a run that is killed half-way be repeated.
        old = {name: [checksum(folder / name)] for name in claimed if (folder / name).is_file()}
        both = {name: Entry(writer.command, (new[name], *old.get(name, ()))) for name in claimed}
        write_ledger(folder / LEDGER, entries | both)
        for name in differing:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (staged / name).replace(folder / name)
        for name in stale:
            (folder / name).unlink()
            _remove_empty(folder / parent for parent in Path(name).parents[:-1])
        kept = {name: entry for name, entry in entries.items() if name not in dropped}
        write_ledger(folder / LEDGER, kept | {name: Entry(writer.command, (new[name],)) for name in claimed})


def _back_up(folder: Path, names: list[str]) -> None:
    if not names:
        return
    backup = next(place for n in itertools.count(1) if not os.path.lexists(place := folder / f"{BACKUP}-{n}"))
    for name in names:
        (backup / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(folder / name, backup / name)
    others = f" and {len(names) - 1} more" if len(names) > 1 else ""
    warn(f"no checksum tells whether {folder / names[0]}{others} had been edited; the old content is kept in {backup}")


def _remove_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _unwritable(target: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {target}: {error.strerror}; choose another place")


@contextmanager
def _created(folder: Path) -> Iterator[None]:
    """Makes the folder, and removes it again if it is new and stays empty."""
    missing = [place for place in (folder, *folder.parents) if not os.path.lexists(place)]
    try:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise _unwritable(folder, error) from None
        yield
    finally:
        _remove_empty(missing)


@contextmanager
def _scratch_in(folder: Path, target: Path) -> Iterator[Path]:
    """On the target's file system, so that a rename can publish what is written in it."""
    try:
        scratch = tempfile.TemporaryDirectory(prefix=".pntrack-", dir=folder, ignore_cleanup_errors=True)
    except OSError as error:
        raise _unwritable(target, error) from None
    with scratch as name:
        yield Path(name)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system frees the lock when its process ends, however it ends."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / _LOCK, blocking=False)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"another pntrack command is writing to {folder}; wait for it or write elsewhere") from None
    except OSError as error:
        raise _unwritable(folder, error) from None
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Holds Ctrl-C and SIGTERM back until the block ends."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    caught: list[int] = []
    usual = {number: signal.signal(number, lambda number, _: caught.append(number)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        for pending in caught:
            signal.raise_signal(pending)
