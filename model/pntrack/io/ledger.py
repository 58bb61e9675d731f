"""The record of which command wrote each file, and what the file held then."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

LEDGER = ".pntrack-files"
"""In each output folder: a JSON object with an Entry for each file. The first release wrote a list of names."""


@dataclass(frozen=True)
class Entry:
    """Both fields are empty for a file of the first release, which recorded neither."""

    command: str = ""
    sha256: tuple[str, ...] = ()
    """The file's checksum. While it is being replaced, those of the old and of the new content."""


def checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def read_ledger(ledger: Path) -> dict[str, Entry]:
    """A ledger that is missing or damaged lists nothing."""
    try:
        data: Any = json.loads(ledger.read_text(encoding="utf-8"))
        if isinstance(data, list):
            return {name: Entry() for name in data if isinstance(name, str)}
        return {name: Entry(str(entry["command"]), tuple(entry["sha256"])) for name, entry in data.items()}
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return {}


def write_ledger(ledger: Path, entries: Mapping[str, Entry]) -> None:
    lines = [f"{json.dumps(name)}: {json.dumps(vars(entries[name]))}" for name in sorted(entries)]
    draft = ledger.with_name(f"{ledger.name}.new")
    draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    draft.replace(ledger)
