"""Configurations from TOML files, presets and overrides."""

import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pntrack.config import Config
from pntrack.config.root import with_changes
from pntrack.errors import InputError, suggest

DEFAULT_PRESET = "paper-140ghz"
PRESETS = {path.stem: path for path in sorted((Path(__file__).parents[1] / "presets").glob("*.toml"))}


def parse_value(text: str) -> Any:
    """A TOML value, or else the text itself: a string needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def load_config(source: str | Path = DEFAULT_PRESET, overrides: Iterable[str] = ()) -> Config:
    """Reads a TOML file or a preset, and lays `section.key=value` overrides over it."""
    path = PRESETS.get(str(source), Path(source))
    if not path.is_file():
        raise InputError(f"{source} is no file and no preset; {suggest(str(source), PRESETS)}")
    changes = {key.strip(): parse_value(value.strip()) for key, _, value in (o.partition("=") for o in overrides)}
    return Config.from_dict(with_changes(tomllib.loads(path.read_text()), changes), str(source))
