"""The counts of every finished chunk, on disk. A sweep resumes by reading them instead of simulating."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pntrack.errors import InputError
from pntrack.io.atomic import output_file
from pntrack.measure.sweep.chunk import Counts

NAME = "journal.sqlite"
_MARK = b"pnts"
_MARK_OFFSET = 68
"""Where SQLite's header holds the application id."""
_SCHEMA = f"""
    PRAGMA application_id = {int.from_bytes(_MARK)};
    CREATE TABLE chunks (point TEXT, chunk INTEGER, counts TEXT, PRIMARY KEY (point, chunk)) WITHOUT ROWID;
"""


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def get(self, point: str, chunk: int) -> Counts | None:
        row = self._database.execute("SELECT counts FROM chunks WHERE point = ? AND chunk = ?", (point, chunk))
        return next((Counts(*json.loads(text)) for (text,) in row.fetchall()), None)

    def put(self, points: Iterable[str], chunk: int, counts: Iterable[Counts]) -> None:
        """One transaction: after a kill, all of it is there or none."""
        rows = [(point, chunk, json.dumps(item)) for point, item in zip(points, counts, strict=True)]
        with self._database:
            self._database.executemany("INSERT OR IGNORE INTO chunks VALUES (?, ?, ?)", rows)


@contextmanager
def open_journal(folder: Path | None, force: bool = False) -> Iterator[Journal]:
    """The journal in `folder`, which is started if need be; without a folder, a temporary one."""
    path = folder / NAME if folder else None
    try:
        if path and not _is_journal(path):
            with output_file(path, "sweep", _is_journal, force) as fresh, closing(sqlite3.connect(fresh)) as database:
                database.executescript(_SCHEMA)
        with closing(sqlite3.connect(path.absolute() if path else "", timeout=60)) as database:
            if not path:
                database.executescript(_SCHEMA)
            yield Journal(database)
    except sqlite3.OperationalError as error:
        raise InputError(f"{path or 'the temporary journal'}: {error}; choose a folder that can be written") from None
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        raise InputError(f"{path} is damaged ({error}); remove it to start afresh") from None


def _is_journal(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(_MARK_OFFSET + len(_MARK))[_MARK_OFFSET:] == _MARK
