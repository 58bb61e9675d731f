"""manifest.json. Later releases may add fields and files, but change the meaning of none."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, StringConstraints, ValidationError

from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Tap
from pntrack.fixed.plan.formats import Format
from pntrack.io.text import read_lines

MANIFEST_FILE = "manifest.json"
FORMAT_VERSION = 1
WIDENED_VERSION = 2
"""Of a set with grants or with soft bits. A reader of version 1 would misread its symbols, or its output stream."""
_MAX_BYTES = 64 << 20
_NAMED_GAPS = 4

FileName = Annotated[str, StringConstraints(pattern=r"^(\w+/)?\w[\w.]*$", max_length=100)]
"""A name inside the set's folder."""
Name = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]*$", max_length=60)]


class TapEntry(BaseModel):
    """All that is needed to read a tap's file without the model."""

    file: FileName
    bits: int = Field(ge=1, le=63)
    frac: int
    complex: bool
    words_per_symbol: int = Field(ge=1, le=1 << 20)
    meaning: str

    @property
    def tap(self) -> Tap:
        return Tap(Format(self.bits, self.frac), self.words_per_symbol, self.complex, self.meaning)


class Latency(BaseModel):
    """Of the core that wrote the set, in cycles; another core may differ."""

    cycles: int
    lanes: int
    blocks: dict[str, int]


class Situations(BaseModel):
    """One kind of situation in one block, such as the octants of cordic_arg."""

    block: str
    name: str
    reached: int
    impossible: int
    reason: str
    """Why the impossible ones are; empty if there are none."""
    missed: list[str]
    """Those that are neither reached nor known to be impossible."""
    unnamed: int = 0
    """How many more entries of a large table are missed."""


class Coverage(BaseModel):
    """What a sign-off of `symbols` symbols reaches."""

    symbols: int
    situations: list[Situations]

    @property
    def reached(self) -> int:
        return sum(kind.reached for kind in self.situations)

    @property
    def impossible(self) -> int:
        return sum(kind.impossible for kind in self.situations)

    @property
    def missed(self) -> int:
        return sum(len(kind.missed) + kind.unnamed for kind in self.situations)

    @property
    def line(self) -> str:
        """For a verdict to print."""
        gaps = [
            f"{kind.block}: {kind.missed[0]}"
            if len(kind.missed) == 1
            else f"{kind.block}: {len(kind.missed) + kind.unnamed} of its {kind.name}"
            for kind in self.situations
            if kind.missed
        ]
        named = "; ".join(gaps[:_NAMED_GAPS]) + ("; and more in manifest.json" if gaps[_NAMED_GAPS:] else "")
        return (
            f"The sign-off reaches {self.reached} of {self.reached + self.missed} situations "
            f"({self.impossible} more are impossible). Not reached: {named or 'none'}."
        )


class Manifest(BaseModel):
    format: Literal["pntrack-vectors"]
    format_version: int = Field(ge=1, strict=True)
    block: Name
    stimulus: str
    symbols: int = Field(ge=1, strict=True)
    inputs: list[Name] = Field(min_length=1)
    outputs: list[Name] = Field(min_length=1)
    rounding: str
    formats: dict[Name, TapEntry]
    rom: dict[str, int]
    latency: Latency
    saturations: dict[str, int]
    config: dict[str, Any]
    checksums: dict[FileName, Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]]
    """SHA-256 of each file, with LF line ends."""
    coverage: Coverage | None = None
    """Of the sign-off, in a kit and in its sign-off. A bare set has none."""
    total_samples: int | None = None
    """With grants, where it does not follow from `symbols`."""
    out: Annotated[Path | None, Field(exclude=True)] = None
    """The set's folder. It is not stored."""

    @property
    def samples(self) -> int:
        return self.total_samples or self.symbols * int(self.config["link"]["dft_size"])

    @property
    def taps(self) -> list[str]:
        return list(self.formats)

    def text(self) -> str:
        fields = self.model_dump(mode="json", exclude={name for name, value in self if value is None})
        return json.dumps(fields, indent=2) + "\n"


def format_version(config: object) -> int:
    """The lowest that can hold a set of this configuration, given as a manifest has it."""
    keys = config if isinstance(config, dict) else {}
    soft = isinstance(tracker := keys.get("tracker"), dict) and tracker.get("output") == "llr"
    return WIDENED_VERSION if keys.get("grants") or soft else FORMAT_VERSION


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST_FILE
    if not path.exists():
        raise InputError(f"{folder} holds no {MANIFEST_FILE}; name a folder that `pntrack vectors` wrote")
    text = "\n".join(line for _, line in read_lines(path, _MAX_BYTES, verbatim=True))
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}); write the set again") from None
    version = data.get("format_version") if isinstance(data, dict) else None
    latest = format_version(data.get("config") if isinstance(data, dict) else None)
    if isinstance(version, int) and version > latest:
        raise InputError(f"{path} has format version {version}, and this release reads {latest}; upgrade it")
    try:
        return Manifest.model_validate(data).model_copy(update={"out": folder})
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"])[:80] or "the whole"
        raise InputError(f"{path} is not a valid manifest ({place}: {first['msg']}); write the set again") from None
