"""What the driver hands to a bench, and what the bench hands back."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

JOB_VARIABLE = "PNTRACK_JOB"


@dataclass(frozen=True)
class Job:
    vectors: str
    config: dict[str, Any]
    report: str
    """A file to which the bench appends one JSON object a line."""
    foreign: bool = False
    ports: dict[str, str] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls) -> Self:
        return cls(**json.loads(Path(os.environ[JOB_VARIABLE]).read_text(encoding="utf-8")))

    def note(self, **facts: Any) -> None:
        with Path(self.report).open("a", encoding="utf-8") as report:
            report.write(json.dumps(facts) + "\n")
