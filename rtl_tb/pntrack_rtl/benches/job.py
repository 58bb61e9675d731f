"""What the driver hands to a bench, and what the bench hands back."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from pntrack.nr.ptrs import SLOTS_PER_FRAME, SYMBOLS_PER_SLOT

JOB_VARIABLE = "PNTRACK_JOB"
WALK_SYMBOLS = (SLOTS_PER_FRAME + 16) * SYMBOLS_PER_SLOT
"""Well into the second frame: with few pilots, two slots may have the same signs."""


@dataclass(frozen=True)
class Job:
    vectors: str
    signoff: str | None
    config: dict[str, Any]
    block: str
    report: str
    """A file to which the bench appends one JSON object a line."""
    latency: int
    """Of our core or block, which must keep it exactly."""
    foreign: bool = False
    """The HDL is the user's: it may have any latency and rate, and lack the ports that can be spared."""
    ports: dict[str, str] = field(default_factory=dict)
    optional_registers: list[str] = field(default_factory=list)
    timeout: int | None = None
    full: bool = False
    reset: int = 1
    """No reset has fewer cycles."""

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls) -> Self:
        return cls(**json.loads(Path(os.environ[JOB_VARIABLE]).read_text(encoding="utf-8")))

    def note(self, **facts: Any) -> None:
        with Path(self.report).open("a", encoding="utf-8") as report:
            report.write(json.dumps(facts) + "\n")
